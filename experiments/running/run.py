"""Running an experiment."""

import pickle
from pathlib import Path

import cloudpickle
from dask.system import CPU_COUNT
from distributed import as_completed

from experiments.experiment import Experiment
from experiments.running.block import Block, simulate
from experiments.running.cluster import local_client
from experiments.running.progress import progress_bar
from experiments.running.warm_up import warm_up
from experiments.store.results import Results
from experiments.store.writing import create_store, write_block
from mse.errors import InputError


def run(
    experiment: Experiment, out: str | Path, *, workers: int | None = None, progress: bool = True
) -> Results:
    """Run an experiment into a new zarr store, by default on every core of this machine."""
    path = Path(out).absolute()
    if path.exists():
        raise InputError(f"{out} exists already; name another place for the results")
    warm_up(experiment)
    size = min(max(experiment.replicates // 20, 2), 200)
    create_store(path, experiment, size)
    stored = Results(path).dataset["year"].values
    years = range(stored[0], stored[-1] + 1)
    replicates = range(experiment.replicates)
    blocks = [
        Block(model, list(experiment.procedures), replicates[start : start + size])
        for start in replicates[::size]
        for model in experiment.operating_models
    ]
    total = sum(len(block.replicates) for block in blocks)
    with (
        local_client(min(workers or CPU_COUNT, len(blocks))) as client,
        progress_bar(total, shown=progress) as advance,
    ):
        # By cloudpickle, so that users' classes travel as code and not as a name to import.
        packed = client.scatter(cloudpickle.dumps(experiment), broadcast=True)
        tasks = [client.submit(_work, packed, each, years, path, pure=False) for each in blocks]
        for task in as_completed(tasks, loop=client.loop):
            advance(task.result())
    return Results(path)


def _work(packed: bytes, block: Block, years: range, path: Path) -> int:
    experiment = pickle.loads(packed)
    model = list(experiment.operating_models).index(block.operating_model)
    for name, values in simulate(experiment, block, years).items():
        write_block(path, model, list(experiment.procedures).index(name), block.replicates, values)
    return len(block.replicates)
