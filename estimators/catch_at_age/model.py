"""The catch-at-age model bound to a stock's data."""

import math
from collections.abc import Mapping
from copy import copy

import numpy as np

from estimators.age_kernel.compositions import pack_compositions
from estimators.age_kernel.deviations import FREE
from estimators.age_kernel.estimated_rates import EstimatedRates
from estimators.age_kernel.expected_ages import Misreading
from estimators.age_kernel.fished import EarlierFishing
from estimators.age_kernel.indices import pack_indices
from estimators.age_kernel.pope_dynamics import Pope
from estimators.age_kernel.population import empty_population
from estimators.age_kernel.residuals import age_residuals, index_residuals
from estimators.age_kernel.set_up import conditions_of, require_biology_and_catch
from estimators.catch_at_age import likelihood, table
from estimators.catch_at_age.doubts import missed_catch, uninformed
from estimators.catch_at_age.fitted import FittedState
from estimators.catch_at_age.gear_settings import Gear
from estimators.catch_at_age.gears import Gears, age_source
from estimators.catch_at_age.layout import Layout
from estimators.catch_at_age.likelihood import AgeErrors, CatchAtAgeData, catch_at_age_likelihood
from estimators.catch_at_age.periods import lay_out_deviations, remeasure
from estimators.catch_at_age.settings import CatchAtAgeSettings
from estimators.catch_at_age.tuned import Measured, Tuned
from estimators.catch_at_age.yearly_values import interleaved, later_rates
from estimators.inference.model import Model
from estimators.inference.residuals import Residuals
from mse.arrays import Floats
from mse.ceilings import PLAUSIBLE_F
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.observations import Observations
from mse.errors import InputError, choices
from mse.kernels.stock_recruit import BEVERTON_HOLT, RICKER

_HIGHEST_GUESS = 0.5
_LIKELIHOODS = {
    "multinomial": likelihood.MULTINOMIAL,
    "dirichlet_multinomial": likelihood.DIRICHLET_MULTINOMIAL,
    "robust_normal": likelihood.ROBUST_NORMAL,
    "multivariate_logistic": likelihood.MULTIVARIATE_LOGISTIC,
}


class CatchAtAgeModel(Model):
    """Its yearly values are the recruitment deviations and, if the catch has an error, ln F."""

    likelihood = catch_at_age_likelihood
    deviation_phase = 2
    data: CatchAtAgeData

    def __init__(
        self,
        settings: CatchAtAgeSettings,
        observations: Observations,
        found: Tuned | None = None,
        *,
        sampling: bool = False,
    ) -> None:
        self.found = found = found or Tuned()
        self.observations, self.settings = observations, settings
        self.biology = biology = require_biology_and_catch("catch_at_age", observations)
        if not (observations.indices or observations.ages):
            raise InputError("catch_at_age needs an index or ages: give data.index or data.ages")
        self.gears = gears = Gears(settings, observations)
        self.sources = sources = [
            age_source(name, gears, observations.ages[name], biology, settings.reweight)
            for name in gears.sampled
        ]
        for s, source in enumerate(sources):
            sources[s] = source._replace(weight=found.weights.get(source.name, source.weight))
        layout = Layout(settings, observations, biology, gears)
        self.parameters, self.sd_place = layout.parameters, layout.table.place[0, table.SD]
        deviations = lay_out_deviations(
            settings.deviations, observations.years, biology, sources,
            self.parameters[self.sd_place], found.measured, sampling=sampling,
        )  # fmt: skip
        self.deviations = len(deviations.place) + (len(deviations.smearing.sampled) > 0)
        rates = None
        by_pope = settings.catch_equation == "pope"
        if catch_sd := found.catch_sd if settings.catch_sd is None else settings.catch_sd:
            deviations.place[:], places = interleaved(deviations.place, observations.catch)
            plausible = settings.max_exploitation_rate if by_pope else PLAUSIBLE_F
            rates = EstimatedRates(places, catch_sd, by_pope, plausible, np.zeros(places.shape))
            # The scale cannot move without the rates.
            self.deviations, self.deviation_phase = self.deviations + int((places >= 0).sum()), 1

        self.centred = deviations.centring != FREE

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
        pope = Pope(settings.max_exploitation_rate, np.zeros(classes), np.zeros(years))
        self.data = CatchAtAgeData(
            known=known,
            table=layout.table,
            named=len(self.parameters),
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
            baranov=None if by_pope or rates else np.zeros((fleets, fleets)),
            pope=pope if by_pope and not rates else None,
            rates=rates,
            earlier=self._earlier_fishing(),
            misreading=self._misreading(classes),
        )
        self.data.p.selectivity[:] = layout.fixed_selectivity

    def for_sampling(self) -> Model:
        """With the full bias correction, since draws do not shrink as a mode does.

        A stock that could not have borne its catch has no density. The penalty that leads a search
        away from such stocks is too steep for a sampler to follow.
        """
        return type(self)(self.settings, self.observations, self.found, sampling=True)

    @property
    def tuned(self) -> dict[str, float]:
        """The weights of ages, any error that the catch was given, and the curvature's part."""
        return self.found.as_numbers()

    def as_tuned(self, tuned: Mapping[str, float]) -> Model:
        """Of the same settings and data."""
        return type(self)(self.settings, self.observations, self.found.as_saved(tuned))

    def remeasure(self, measured: Measured) -> None:
        """Between two searches."""
        self.found = self.found._replace(measured=measured)
        remeasure(self.data.deviations, measured)

    def realign(self, values: Floats, log_factors: Floats) -> None:
        """Move the first deviations to where they give these factors.

        A search that began with a slightly other bias correction would begin with a stock that is
        far from its data, since fishing compounds the difference.
        """
        deviations = self.data.deviations
        places = self.data.named + deviations.place[: len(log_factors)]
        for _ in range(2):
            self.run(values)
            values[places] += log_factors - deviations.log_factor[: len(places)]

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
        return 0.0, float(values[self.sd_place]) ** 2

    def appended(self, values: Floats) -> tuple[list[float], list[float]]:
        """A new fishing rate is about as uncertain as its catch, given all else."""
        starts, variances = super().appended(values)
        if (rates := self.data.rates) is not None:
            known = values[self.data.named :]
            for place, guess in later_rates(known, rates.place, self.observations.catch).items():
                starts[place - len(known)], variances[place - len(known)] = guess, rates.catch_sd**2
        return starts, variances

    def continued(self, values: Floats) -> tuple[Floats, list[float]]:
        """With the recruitment of that fit."""
        values, variances = super().continued(values)
        factors = self.found.log_factors
        if factors is not None and len(factors) <= len(self.data.deviations.place):
            self.realign(values, factors)
        return values, variances

    def starting_values(self) -> Floats:
        """Any fishing rates are those that take the catch from the first guess of the stock."""
        values = super().starting_values()
        if (rates := self.data.rates) is not None:
            exact = type(self)(self.settings.model_copy(update={"catch_sd": 0}), self.observations)
            exact.run(exact.starting_values())
            fished = rates.place >= 0
            guesses = np.fmin(exact.data.p.f[fished], _HIGHEST_GUESS / fished.shape[1])
            values[self.data.named + rates.place[fished]] = np.log(guesses)
        return values

    def estimate(self, values: Floats) -> Estimate:
        """The fleets keep their shares of the last year's fishing."""
        if not math.isfinite(self.run(values)):
            raise InputError(
                "catch_at_age found no stock that fits: either a gear has fish at an age that it "
                "does not select, or the earlier fishing is more than the stock could bear"
            )
        return self._last_run().estimate(("fishing_mortality",) if self._strained() else ())

    def biomass_left(self, values: Floats) -> float:
        """Spawning biomass, unless the fishing rates are parameters."""
        runs = self.data.rates is None and math.isfinite(self.run(values))
        return self.data.p.spawning_biomass.item(-1) if runs else math.nan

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
            **{f"age_weight.{name}": weight for name, weight in self.found.weights.items()},
            **({"catch_sd": data.rates.catch_sd} if data.rates else {}),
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
        """Its future data are as noisy as the residuals were, where there are enough to say."""
        if not math.isfinite(self.run(values)) or self._strained():
            return None
        # Age samples hold the deviations and the selectivities, if there are any.
        places = self.data.table.place[0].tolist() if self.sources else range(len(self.phases))
        spent = sum(self.phases[place] > 0 for place in set(places) - {-1})
        error = {"catch_sd": self.data.rates.catch_sd} if self.data.rates else {}
        return self._last_run().stock(self.named(values) | error, spent)

    def doubts(self, values: Floats, errors: Mapping[str, float]) -> list[str]:
        """What the data do not set, and a catch that is not fitted."""
        report, rates = self.report(values), self.data.rates
        found = uninformed(self.settings, self.parameters, report, errors) if errors else []
        return found + (missed_catch(rates, self.observations) if rates else [])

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
        p, pope, rates = self.data.p, self.data.pope, self.data.rates
        if rates is not None and rates.by_pope:
            return bool(p.z.max() > rates.plausible)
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
