"""The cost of a year of the episodic hake loop, and of the whole example from a cold cache."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

import numpy as np

from experiments import load_experiment
from mse import FitStatus, Streams
from mse.loop import run_loop
from operating_models.replicate import Replicate

REPLICATES, REPEATS = 40, 3


def one_core(procedure_name):
    experiment = load_experiment("hake")
    model = experiment.operating_models["episodic"]
    procedure = experiment.procedure_for("episodic", procedure_name)

    def loop(number):
        streams = Streams(experiment.seed, number)
        replicate = Replicate(model, streams, experiment.years)
        return run_loop(replicate.start(), procedure, replicate.years, streams).columns()

    loop(0)
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        status = np.array([loop(number)["fit_status"] for number in range(REPLICATES)])
        times.append(1000 * (time.process_time() - start) / status.size)
    print(
        f"{procedure_name}: {median(times):.2f} ms a replicate-year "
        f"({min(times):.2f} to {max(times):.2f}); "
        f"{np.mean(status == FitStatus.CONVERGED):.1%} of {status.size:,} fits converged"
    )


def whole_example():
    command = [sys.executable, "-c", "from experiments.cli import main; main()", "run", "hake"]
    with tempfile.TemporaryDirectory() as folder:
        for cache in ("empty", "filled"):
            start = time.perf_counter()
            subprocess.run(
                [*command, "--workers", "2", "--out", f"{folder}/{cache}.zarr"],
                env=os.environ | {"NUMBA_CACHE_DIR": folder},
                capture_output=True,
                check=True,
            )
            print(
                f"mse run hake, cache {cache}: {time.perf_counter() - start:.0f} s on two workers"
            )


if __name__ == "__main__":
    one_core("tinss_40_10")
    one_core("tinss_dfo")
    whole_example()
