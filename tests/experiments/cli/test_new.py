import json

import pytest
from typer.testing import CliRunner

from experiments import bundled, load_experiment
from experiments.cli import app


def mse(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def test_the_template_recovers_the_stock_that_its_data_were_simulated_from(tmp_path):
    assert mse("new", tmp_path / "mine").exit_code == 0
    fit = json.loads(mse("fit", tmp_path / "mine/stock.toml", "--json").stdout)
    assert fit["converged"]
    assert not fit["problems"]
    assert fit["quantities"]["msy"] == pytest.approx(0.35 * 20_000 / 4, rel=0.15)


@pytest.mark.parametrize("name", sorted(bundled.stocks() | bundled.examples()))
def test_a_project_from_anything_bundled_reads_its_own_stock(tmp_path, name):
    assert mse("new", tmp_path, "--from", name).exit_code == 0
    models = load_experiment(tmp_path / "experiment.toml").operating_models.values()
    assert {model.stock.name for model in models} == {"stock.toml"}


def test_nothing_is_replaced(tmp_path):
    (tmp_path / "catch.csv").write_text("mine")
    done = mse("new", tmp_path)
    assert (done.exit_code, "already holds catch.csv" in done.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_every_problem_of_a_project_is_reported_at_once(tmp_path):
    mse("new", tmp_path)
    for file, old, new in (
        ("experiment.toml", "seed = 1", "sead = 1"),
        ("experiment.toml", "years = 20", "years = 0"),
        ("experiment.toml", "interval = 2", "interval = 0"),
        ("stock.toml", "process_sd = 0.05", "process_sd = -1"),
        ("catch.csv", "1990,", "1990,-"),
        ("index.csv", "1995,", "1994,"),
    ):
        (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    done = mse("check", tmp_path / "experiment.toml")
    assert done.exit_code == 2
    for told in ("sead", "years = 0", "interval = 0", "process_sd = -1", "catch.csv", "index.csv"):
        assert told in done.stderr


def test_an_unlikely_scale_gets_a_plain_warning(tmp_path):
    mse("new", tmp_path)
    rows = (tmp_path / "catch.csv").read_text().splitlines()
    (tmp_path / "catch.csv").write_text("\n".join([rows[0], *(f"{row}000000" for row in rows[1:])]))
    done = mse("check", tmp_path / "stock.toml")
    assert done.exit_code == 0
    assert done.stderr.startswith("Warning: ")
    assert ".py" not in done.stderr
