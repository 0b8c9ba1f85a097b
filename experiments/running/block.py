"""The unit of work: some replicates of one operating model, under each procedure."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Experiment
from experiments.store.layout import CELL_YEAR, RESULTS
from mse.loop import run_loop
from mse.record import REFERENCE_POINTS, TRUE
from mse.streams import Streams
from operating_models.replicate import Replicate


class Block(NamedTuple):
    """Replicates that fill whole chunks of the store."""

    operating_model: str
    procedures: Sequence[str]
    replicates: range


def simulate(
    experiment: Experiment, block: Block, years: range
) -> dict[str, dict[str, NDArray[Any]]]:
    """Each procedure's results, by variable, laid out along the store's years."""
    model = experiment.operating_models[block.operating_model]
    procedures = {
        name: experiment.procedure_for(block.operating_model, name) for name in block.procedures
    }
    results = {name: _empty(len(block.replicates), len(years)) for name in procedures}
    for row, number in enumerate(block.replicates):
        streams = Streams(experiment.seed, number)
        replicate = Replicate(model, streams, experiment.years)
        past = replicate.history.years - years.start
        future = slice(replicate.years.start - years.start, replicate.years.stop - years.start)
        for name, procedure in procedures.items():
            arrays, world = results[name], replicate.start()
            truth = world.truth()
            record = run_loop(world, procedure, replicate.years, streams)
            for variable in REFERENCE_POINTS:
                arrays[variable][row] = getattr(truth, variable)
            for variable in TRUE:
                arrays[variable][row, past] = getattr(replicate.history, variable)
            for variable, values in record.columns().items():
                arrays[variable][row, future] = values
            arrays["first_failure"][row] = record.first_failure
    return results


def _empty(replicates: int, years: int) -> dict[str, NDArray[Any]]:
    return {
        name: np.full(
            (replicates, years) if array.dimensions == CELL_YEAR else replicates,
            array.fill,
            dtype=np.dtypes.StringDType() if array.dtype is str else array.dtype,
        )
        for name, array in RESULTS.items()
        if name != "complete"
    }
