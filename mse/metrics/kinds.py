"""The built-in metrics."""

from typing import ClassVar, Literal

import numpy as np

from mse.arrays import Floats
from mse.errors import InputError
from mse.metrics.events import Event, happens, is_welcome, reference_value
from mse.metrics.metric import Metric
from mse.metrics.trajectories import Trajectories
from mse.procedure import FitStatus
from mse.settings import Positive, Proportion


class _Cost(Metric):
    @property
    def higher_is_better(self) -> bool:
        return False


class _OfEvent(Metric):
    event: Event
    """Such as "B > 0.4 BMSY". B is compared with B0, BMSY or BNOW; F with FMSY; C and TAC with MSY
    or CNOW; any with a number. "and" joins comparisons."""

    @property
    def higher_is_better(self) -> bool:
        return is_welcome(self.event)


class Probability(_OfEvent):
    """The probability of an event."""

    reading: Literal["mean", "worst_year", "at_least_once", "every_year"] = "mean"
    """The mean of the yearly probabilities; the worst of them; the chance that the event happens
    at least once in the window; or that it happens in every year of it."""

    is_probability: ClassVar[bool] = True

    def width(self, projection: range) -> int:
        """The worst year can be told only once all replicates are in."""
        return len(self.window(projection)) if self.reading == "worst_year" else 1

    def summarise(self, means: Floats) -> Floats:
        """The worst year is the lowest for a welcome event, and the highest for any other."""
        return means.min(axis=-1) if self.higher_is_better else means.max(axis=-1)

    def _measure(self, run: Trajectories) -> Floats:
        yearly = happens(self.event, run).astype(float)
        if self.reading == "worst_year":
            return yearly
        over_years = {"mean": np.mean, "at_least_once": np.max, "every_year": np.min}
        return over_years[self.reading](yearly, axis=1)  # type: ignore[operator]


class Years(_OfEvent):
    """The number of years in which an event happens."""

    def _measure(self, run: Trajectories) -> Floats:
        return happens(self.event, run).sum(axis=1)


class TimeToRebuild(_Cost):
    """The years that pass before an event first happens; the whole window if it never does."""

    event: Event = "B > BMSY"
    """What counts as rebuilt."""

    def _measure(self, run: Trajectories) -> Floats:
        reached = happens(self.event, run)
        return np.where(reached.any(axis=1), reached.argmax(axis=1), len(run.years))


class MeanCatch(Metric):
    """In tonnes a year."""

    def _measure(self, run: Trajectories) -> Floats:
        return run["catch"].mean(axis=1)


class Aav(_Cost):
    """Average annual variation, Σ|ΔC| / ΣC within the window; zero if nothing is caught."""

    def _measure(self, run: Trajectories) -> Floats:
        change, total = np.abs(np.diff(run["catch"])).sum(axis=1), run["catch"].sum(axis=1)
        return np.divide(change, total, out=np.zeros_like(total), where=total > 0)


class MeanBiomass(Metric):
    """Spawning biomass over a reference."""

    reference: Literal["b0", "bmsy", "bnow"] = "b0"
    """Here "bnow" is the biomass at the start of the projection."""

    def _measure(self, run: Trajectories) -> Floats:
        return self._relative(run).mean(axis=1)

    def _relative(self, run: Trajectories) -> Floats:
        return run["spawning_biomass"] / reference_value(self.reference, run)


class LowestBiomass(MeanBiomass):
    """Each replicate's lowest spawning biomass, over a reference."""

    def _measure(self, run: Trajectories) -> Floats:
        return self._relative(run).min(axis=1)


class Decline(_Cost):
    """The chance that biomass has fallen by a fraction over the generations that end the window.

    The span reaches back into the history if it must, and at most to its first year.
    """

    more_than: Proportion = 0.3
    """The fall, as a fraction of the earlier biomass."""
    generations: Positive = 3.0
    """The length of the span."""
    generation_time: Positive | None = None
    """In years; by default each replicate's own. A stock without ages has none."""

    is_probability: ClassVar[bool] = True

    def _measure(self, run: Trajectories) -> Floats:
        biomass = run.between(None, run.years[-1])["spawning_biomass"]
        generation = self.generation_time or run["generation_time"][:, 0]
        if np.isnan(generation).any():
            raise InputError("a stock without ages has no generation time; give generation_time")
        back = np.round(self.generations * np.broadcast_to(generation, len(biomass))).astype(int)
        first = np.maximum(biomass.shape[1] - 1 - back, np.isnan(biomass).sum(axis=1))
        return biomass[:, -1] < (1 - self.more_than) * biomass[np.arange(len(biomass)), first]


class FailedFits(_Cost):
    """The number of years in which the fit or the rule failed."""

    def _measure(self, run: Trajectories) -> Floats:
        sound = np.isin(run["fit_status"], [FitStatus.NOT_ASSESSED, FitStatus.CONVERGED])
        return (~sound).sum(axis=1)


KINDS: dict[str, type] = {
    "probability": Probability,
    "years": Years,
    "time_to_rebuild": TimeToRebuild,
    "mean_catch": MeanCatch,
    "aav": Aav,
    "mean_biomass": MeanBiomass,
    "lowest_biomass": LowestBiomass,
    "decline": Decline,
    "failed_fits": FailedFits,
}
