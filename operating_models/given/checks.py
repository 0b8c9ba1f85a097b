"""Whether the arrays of a given history can be, and agree with each other."""

from collections.abc import Sequence

import numpy as np

from mse.arrays import Floats
from mse.contracts.given_history import GivenHistory
from mse.contracts.schedules import Outlook, Schedules
from mse.errors import InputError

# Published tables are rounded, and the oldest ages to very few digits.
SURVIVAL_TOLERANCE, _FEW_FISH = 0.02, 1e-6
_MOST_SDS = 8
_SEX_RATIO_TOLERANCE = 0.05
_SHOWN = 3


def check_arrays(given: GivenHistory) -> None:
    """Their shapes, and that each value is one that can be."""
    years, ages = given.years, given.ages
    for name, steps in ("years", years), ("ages", ages):
        if len(steps) < 2 or (np.diff(steps) != 1).any():
            raise InputError(f"the {name} must be two or more, and follow one another with no gap")
    if given.numbers.ndim != 3 or given.numbers.shape[1] not in (1, 2):
        raise InputError("numbers must be by year, by one or two sexes, and by age")
    if len(given.numbers) - len(years) not in (0, 1) or len(given.f) != len(years):
        raise InputError(f"numbers and F must have a row for each of the {len(years)} years")
    _check(given, "numbers", given.numbers, years[0], ("sex", "age"))
    _check(given, "F", given.f, years[0], ("fleet",))
    _check_schedules(given, given.schedules, years[0], "")
    if (share := given.f_before_spawning) is not None:
        _check(given, "f_before_spawning", share, years[0], ("fleet", "sex", "age"), most=1)
    for era, outlook in ("the future's ", given.future), ("the benchmark's ", given.benchmark):
        if outlook:
            _check_outlook(given, outlook, era)
    if not (0 <= given.spawning_time <= 1 and 0 < given.female_fraction < 1):
        raise InputError(
            "the time of spawning must be from 0 to 1, and the female fraction between them, not "
            f"{given.spawning_time:g} and {given.female_fraction:g}"
        )
    if given.bycatch_f is not None and not np.isnan(given.bycatch_f).any():
        raise InputError("every fleet is bycatch at a fixed F, so none is left to take a TAC")
    recruits = given.numbers[: len(years), :, 0].sum(axis=0)
    if not recruits.any():
        raise InputError(f"there are no fish of age {ages[0]} in any year")
    female = recruits[0] / recruits.sum()
    if len(recruits) == 2 and abs(female - given.female_fraction) > _SEX_RATIO_TOLERANCE:
        raise InputError(
            f"{female:.0%} of the recruits are female, but the female fraction is "
            f"{given.female_fraction:g}"
        )


def check_survival(given: GivenHistory, survivors: Floats) -> None:
    """Each year's numbers must be what the year before leaves, [year, class], but for any noise."""
    found = given.numbers[1:, :, 1:]
    left = survivors.reshape(-1, *given.numbers.shape[1:])[: len(found), :, 1:]
    few = _FEW_FISH * left.sum(axis=(1, 2), keepdims=True) + 1e-300
    apart = np.abs(np.log((found + few) / (left + few)))
    wrong = (apart > SURVIVAL_TOLERANCE + _MOST_SDS * given.survival_sd) & (abs(found - left) > few)
    if given.plus_group_from_catch:
        wrong[..., -1] = False
    if not wrong.any():
        return
    places = [
        f"in {given.years[0] + y + 1} there are {found[y, s, a]:.5g}"
        f"{_sex(given, s)} of age {given.ages[a + 1]}, where {left[y, s, a]:.5g} would survive"
        for y, s, a in np.argwhere(wrong)[:_SHOWN]
    ]
    more = f"; and {wrong.sum() - _SHOWN:,} more" if wrong.sum() > _SHOWN else ""
    raise InputError(
        f"the numbers disagree with M and F of the year before: {'; '.join(places)}{more}. "
        "If the assessment has noise in survival, as SAM and WHAM do, give its SD as survival_sd."
        + ("" if wrong[..., :-1].any() else " If it is a VPA, set plus_group_from_catch = 1.")
    )


def _check_outlook(given: GivenHistory, outlook: Outlook, era: str) -> None:
    first = given.years[-1] + 1
    _check_schedules(given, outlook.schedules, first, era)
    _check(given, f"{era}share of F", outlook.f_share, first, ("fleet",))
    bycatch = (
        np.zeros(len(given.fleets), bool) if given.bycatch_f is None else ~np.isnan(given.bycatch_f)
    )
    if not np.allclose(outlook.f_share.sum(axis=1), 1) or outlook.f_share[:, bycatch].any():
        raise InputError(f"{era}shares of F must add up to 1, with none for a bycatch fleet")


def _check_schedules(given: GivenHistory, schedules: Schedules, first: int, era: str) -> None:
    for name, values in schedules._asdict().items():
        if values is not None:
            by_fleet = name not in ("natural_mortality", "weight", "fecundity", "m_before_spawning")
            axes = ("fleet", "sex", "age") if by_fleet else ("sex", "age")
            least = 1e-300 if name == "natural_mortality" else 0.0
            most = 1 + 1e-6 if name in ("landed", "m_before_spawning") else np.inf
            _check(given, era + name, values, first, axes, least, most)


def _check(
    given: GivenHistory,
    name: str,
    values: Floats,
    first_year: int,
    axes: Sequence[str],
    least: float = 0.0,
    most: float = np.inf,
) -> None:
    sizes = {"fleet": len(given.fleets), "sex": given.numbers.shape[1], "age": len(given.ages)}
    if not len(values) or values.shape[1:] != tuple(sizes[axis] for axis in axes):
        wanted = " × ".join(f"{sizes[axis]} by {axis}" for axis in axes)
        raise InputError(f"{name} has the shape {values.shape}, and must be years × {wanted}")
    if (wrong := ~(np.isfinite(values) & (least <= values) & (values <= most))).any():
        row, *place = np.argwhere(wrong)[0]
        at = dict(zip(axes, place, strict=True))
        where = f" of {given.fleets[at['fleet']]}" if "fleet" in at else ""
        if "age" in at:
            where += f" at age {given.ages[at['age']]}{_sex(given, at['sex'], ' for')}"
        accepted = "above 0" if least else "from 0 to 1" if most < np.inf else "0 or more"
        raise InputError(
            f"{name}{where} in {first_year + row} is {values[wrong][0]:g}, and must be {accepted}"
        )


def _sex(given: GivenHistory, sex: int, before: str = "") -> str:
    return f"{before} {('females', 'males')[sex]}" if given.numbers.shape[1] == 2 else ""
