"""What a likelihood model supplies, so that one mechanism can fit any of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from estimators.inference.binding import BoundLikelihood, Likelihood, bind, evaluate
from estimators.inference.parameters import Parameter, Space, search_space
from estimators.inference.residuals import Residuals
from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import DrawnStock
from mse.contracts.observations import Observations

_REPORTED = ("msy", "fmsy", "bmsy", "b0", "spawning_biomass", "depletion", "b_over_bmsy")


class Model(ABC):
    """An estimator's settings bound to one set of observations.

    Its values are the named parameters and then the yearly deviations, oldest first, so that a
    fit with one more year of data only appends to them.
    """

    likelihood: ClassVar[Likelihood]
    scales: ClassVar[tuple[str, ...]] = ("log_r0", "r0", "K", "b0", "msy")
    """The names that its parameter for the size of the stock may have."""

    observations: Observations
    parameters: Sequence[Parameter]
    deviations: int
    deviation_phase: int = 1
    centred: bool = False
    """Whether the deviations are held to a mean, so that they cannot all rise together."""
    omitted_constant: float = math.nan
    """What to add to `likelihood` to make it the whole negative log density of the data and the
    deviations, with every ln 2π. Left as NaN, the model has no marginal likelihood."""
    data: Any
    """What `likelihood` reads and works in: a tuple, which is set once.

    Each chain of a sampler gets a copy, so no array in it may be a view of another.
    """

    @abstractmethod
    def estimate(self, values: Floats) -> Estimate:
        """The stock's state. Its `on_bound` names any limit of the model that the values strain."""

    @abstractmethod
    def quantities(self, values: Floats) -> dict[str, float]:
        """What a fit reports beside its named parameters and the estimate's reference points."""

    @abstractmethod
    def stock(self, values: Floats) -> DrawnStock | None:
        """The stock that the values describe, or None if it could not have given the real catch."""

    def report(self, values: Floats) -> dict[str, float]:
        """Reference points and status, the model's own quantities, and the named parameters.

        The first are always the estimate's, which a rule is given, whatever else has their names.
        """
        estimate = self.estimate(values)
        status = {name: float(getattr(estimate, name)) for name in _REPORTED}
        if estimate.f_over_fmsy is not None:
            status["f_over_fmsy"] = estimate.f_over_fmsy
        return status | self.quantities(values) | self.named(values) | status

    def named(self, values: Floats) -> dict[str, float]:
        """The named parameters, by the names under which they are reported."""
        return {each.name: float(v) for each, v in zip(self.parameters, values, strict=False)}

    def yearly(self, values: Floats) -> dict[str, Floats]:
        """Series over the years of the data, beside biomass. Leaves `data` at these values."""
        if (stock := self.stock(values)) is None:
            return {}
        names = ("recruitment", "recruitment_deviation", "fishing_mortality")
        series = {name: getattr(stock.history, name) for name in names}
        return {name: each for name, each in series.items() if not np.isnan(each).all()}

    def biomass_left(self, values: Floats) -> float:
        """In the advice year, once the real catch has been taken exactly; 0 if the stock died out.

        NaN where the model cannot be run, and for one whose biomass or rates are themselves fitted.
        """
        return math.nan

    def covariance_root(self, values: Floats, x: Floats) -> Floats | None:
        """At a mode, and its x, where differences of the gradient would not give it."""
        return None

    def widening(self, values: Floats, errors: Mapping[str, float]) -> dict[str, float]:
        """The factor on each standard error that the curvature at the mode understates."""
        return {}

    def residuals(self, values: Floats) -> list[Residuals]:
        """The fit to each index series and each source of ages."""
        return []

    def deviance(self, values: Floats) -> float:
        """−2 ln L of the data alone, without the deviations' own density, for DIC; or NaN."""
        return math.nan

    def doubts(self, values: Floats, errors: Mapping[str, float]) -> list[str]:
        """Reasons to distrust a mode that converged, given its standard errors if it has any."""
        return []

    def new_deviation(self, values: Floats) -> tuple[float, float]:
        """A starting value and variance for a deviation to append to last year's values."""
        return 0.0, 1.0

    def appended(self, values: Floats) -> tuple[list[float], list[float]]:
        """A starting value and a variance for each value that an earlier year's fit lacks."""
        start, variance = self.new_deviation(values)
        added = len(self.phases) - len(values)
        return [start] * added, [variance] * added

    def continued(self, values: Floats) -> tuple[Floats, list[float]]:
        """Where to begin from an earlier year's fit, and the variances of what is appended."""
        starts, variances = self.appended(values)
        return np.concatenate([values, starts]), variances

    def for_sampling(self) -> "Model":
        """The model whose posterior is drawn, if it is not the one whose mode is reported."""
        return self

    @property
    def tuned(self) -> dict[str, float]:
        """Whatever was set between its searches, and not by the settings alone."""
        return {}

    def as_tuned(self, tuned: Mapping[str, float]) -> "Model":
        """The model of an earlier fit of these data, which another search need not find again."""
        return self

    def smoother_models(self) -> Sequence["Model"]:
        """If this one has false modes: models with the same values, whose fits start its search."""
        return ()

    def starting_values(self) -> Floats:
        """Where a cold fit begins."""
        return np.concatenate([[each.start for each in self.parameters], np.zeros(self.deviations)])

    @cached_property
    def phases(self) -> list[int]:
        """The phase of each value; 0 if it is fixed."""
        return [each.phase for each in self.parameters] + [self.deviation_phase] * self.deviations

    @property
    def names(self) -> list[str]:
        """Of every value."""
        deviations = [f"deviation {count + 1}" for count in range(self.deviations)]
        return [each.name for each in self.parameters] + deviations

    @property
    def free_names(self) -> list[str]:
        """Of the values that are not fixed."""
        return [name for name, phase in zip(self.names, self.phases, strict=True) if phase]

    def space(self, values: Floats, phase: int | None = None) -> Space:
        """The space of the parameters that are free by a phase, or of all that are not fixed."""
        last, named = math.inf if phase is None else phase, len(self.parameters)
        free = [place for place, each in enumerate(self.parameters) if 0 < each.phase <= last]
        if 0 < self.deviation_phase <= last:
            free += range(named, named + self.deviations)
        return search_space(self.parameters, values, free)

    @cached_property
    def bound(self) -> BoundLikelihood:
        """`likelihood` and `data`, in the form that the optimiser and the sampler take."""
        return bind(type(self).likelihood, self.data)

    def run(self, values: Floats) -> float:
        """−ln L. This leaves the model's state at these values in `data`."""
        values = np.ascontiguousarray(values, dtype=float)
        return evaluate(self.bound, values, np.zeros(len(values)))

    def __getstate__(self) -> dict[str, Any]:
        """A copy binds its own data."""
        return {name: value for name, value in vars(self).items() if name != "bound"}
