"""What a loop costs here, in the code that a worker runs."""

import gc
import time
from statistics import median
from typing import NamedTuple

from benchmarks.speed.work import parts_of
from experiments.running.block import Block
from experiments.running.sizing import lay_out
from mse import FitStatus

_BLOCK = 48


class Timing(NamedTuple):
    """CPU seconds for each replicate and projected year, and counts of fits."""

    history: float
    projection: float
    fits: int
    converged: int
    """With every gradient below 0.001."""

    @property
    def whole(self):
        return self.history + self.projection


def time_loop(experiment, replicates):
    """The history has the true reference points. The projection fills the store's arrays."""
    (model, procedure), layout = parts_of(experiment), lay_out(experiment, None, ())
    history = projection = fits = converged = 0
    for first in range(replicates.start, replicates.stop, _BLOCK):
        numbers = range(first, min(first + _BLOCK, replicates.stop))
        began = time.process_time()
        block = Block(experiment, model, layout)
        block.reference_points(numbers)
        drawn = time.process_time()
        sheet = block.sheet(len(numbers))
        for row, number in enumerate(numbers):
            block.simulate(procedure, number, sheet, row)
        history, projection = history + drawn - began, projection + time.process_time() - drawn
        status = sheet["fit_status"][:, -experiment.years :]
        if procedure.estimator is None and (status != FitStatus.NOT_ASSESSED).any():
            raise RuntimeError(f"the rule failed: {set(sheet['first_failure'])}")
        fits += int((status != FitStatus.NOT_ASSESSED).sum())
        converged += int((status == FitStatus.CONVERGED).sum())
    years = len(replicates) * experiment.years
    return Timing(history / years, projection / years, fits, converged)


def warm(experiment):
    """Compile or load every kernel that the loop uses."""
    time_loop(experiment.model_copy(update={"years": 3}), range(1))
    gc.freeze()  # As a worker does, once it has loaded the libraries.
    return experiment


def spread(values, scale=1):
    """The median, and the range in brackets, to three figures."""
    middle, low, high = (figure(scale * each(values)) for each in (median, min, max))
    return f"{middle} ({low} to {high})" if len(values) > 1 else middle


def figure(value):
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def share_converged(timings):
    fits = sum(each.fits for each in timings)
    return f"{sum(each.converged for each in timings):,} of {fits:,}" if fits else "–"


def table(title, *headings):
    """Begin a Markdown table, and return what prints a row of it."""
    print(f"\n## {title}\n")

    def row(*cells):
        print("|", " | ".join(map(str, cells)), "|", flush=True)

    row(*headings)
    print("|---" * len(headings) + "|")
    return row
