"""What a user should know of the operating models before any work, and what is refused then."""

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy

from experiments.design.experiment import Experiment
from experiments.stocks.assessed_stock import cautions_of
from experiments.stocks.stated_stock import StatedStock
from mse.errors import InputError
from mse.metrics.reach import WHAT_FOLLOWS, out_of_reach
from mse.streams import Streams
from operating_models import OperatingModel
from operating_models.replicate import Replicate, ended_indices, facts_of, without_luck

_SAMPLED, _MOST_TRIED = 20, 5_000
# Where a sample keeps more of its first B0 than this, a replicate with none is too rare to seek.
_SAFE_SHARE = 0.5
_NOTICEABLE = 0.005


def notices(experiment: Experiment, name: str) -> Iterator[str]:
    """Sentences on one operating model. A replicate with no reference points is an error."""
    model = experiment.operating_models[name]
    first = Replicate(model, Streams(experiment.seed, 0), years=1)
    truth, facts = first.start(ages=False).truth(), facts_of(first)
    yield from cautions_of(model.stock)
    moved = abs(truth.b0 / facts.first_b0 - 1) > _NOTICEABLE
    if moved or model.reference_years:
        _require_reference_points(experiment, model)
    if out_of_reach(truth.fmsy, facts.highest_f):
        yield (
            f"in the first replicate of {name}, FMSY is {truth.fmsy:.3g}, but max_f = "
            f"{model.max_f:g} allows a rate of only {facts.highest_f:.3g}. {WHAT_FOLLOWS}"
        )
    if moved and isinstance(getattr(model.stock, "source", None), StatedStock):
        now = truth.spawning_biomass
        yield (
            f"{name} has two values of B0. In its first replicate, rules and metrics use "
            f"{truth.b0:,.0f} t, at the rates of {_reference_period(model)}, and the projection "
            f"starts at a depletion of {now / truth.b0:.3f} of that. It is "
            f"{now / facts.first_b0:.3f} of the stated stock's {facts.first_b0:,.0f} t, which is "
            "at the rates of its first year."
        )
    yield from _series_that_end(experiment, name, first)
    stop = first.years.start + experiment.years
    for field, plan in model.plans().items():
        if late := [year for year in plan.in_years or () if year >= stop]:
            yield (
                f"operating_models.{name}.{field}.in_years: nothing is observed from {late[0]} "
                f"on, since the projection ends in {stop - 1}."
            )


def _series_that_end(experiment: Experiment, name: str, first: Replicate) -> Iterator[str]:
    if cut_short := facts_of(first).lengths_cut_short:
        causes = " or ".join(sorted({*cut_short.values()}))
        yield (
            f"in {name}, the length samples of {', '.join(cut_short)} end with the history, since "
            f"the lengths of each age would not follow {causes}."
        )
    if not (ended := ended_indices(first)):
        return
    data = first.start(ages=False).observe()
    followed: set[str] = set()
    for procedure in experiment.procedures.values():
        with suppress(Exception):  # One that cannot be copied is refused later, with the cause.
            followed |= deepcopy(procedure).followed(data)
    for series in sorted(followed & ended.keys() & data.indices.keys()):
        setting = f"operating_models.{name}.indices.{series}.interval"
        told = (
            f"a rule follows {series}, which in {name} ended in {data.indices[series].years[-1]}."
        )
        if interval := ended[series]:
            yield (
                f"{told} It is taken up again for the procedures that follow it, with an interval "
                f"of {interval}. To choose another, or 0 for none, give {setting}."
            )
        else:
            yield f"{told} The rule will see nothing new. To take it up again, give {setting} = 1."


def _require_reference_points(experiment: Experiment, model: OperatingModel) -> None:
    """A worker would refuse such a replicate too, but only once it came to it."""
    least, model = 1.0, without_luck(model)
    for number in range(min(experiment.replicates, _MOST_TRIED)):
        if number == _SAMPLED and least > _SAFE_SHARE:
            return
        try:
            replicate = Replicate(model, Streams(experiment.seed, number), years=1)
            b0 = replicate.start(ages=False).truth().b0
        except InputError as error:
            raise InputError(f"in replicate {number}, {error}") from None
        least = min(least, b0 / facts_of(replicate).first_b0)


def _reference_period(model: OperatingModel) -> str:
    first, last = model.reference_years or model.weight_years or (0, 0)
    return f"{first} to {last}" if last else "the last year of the history"
