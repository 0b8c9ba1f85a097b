"""Giving the catch an error, where a stock was fished too hard to be fitted without one."""

import math

from estimators.catch_at_age import table
from estimators.catch_at_age.model import CatchAtAgeModel
from estimators.inference.mode import DECISIVE, Mode, best_of, find_mode, search_from
from mse.arrays import Floats

# Small enough to leave the answer as it is, to a few parts in ten thousand.
_CATCH_SD = 0.01
# Beyond this, searches slow down, and the curvature's differences go wrong.
_MOST_LEVERAGE = 200.0
# A refit that took fewer evaluations is far from that, and is spared the test.
_QUICK = 50
_NUDGE = 1e-9
_NOTICEABLE_F, _HARD_F = 0.02, 0.6
# In SDs, as a root mean square.
_WORST_MISS = 2.0


def first_fit(model: CatchAtAgeModel, previous: Mode | None) -> tuple[CatchAtAgeModel, Mode]:
    """The model with which the search goes on, and its mode."""
    mode = find_mode(model, previous)
    quick = mode.converged and previous is not None and mode.evaluations < _QUICK
    if quick or model.settings.catch_sd == 0:
        return model, mode
    if model.data.rates:
        return model, _checked(model, mode)
    sound = mode.converged and _leverage(model, mode.values) < _MOST_LEVERAGE
    if sound and not _may_be_false(model):
        return model, mode
    found = model.found._replace(catch_sd=_CATCH_SD)
    with_rates = CatchAtAgeModel(model.settings, model.observations, found)
    other = _checked(with_rates, find_mode(with_rates))
    better = not sound or other.objective < mode.objective - DECISIVE
    return (with_rates, other) if other.converged and better else (model, mode)


def _checked(model: CatchAtAgeModel, mode: Mode) -> Mode:
    """Or a better one, from a start at which the stock was fished hard all along."""
    model.run(mode.values)
    if (rates := model.data.rates) is None or (mode.converged and not _may_be_false(model)):
        return mode
    values, places = model.starting_values(), rates.place[rates.place >= 0]
    values[model.data.named + places] = math.log(_HARD_F / rates.place.shape[1])
    return best_of([mode, search_from(model, values)])


def _may_be_false(model: CatchAtAgeModel) -> bool:
    """A search that misses a hard-fished stock's narrow valley ends at one that is hardly fished,
    or that does not follow its indices. This reads the last run."""
    residuals = model.data.indices.residual
    missed = float((residuals**2).sum()) > _WORST_MISS**2 * len(residuals)
    return missed or float(model.data.p.f.sum(axis=1).max()) < _NOTICEABLE_F


def _leverage(model: CatchAtAgeModel, values: Floats) -> float:
    """The greatest ∂ ln(spawning biomass) / ∂ ln R0 of any year."""
    data, nudged = model.data, values.copy()
    model.run(values)
    before, place = data.p.spawning_biomass.copy(), data.table.place.item(0, table.R0)
    nudged[place] += _NUDGE if data.r0_is_log else _NUDGE * values[place]
    model.run(nudged)
    return float(abs(data.p.spawning_biomass / before - 1).max()) / _NUDGE
