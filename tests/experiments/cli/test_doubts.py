"""What `mse fit` doubts, every command that builds on the fit doubts too."""

import pytest
from typer.testing import CliRunner

from experiments import Experiment, advise
from experiments.cli import app

DOUBT = "fmsy owes more to its prior than to the data"
EXPERIMENT = """
replicates = 2
years = 2
operating_models.a.stock = "{stock}"
operating_models.b.stock = "{stock}"
procedures.p = {{ estimator = {{ kind = "tinss" }}, rule = {{ kind = "dfo_zones" }} }}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, stock in (("fitted", "hake"), ("packed", "packed/stock.toml")):
        (tmp_path / f"{name}.toml").write_text(EXPERIMENT.format(stock=stock))


def said(line):
    done = CliRunner().invoke(app, line.split())
    assert done.exit_code == 0, done.output
    return " ".join(done.output.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "fit hake",
        "advice fitted.toml",
        "check fitted.toml",
        "run fitted.toml --workers 1",
        "project hake --catch 0 --years 1 --replicates 4 --conditioning laplace --workers 1",
        "pack hake --out packed --draws 2",
    ],
)
def test_a_fits_doubt_is_told_once(line):
    assert said(line).count(DOUBT) == 1


@pytest.mark.slow
def test_a_packed_stock_keeps_the_doubts_of_its_fit():
    said("pack hake --out packed --draws 2")
    assert DOUBT in said("check packed.toml")


@pytest.mark.parametrize("posterior", [None, {"method": "laplace", "draws": 20}])
@pytest.mark.parametrize("since", [2009, 2010])
def test_advice_has_the_doubts_of_the_fit_that_it_rests_on(hake, posterior, since):
    fitted = {"estimator": {"kind": "tinss", "posterior": posterior}, "rule": "dfo_zones"}
    experiment = Experiment(
        replicates=1,
        years=1,
        operating_models={"om": {"stock": hake}},
        procedures={
            "fitted": fitted | {"interval": 2},
            "unfitted": {"rule": {"kind": "constant_catch", "catch": 1}},
        },
    )
    assert advise(experiment, since=since)["doubts"].tolist() == [DOUBT, ""]
