"""Whether the plans of an operating model suit the data that its stock has."""

from collections.abc import Collection, Mapping

from mse.contracts.observations import AgeSamples, Index, LengthSamples, Observations
from mse.errors import choices
from operating_models.sampling_plans import AgePlan, IndexPlan, LengthPlan, Plan, SamplePlan


def check_indices(
    plans: Mapping[str, IndexPlan], own: Mapping[str, Index], real: Observations
) -> None:
    """A new one needs a calendar and noise, and an old one keeps its scale."""
    for name, plan in plans.items():
        if name not in own and (plan.first is None or plan.sd is None):
            raise ValueError(
                f"indices: the stock has no {name!r}. {choices(name, own)} "
                "To add an index, give its sd, and start or in_years."
            )
        if name in own and plan.catchability is not None:
            raise ValueError(
                f"indices.{name}.catchability: the stock's own carries on. "
                "For a step in it, give change = { factor = ... }."
            )
        if name in own and plan.in_numbers:
            raise ValueError(
                f"indices.{name}.in_numbers: the stock's own keeps its units. Add an index under "
                "another name."
            )
        if taken := sorted({*plan.series_by_age(name)} & {*own, *plans}):
            raise ValueError(f"indices.{name}.by_age: there is already an index {taken[0]!r}")
        _check_start(f"indices.{name}", plan, own.get(name), real)


def check_ages(
    plans: Mapping[str, AgePlan],
    own: Mapping[str, AgeSamples],
    gears: Collection[str],
    real: Observations,
) -> None:
    """`gears` are the names of the fleets and the indices."""
    for name, plan in plans.items():
        _check_samples("ages", name, plan, own.get(name), gears, real)
        if name in own and plan.ages:
            raise ValueError(f"ages.{name}.ages: the stock's own samples keep their ages")


def check_lengths(
    plans: Mapping[str, LengthPlan],
    own: Mapping[str, LengthSamples],
    gears: Collection[str],
    real: Observations,
) -> None:
    """As for ages, but samples of discards are under a name that no gear has."""
    for name, plan in plans.items():
        field, fleet = f"lengths.{name}", plan.discards_of
        if fleet is not None and fleet not in real.fleets:
            raise ValueError(
                f"{field}.discards_of: there is no fleet {fleet!r}. {choices(fleet, real.fleets)}"
            )
        if fleet and (name in gears or (name in own and own[name].discards_of != fleet)):
            raise ValueError(
                f"{field}.discards_of: give samples of discards a name of their own, such as "
                f"lengths.{fleet}_discards"
            )
        known = {*gears, *own, *([name] if fleet else [])}
        _check_samples("lengths", name, plan, own.get(name), known, real)
        if name in real.lengths and (plan.bins or plan.by_sex is not None):
            raise ValueError(f"{field}: the stock's real samples keep their bins and sexes")


def _check_samples(
    kind: str,
    name: str,
    plan: SamplePlan,
    own: AgeSamples | LengthSamples | None,
    known: Collection[str],
    real: Observations,
) -> None:
    if name not in known:
        raise ValueError(f"{kind}: there is no fleet or index {name!r}. {choices(name, known)}")
    if own is None and (plan.first is None or not plan.states_noise):
        raise ValueError(
            f"{kind}: the stock has no samples of {name!r}. "
            "To add them, give sample_size or sd, and start or in_years."
        )
    _check_start(f"{kind}.{name}", plan, own, real)


def _check_start(
    field: str, plan: Plan, own: Index | AgeSamples | LengthSamples | None, real: Observations
) -> None:
    earliest = real.years[0] if own is None else own.years[-1] + 1
    if plan.first is not None and plan.first < earliest:
        why = "the history begins then" if own is None else "they follow the stock's own"
        raise ValueError(
            f"{field}: new observations begin in {plan.first}, but can begin no earlier than "
            f"{earliest}, since {why}"
        )
