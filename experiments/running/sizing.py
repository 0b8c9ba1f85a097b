"""How large a run is, and how its store is cut into blocks."""

import math
from collections.abc import Collection, Iterable

import numpy as np

from experiments.design.experiment import Experiment
from experiments.store.layout import CELL, CELL_YEAR, RESULTS, Layout
from mse.errors import InputError
from mse.record import ON_REQUEST, TRUE

MOST_CELLS = 100_000
MOST_STORED_YEARS = 10**10
"""Operating models × procedures × replicates × years of history and projection."""

_SIZES = (1, 2, 5, 10, 15, 25, 35, 50, 75, 100, 150, 250, 350, 500, 750, 1000)
# Writing a block of one cell costs the same whatever its size, and should be a small part of it.
_SECONDS_IN_A_BLOCK, _SECONDS_WORTH_A_TASK = 1.5, 0.3
# The scheduler needs about half of this for a task, and so keeps up with many workers.
_SECONDS_PER_WORKER = 0.025
_TASKS_PER_WORKER = 4
_MOST_BLOCKS = 2000
_VALUES_IN_A_CHUNK = 500_000


def check_size(experiment: Experiment) -> None:
    """Refuse an absurd size."""
    layout = lay_out(experiment, None, ())
    cells = len(layout.operating_models) * len(layout.procedures)
    if cells > MOST_CELLS:
        raise InputError(
            f"{cells:,} pairs of operating model and procedure are too many; the limit is "
            f"{MOST_CELLS:,}"
        )
    if cells * layout.replicates * len(layout.years) > MOST_STORED_YEARS:
        raise InputError(
            f"{cells:,} pairs of operating model and procedure × {layout.replicates:,} replicates "
            f"× {len(layout.years):,} years of history and projection are too many; the limit for "
            f"their product is {MOST_STORED_YEARS:,}"
        )


def lay_out(experiment: Experiment, old: Layout | None, ages: Iterable[int]) -> Layout:
    """Axes with room for the experiment, after all that the store has."""
    real = {name: model.stock.observations for name, model in experiment.operating_models.items()}
    starts = dict(zip(old.operating_models, old.first_projection_years, strict=True)) if old else {}
    starts |= {name: each.advice_year for name, each in real.items()}
    unasked = {n for key, group in ON_REQUEST.items() if key not in experiment.keep for n in group}
    variables = old.variables if old else [name for name in RESULTS if name not in unasked]
    by_age = any("age" in RESULTS[name].dimensions for name in variables)
    ages = {*ages, *(old.ages if old else ())} if by_age else set()
    first_years = [int(each.years[0]) for each in real.values()]
    return Layout(
        operating_models=list(starts),
        procedures=list(dict.fromkeys([*(old.procedures if old else ()), *experiment.procedures])),
        replicates=max(experiment.replicates, old.replicates if old else 0),
        first_projection_years=list(starts.values()),
        first_year=min([*first_years, *([old.first_year] if old else ())]),
        last_year=max(starts.values()) + experiment.years - 1,
        # Stocks without ages leave the variable empty, but it still needs an axis.
        ages=sorted(ages) or ([0] if by_age else []),
        variables=variables,
    )


def cut(
    layout: Layout, old: Layout | None, seconds: Collection[float | None], workers: int
) -> Layout:
    """Choose the blocks. A store keeps its own unless it must be cut anew, which copies it all."""
    size = _block_size(layout, seconds, workers)
    if old is None:
        return layout._replace(block_size=size)
    kept = layout._replace(block_size=old.block_size, separator=old.separator)
    # A trial of four replicates has blocks that would make millions of files of the full study.
    outgrown = layout.replicates >= 4 * old.replicates and size >= 4 * old.block_size
    if outgrown or (layout.years, layout.ages) != (old.years, old.ages):
        return layout._replace(block_size=size, separator="." if old.separator == "/" else "/")
    return kept


def stored_bytes(layout: Layout, years: int, replicates: int) -> int:
    """At most, for so many replicates of a cell. The years with no value take next to no room."""
    yearly = [RESULTS[name] for name in layout.of(*CELL_YEAR)]
    per_year = sum(
        np.dtype(each.dtype).itemsize * (len(layout.ages) if "age" in each.dimensions else 1)
        for each in yearly
    )
    history = 8 * len(TRUE) * (len(layout.years) - years)
    return replicates * (per_year * years + history)


def stored_files(layout: Layout) -> int:
    """The chunks of a finished store."""
    of_cells = len(layout.of(*CELL))
    per_model = len(layout.procedures) * of_cells + len(layout.variables) - of_cells
    return len(layout.operating_models) * layout.blocks * per_model


def _block_size(layout: Layout, seconds: Collection[float | None], workers: int) -> int:
    known = [each for each in seconds if each is not None]
    models, replicates = len(layout.operating_models), layout.replicates
    size = replicates * models / (_TASKS_PER_WORKER * workers)
    if known and len(known) == len(seconds):
        size = max(size, _SECONDS_WORTH_A_TASK * models / sum(known))
    if known:
        longest = max(_SECONDS_IN_A_BLOCK, _SECONDS_PER_WORKER * workers)
        size = min(size, longest * len(known) / sum(known))
    size = max(size, replicates / _MOST_BLOCKS)
    size = min(size, _VALUES_IN_A_CHUNK / (len(layout.years) * max(len(layout.ages), 1)))
    return min(max((each for each in _SIZES if each <= math.ceil(size)), default=1), replicates)
