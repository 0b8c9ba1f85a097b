"""TINSS bound to a stock's data."""

import math
from collections.abc import Mapping

import numpy as np

from estimators.age_kernel.compositions import pack_compositions
from estimators.age_kernel.estimate import estimate_of
from estimators.age_kernel.exposure import ALL_YEAR
from estimators.age_kernel.guesses import age_at_maturity, guess_mortality
from estimators.age_kernel.indices import pack_indices
from estimators.age_kernel.last_run import equilibrium_of, history_of, stock_recruit_of
from estimators.age_kernel.population import empty_population
from estimators.age_kernel.residuals import age_residuals, index_residuals
from estimators.age_kernel.set_up import conditions_of, require_biology_and_catch
from estimators.inference.doubts import undetermined, unlearnt_productivity
from estimators.inference.model import Model
from estimators.inference.parameters import Parameter, parameter
from estimators.inference.residuals import Residuals
from estimators.tinss.catch_limits import catch_limits
from estimators.tinss.leading import STEEPEST
from estimators.tinss.likelihood import (
    DEVIATIONS,
    FISHERY,
    FMSY,
    MSY,
    PHI,
    RHO,
    SURVEY,
    TinssData,
    deviation_density,
    tinss_likelihood,
)
from estimators.tinss.settings import TinssSettings
from mse.arrays import Floats
from mse.ceilings import PLAUSIBLE_F
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, AgeStructuredStock, IndexProcess
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.population.equilibrium import Equilibrium
from mse.population.life_history import Biology

_LEADING = ("msy", "fmsy")


class TinssModel(Model):
    """Every year but the first has a recruitment deviation, and they sum to zero."""

    likelihood = tinss_likelihood
    deviation_phase = 2
    centred = True
    data: TinssData

    def __init__(self, settings: TinssSettings, observations: Observations) -> None:
        self.observations = observations
        self._settings = settings
        self._biology = biology = require_biology_and_catch("tinss", observations)
        if not observations.indices:
            raise InputError("tinss needs an index of abundance: give data.index")
        self._sampled = [name for name in observations.fleets if name in observations.ages]
        fished = len(self._sampled)
        self._sampled += [name for name in observations.ages if name not in observations.fleets]
        self.parameters = _parameters(settings, observations, biology)
        self.deviations = len(observations.years) - 1

        first_year = int(observations.years[0])
        known = conditions_of(observations.total_catch[:, None], first_year, biology)
        series = list(observations.indices.values())
        samples = [observations.ages[name] for name in self._sampled]
        surveyed = len(samples) - fished
        class_ages = np.concatenate([biology.ages] * biology.sexes, dtype=float)
        self.data = TinssData(
            known=known,
            indices=pack_indices(series, [SURVEY] * len(series), [0.0] * len(series), first_year),
            ages=pack_compositions(
                samples, [FISHERY] * fished + [SURVEY] * surveyed,
                [ALL_YEAR] * fished + [0.0] * surveyed,
                biology, first_year, settings.pool_below,
            ),
            class_ages=class_ages,
            p=empty_population(known, gears=2),
            d=empty_population(known, gears=2),
            seen=np.zeros(len(class_ages)),
            jacobian=np.zeros((1, 1)),
        )  # fmt: skip

    def new_deviation(self, values: Floats) -> tuple[float, float]:
        """At the others' mean, so that the past stays as it was."""
        deviations, (_, recruitment_sd) = values[DEVIATIONS:].tolist(), _sds(values)
        return math.fsum(deviations) / len(deviations), recruitment_sd**2

    def estimate(self, values: Floats) -> Estimate:
        """The catch forecast and the SPR use the last year's weights, as in the paper."""
        if not math.isfinite(self.run(values)):
            raise InputError(
                "TINSS found no stock that fits: FMSY is too high for this natural mortality and "
                "selectivity, or MSY too low for the catch; check their values and priors"
            )
        known, p = self.data.known, self.data.p
        recent = self._equilibrium(row=-1)
        if self._settings.reference_weights == "first":
            first, fmsy, msy = self._equilibrium(row=0), float(values[FMSY]), float(values[MSY])
            b0, bmsy = first.b0, first.spawning_biomass(fmsy)
        else:
            b0, bmsy, fmsy, msy = recent.b0, recent.bmsy, recent.fmsy, recent.msy
        limits = {"fishing_mortality": p.f.max() > PLAUSIBLE_F}
        limits["steepness"] = p.stock_recruit[2] > STEEPEST
        return estimate_of(
            known,
            p,
            self.data.d,
            reference_points=(b0, bmsy, fmsy, msy),
            selectivity=p.selectivity[0, FISHERY],
            equilibrium=recent,
            recruitment_sd=_sds(values)[1],
            unfished_start=p.numbers[0],
            on_bound=tuple(name for name, strained in limits.items() if strained),
        )

    def biomass_left(self, values: Floats) -> float:
        """Spawning biomass."""
        runs = math.isfinite(self.run(values))
        return self.data.p.spawning_biomass.item(-1) if runs else math.nan

    def quantities(self, values: Floats) -> dict[str, float]:
        """What the leading parameters imply, the catch limits, each q, and each SD of ages."""
        estimate, recent = self.estimate(values), self._equilibrium(row=-1)
        r0, _, steepness = self.data.p.stock_recruit.tolist()
        index_sd, recruitment_sd = _sds(values)
        return {
            "steepness": steepness,
            "r0": r0,
            **catch_limits(estimate, recent),
            "index_sd": index_sd,
            "recruitment_sd": recruitment_sd,
            **{f"q.{name}": q for name, q in self._catchability().items()},
            **{f"age_sd.{name}": sd for name, sd in self._age_sd().items()},
        }

    def named(self, values: Floats) -> dict[str, float]:
        """C* and F* have names of their own: they are MSY and FMSY at the first weights alone."""
        named = super().named(values)
        leading = {f"leading_{name}": named[name] for name in _LEADING}
        if self._settings.reference_weights != "first":
            named = {name: value for name, value in named.items() if name not in _LEADING}
        return leading | named

    def yearly(self, values: Floats) -> dict[str, Floats]:
        """The spawning potential ratio too, at each year's F and weights."""
        found, rates = super().yearly(values), self.data.p.f[:, FISHERY]
        return found | {"spr": np.array([self._equilibrium(y).spr(f) for y, f in enumerate(rates)])}

    def doubts(self, values: Floats, errors: Mapping[str, float]) -> list[str]:
        """A scale or an FMSY that the data do not set."""
        if not errors:
            return []
        report = self.report(values)
        rate = next(each for each in self.parameters if each.name == "fmsy")
        found = undetermined(("b0", "msy"), report, errors)
        return found + unlearnt_productivity(rate, report["leading_fmsy"], errors["leading_fmsy"])

    def residuals(self, values: Floats) -> list[Residuals]:
        """Those of the ages are multivariate logistic."""
        self.run(values)
        seen, data = self.observations, self.data
        first, series, sampled = int(seen.years[0]), seen.indices, self._sampled
        return [index_residuals(data.indices, s, name, first) for s, name in enumerate(series)] + [
            age_residuals(data.ages, s, name, first, self._biology)
            for s, name in enumerate(sampled)
        ]

    def deviance(self, values: Floats) -> float:
        """Less its constants, so that only fits to the same data can be compared."""
        raw = values[DEVIATIONS:]
        return 2 * (self.run(values) - deviation_density(raw, _sds(values)[1], np.empty(len(raw))))

    def stock(self, values: Floats) -> AgeStructuredStock | None:
        """Every fleet has the one selectivity."""
        known, p = self.data.known, self.data.p
        if not math.isfinite(self.run(values)) or p.f.max() > PLAUSIBLE_F:
            return None
        shape = self._biology.weight.shape[1:]
        fishery, survey = p.selectivity[0].reshape(2, *shape).copy()
        index_sd, recruitment_sd = _sds(values)
        fleets = self.observations.fleets
        last_catch = self.observations.catch[self.observations.total_catch > 0][-1]
        return AgeStructuredStock(
            biology=self._biology,
            natural_mortality=p.m.reshape(shape).copy(),
            selectivity=np.array([fishery] * len(fleets)),
            f_share=last_catch / last_catch.sum(),
            stock_recruit=stock_recruit_of(known, p),
            initial_numbers=p.numbers[0].reshape(shape).copy(),
            numbers=p.numbers[-1].reshape(shape).copy(),
            history=history_of(known, p, self.observations, recruitment_sd),
            indices={
                name: IndexProcess(catchability=q, sd=index_sd, selectivity=survey)
                for name, q in self._catchability().items()
            },
            ages={
                name: AgeProcess(sd=sd, selectivity=None if name in fleets else survey)
                for name, sd in self._age_sd().items()
            },
            # By the names of the settings, which `true_values` fixes.
            parameters=super().named(values),
        )

    def _catchability(self) -> dict[str, float]:
        q = np.exp(self.data.indices.log_catchability).tolist()
        return dict(zip(self.observations.indices, q, strict=True))

    def _age_sd(self) -> dict[str, float]:
        return dict(zip(self._sampled, self.data.ages.sd.tolist(), strict=True))

    def _equilibrium(self, row: int) -> Equilibrium:
        p = self.data.p
        return equilibrium_of(self.data.known, p, p.selectivity[0, FISHERY], row)


def _sds(values: Floats) -> tuple[float, float]:
    """Of the index and of recruitment."""
    return float(values[RHO] / values[PHI]), float((1 - values[RHO]) / values[PHI])


def _parameters(s: TinssSettings, observations: Observations, biology: Biology) -> list[Parameter]:
    """In the likelihood's order. Defaults come from the catch and the ages, never the truth."""
    catch, oldest = max(observations.total_catch.tolist()), biology.ages.item(-1)
    m, mature = guess_mortality(oldest), float(age_at_maturity(biology))
    scale, widest = max(mature / 6, 0.5), max(oldest / 3, 5)
    # Phase 1 finds the scale alone. Selectivity that is freed before the deviations takes up their
    # work, and ends as a knife edge in a poorer local mode.
    return [
        parameter("msy", s.msy, start=catch, lower=catch / 1000, upper=catch * 100),
        parameter("fmsy", s.fmsy, start=m / 2, lower=0.001, upper=3, phase=2),
        parameter("natural_mortality", s.natural_mortality, start=m, lower=0.005, upper=3, phase=2),
        parameter(
            "selectivity_age_50", s.selectivity_age_50,
            start=mature, lower=0, upper=oldest, log=False, phase=2,
        ),
        parameter(
            "selectivity_scale", s.selectivity_scale,
            start=scale, lower=0.05, upper=widest, phase=2,
        ),
        parameter("rho", s.rho, start=0.2, lower=0.01, upper=0.99, log=False, phase=3),
        parameter("phi", s.phi, start=1.25, lower=0.02, upper=100, phase=3),
        parameter(
            "survey_age_50", s.survey_age_50,
            start=mature, lower=0, upper=oldest, log=False, phase=2,
        ),
        parameter("survey_scale", s.survey_scale, start=scale, lower=0.05, upper=widest, phase=2),
    ]  # fmt: skip
