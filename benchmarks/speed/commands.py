"""Whole commands: their peak memory, and how soon they start."""

import tempfile
from pathlib import Path

import tomlkit

from benchmarks.processes import measure, mse, mse_run
from benchmarks.speed import peer
from benchmarks.speed.timing import figure, spread, table
from benchmarks.speed.work import MATCHED, matched_tables

_COMPILING = "Compiling the models"


def memory(repeats, size):
    row = table("Peak memory, MB", "Work", "Replicates", "The command", "Its worker", "Together")

    def add(name, replicates, found):
        worker = figure(found.child_megabytes) if found.child_megabytes > 50 else "–"
        row(
            name,
            f"{replicates:,}",
            figure(found.own_megabytes),
            worker,
            figure(found.all_megabytes),
        )

    usual = max(round(480 * size), 2)
    with tempfile.TemporaryDirectory() as folder:
        index = Path(folder, "index.toml")
        index.write_text(tomlkit.dumps(matched_tables("index")), encoding="utf-8")
        mse_run(MATCHED, 1, 1)  # The compiler's own memory is not the run's.
        for name, experiment, replicates in [
            *(("All three procedures", MATCHED, n) for n in (max(usual // 10, 1), usual)),
            *(("A rule on the index", index, n * usual) for n in (1, 10, 100)),
        ]:
            add(name, replicates, mse_run(experiment, replicates, 1))
    if peer.versions():
        add("openMSE, a rule on the index", usual, found := measure(peer.command("index", usual)))
        timing = peer.read(found.output, usual)[0]
        print(
            f"\nAt this size openMSE takes {figure(1000 * timing.whole)} ms a replicate-year, and "
            f"{figure(1000 * timing.projection)} without history."
        )


def start_up(repeats, size):
    row = table("Start-up", "Command", "Seconds by the clock", "Said that it was compiling")
    mse("--help")
    row("`mse --help`", spread([mse("--help").seconds for _ in range(3 * repeats)]), "–")
    for name, experiment in (("hake", "hake"), ("matched.toml", MATCHED)):
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (mse_run(experiment, 2, 1, cache) for _ in range(1 + repeats))
        for when, runs in (("with nothing compiled", [first]), ("again", later)):
            said = any(_COMPILING in each.output for each in runs)
            seconds = spread([each.seconds for each in runs])
            row(f"`mse run {name} --replicates 2`, {when}", seconds, "Yes" if said else "No")
