"""The time and the memory of an ensemble of Stock Synthesis reports.

    python -m benchmarks.ensemble REPORT.sso [--members 300] [--series NAME]

The members are copies of the report in a temporary folder, each with a line of its own at the end.
Nothing is shared between members whose files differ, so they cost what different fits would.
"""

import argparse
import os
import pickle
import tempfile
import time
import uuid
from pathlib import Path

from benchmarks.processes import mse, mse_run
from experiments import load_stock
from experiments.running.provenance import describe
from experiments.stocks.imported import cache

EXPERIMENT = """
replicates = 2
years = 20
operating_models.steady.stock = "grid.toml"
operating_models.overshot = {{ stock = "grid.toml", implementation.bias = 1.1 }}
procedures.slope.rule = {{ kind = "index_slope"{series} }}
"""


def write_grid(folder, report, members):
    content = report.read_bytes()
    for number in range(members):
        (run := folder / f"run{number}").mkdir()
        (run / "Report.sso").write_bytes(content + f"\n# {uuid.uuid4()}\n".encode())
    (folder / "grid.toml").write_text('ensemble = ["run*"]')
    return folder / "grid.toml"


def _processor_seconds():
    times = os.times()
    return times.children_user + times.children_system


def main(folder, report, members, series):
    grid, experiment = write_grid(folder, report, members), folder / "experiment.toml"
    experiment.write_text(EXPERIMENT.format(series=f', series = "{series}"' if series else ""))
    mse("check", report)  # So that nothing is compiled below.
    entries = cache._file("any").parent
    before = set(entries.iterdir())
    print(f"{members} reports of {report.stat().st_size / 1e6:.1f} MB\n")
    print("| Command | CPU seconds | Peak MB | A worker's |\n|---|--:|--:|--:|")
    try:
        for name, command in {
            "`mse check` of one report": lambda: mse("check", report),
            "`mse check` of all, the first time": lambda: mse("check", grid),
            "The same again": lambda: mse("check", grid),
            f"`mse run`, {members} replicates": lambda: mse_run(experiment, members, 2),
        }.items():
            began = _processor_seconds()
            _, own, worker, *_ = command()
            seconds = _processor_seconds() - began
            cells = f"{seconds:.0f} | {own:,.0f} | {f'{worker:,.0f}' if worker else ''}"
            print(f"| {name} | {cells} |", flush=True)
        stock, began = load_stock(grid), time.process_time()
        describe(stock)
        print(f"\nDescribing it takes {time.process_time() - began:.3f} s.")
        print(f"A worker is sent {len(pickle.dumps(stock)) / 1e6:.0f} MB.")
    finally:
        # Those of other commands may be among them, and cost only time to make again.
        for entry in set(entries.iterdir()) - before:
            entry.unlink()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("--members", type=int, default=300)
    parser.add_argument("--series", help="the index to follow, if the rule cannot choose")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), **vars(parser.parse_args()))
