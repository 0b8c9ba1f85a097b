"""Production models bound to a stock's data."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from estimators.biomass_kernel.doubts import PLAUSIBLE_HARVEST
from estimators.biomass_kernel.model import BiomassDynamics
from estimators.biomass_kernel.series import IndexSeries
from estimators.biomass_kernel.spread import spread_parameter
from estimators.inference.laplace import covariance_root
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.parameters import parameter
from estimators.inference.priors import Lognormal
from estimators.inference.standard_errors import standard_errors
from estimators.production.deterministic import (
    CAPACITY,
    PROCESS_SPREAD,
    SHAPE,
    DeterministicData,
    R,
    deterministic_likelihood,
)
from estimators.production.euler_lotka import EulerLotka
from estimators.production.restricted import held_mode, restricted_spread
from estimators.production.settings import ProductionSettings
from estimators.production.state_space import (
    StateSpaceData,
    state_space_likelihood,
    unfished_depletion,
)
from estimators.production.states import Factors, empty_path, empty_states
from estimators.production.step import NEXT, RATE, STEP_COLUMNS, Curve
from mse.arrays import Floats
from mse.contracts.observations import Observations
from mse.population.production import ContinuousSchaefer, SurplusProduction

_SHAPES = {"schaefer": 2.0, "fox": 1.0}
_RIVAL_HARVEST = 0.8 * PLAUSIBLE_HARVEST

# K's is in multiples of the largest catch.
_WEAK_PRIORS = {
    "K": Lognormal(median=12, sd=0.8),
    "r": Lognormal(median=0.3, sd=0.7),
    "shape": Lognormal(median=2, sd=0.5),
    "initial_depletion": Lognormal(median=1, sd=0.2),
    "process_sd": Lognormal(median=0.1, sd=0.5),
}


@lru_cache(maxsize=32)
def _weak_capacity(largest_catch: float) -> Lognormal:
    weak = _WEAK_PRIORS["K"]
    return weak.model_copy(update={"median": weak.median * largest_catch})


class _ProductionModel(BiomassDynamics):
    def __init__(self, settings: ProductionSettings, observations: Observations) -> None:
        super().__init__("production", observations)
        self._continuous = settings.catch_equation == "prager"
        self._future_autocorrelation = settings.future_autocorrelation
        catch, weak = self._largest_catch, settings.process_sd != 0
        given = {name: getattr(settings, name) for name in _WEAK_PRIORS}
        given["shape"] = _SHAPES.get(settings.curve, settings.shape)
        if isinstance(settings.r, EulerLotka):
            given["r"] = settings.r.prior
        self._productivity_is_stated = settings.r is not None
        defaults = [name for name, setting in given.items() if setting is None and weak]
        given |= {name: _WEAK_PRIORS[name] for name in defaults}
        if "K" in defaults:
            given["K"] = _weak_capacity(catch)
        process, self._exponent = spread_parameter(
            "process_{}", given["process_sd"], start=0.1, lower=0.01
        )
        own = [
            parameter("K", given["K"], start=12 * catch, lower=catch / 2, upper=1000 * catch),
            parameter("r", given["r"], start=0.3, lower=0.005, upper=2),
            parameter("shape", given["shape"], start=2, lower=0.1, upper=10, phase=2),
            parameter(
                "initial_depletion", given["initial_depletion"],
                start=1, lower=0.02, upper=3, phase=2,
            ),
            process,
        ]  # fmt: skip
        self._adopt(own, IndexSeries(settings, observations, weak_priors=weak), defaults)

    def _stock_model(self, values: Floats) -> SurplusProduction:
        kind = ContinuousSchaefer if self._continuous else SurplusProduction
        return kind(r=float(values[R]), b0=float(values[CAPACITY]), shape=float(values[SHAPE]))

    def _replacement_yield(self, values: Floats, biomass: Floats) -> float:
        return self._stock_model(values).production(float(biomass[-1]))

    def _fishing_mortality(self, biomass: Floats) -> Floats:
        return self.data.steps[:, RATE].copy()

    def _harvest(self, biomass: Floats) -> Floats:
        """A stock that grows while it is fished can give more than it began the year with."""
        if self._continuous:
            return -np.expm1(-self._fishing_mortality(biomass))
        return super()._harvest(biomass)


class DeterministicModel(_ProductionModel):
    """Observation error alone."""

    likelihood = deterministic_likelihood
    data: DeterministicData

    def __init__(self, settings: ProductionSettings, observations: Observations) -> None:
        super().__init__(settings, observations)
        years = len(self._catch)
        self.data = DeterministicData(
            catch=self._catch,
            continuous=self._continuous,
            indices=self.series.arrays,
            x=np.zeros(years + 1),
            steps=np.zeros((years, STEP_COLUMNS)),
            d_x=np.zeros(years + 1),
        )


class StateSpaceModel(_ProductionModel):
    """Process error too.

    Without `states` it has the same mode, sooner, but neither intervals nor a posterior.
    """

    likelihood = state_space_likelihood
    data: StateSpaceData

    def __init__(
        self, settings: ProductionSettings, observations: Observations, *, states: bool
    ) -> None:
        super().__init__(settings, observations)
        years = len(self._catch)
        self._settings, self._states = settings, years if states else 0
        self.deviations += self._states
        variance, link, d_x, d_weight = (np.zeros(years + 1) for _ in range(4))
        self.data = StateSpaceData(
            self._catch,
            self._continuous,
            0.5 if settings.bias_correction else 0.0,
            self._exponent,
            self.series.arrays,
            *empty_path(years),
            empty_states(years),
            Factors(variance, link),
            d_x,
            d_weight,
        )

    @property
    def omitted_constant(self) -> float:  # type: ignore[override]
        """Laplace's integral cancels the constant of each state that it takes away."""
        return self.series.constant + self._states * math.log(2 * math.pi) / 2

    def starting_values(self) -> Floats:
        """The middle of the priors, with a K that is large enough to supply the catch."""
        values, capacity = Model.starting_values(self), self.parameters[CAPACITY]
        if capacity.phase and not (capacity.prior and capacity.prior.start):
            values[CAPACITY] = min(max(capacity.start, 4 * self._largest_catch), capacity.upper)
        return values

    def with_states(self, mode: Mode) -> Mode:
        """This model's mode, from that of the one without states. Each z is a standard normal."""
        z = np.zeros(self._states)
        return replace(
            mode,
            space=self.space(np.append(mode.values, z)),
            x=np.append(mode.x, z),
            inverse_hessian=scipy.linalg.block_diag(mode.inverse_hessian, np.eye(len(z))),
        )

    def widening(self, values: Floats, errors: Mapping[str, float]) -> dict[str, float]:
        """To the errors of a fit at `restricted_spread`, in proportion where that fit is larger."""
        spread = self.parameters[PROCESS_SPREAD]
        if not spread.phase:
            return {}
        value = restricted_spread(self._held, spread, self._exponent, values)
        model = self._held(value, states=True)
        other = model.with_states(held_mode(self._held(value), values))
        if not other.converged:
            return {}
        wider = standard_errors(model, other, covariance_root(model, other))
        here, there = self.report(values), model.report(other.values)
        return {
            name: max(wider[name] / error * min(here[name] / there[name], 1.0), 1.0)
            for name, error in errors.items()
            if min(error, here[name], there[name]) > 0
        }

    def _held(self, value: float, *, states: bool = False) -> "StateSpaceModel":
        model = StateSpaceModel(self._settings, self.observations, states=states)
        model.parameters = parameters = list(self.parameters)
        parameters[PROCESS_SPREAD] = parameters[PROCESS_SPREAD]._replace(start=value, phase=0)
        return model

    def _starts(self) -> list[Floats]:
        """A small stock that was fished down and a large one that drifted can each be a mode."""
        large, small = self.starting_values(), self.starting_values()
        if (capacity := self.parameters[CAPACITY]).phase:
            small[CAPACITY] = max(large[CAPACITY] / 2, 3 * self._largest_catch, capacity.lower)
        small[len(self.parameters) : len(small) - self._states] = -math.log(0.2)
        return [large, small]

    def _may_have_rivals(self, values: Floats) -> bool:
        """The penalty on a high harvest leaves a shallow mode of its own, close to the other."""
        self.run(values)
        return bool(self._harvest(values[CAPACITY] * np.exp(self.data.x)).max() > _RIVAL_HARVEST)

    def quantities(self, values: Floats) -> dict[str, float]:
        """The process SD too, on whatever scale it was estimated."""
        return super().quantities(values) | {"process_sd": self._process_sd(values)}

    def _process_errors(self) -> Floats:
        return np.concatenate([[0.0], self.data.x[1:] - self.data.steps[:, NEXT]])

    def _process_sd(self, values: Floats) -> float:
        return float(values[PROCESS_SPREAD]) ** (self._exponent / 2)

    def _dynamic_b0(self, values: Floats) -> float:
        curve = Curve(values[CAPACITY], values[R], values[SHAPE], self._continuous)
        return float(curve.capacity * unfished_depletion(curve, self.data.x, self.data.steps))
