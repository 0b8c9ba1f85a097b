import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import bundled, load_experiment, load_stock
from experiments.cli import app

CASES = Path(__file__).parents[1] / "files/tables/cases"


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


def test_a_project_for_the_users_own_tables_asks_in_comments_and_reads_once_answered(tmp_path):
    files = [
        CASES / "catch-months.csv",
        CASES / "index-high-low.csv",
        CASES / "ages-plus-group.csv",
    ]
    done = mse("new", tmp_path, "--data", *files)
    assert (done.exit_code, "First answer 2 questions" in done.stdout) == (0, True)
    stock = tmp_path / "stock.toml"
    assert "column 'month'" in mse("check", stock).stderr
    text = stock.read_text(encoding="utf-8").replace('\ncatch = "catch-months.csv"', "")
    stock.write_text(
        text.replace("# catch =", "catch =", 1).replace("# fishery =", "fishery ="),
        encoding="utf-8",
    )
    seen = (
        load_experiment(tmp_path / "experiment.toml")
        .operating_models["as_fitted"]
        .stock.observations
    )
    assert (seen.catch[0, 0], list(seen.indices), list(seen.ages)) == (
        1660,
        ["Biomass index"],
        ["fishery"],
    )


def test_the_sheets_of_a_workbook_take_their_own_roles_where_it_lies(tmp_path):
    with pd.ExcelWriter(tmp_path / "cod.xlsx") as book:
        pd.DataFrame({"About": ["From logbooks"]}).to_excel(book, sheet_name="Notes")
        for sheet, column in ("A", "CPUE"), ("B", "Landings (kg)"):
            pd.DataFrame({"Jahr": range(1990, 2000), column: 5000}).to_excel(book, sheet_name=sheet)
    assert mse("new", tmp_path, "--data", tmp_path / "cod.xlsx").exit_code == 0
    seen = load_stock(tmp_path / "stock.toml").observations
    assert (seen.catch[0, 0], seen.indices["index"].values[0]) == (5, 5000)


def test_a_table_of_no_known_role_is_not_given_one(tmp_path):
    (tmp_path / "tiedot.csv").write_text("Vuosi,Saalis (t)\n1990,5\n1991,6\n")
    assert mse("new", tmp_path / "mine", "--data", tmp_path / "tiedot.csv").exit_code == 0
    text = (tmp_path / "mine/stock.toml").read_text()
    assert tomllib.loads(text)["data"] == {}
    assert '# catch = "tiedot.csv"' in text


def test_a_file_that_holds_no_table_starts_no_project(tmp_path):
    (tmp_path / "notes.txt").write_text("To do: find the catch\n")
    done = mse("new", tmp_path / "mine", "--data", tmp_path / "notes.txt")
    assert (done.exit_code, "no column or row holds years" in done.stderr) == (2, True)
    assert not (tmp_path / "mine").exists()


def test_check_shows_what_became_of_every_column(tmp_path):
    mse("new", tmp_path, "--data", CASES / "catch-split-years.csv", CASES / "index-high-low.csv")
    (tmp_path / "catch-split-years.csv").write_text(
        "Season,CatchKg,TAC\n" + "".join(f"{y}/{y + 1},{y}000,9\n" for y in range(2005, 2021))
    )
    lines = mse("check", tmp_path / "stock.toml").stdout.splitlines()
    assert lines[1:4] == [
        "  'Season': the years, 2005 to 2020; '2005/2006' stands for 2005",
        "  'CatchKg': catch in kg; 2,005 t in 2005, 2,020 t in 2020",
        "  'TAC': passed over, as not a catch; first '9', last '9'",
    ]
    assert lines[7].startswith("  'High': passed over, as a bound of 'Biomass index'")
