"""Giving the catch an error, where a stock was fished too hard to be fitted without one."""

from estimators.catch_at_age import table
from estimators.catch_at_age.model import CatchAtAgeModel
from estimators.inference.mode import Mode, find_mode
from mse.arrays import Floats

# Small enough to leave the answer as it is, to a few parts in ten thousand.
_CATCH_SD = 0.01
# Beyond this, searches slow down, and the curvature's differences go wrong.
_MOST_LEVERAGE = 200.0
# A refit that took fewer evaluations is far from that, and is spared the test.
_QUICK = 50
_NUDGE = 1e-9


def first_fit(model: CatchAtAgeModel, previous: Mode | None) -> tuple[CatchAtAgeModel, Mode]:
    """The model with which the search goes on, and its mode."""
    exact = find_mode(model, previous)
    if model.settings.catch_sd is not None or model.data.rates:
        return model, exact
    quick = previous is not None and exact.evaluations < _QUICK
    if exact.converged and (quick or _leverage(model, exact.values) < _MOST_LEVERAGE):
        return model, exact
    found = model.found._replace(catch_sd=_CATCH_SD)
    with_rates = CatchAtAgeModel(model.settings, model.observations, found)
    mode = find_mode(with_rates)
    return (with_rates, mode) if mode.converged else (model, exact)


def _leverage(model: CatchAtAgeModel, values: Floats) -> float:
    """The greatest ∂ ln(spawning biomass) / ∂ ln R0 of any year."""
    data, nudged = model.data, values.copy()
    model.run(values)
    before, place = data.p.spawning_biomass.copy(), data.table.place.item(0, table.R0)
    nudged[place] += _NUDGE if data.r0_is_log else _NUDGE * values[place]
    model.run(nudged)
    return float(abs(data.p.spawning_biomass / before - 1).max()) / _NUDGE
