"""Decision tables."""

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import load_stock, project
from experiments.cli import app
from mse import InputError

SCHAEFER = """
[stated]
kind = "production"
r = 0.4
K = 1000
depletion = 0.3
process_sd = 0
years = [2001, 2010]
"""


@pytest.fixture
def schaefer(tmp_path):
    (tmp_path / "stock.toml").write_text(SCHAEFER)
    return tmp_path / "stock.toml"


def test_a_stock_with_no_noise_follows_its_equation(schaefer, client):
    table = project(
        load_stock(schaefer), years=2, catches=[0, [84, 200]], rates=["fmsy"],
        replicates=2, client=client, progress=False,
    ).table.set_index(["statistic", "policy"]).sort_index()["value"]  # fmt: skip
    assert table["median biomass", "0"].tolist() == pytest.approx([300, 384, 478.6176])
    assert table["median biomass", "84/200"].tolist() == pytest.approx([300, 300, 184])
    assert table["median biomass", "rate fmsy"].tolist() == pytest.approx([300, 324, 346.8096])
    assert table["P(B > 0.8 BMSY)", "0"].tolist() == [0, 0, 1]
    assert table["P(B > BNOW)", "rate fmsy"].tolist() == [0, 1, 1]
    assert table["P(B > 0.4 BMSY)", "84/200"].tolist() == [1, 1, 0]
    assert table["P(F < FMSY)", "84/200"].tolist()[0] == 0


def test_a_policy_that_cannot_be_applied_is_not_replaced_by_another(schaefer, client):
    with pytest.raises(InputError, match=r"rate 0\.1/m cannot be applied"):
        project(schaefer, years=2, rates=[[0.1, "m"]], replicates=2, client=client, progress=False)


@pytest.mark.slow
def test_the_hake_catch_at_each_risk_of_overfishing_is_near_table_7(hake, client):
    """Martell (2010), to the 15% that is asked of the posterior."""
    projected = project(
        hake, years=1, catches=range(100_000, 700_000, 100_000), replicates=600,
        client=client, progress=False,
    )  # fmt: skip
    found = projected.catch_at_risk(1, [0.25, 0.5, 0.75])["P(F < FMSY)"]
    assert found.tolist() == pytest.approx([218_000, 344_000, 470_000], rel=0.15)


@pytest.mark.slow
def test_the_command_prints_tables_and_writes_every_year(schaefer, tmp_path):
    out = tmp_path / "table.csv"
    arguments = [
        "--catch",
        "0:100:50",
        "--years",
        "30",
        "--replicates",
        "2",
        "--risk",
        "--csv",
        str(out),
    ]
    done = CliRunner().invoke(app, ["project", str(schaefer), *arguments])
    assert done.exit_code == 0
    assert "P(B > 0.4 BMSY)" in done.stdout
    written = pd.read_csv(out)
    assert set(written["catch"]) == {0, 50, 100}
    assert set(written["year"]) == set(range(2011, 2042))


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ([], "give --catch"),
        (["--catch", "1,000,2,000"], "write 1000 and not 1,000"),
        (["--catch", "lots"], "'lots' is not a number"),
        (["--catch", "-5"], "greater than or equal to 0"),
        (["--catch", "0:1e9:1"], "up to 200"),
        (["--rate", "fmsi"], 'give "fmsy"'),
        (["--catch", "1", "--years", "0"], "1 to 500 years"),
        (["--catch", "1", "--event", "B > lots"], "compare B with"),
        (["--catch", "1", "--risk"], "two or more constant catches"),
        (["--catch", "1,2", "--risk", "--event", "B < B0"], "state what is wanted"),
        (["--catch", "1", "--csv", "nowhere/a.csv"], "no folder"),
    ],
)
def test_bad_options_exit_with_2(arguments, told):
    done = CliRunner().invoke(app, ["project", "hake", *arguments])
    assert (done.exit_code, told in done.stderr) == (2, True), done.stderr


def test_a_catch_before_spawning_does_not_lower_the_biomass_that_it_is_compared_with(client):
    stated = {"kind": "age_structured", "years": [1951, 2020], "b0": 10_000, "spawning_time": 0.8}
    stated |= {"natural_mortality": 0.2, "steepness": 0.8, "recruitment_sd": 0, "f": [0.1] * 70}
    biology = {"ages": [1, 4], "weight": [1, 2, 3, 4], "maturity": [0, 0.5, 1, 1]}
    stock = load_stock({"stated": stated, "biology": biology})
    table = project(
        stock, years=1, catches=[0, [5000, 0]], replicates=2, client=client, progress=False
    ).table
    chances = table.set_index(["statistic", "policy"]).sort_index()["value"]["P(B > BNOW)"]
    assert chances["0"].tolist() == [1, 1]
    assert chances["5000/0"].tolist() == [0, 0]
