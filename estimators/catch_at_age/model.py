"""The catch-at-age model bound to a stock's data."""

import math
from collections.abc import Mapping
from copy import copy

import numpy as np

from estimators.age_kernel.compositions import pack_compositions
from estimators.age_kernel.expected_ages import Misreading
from estimators.age_kernel.fished import EarlierFishing
from estimators.age_kernel.indices import pack_indices
from estimators.age_kernel.pope_dynamics import Pope
from estimators.age_kernel.population import empty_population
from estimators.age_kernel.residuals import age_residuals, index_residuals
from estimators.age_kernel.set_up import conditions_of, require_biology_and_catch
from estimators.catch_at_age import likelihood, table
from estimators.catch_at_age.fitted import FittedState
from estimators.catch_at_age.gear_settings import Gear
from estimators.catch_at_age.gears import Gears, age_source
from estimators.catch_at_age.layout import Layout
from estimators.catch_at_age.likelihood import AgeErrors, CatchAtAgeData, catch_at_age_likelihood
from estimators.catch_at_age.periods import lay_out_deviations
from estimators.catch_at_age.settings import CatchAtAgeSettings
from estimators.inference.model import Model
from estimators.inference.residuals import Residuals
from mse.arrays import Floats
from mse.ceilings import PLAUSIBLE_F
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.observations import Observations
from mse.errors import InputError, choices
from mse.kernels.stock_recruit import BEVERTON_HOLT, RICKER

_LIKELIHOODS = {
    "multinomial": likelihood.MULTINOMIAL,
    "dirichlet_multinomial": likelihood.DIRICHLET_MULTINOMIAL,
    "robust_normal": likelihood.ROBUST_NORMAL,
    "multivariate_logistic": likelihood.MULTIVARIATE_LOGISTIC,
}


class CatchAtAgeModel(Model):
    """`weights` take the place of the stated weights of some gears' ages."""

    likelihood = catch_at_age_likelihood
    deviation_phase = 2
    data: CatchAtAgeData

    def __init__(
        self,
        settings: CatchAtAgeSettings,
        observations: Observations,
        *,
        weights: Mapping[str, float] | None = None,
        sampling: bool = False,
    ) -> None:
        self.observations, self.settings, self._weights = observations, settings, weights or {}
        self.biology = biology = require_biology_and_catch("catch_at_age", observations)
        if not (observations.indices or observations.ages):
            raise InputError("catch_at_age needs an index or ages: give data.index or data.ages")
        self.gears = gears = Gears(settings, observations)
        self.sources = sources = [
            age_source(name, gears, observations.ages[name], biology, settings.reweight)
            for name in gears.sampled
        ]
        for s, source in enumerate(sources):
            sources[s] = source._replace(weight=self._weights.get(source.name, source.weight))
        layout = Layout(settings, observations, biology, gears)
        self.parameters, self._sd_place = layout.parameters, layout.table.place[0, table.SD]
        deviations = lay_out_deviations(
            settings.deviations, observations.years, biology, sources,
            self.parameters[self._sd_place].start, sampling=sampling,
        )  # fmt: skip
        self.deviations = len(deviations.correction)

        first_year = int(observations.years[0])
        known = conditions_of(
            observations.catch,
            first_year,
            biology,
            curve=RICKER if settings.stock_recruit == "ricker" else BEVERTON_HOLT,
            selectivity_changes=layout.period_starts[1:],
        )
        (years, fleets), classes = known.catch.shape, known.weight.shape[1]
        series = observations.indices
        indices = pack_indices(
            list(series.values()),
            [gears.names.index(name) for name in series],
            [gears.timing(name) for name in series],
            first_year,
        )
        indices.by_weight[:] = [gears.settings[name].units == "biomass" for name in series]
        cv = np.concatenate([np.empty(0), *(index.cv for index in series.values())])
        ages = pack_compositions(
            [source.samples for source in sources],
            [gears.names.index(source.name) for source in sources],
            [source.timing for source in sources],
            biology,
            first_year,
            [source.binning for source in sources],
        )
        ages.size[:] = np.concatenate([np.empty(0), *(source.sizes for source in sources)])
        by_pope = settings.catch_equation == "pope"
        pope = Pope(settings.max_exploitation_rate, np.zeros(classes), np.zeros(years))
        self.data = CatchAtAgeData(
            known=known,
            table=layout.table,
            r0_is_log=settings.r0 is None,
            walled=sampling,
            curves=layout.curves,
            deviations=deviations,
            indices=indices,
            stated_cv=np.where(cv > 0, cv, 0.0),
            ages=ages,
            errors=AgeErrors(
                likelihood=np.array([_LIKELIHOODS[s.likelihood] for s in sources], dtype=np.int64),
                weight=np.array([source.weight for source in sources], dtype=float),
                floor=np.array([source.variance_floor for source in sources], dtype=float),
            ),
            p=empty_population(known, len(gears.names)),
            d=empty_population(known, len(gears.names)),
            seen=np.zeros(classes),
            baranov=None if by_pope else np.zeros((fleets, fleets)),
            pope=pope if by_pope else None,
            earlier=self._earlier_fishing(),
            misreading=self._misreading(classes),
        )
        self.data.p.selectivity[:] = layout.fixed_selectivity

    def for_sampling(self) -> Model:
        """With the full bias correction, since draws do not shrink as a mode does.

        A stock that could not have borne its catch has no density. The penalty that leads a search
        away from such stocks is too steep for a sampler to follow.
        """
        return type(self)(self.settings, self.observations, weights=self._weights, sampling=True)

    def as_reported(self, quantities: Mapping[str, float]) -> Model:
        """With that fit's weights, which another search need not find again."""
        reported = {each.name: quantities.get(f"age_weight.{each.name}") for each in self.sources}
        weights = {name: weight for name, weight in reported.items() if weight is not None}
        return type(self)(self.settings, self.observations, weights=weights) if weights else self

    def smoother_models(self) -> list[Model]:
        """The robust normal gives up on a proportion that it misses by much, so a search can rest
        wherever enough of them are missed. Neither of its stand-ins gives up on any. With small
        samples each leads to the better mode about as often as the other.
        """
        errors = self.data.errors
        if likelihood.ROBUST_NORMAL not in errors.likelihood.tolist():
            return []
        models: list[Model] = []
        for stand_in in likelihood.MULTINOMIAL, likelihood.NORMAL:
            kinds = np.where(
                errors.likelihood == likelihood.ROBUST_NORMAL, stand_in, errors.likelihood
            )
            models.append(model := copy(self))
            model.data = self.data._replace(errors=errors._replace(likelihood=kinds))
        return models

    def new_deviation(self, values: Floats) -> tuple[float, float]:
        """On the curve, and as uncertain as recruitment is."""
        return 0.0, float(values[self._sd_place]) ** 2

    def estimate(self, values: Floats) -> Estimate:
        """The fleets keep their shares of the last year's fishing."""
        if not math.isfinite(self.run(values)):
            raise InputError(
                "catch_at_age found no stock that fits: either a gear has fish at an age that it "
                "does not select, or the earlier fishing is more than the stock could bear"
            )
        return self._last_run().estimate(("fishing_mortality",) if self._strained() else ())

    def quantities(self, values: Floats) -> dict[str, float]:
        """R0, the last fishing rate, each series' q, and what was learnt of each gear's ages."""
        self.run(values)
        data, names = self.data, [source.name for source in self.sources]
        q = zip(self.observations.indices, np.exp(data.indices.log_catchability), strict=True)
        return {
            "r0": float(data.p.stock_recruit[0]),
            "last_f": float(data.p.f[-1].sum()),
            **{f"q.{name}": float(value) for name, value in q},
            **{f"age_sd.{n}": float(sd) for n, sd in zip(names, data.ages.sd, strict=True) if sd},
            **{f"age_weight.{name}": weight for name, weight in self._weights.items()},
        }

    def named(self, values: Floats) -> dict[str, float]:
        """A renamed parameter also has its former name, which programs may look up."""
        named = super().named(values)
        return named | {
            f"{old}.{gear}": named[f"{new}.{gear}"]
            for old, new in Gear.former_names.items()
            for gear in self.gears.names
            if f"{new}.{gear}" in named
        }

    def stock(self, values: Floats) -> AgeStructuredStock | None:
        """Its future data are as noisy as the residuals were."""
        if not math.isfinite(self.run(values)) or self._strained():
            return None
        return self._last_run().stock(self.named(values))

    def residuals(self, values: Floats) -> list[Residuals]:
        """Those of ages are Pearson's, but for the multivariate logistic."""
        self.run(values)
        data, first_year = self.data, int(self.observations.years[0])
        found = [
            index_residuals(data.indices, s, name, first_year)
            for s, name in enumerate(self.observations.indices)
        ]
        for s, source in enumerate(self.sources):
            sizes = source.weight * source.sizes
            if source.likelihood == "dirichlet_multinomial":
                theta = math.exp(data.table.value[1 + data.ages.gear[s], table.LOG_THETA])
                sizes = (1 + theta * sizes) / (1 + theta)
            sized = None if source.likelihood == "multivariate_logistic" else sizes
            found.append(age_residuals(data.ages, s, source.name, first_year, self.biology, sized))
        return found

    def _strained(self) -> bool:
        """Whether the last run's fishing rates were penalised."""
        p, pope = self.data.p, self.data.pope
        if pope is None:
            return bool(p.f.max() > PLAUSIBLE_F)
        return bool((p.survival / pope.half_survival**2).min() < 1 - pope.plausible_u)

    def _last_run(self) -> FittedState:
        return FittedState(self.settings, self.observations, self.biology, self.sources, self.data)

    def _earlier_fishing(self) -> EarlierFishing | None:
        start, fleets = self.settings.start, self.observations.fleets
        if start is None:
            return None
        name = start.fleet or fleets[0]
        if name not in fleets:
            raise InputError(f"start.fleet: there is no fleet {name!r}. {choices(name, fleets)}")
        by_pope = self.settings.catch_equation == "pope"
        return EarlierFishing(fleets.index(name), by_pope, start.catch or 0.0, start.catch_sd)

    def _misreading(self, classes: int) -> Misreading | None:
        matrices = [source.misreading for source in self.sources]
        if all(each is None for each in matrices):
            return None
        exact = np.eye(len(self.biology.ages))
        forward = np.array([exact if each is None else each for each in matrices])
        return Misreading(forward, forward.transpose(0, 2, 1).copy(), np.zeros(classes))
