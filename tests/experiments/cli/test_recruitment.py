import json
import tomllib

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments.cli import app
from operating_models import fit_recruitment


def mse(*arguments):
    return CliRunner().invoke(app, ["recruitment", *map(str, arguments)])


@pytest.fixture
def table(tmp_path):
    """Sixty years, with a year class twenty times the others after each wait."""
    strong = np.isin(np.arange(60), np.cumsum([3, 8, 11, 9, 12, 10]))
    values = np.random.default_rng(1).normal(0, 0.3, 60) + np.log(20) * strong
    path = tmp_path / "deviations.csv"
    path.write_text("year,x\n" + "".join(f"{1950 + n},{x}\n" for n, x in enumerate(values)))
    return path


def test_the_output_ends_with_a_block_to_paste(table):
    result = mse(table)
    assert result.exit_code == 0
    assert "60 deviations, 1950 to 2009" in result.stdout
    assert "exp(deviation) averages" in result.stderr
    block = tomllib.loads(result.stdout[result.stdout.index("# For") :])["recruitment"]
    assert (block["kind"], block["spacing"]) == ("episodic", [8, 12])
    assert block["size"] == pytest.approx(20, rel=0.5)


def test_a_stock_gives_the_fit_that_python_gives(hake):
    result = mse("hake", "--json", "--years", "1970-2005", "--among", "lognormal, skewed")
    summary = json.loads(result.stdout)
    fits = fit_recruitment(hake, years=(1970, 2005), among=["lognormal", "skewed"])
    assert summary["years"] == [1970, 2005]
    assert {name: each["aic"] for name, each in summary["fits"].items()} == pytest.approx(
        {name: each.aic for name, each in fits.fits.items()}
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--years", "1950"], "such as 1950-2012"),
        (["--years", "2000-1960"], "smaller one first"),
        (["--years", "1900-2000"], "are for 1950 to 2009"),
        (["--column", "y"], "there is no column 'y'"),
        (["--among", "regime"], "Did you mean 'regimes'"),
    ],
)
def test_bad_input_exits_with_two_and_says_what_would_do(table, options, message):
    result = mse(table, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
