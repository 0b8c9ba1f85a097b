"""Fitting the stocks, compiling the kernels and timing the procedures, before any worker works."""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from experiments.design.experiment import Experiment
from experiments.files.parts import KIND_OF
from experiments.running.managing import manage
from experiments.running.notices import notices
from experiments.running.provenance import describe
from experiments.running.stopwatch import Stopwatch
from experiments.store.chunks import Cell
from harvest_rules import ConstantCatch
from mse.errors import InputError
from mse.procedure import Procedure
from mse.streams import Streams
from operating_models.replicate import Replicate

# Drawing a replicate, and copying a procedure for it.
_SECONDS_TO_SET_UP = 0.001
_SECONDS_OF_CHEAP_YEAR = 0.05


class Trial(NamedTuple):
    """What a few years of the first replicate showed."""

    seconds: dict[Cell, float | None]
    """Of processor time for a replicate; None where a plug-in was not run."""
    ages: set[int]
    failures: dict[Cell, str]
    notices: dict[str, list[str]]
    """By operating model."""


def warm_up(
    experiment: Experiment, cells: Iterable[Cell], decisions: int = 4, plug_ins: bool = False
) -> Trial:
    """By default users' estimators and rules wait for the workers, where they can do no harm."""
    trial = Trial({}, set(), {}, {})
    # The procedures of a grid differ only in numbers that cost nothing.
    timed: dict[str, float] = {}
    for cell in cells:
        procedure = experiment.procedure_for(*cell)
        safe = procedure if plug_ins else _without_plug_ins(procedure)
        model = experiment.operating_models[cell.operating_model]
        parts = describe(safe.estimator), type(safe.rule), safe.interval, list(safe.true_values)
        sort = repr((id(model.stock), parts))
        years = min(experiment.years, decisions * safe.interval)
        try:
            replicate = Replicate(model, Streams(experiment.seed, 0), years)
            trial.ages.update(replicate.ages)
            replicate.start().truth()
            if (name := cell.operating_model) not in trial.notices:
                # Operating models may share a stock, and so its doubts.
                told = {each for earlier in trial.notices.values() for each in earlier}
                trial.notices[name] = [e for e in notices(experiment, name) if e not in told]
        except InputError as error:
            raise InputError(f"operating_models.{cell.operating_model}: {error}") from None
        if plug_ins or sort not in timed:
            timed[sort], failure = _time(experiment, replicate, safe)
            # Loading kernels swamps a cheap procedure's first years, so it is timed again.
            if timed[sort] < _SECONDS_OF_CHEAP_YEAR * experiment.years:
                timed[sort], _ = _time(experiment, replicate, safe)
            if failure:
                trial.failures[cell] = failure
        trial.seconds[cell] = timed[sort] if safe is procedure else None
    return trial


def _time(experiment: Experiment, replicate: Replicate, procedure: Procedure) -> tuple[float, str]:
    """The median over decisions leaves out those that compile, or fit from cold."""
    streams, watch = Streams(experiment.seed, 0), Stopwatch()
    record = manage(replicate, procedure, streams, look=lambda _: watch.lap())
    decided = [0.0, *list(accumulate(watch.laps))[:: procedure.interval]]
    steps = [after - before for before, after in pairwise(decided)]
    cost = median(steps[1:] or steps) * experiment.years / procedure.interval
    return cost + _SECONDS_TO_SET_UP, record.first_failure


def _without_plug_ins(procedure: Procedure) -> Procedure:
    stand_ins = {"estimator": None, "rule": ConstantCatch(catch=0), "interim": None}
    users = [name for name in stand_ins if not _is_built_in(getattr(procedure, name))]
    if not users:
        return procedure
    if "estimator" in users:
        return Procedure(rule=ConstantCatch(catch=0))
    return procedure.model_copy(update={name: stand_ins[name] for name in users})


def _is_built_in(part: object) -> bool:
    return part is None or type(part) in KIND_OF
