"""How a run scales with workers and with replicates, and what dask and zarr cost.

    python -m benchmarks.scaling [--scale 0.02]

It takes about six minutes, and needs two cores with nothing else on them.
"""

import argparse
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

from benchmarks.processes import mse_run
from experiments import load_experiment, run
from experiments.running import sizing
from experiments.running.cluster import own_cluster

CHEAP = """
replicates = 4
years = 30
operating_models.steady = { stock = "hake" }
procedures.fixed = { rule = { kind = "constant_catch", catch = 100_000 } }
"""


def install_stopwatch(dask_worker):
    """On a worker: add up the time spent simulating, and note when its work began and ended."""
    from experiments.running.block import Block
    from experiments.running.task import Work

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
    Work.perform = timed(Work.perform, is_task=True)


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
    per_replicate = on_one_worker(load_experiment("hake", replicates=6))[0]["simulating"] / 6
    replicates = max(round(60 * scale / per_replicate), 2)
    one, two = (mse_run("hake", replicates, workers) for workers in (1, 2))
    print(
        f"Hake, {replicates} replicates: {one.seconds:.1f} s on one worker, {two.seconds:.1f} s on "
        f"two, {one.seconds / two.seconds:.2f} times as fast (target 1.8); the largest worker has "
        f"{max(one.child_megabytes, two.child_megabytes):.0f} MB (target 500)"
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
        found = mse_run(cheap, replicates, 2)
        cells = (f"{each:,.0f}" for each in (replicates, *found[:3], found.files))
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="the fraction of the full sizes")
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args().scale, Path(folder) / "cheap.toml")
