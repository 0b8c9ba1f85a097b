"""What is set between the searches of a fit, and which a later year's fit may carry on."""

import math
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from mse.arrays import Floats


class Measured(NamedTuple):
    """What a mode shows of its deviations: how well each is known, and their mean."""

    information: Floats
    """h, the precision that the data add to each one's prior."""
    sd: float
    """The σ at which it was found."""
    error: float = 0.0
    """The SD of the log of the factors' mean, beyond that of the mean of their logs."""

    @property
    def share_explained(self) -> Floats:
        """b = σ² h / (1 + σ² h): one less the posterior variance over σ²."""
        return self.sd**2 * self.information / (1 + self.sd**2 * self.information)

    @classmethod
    def by_counts(cls, aged: Floats, sd: float) -> Self:
        """Before any fit. A count of n fish measures a log deviation with variance 1/n."""
        counted = cls(aged, sd)
        return counted._with_spread(math.expm1(sd**2), float(counted.share_explained.sum()))

    def with_error(self, deviations: Floats, sampled: Floats) -> Self:
        """From the spread of the fitted factors, weighted by how well each date was sampled."""
        if (count := float(sampled.sum())) < 1:
            return self
        weights, variance = sampled / count, self.sd**2
        centred = deviations - (weights * deviations).sum()
        factors = np.exp(centred + (1 - self.share_explained) * (variance / 2))
        mean = float((weights * factors).sum())
        # A sample seldom shows all of a long tail, so it is at least that of a like lognormal.
        cv_squared = max(float((weights * factors**2).sum()) / mean**2, mean**2) - 1
        return self._with_spread(cv_squared, count)

    def carried_on(self, count: int, young: int) -> Self:
        """A first guess for a later fit with `count` deviations: its youngest are as those were."""
        if (added := count - len(self.information)) == 0:
            return self
        places = np.arange(count)
        places[-young:] -= added
        return self._replace(information=self.information.take(places, mode="clip"))

    def _with_spread(self, cv_squared: float, count: float) -> Self:
        """The log of a mean of n factors has a variance of CV²/n, and the mean of logs σ²/n."""
        return self._replace(error=math.sqrt(max(cv_squared - self.sd**2, 0.0) / max(count, 1.0)))


class Tuned(NamedTuple):
    """All that a model holds beside its settings and its data."""

    weights: Mapping[str, float] = {}
    """In place of the stated weights of some gears' ages."""
    catch_sd: float = 0.0
    """Where the settings leave it out."""
    measured: Measured | None = None
    log_factors: Floats | None = None
    """At the last mode, for a later search to begin with. They are not saved."""

    def as_numbers(self) -> dict[str, float]:
        """For a saved fit."""
        numbers = {f"age_weight.{name}": weight for name, weight in self.weights.items()}
        if measured := self.measured:
            numbers |= {f"information.{i}": h for i, h in enumerate(measured.information.tolist())}
            numbers |= {"measured_sd": measured.sd, "error_of_mean": measured.error}
        return numbers | {"catch_sd": self.catch_sd}

    def as_saved(self, numbers: Mapping[str, float]) -> "Tuned":
        """Weights that were not saved stay as they are."""
        weights = {n: numbers.get(f"age_weight.{n}", weight) for n, weight in self.weights.items()}
        measured = None
        if count := sum(name.startswith("information.") for name in numbers):
            information = np.array([numbers[f"information.{i}"] for i in range(count)], dtype=float)
            measured = Measured(information, numbers["measured_sd"], numbers["error_of_mean"])
        return Tuned(weights, numbers.get("catch_sd", 0.0), measured)
