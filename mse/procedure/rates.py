"""A fishing rate of one model, in the terms of another."""

from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from statistics import median
from typing import Any

import scipy

from mse.ceilings import HIGHEST_F
from mse.contracts.estimate import Estimate
from mse.population.equilibrium import Equilibrium, f_of_equal_spr, selectivity_of
from mse.population.production import ContinuousSchaefer

Conversion = Callable[[float], float]

# Logistic curves all peak at one, to within this, unless the oldest fish are not fully selected.
_SAME_PEAK = 0.01
# A catch over spawning biomass alone can be many times any F.
_FURTHEST = 100 * HIGHEST_F
_DRAWS = 25


def conversion(source: Estimate, to: Estimate, *, same_year: bool, fleets: int) -> Conversion:
    """From the truth of the same year, or from an earlier estimate of the same estimator.

    A true rate becomes the one that takes the catch which it would take of the estimated stock. An
    earlier one becomes the one that leaves the same spawners per recruit at today's selectivity.
    """
    theirs, ours = _basis(source), _basis(to)
    # A posterior's medians have no basis of their own, so a few of its draws speak for it.
    sources = source.draws[:_DRAWS] if theirs is None and len(source.draws) else [source]
    targets = to.draws[:_DRAWS] if ours is None and len(to.draws) else [to]
    if sources[0] is not source or targets[0] is not to:
        pairs = islice(zip(cycle(sources), cycle(targets)), max(len(sources), len(targets)))
        by_draw = [conversion(*pair, same_year=same_year, fleets=fleets) for pair in pairs]
        if all(each is _unchanged for each in by_draw):
            return _unchanged
        return lambda f: median(each(f) for each in by_draw)
    if _alike(theirs, ours, fleets):
        return _unchanged
    if same_year:
        return partial(_of_equal_catch, source, to)
    if isinstance(theirs, Equilibrium) and isinstance(ours, Equilibrium):
        return partial(f_of_equal_spr, source=theirs, other=ours)
    return _unchanged


def in_like_terms(truth: Estimate, estimate: Estimate) -> bool:
    """Whether both have one catch equation, and one rate on their most selected fish."""
    basis = getattr(truth.forecast, "rate_basis", None)
    if basis is not None and basis is getattr(estimate.forecast, "rate_basis", None):
        return True  # Every year of a perfect or a shortcut estimator ends here.
    ours = _basis(estimate.draws[0] if len(estimate.draws) else estimate)
    return _alike(_basis(truth), ours, fleets=1)


def _unchanged(f: float) -> float:
    return f


def _basis(estimate: Estimate) -> object:
    """An equilibrium, or the name of a rate without ages; None for a forecast that does not say."""
    if estimate.forecast is None:
        return "catch over biomass"
    basis = getattr(estimate.forecast, "rate_basis", None)
    if basis is None or isinstance(basis, Equilibrium):
        return basis
    return "continuous" if isinstance(basis, ContinuousSchaefer) else "catch over biomass"


def _alike(theirs: object, ours: object, fleets: int) -> bool:
    """A sum over several fleets means what their shares make it mean."""
    if theirs is ours or not (isinstance(theirs, Equilibrium) and isinstance(ours, Equilibrium)):
        return theirs == ours
    peaks = selectivity_of(theirs).max() / selectivity_of(ours).max()
    same_equation = theirs.catch_equation == ours.catch_equation
    return fleets == 1 and same_equation and abs(peaks - 1) < _SAME_PEAK


def _of_equal_catch(source: Estimate, to: Estimate, f: float) -> float:
    """Where no rate takes so much, it is one that takes the most."""
    theirs: Any = source.forecast
    numbers = getattr(to.forecast, "numbers", None)
    if hasattr(theirs, "with_numbers") and getattr(numbers, "shape", None) == theirs.numbers.shape:
        catch = theirs.with_numbers(numbers).catch_at(f)
    else:
        catch = source.catch_at(f) * to.spawning_biomass / source.spawning_biomass
    if not catch > 0:
        return f
    low, high = 0.0, f
    while (taken := to.catch_at(high)) < catch:
        if high > _FURTHEST or taken <= to.catch_at(low):
            return high
        low, high = high, 2 * high
    return float(scipy.optimize.brentq(lambda f: to.catch_at(f) - catch, low, high, xtol=1e-14))
