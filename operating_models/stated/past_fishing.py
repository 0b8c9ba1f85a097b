"""The catch or the F that is stated for each year and fleet of an age-structured stock."""

from collections.abc import Mapping, Sequence

import numpy as np

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from operating_models.dynamics.fishing_rate import at_rate_of_one
from operating_models.stated.fleets import Fleet


def catch_of(fleets: Mapping[str, Fleet], known: Observations) -> Floats | None:
    """[year, fleet], each in the unit that it reports; None if no fleet has a catch."""
    catch = np.array(known.catch)
    for place, (name, fleet) in enumerate(fleets.items()):
        if fleet.catch_in_numbers is not None:
            field = f"stated.fleets.{name}.catch_in_numbers"
            catch[:, place] = _by_year(fleet.catch_in_numbers, known.years, field)
    if np.isnan(catch).all():
        return None
    catch[:, [each.is_bycatch for each in fleets.values()]] = 0.0
    if (lacking := np.isnan(catch).any(axis=0)).any():
        raise InputError(
            f"stated.fleets.{known.fleets[lacking.argmax()]} has no catch, and other fleets have. "
            "Give it one in tonnes or in numbers, or give it a bycatch_f."
        )
    return catch


def f_of(
    overall: Sequence[float] | None, fleets: Mapping[str, Fleet], stock: AgeStructuredStock
) -> Floats:
    """[year, fleet], the rates that multiply each one's selectivity, and zero for bycatch.

    A fleet's stated F is what `fishing_rate` would be if it fished alone.
    """
    years, selectivity = stock.history.years, stock.selectivity.reshape(len(fleets), -1)
    if overall is not None:
        if own := [name for name, each in fleets.items() if each.f is not None]:
            raise InputError(f"stated: give f or fleets.{own[0]}.f, not both")
        shares = at_rate_of_one(stock, stock.f_share, selectivity)
        return _by_year(overall, years, "stated.f")[:, None] * shares
    f = np.zeros((len(years), len(fleets)))
    for alone, (name, fleet) in zip(np.eye(len(fleets)), fleets.items(), strict=True):
        if fleet.is_bycatch:
            continue
        if fleet.f is None:
            raise InputError(f"stated.fleets.{name} has no f, and other fleets have. Give it one.")
        stated = _by_year(fleet.f, years, f"stated.fleets.{name}.f")
        try:
            f += stated[:, None] * at_rate_of_one(stock, alone, selectivity)
        except InputError as error:
            raise InputError(f"stated.fleets.{name}.f: for this fleet alone, {error}") from None
    return f


def _by_year(given: Sequence[float], years: Ints, field: str) -> Floats:
    if len(given) != len(years):
        raise InputError(
            f"{field} has {len(given)} values, but the years {years[0]} to {years[-1]} need "
            f"{len(years)}"
        )
    return np.array(given, dtype=float)
