"""Draws from a posterior, of one fit or of several that are pooled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from estimators.inference.model import Model
from estimators.inference.notebook import html_table
from estimators.inference.sampling.mixing import mixing
from estimators.inference.sampling.sample import Sample
from mse.arrays import Floats, Ints
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations
from mse.errors import InputError

_MOST_TRIES = 1000
_WORST = {"r_hat": max, "largest_weight": max, "largest_gradient": max}
_WORST |= {"bulk_ess": min, "tail_ess": min}
_COUNTS = ("divergences", "walls", "transitions", "gradients", "proposals")


class Posterior:
    """Equally likely draws of a stock. An operating model can be built on them if they converged.

    `Fit.posterior` and `Posterior.pool` make one.
    """

    def __init__(self, samples: Sequence[Sample]) -> None:
        self._samples = tuple(samples)
        self._draws = [(each.model, values) for each in samples for values in each.values]

    @classmethod
    def pool(cls, posteriors: Sequence["Posterior"]) -> Self:
        """One composite in which each counts the same. Longer ones are thinned to the shortest.

        Its observations are the first one's, and its quantities those that all of them have.
        """
        if not posteriors:
            raise InputError("give at least one posterior to pool")
        require_alike([(type(each._samples[0].model), each.observations) for each in posteriors])
        fewest = min(map(len, posteriors))
        return cls([s.thinned(fewest / len(each)) for each in posteriors for s in each._samples])

    def __len__(self) -> int:
        return len(self._draws)

    def __repr__(self) -> str:
        verdict = "converged" if self.converged else "NOT CONVERGED"
        return f"<Posterior of {len(self):,} draws: {verdict}>"

    def _repr_html_(self) -> str:
        columns = {"median": self.quantities, "5%": self.quantile(0.05), "95%": self.quantile(0.95)}
        return html_table("; ".join([repr(self)[1:-1], *self.problems]), columns)

    @property
    def observations(self) -> Observations:
        """The data that were fitted."""
        return self._samples[0].model.observations

    @property
    def converged(self) -> bool:
        """Whether the draws passed every check."""
        return not self.problems

    @property
    def problems(self) -> tuple[str, ...]:
        """Each reason not to take these draws for the posterior."""
        label = "fit {}: " if len(self._samples) > 1 else ""
        numbered = enumerate(self._samples, 1)
        return tuple(label.format(n) + problem for n, each in numbered for problem in each.problems)

    @property
    def on_bound(self) -> tuple[str, ...]:
        """The parameters whose draws press against a bound, so that the answer depends on it."""
        return tuple(dict.fromkeys(name for each in self._samples for name in each.on_bound))

    @property
    def diagnostics(self) -> dict[str, float]:
        """The method's own measures, each for the parameter and the fit that is worst."""
        if len(self._samples) == 1:
            return dict(self._samples[0].diagnostics)
        found = [each.diagnostics for each in self._samples]
        return {
            name: _WORST.get(name, sum)([each[name] for each in found if name in each])
            for name in (*_WORST, *_COUNTS)
            if any(name in each for each in found)
        }

    @cached_property
    def draws(self) -> dict[str, Floats]:
        """[draw] of every quantity, chain after chain."""
        reports = [model.report(values) for model, values in self._draws]
        shared = [name for name in reports[0] if all(name in each for each in reports)]
        return {name: np.array([each[name] for each in reports]) for name in shared}

    @property
    def quantities(self) -> dict[str, float]:
        """The median of every quantity."""
        return self.quantile(0.5)

    def quantile(self, probability: float) -> dict[str, float]:
        """The value that each quantity falls below with this probability."""
        if not 0 <= probability <= 1:
            raise InputError(f"a quantile's probability is from 0 to 1, not {probability}")
        # Between two infinite draws there is nothing to interpolate.
        with np.errstate(invalid="ignore"):
            return {name: float(np.quantile(v, probability)) for name, v in self.draws.items()}

    @cached_property
    def mixing(self) -> dict[str, dict[str, float]]:
        """`r_hat`, `bulk_ess` and `tail_ess` by quantity; empty unless the draws are chains."""
        (sample, *others), names = self._samples, list(self.draws)
        if others or "r_hat" not in sample.diagnostics:
            return {}
        chains = np.column_stack(list(self.draws.values())).reshape(sample.chains, -1, len(names))
        found = mixing(chains)._asdict().items()
        return {measure: dict(zip(names, each.tolist(), strict=True)) for measure, each in found}

    @property
    def years(self) -> Ints:
        """The years of `biomass` and `yearly`: those of the data, and the advice year."""
        return np.append(self.observations.years, self.observations.advice_year)

    @cached_property
    def biomass(self) -> Floats:
        """[draw, year] of spawning biomass."""
        return np.array([_biomass(each, len(self.years)) for each in self.estimates])

    @cached_property
    def yearly(self) -> dict[str, Floats]:
        """[draw, year] of each series of `Fit.yearly`; NaN in a draw that has no `stock`."""
        found = [by_year(model, values) for model, values in self._draws]
        names, missing = max(found, key=len), np.full(len(self.years), np.nan)
        return {name: np.array([each.get(name, missing) for each in found]) for name in names}

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """The stock's state in each draw."""
        return tuple(model.estimate(values) for model, values in self._draws)

    @cached_property
    def estimate(self) -> Estimate:
        """The medians, as a harvest rule takes them, with every draw in its `draws`."""
        draws = self.estimates
        medians: dict[str, Any] = {
            field.name: float(np.median([getattr(each, field.name) for each in draws]))
            for field in fields(Estimate)
            if isinstance(getattr(draws[0], field.name), float)
        }
        past = None if draws[0].past_biomass is None else np.median(self.biomass[:, :-1], axis=0)
        return replace(
            draws[0],
            **medians,
            forecast=None if draws[0].forecast is None else _MedianForecast(draws),
            past_biomass=past,
            converged=self.converged,
            on_bound=self.on_bound,
            draws=draws,
        )

    def stock(self, draw: int) -> DrawnStock | None:
        """The stock of one draw, or None if it could not have given the real catch."""
        model, values = self._draws[draw]
        return model.stock(values)

    def draw(self, generator: np.random.Generator, /) -> DrawnStock:
        """The stock of a draw at random, among those that could give the real catch."""
        if not self.converged:
            raise InputError(
                "the posterior did not converge, so no operating model can rest on it: "
                + "; ".join(self.problems)
            )
        for _ in range(_MOST_TRIES):
            if (stock := self.stock(int(generator.integers(len(self))))) is not None:
                return stock
        raise InputError(f"none of {_MOST_TRIES} posterior draws could supply the real catch")

    @property
    def log_marginal_likelihood(self) -> float:
        """ln p(data), from method "sir" on a model that knows its constants; otherwise NaN."""
        return self.diagnostics.get("log_marginal_likelihood", math.nan)

    def bayes_factor(self, reference: "Posterior") -> float:
        """How many times as probable the data are under this model as under another."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_marginal_likelihood - reference.log_marginal_likelihood))

    @cached_property
    def dic(self) -> float:
        """The mean deviance plus half of its variance (Gelman et al. 2004); NaN for a composite.

        The other usual penalty needs the deviance at the mean draw, which a curved posterior can
        put where the stock would have died out.
        """
        if len(self._samples) > 1:
            return math.nan
        deviances = np.array([model.deviance(values) for model, values in self._draws])
        return float(deviances.mean() + deviances.var(ddof=1) / 2)


def require_alike(fits: Sequence[tuple[type, Observations]]) -> None:
    """Refuse to pool fits whose stocks could not stand in for one another in an operating model."""
    outlines = [
        f"{kind.__name__.removesuffix('Model')} on {seen.years[0]} to {seen.years[-1]} "
        f"({', '.join([*seen.fleets, *sorted(seen.indices)])}; "
        f"ages of {', '.join(sorted(seen.ages)) or 'none'})"
        for kind, seen in fits
    ]
    for place, outline in enumerate(outlines, 1):
        if outline != outlines[0]:
            raise InputError(
                "only fits of one kind of model to the same years and series can be pooled; "
                f"the first is {outlines[0]}, but number {place} is {outline}"
            )


def by_year(model: Model, values: Floats) -> dict[str, Floats]:
    """Only biomass is known in the advice year, so the others end in NaN."""
    biomass = _biomass(model.estimate(values), len(model.observations.years) + 1)
    others = {name: np.append(each, np.nan) for name, each in model.yearly(values).items()}
    return {"spawning_biomass": biomass, **others}


def _biomass(estimate: Estimate, years: int) -> Floats:
    past = np.full(years - 1, np.nan) if estimate.past_biomass is None else estimate.past_biomass
    return np.append(past, estimate.spawning_biomass)


@dataclass(frozen=True, slots=True)
class _MedianForecast:
    draws: Sequence[Estimate]

    def catch_at(self, f: float, /) -> float:
        return self._median("catch_at", f)

    def f_at_spr(self, spr: float, /) -> float:
        return self._median("f_at_spr", spr)

    def biomass_at_spr(self, spr: float, /) -> float:
        return self._median("biomass_at_spr", spr)

    def f_at_m(self) -> float:
        return self._median("f_at_m")

    def _median(self, method: str, *arguments: float) -> float:
        return float(np.median([getattr(each.forecast, method)(*arguments) for each in self.draws]))
