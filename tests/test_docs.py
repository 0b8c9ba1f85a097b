"""The manual's examples run, its links lead somewhere, and its reference is current."""

import doctest
import importlib
import math
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

from experiments import Experiment, bundled, load_experiment, load_stock, run
from experiments.cli import app
from experiments.files.parts import build_as
from experiments.packages import PACKAGES

PROJECT = Path(__file__).parents[1]
STUDY = """
replicates = 2
years = 2
operating_models.episodic.stock = "hake"
procedures.closed.rule = { kind = "constant_catch", catch = 0 }
"""
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.stem) for page in PAGES if blocks(page, language)]


@pytest.fixture
def folder(page, tmp_path, monkeypatch):
    """An empty working folder, with each file that the page shows under its name."""
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "python"):
        if name := re.match(r"# (\w+\.py)\n", block):
            Path(name[1]).write_text(block, encoding="utf-8")
    return tmp_path


@pytest.fixture(scope="module")
def earlier_work(tmp_path_factory):
    """The files that the examples take the reader to have."""
    folder = tmp_path_factory.mktemp("earlier")
    (folder / "study.toml").write_text(STUDY)
    run(load_experiment(folder / "study.toml"), folder / "hake.zarr", progress=False)
    rows = (f"{year},{math.sin(year**2):.3f}" for year in range(1970, 2021))
    (folder / "deviations.csv").write_text("\n".join(["year,deviation", *rows]))
    return folder


@pytest.mark.parametrize("page", pages_with("python"))
@pytest.mark.slow
def test_python_examples_run(page, folder, earlier_work):
    shutil.copytree(earlier_work, folder, dirs_exist_ok=True)
    names = {"__name__": "example"}
    for block in blocks(page, "python"):
        # Those that need a cluster's queue are tested with a local one elsewhere.
        if "dask_jobqueue" not in block:
            exec(compile(block, page, "exec"), names)
    assert len(names) > 1


@pytest.mark.parametrize("page", [e for e in pages_with("toml") if e.id != "your-assessment"])
def test_toml_examples_are_accepted(page, folder):
    """A fragment of an experiment is laid over the hake example."""
    hake = tomllib.loads(bundled.examples()["hake"].read_text(encoding="utf-8"))
    for block in blocks(page, "toml"):
        tables = tomllib.loads(block)
        assert tables
        if tables.keys() & {"procedures", "operating_models", "metrics", "objectives", "tuning"}:
            for model in tables.get("operating_models", {}).values():
                model.setdefault("stock", "hake")
            beneath = {} if "replicates" in tables else hake
            for key in ("operating_models", "procedures", "objectives"):
                tables[key] = beneath.get(key, {}) | tables.get(key, {})
            Experiment.model_validate(beneath | tables)
        elif "stated" in tables:
            load_stock(tables)
        elif "kind" in tables.get("estimator", {}):
            build_as("estimator", tables["estimator"], folder)


@pytest.mark.slow
def test_the_tutorial_runs_from_start_to_finish(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(PROJECT / "docs/tutorial.md", "sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program == "cd":
            monkeypatch.chdir(*arguments)
        else:
            done = CliRunner().invoke(app, arguments)
            assert done.exit_code == 0, (line, done.stderr, done.exception)
            assert "Warning" not in done.stderr, line
    assert "no_fishing" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_reader_gets_from_an_assessment_to_a_report(external, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = PROJECT / "docs/your-assessment.md"
    for name, source in {"model": "simple", "runs/a": "discards"}.items():
        shutil.copytree(external / "ss3-examples" / source, name)
    experiment, *more_models = blocks(page, "toml")
    Path("experiment.toml").write_text(experiment.replace("replicates = 200", "replicates = 4"))
    printed = ""
    for line in "".join(blocks(page, "sh")).splitlines():
        done = CliRunner().invoke(app, shlex.split(line)[1:])
        assert done.exit_code == 0, (line, done.stderr, done.exception)
        assert "Warning" not in done.output, line
        printed += done.stdout
    assert blocks(page, "text")[0] in printed
    assert "carries no uncertainty" in Path("report.html").read_text(encoding="utf-8")
    assert (
        len(Experiment(**tomllib.loads("".join([experiment, *more_models]))).operating_models) == 5
    )


def test_docstring_examples_run():
    sources = [path for package in PACKAGES for path in (PROJECT / package).rglob("*.py")]
    names = [
        ".".join(path.relative_to(PROJECT).with_suffix("").parts)
        for path in sources
        if ">>> " in path.read_text(encoding="utf-8")
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert results
    assert not any(each.failed for each in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_pages_and_headings_that_exist(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_reference_of_settings_is_current():
    generated = runpy.run_path(str(PROJECT / "docs/settings.py"))["page"]()
    stored = (PROJECT / "docs/settings.md").read_text(encoding="utf-8")
    assert stored == generated, "run `python docs/settings.py`"
