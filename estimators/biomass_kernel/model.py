"""A model without ages, bound to a stock's data."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from estimators.biomass_kernel.doubts import (
    PLAUSIBLE_HARVEST,
    one_way_trip,
    second_mode,
    vague_scale,
)
from estimators.biomass_kernel.series import IndexSeries
from estimators.biomass_kernel.valley import best_with_valley, valley_covariance_root
from estimators.inference.doubts import unlearnt_productivity
from estimators.inference.mode import DECISIVE, Mode, best_of, extends, find_mode, search_from
from estimators.inference.model import Model
from estimators.inference.parameters import Parameter
from estimators.inference.residuals import Residuals
from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import History, ProductionStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.population.production import BiomassForecast, BiomassModel, reference_points

SCALE, PRODUCTIVITY = range(2)
"""Every such model's first two parameters."""

# A catch that is never this fraction of the biomass leaves no mark, so nothing sets the scale.
_NOTICEABLE_HARVEST = 0.01
# A refit whose objective is this far above last year's may have left a depleted stock's valley.
_MUCH_WORSE = 3.0


class BiomassDynamics(Model):
    """Its values are its own parameters, each series' spread, and then each catchability's level.

    Its `data` has `indices`, and `x`, which is ln(B/B0) at the start of each year and of the next.
    """

    series: IndexSeries
    bmsy_proxy: float | None = None
    _productivity_is_stated: bool
    _future_autocorrelation = 0.0

    def __init__(self, kind: str, observations: Observations) -> None:
        self.observations, self._kind = observations, kind
        self._catch = observations.total_catch.astype(float)
        self._largest_catch = float(self._catch.max())
        if not any(len(index.years) for index in observations.indices.values()):
            raise InputError(f"{kind} needs an index of abundance: give data.index")
        if not self._largest_catch > 0:
            raise InputError(f"{kind} needs some catch to give the stock a scale, but all is zero")

    @abstractmethod
    def _stock_model(self, values: Floats) -> BiomassModel: ...

    @abstractmethod
    def _replacement_yield(self, values: Floats, biomass: Floats) -> float:
        """The catch that would leave the last of these biomasses unchanged."""

    def _process_errors(self) -> Floats:
        """The log factor on the biomass that starts each year and the next, in the last run."""
        return np.zeros(len(self.data.x))

    def _process_sd(self, values: Floats) -> float:
        return 0.0

    def _fishing_mortality(self, biomass: Floats) -> Floats:
        return self._catch / biomass[:-1]

    def _harvest(self, biomass: Floats) -> Floats:
        """The share of the stock that each year's fishing removed, in the last run."""
        return self._catch / biomass[:-1]

    def _dynamic_b0(self, values: Floats) -> float:
        return float(values[SCALE])

    def _adopt(
        self, own: Sequence[Parameter], series: IndexSeries, defaults: Sequence[str]
    ) -> None:
        """Take these parameters. Those in `defaults` have priors that the user did not choose."""
        self._defaults = defaults
        self.series, self.parameters = series, [*own, *series.parameters]
        self.deviations = groups = len(series.arrays.share)
        unknown = sum(each.phase > 0 and each.prior is None for each in self.parameters)
        unknown += len(defaults) + series.defaults + groups
        if (observed := len(series.arrays.row)) <= unknown and unknown > groups:
            raise InputError(
                f"{self._kind} cannot estimate {unknown} quantities, catchability included, from "
                f"{observed} index values; give more data, or fix parameters or give them priors"
            )

    @property
    def omitted_constant(self) -> float:  # type: ignore[override]
        """Worked out only for a fit that asks."""
        return self.series.constant

    def find_mode(self, previous: Mode | None) -> Mode:
        """From last year's mode if that converges; or else the best that any start leads to."""
        if previous is not None and extends(self, previous):
            mode = find_mode(self, previous)
            if mode.converged and not self._may_have_rivals(mode.values):
                worse = mode.objective > previous.objective + _MUCH_WORSE
                return self._with_valley(mode) if worse else mode
        return self._with_valley(best_of([search_from(self, values) for values in self._starts()]))

    def covariance_root(self, values: Floats, x: Floats) -> Floats | None:
        """Where the mode lies in a valley too narrow for differences of the gradient."""
        return valley_covariance_root(self, values, x) if self._has_valley(values) else None

    def _with_valley(self, mode: Mode) -> Mode:
        """A stock that could only just supply its catch must be far better to displace a mode."""
        found = best_with_valley(self, mode) if self._has_valley(mode.values) else mode
        if found is mode or not mode.converged or found.objective < mode.objective - DECISIVE:
            return found
        strained = self._harvest(self._biomass(found.values)).max() > PLAUSIBLE_HARVEST
        return mode if strained else found

    def _has_valley(self, values: Floats) -> bool:
        """Process error widens it, and with the scale and productivity fixed there is none."""
        free = self.parameters[SCALE].phase or self.parameters[PRODUCTIVITY].phase
        return bool(free) and not self._process_sd(values)

    def _may_have_rivals(self, values: Floats) -> bool:
        """Whether this mode may be one of several, among which last year's must not choose."""
        return False

    def _starts(self) -> list[Floats]:
        return [self.starting_values()]

    def starting_values(self) -> Floats:
        """The best of a coarse grid: the valley is narrow, and next to it the stock dies out."""
        best = values = super().starting_values()
        lowest = math.inf
        grids = (
            self._grid(SCALE, 2.0 ** np.arange(-3, 6, 0.5)),
            self._grid(PRODUCTIVITY, [0.5, 1, 2]),
        )
        for scale, productivity in itertools.product(*grids):
            values[SCALE], values[PRODUCTIVITY] = scale, productivity
            if (found := self.run(values)) < lowest:
                best, lowest = values.copy(), found
        return best

    def _grid(self, place: int, multiples: Sequence[float] | Floats) -> list[float]:
        each = self.parameters[place]
        if each.phase == 0 or (each.prior and each.prior.start is not None):
            return [each.start]
        # Within the range from which a search can begin.
        low, high = each.scaled(each.lower), each.scaled(each.upper)
        ends = np.array([0.98 * low + 0.02 * high, 0.02 * low + 0.98 * high])
        return sorted(
            set(np.clip(each.start * np.array(multiples), *(np.exp(ends) if each.log else ends)))
        )

    def estimate(self, values: Floats) -> Estimate:
        """Total biomass stands in the place of spawning biomass."""
        biomass, model = self._biomass(values), self._stock_model(values)
        bmsy, fmsy, msy = reference_points(model, self.bmsy_proxy and self.bmsy_proxy * model.b0)
        harvest, now = float(self._harvest(biomass).max()), float(biomass[-1])
        plausible = _NOTICEABLE_HARVEST < harvest < PLAUSIBLE_HARVEST
        return Estimate(
            spawning_biomass=now,
            b0=model.b0,
            bmsy=bmsy,
            fmsy=fmsy,
            msy=msy,
            forecast=BiomassForecast(model, now, biomass[:-1], self._process_sd(values)),
            past_biomass=biomass[:-1],
            dynamic_b0=self._dynamic_b0(values),
            last_f=float(self._fishing_mortality(biomass)[-1]),
            biomass_type="total",
            on_bound=() if plausible else ("fishing_mortality",),
        )

    def biomass_left(self, values: Floats) -> float:
        """Unless there is process error, whose states hold the biomass to its indices."""
        if self._process_sd(values):
            return math.nan
        runs = math.isfinite(self.run(values))
        return values.item(SCALE) * math.exp(self.data.x[-1]) if runs else 0.0

    def quantities(self, values: Floats) -> dict[str, float]:
        """Replacement yield, and each series' q and SD."""
        biomass, model = self._biomass(values), self._stock_model(values)
        return {
            "replacement_yield": max(self._replacement_yield(values, biomass), 0.0),
            **self.series.quantities(self.data.indices, model.b0),
        }

    def doubts(self, values: Floats, errors: Mapping[str, float]) -> list[str]:
        """A one-way trip, a scale or a productivity that the data do not set, and a second mode."""
        rows, scale = self.data.indices.row, self.parameters[SCALE]
        report, found = self.report(values), []
        surveyed = self._biomass(values)[rows.min() : rows.max() + 1]
        if not self._productivity_is_stated:
            found += one_way_trip(surveyed, self.parameters[PRODUCTIVITY].name)
        if errors:
            found += vague_scale(report, errors, scale, by_default=scale.name in self._defaults)
            rate = self.parameters[PRODUCTIVITY]
            found += unlearnt_productivity(rate, report[rate.name], errors[rate.name])
        others = [search_from(self, start) for start in self._starts()]
        reports = [(each.objective, self.report(each.values)) for each in others if each.converged]
        return found + second_mode(report, reports, scale.name)

    def residuals(self, values: Floats) -> list[Residuals]:
        """Over the observation error alone."""
        self._biomass(values)
        return self.series.residuals(self.data.indices)

    def deviance(self, values: Floats) -> float:
        """Of the indices, given the biomass."""
        possible = math.isfinite(self.run(values))
        return self.series.deviance(self.data.indices) if possible else math.inf

    def stock(self, values: Floats) -> ProductionStock | None:
        """The fleets keep their last shares of the catch."""
        if not math.isfinite(self.run(values)):
            return None
        model, real = self._stock_model(values), self.observations
        biomass = model.b0 * np.exp(self.data.x)
        deviations, sd = self._process_errors(), self._process_sd(values)
        last_catch = real.catch[self._catch > 0][-1]
        return ProductionStock(
            model=model,
            catch_share=last_catch / last_catch.sum(),
            history=History(
                years=real.years,
                spawning_biomass=biomass[:-1],
                recruitment=np.full(len(real.years), math.nan),
                recruitment_deviation=deviations[:-1],
                catch=self._catch.copy(),
                fishing_mortality=self._fishing_mortality(biomass),
                deviation_sd=sd,
                future_autocorrelation=self._future_autocorrelation,
            ),
            indices=self.series.processes(self.data.indices, model.b0),
            parameters={e.name: float(v) for e, v in zip(self.parameters, values, strict=False)},
        )

    def _biomass(self, values: Floats) -> Floats:
        if not math.isfinite(self.run(values)):
            scale = self.parameters[SCALE].name
            raise InputError(
                f"{self._kind} found no stock that could supply the catch, which reaches "
                f"{self._largest_catch:g} t, with {scale} = {values[SCALE]:g} t; check the units "
                f"of the catch, and the values and bounds of {scale} and the other parameters"
            )
        return values[SCALE] * np.exp(self.data.x)
