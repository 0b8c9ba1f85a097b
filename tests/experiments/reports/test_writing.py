import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import report
from experiments.cli import app
from experiments.reports import writing
from experiments.reports.pages.fit_page import default_catches
from experiments.reports.pages.page import Answer, Page
from experiments.store.reading import Store
from mse import InputError


@pytest.fixture
def short_pages(monkeypatch, tmp_path):
    """Where a file goes does not depend on what is drawn in it."""
    monkeypatch.chdir(tmp_path)
    for name in ("study_page", "fit_page"):
        monkeypatch.setattr(writing, name, lambda *_, **__: Page("é", "", Answer([], []), {}))


@pytest.mark.usefixtures("short_pages")
def test_reports_are_named_after_their_sources_and_replace_older_ones(loop, tmp_path):
    for _ in range(2):
        for source in (str(loop.path), "hake", "hake@lrgs"):
            assert CliRunner().invoke(app, ["report", source]).exit_code == 0
    names = {each.name for each in tmp_path.iterdir()}
    assert names == {"results.html", "hake-fit.html", "hake@lrgs-fit.html"}
    assert "<h1>é</h1>" in (tmp_path / "results.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("short_pages")
@pytest.mark.parametrize(
    "content", ["", "year,catch\n", "<!DOCTYPE html>\n<p>A report by fishmse."]
)
def test_a_file_that_is_not_a_report_is_left_as_it_is(loop, tmp_path, content):
    (mine := tmp_path / "results.html").write_text(content)
    done = CliRunner().invoke(app, ["report", str(loop.path)])
    assert (done.exit_code, mine.read_text()) == (2, content)
    assert "is not a report" in done.stderr


def test_a_file_that_appears_while_the_report_is_drawn_is_left_too(loop, tmp_path, monkeypatch):
    out = tmp_path / "report.html"
    monkeypatch.setattr(writing, "whole_page", lambda page: str(out.write_text("mine")))
    with pytest.raises(InputError, match="is not a report"):
        report(loop, out)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--out", "."], "is not a report"),
        (["--out", "absent/report.html"], "there is no folder absent"),
        (["--catch", "100"], "catches can be given only for a fit"),
        (["--procedure", "larg"], "no procedure 'larg'"),
    ],
)
def test_bad_options_are_refused(loop, tmp_path, monkeypatch, arguments, complaint):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, ["report", str(loop.path), *arguments])
    assert done.exit_code == 2
    assert complaint in done.stderr
    assert not any(tmp_path.iterdir())


def test_an_experiment_file_is_told_from_a_stock_file(tmp_path):
    (tmp_path / "study.toml").write_text("[procedures.closed]")
    with pytest.raises(InputError, match="is an experiment; `mse run` it"):
        report(tmp_path / "study.toml", tmp_path / "report.html")


def test_default_catches_run_from_none_to_beyond_msy_and_hold_the_last_catch(hake):
    catches = default_catches(hake, {"quantities": {"msy": 300_000, "b_over_bmsy": 1.2}})
    assert catches[0] == 0
    assert 300_000 < catches[-1] <= 600_000
    assert pytest.approx(hake.observations.total_catch[-1], rel=0.005) in catches


@pytest.mark.parametrize(
    ("complete", "told"), [(0, "No replicate is complete yet"), (1, "(error unknown)")]
)
@pytest.mark.slow
def test_a_run_that_has_hardly_begun_has_a_report(loop, tmp_path, complete, told):
    path = shutil.copytree(loop.path, tmp_path / "results.zarr")
    chunks = Store(path).chunks
    for cell in chunks.cells():
        for replicate in range(complete, 8):
            chunks.write(cell, [replicate], {"complete": np.array([False])})
    assert told in report(path, tmp_path / "report.html").read_text(encoding="utf-8")
