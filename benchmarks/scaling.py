"""How a run scales with workers and with replicates, and what dask and zarr cost.

    python benchmarks/scaling.py [--scale 0.02]

It takes about six minutes, and needs two cores with nothing else on them.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import psutil

from experiments import load_experiment, run
from experiments.packages import ROOT
from experiments.running import sizing
from experiments.running.cluster import own_cluster

MSE = [sys.executable, "-P", "-c", "from experiments.cli import main; main()"]
CHEAP = """
replicates = 4
years = 30
operating_models.steady = { stock = "hake" }
procedures.fixed = { rule = { kind = "constant_catch", catch = 100_000 } }
"""


class Measured(NamedTuple):
    seconds: float
    run_megabytes: float
    worker_megabytes: float
    files: int


def mse_run(experiment, replicates, workers):
    """The whole command, table included. Resident memory is read ten times a second."""
    with tempfile.TemporaryDirectory() as out:
        options = ["--out", out, "--replicates", str(replicates), "--workers", str(workers)]
        began, peaks = time.perf_counter(), {}
        process = psutil.Popen(
            [*MSE, "run", str(experiment), *options],
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                for each in (process, *process.children()):
                    peaks[each.pid] = max(peaks.get(each.pid, 0), each.memory_info().rss / 1e6)
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        if process.returncode:
            raise SystemExit(f"mse run {experiment} exited with {process.returncode}")
        files = sum(path.is_file() for path in Path(out).rglob("*"))
        return Measured(seconds, peaks.pop(process.pid), max(peaks.values()), files)


def install_stopwatch(dask_worker):
    """On a worker: add up the time spent simulating, and note when its work began and ended."""
    from experiments.running import task
    from experiments.running.block import Block

    watch = dask_worker.stopwatch = {"simulating": 0.0, "tasks": 0}

    def timed(function, is_task=False):
        def call(*arguments):
            began = time.perf_counter()
            watch.setdefault("first", (began, time.process_time()))
            result = function(*arguments)
            watch["last"] = time.perf_counter(), time.process_time()
            watch["tasks"] += is_task
            watch["simulating"] += 0 if is_task else watch["last"][0] - began
            return result

        return call

    Block.simulate, Block.reference_points = timed(Block.simulate), timed(Block.reference_points)
    task.perform = timed(task.perform, is_task=True)


def on_one_worker(experiment):
    """The worker's stopwatch, and the processor time of this process, which has the scheduler."""
    with own_cluster(1) as cluster, tempfile.TemporaryDirectory() as out:
        client = cluster.client
        client.wait_for_workers(1)
        # Kernels are loaded first. Blocks are those of a local run, not of a cluster that may grow.
        with patch("experiments.running.run._LEAST_WORKERS_EXPECTED", 1):
            trial = experiment.model_copy(update={"replicates": 1})
            run(trial, Path(out) / "trial", client=client, progress=False)
            client.run(install_stopwatch)
            before = time.process_time()
            run(experiment, Path(out) / "timed", client=client, progress=False)
            scheduling = time.process_time() - before
        (watch,) = client.run(lambda dask_worker: dask_worker.stopwatch).values()
    return watch, scheduling


def main(scale, cheap):
    cheap.write_text(CHEAP)
    mse_run("hake", 1, 1)
    again = mse_run("hake", 1, 1).seconds
    print(f"Start-up: the hake example with 1 replicate takes {again:.1f} s the second time")

    per_replicate = on_one_worker(load_experiment("hake", replicates=6))[0]["simulating"] / 6
    replicates = max(round(60 * scale / per_replicate), 2)
    one, two = (mse_run("hake", replicates, workers) for workers in (1, 2))
    print(
        f"Hake, {replicates} replicates: {one.seconds:.1f} s on one worker, {two.seconds:.1f} s on "
        f"two, {one.seconds / two.seconds:.2f} times as fast (target 1.8); the largest worker has "
        f"{max(one.worker_megabytes, two.worker_megabytes):.0f} MB (target 500)"
    )
    watch, _ = on_one_worker(load_experiment("hake", replicates=replicates))
    share = 1 - watch["simulating"] / (watch["last"][0] - watch["first"][0])
    print(f"dask and zarr: {share:.1%} of the time from the first task to the last (target 5%)")

    with patch.object(sizing, "_block_size", lambda *_: 1):
        tasks = max(round(400 * scale), 100)
        watch, scheduling = on_one_worker(load_experiment(cheap, replicates=tasks))
    on_worker = watch["last"][1] - watch["first"][1]
    print(
        f"A task of one cheap replicate, in processor time: {scheduling / tasks * 1e3:.1f} ms in "
        f"the run and its scheduler, {on_worker / tasks * 1e3:.1f} ms in the worker"
    )

    print("\n| Replicates | Seconds | The run, MB | A worker, MB | Files |\n|--:|--:|--:|--:|--:|")
    for full in (1_000, 10_000, 100_000):
        replicates = max(round(full * scale), 2)
        cells = (f"{each:,.0f}" for each in (replicates, *mse_run(cheap, replicates, 2)))
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="the fraction of the full sizes")
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args().scale, Path(folder) / "cheap.toml")
