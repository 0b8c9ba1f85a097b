"""What the commands say of a stock that another program fitted."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from experiments import load_stock
from experiments.cli import app

UNCERTAINTY = "A single fit carries no uncertainty in its parameters"
EXPERIMENT = """
replicates = 2
years = 2
operating_models.a.stock = { ensemble = ["a.fit"], guard = false }
operating_models.b = { stock = { ensemble = ["a.fit"], guard = false }, fishing_rate = "apical" }
procedures.p.rule = "index_slope"
"""


def said(line, code=0):
    done = CliRunner().invoke(app, line.split())
    assert done.exit_code == code, (done.output, done.exception)
    return " ".join(done.output.split())


def test_check_says_what_a_fit_means_and_which_series_carry_on(program):
    series = {"survey": 2020, "old cpue": 2008}
    program.write(
        "a.fit", series=series, folded=["4 seasons"], notes=["No tags."], fishing_rate=[2, 5]
    )
    text = said("check a.fit")
    for part in (
        UNCERTAINTY,
        "F is the mean fishing mortality of ages 2 to 5",
        "count landings and dead discards",
        "keeps the last year's rates",
        "survey: carries on in 2021, and then every year",
        "old cpue: ended in 2008",
        "4 seasons",
        "Note: No tags.",
        "+0.00%",
    ):
        assert part in text


def test_check_shows_the_member_that_is_matched_least_well(program):
    for name, miss in {"a": 0.001, "b": -0.005, "c": 0.002}.items():
        program.write(f"{name}.fit", miss=miss)
    Path("grid.toml").write_text('ensemble = ["*.fit"]')
    text = said("check grid.toml")
    assert "least well, b.fit" in text
    assert "+0.50%" in text
    assert UNCERTAINTY not in text


def test_members_notes_are_told_once_with_whose_they_are(program):
    program.write("a.fit", notes=["Shared.", "Off by 1%.", "Off by 7%."])
    program.write("b.fit", notes=["Shared.", "Off by 2.5%."])
    assert load_stock({"ensemble": ["*.fit"]}).notes == [
        "Shared.",
        "Off by 1% (in a.fit, and with other figures in 1 more).",
        "Off by 7% (in a.fit).",
    ]


def test_fit_says_that_there_is_nothing_to_fit(program):
    assert "a made-up fit, so there is nothing to fit" in said(f"fit {program.write('a.fit')}", 2)


@pytest.mark.slow
def test_doubts_and_notes_reach_the_run_and_its_report(program):
    program.write("a.fit", miss=0.05, notes=["No <tags>."])
    Path("study.toml").write_text(EXPERIMENT)
    (doubt,) = load_stock({"ensemble": ["a.fit"], "guard": False}).doubts
    apical = "F is the fishing mortality of the age and sex that is fished hardest"
    assert apical in said("check study.toml")
    text = said("run study.toml --workers 1")
    assert doubt in text
    assert text.count(UNCERTAINTY) == text.count("No <tags>.") == 1
    Path("a.fit").unlink()
    said("report study.zarr --out report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    for part in (UNCERTAINTY, "In the fit of a.fit", "No &lt;tags&gt;.", apical):
        assert part in page
