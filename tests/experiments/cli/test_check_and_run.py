"""`mse check`, and the exit codes of `mse run`."""

import re

import pytest
from typer.testing import CliRunner

from experiments.cli import app


def mse(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)])


@pytest.mark.slow
def test_check_shows_what_was_understood_and_foresees_the_store(project):
    shown = mse("check", project.file).stdout
    assert "44 years from 1966 to 2009" in shown
    assert "Index, acoustic_late: 6 years from 1995 to 2007" in shown
    assert 'fmsy = { kind = "lognormal", lower = 0.01, upper = 0.9, median = 0.35' in shown
    assert "2 procedures × 12 replicates × 4 years = 96 simulated years" in shown
    assert re.findall("Warning.*", shown) == [
        "Warning: in the fit of hake, fmsy owes more to its prior than to the data."
    ]
    assert not project.out.exists()

    project.edit("years = 4", "years = 30")
    megabytes = re.search(
        r"up to ([\d.]+) MB", mse("check", project.file, "--replicates", 40).stdout
    )
    project.run(replicates=40)
    stored = sum(len(content) for path, content in project.files().items() if "c" in path.parts)
    assert 0.3 < stored / (float(megabytes[1]) * 1e6) < 1


def test_check_reads_a_stock_file_too():
    shown = mse("check", "lingcod-3c")
    assert (shown.exit_code, "Size" in shown.stdout) == (0, False)
    assert 'kind = "production"' in shown.stdout


def test_check_warns_of_a_plug_in_that_fails(project):
    project.edit("self.rate *", "1 / 0 *", "estimators.py")
    assert "Warning: a trial of mine on steady failed in 2010" in mse("check", project.file).stdout


def test_check_tells_all_problems_at_once(project):
    project.edit("seed = 3", "sead = 3")
    project.edit("years = 4", "years = -4")
    project.edit("catch = 0", "catch = -1, tonnes = 5")
    project.edit('"perfect"', '"perfekt"')
    refused = mse("check", project.file)
    assert refused.exit_code == 2
    for problem in ("sead: unknown", "years = -4", "rule.catch = -1", "rule.tonnes", "'perfekt'"):
        assert problem in refused.stderr


def test_run_exits_with_0_when_finished_1_when_not_and_2_when_it_refuses(project):
    command = (
        "run",
        project.file,
        "--out",
        project.out,
        "--scheduler",
        project.client.scheduler.address,
    )
    project.edit("self.rate *", "1 / 0 *", "estimators.py")
    unfinished = mse(*command)
    assert unfinished.exit_code == 1
    assert "ZeroDivisionError" in unfinished.stderr
    project.edit("1 / 0 *", "self.rate *", "estimators.py")
    assert mse(*command, "--replicates", 2).exit_code == 0
    project.edit("seed = 3", "seed = 4")
    refused = mse(*command)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "seed: 3 in the store, 4 now" in refused.stderr
    assert mse(*command, "--replicates", 2, "--overwrite").exit_code == 0
