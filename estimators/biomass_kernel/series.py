"""From the index series and their settings to the arrays and parameters of the likelihood."""

import math
from collections.abc import Mapping

import numpy as np

from estimators.biomass_kernel.indices import Indices
from estimators.biomass_kernel.settings import IndexSettings
from estimators.biomass_kernel.spread import spread_parameter
from estimators.inference.parameters import Parameter
from estimators.inference.priors import Lognormal
from estimators.inference.residuals import Residuals
from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.observations import Index, Observations
from mse.errors import InputError, choices

_WEAK_SD = Lognormal(median=0.3, sd=0.7)
_WEAK_ADDED_SD = Lognormal(median=0.15, sd=0.7)

# ln q is uniform from −20 to 200 in Cuif et al. (2009) and McAllister and Duplisea (2012). The
# width matters only to a Bayes factor between models with different numbers of catchabilities.
_LOG_Q_WIDTH = 220.0


class IndexSeries:
    """All the series of one fit. Its reports are of the values that the likelihood last had."""

    def __init__(
        self, settings: IndexSettings, observations: Observations, *, weak_priors: bool
    ) -> None:
        # A survey that an operating model adds has no values at first.
        self._observed = {name: i for name, i in observations.indices.items() if len(i.years)}
        self._years = observations.years
        self._settings, self._weak_priors = settings, weak_priors
        owners = _owners(settings, observations.indices)
        self._owners = [owners[name] for name in self._observed]
        groups = list(dict.fromkeys(self._owners))
        series = list(self._observed.values())
        errors = [self._error(name, index) for name, index in self._observed.items()]
        self.parameters = [parameter for parameter, _, _ in errors]
        self.defaults = sum(
            e.prior is _WEAK_SD or e.prior is _WEAK_ADDED_SD for e in self.parameters
        )

        number = np.arange(len(series)).repeat([len(index.years) for index in series])
        group = np.array([groups.index(owner) for owner in self._owners])[number]
        row = np.concatenate([index.years for index in series]) - self._years[0]
        self._values = np.concatenate([index.values for index in series])
        log_value = np.log(self._values)
        self._creep = {
            owner: _log_growth(own.creep, self._years)
            for owner in groups
            if (own := settings.series.get(owner)) and own.creep
        }
        for owner, growth in self._creep.items():
            log_value -= growth.cumsum()[row] * (group == groups.index(owner))
        share = 1 / np.bincount(group)
        self._mean = np.bincount(group, log_value) * share
        self.arrays = Indices(
            row=row,
            series=number,
            group=group,
            log_value=log_value - self._mean[group],
            stated_variance=np.concatenate([variance for _, _, variance in errors]),
            exponent=np.array([exponent for _, exponent, _ in errors]),
            share=share,
            level=np.zeros(len(groups)),
            precision=np.zeros(len(row)),
            d_precision=np.zeros(len(row)),
            residual=np.zeros(len(row)),
        )

    @property
    def constant(self) -> float:
        """What the likelihood leaves out of −ln p(indices, ln q)."""
        return self._lognormal_constant() + len(self._mean) * math.log(_LOG_Q_WIDTH)

    def deviance(self, indices: Indices) -> float:
        """−2 ln L."""
        squares = indices.precision * indices.residual**2 - np.log(indices.precision)
        return float(squares.sum()) + 2 * self._lognormal_constant()

    def residuals(self, indices: Indices) -> list[Residuals]:
        """The fit to each series."""
        return [
            Residuals(
                kind="index",
                series=name,
                years=index.years,
                observed=index.values,
                expected=index.values * np.exp(-indices.residual[own]),
                standardised=indices.residual[own] * np.sqrt(indices.precision[own]),
            )
            for name, index, own in self._each()
        ]

    def quantities(self, indices: Indices, b0: float) -> dict[str, float]:
        """Each series' q in its first year, and its root mean square SD."""
        found = {}
        for (name, _, own), owner in zip(self._each(), self._owners, strict=True):
            row = int(indices.row[own.start])
            found[f"q.{name}"] = self._catchability(indices, own, owner, row) / b0
            found[f"index_sd.{name}"] = math.sqrt((1 / indices.precision[own]).mean())
        return found

    def processes(self, indices: Indices, b0: float) -> dict[str, IndexProcess]:
        """Each series goes on with its last error and its last rate of creep."""
        return {
            name: IndexProcess(
                catchability=self._catchability(indices, own, owner, len(self._years) - 1) / b0,
                sd=float(indices.precision[own.stop - 1]) ** -0.5,
                creep=math.expm1(self._creep[owner][-1]) if owner in self._creep else 0.0,
            )
            for (name, _, own), owner in zip(self._each(), self._owners, strict=True)
        }

    def _each(self) -> list[tuple[str, Index, slice]]:
        end = 0
        return [
            (name, index, slice(end, end := end + len(index.years)))
            for name, index in self._observed.items()
        ]

    def _catchability(self, indices: Indices, own: slice, owner: str, row: int) -> float:
        group = indices.group[own.start]
        crept = self._creep[owner][: row + 1].sum() if owner in self._creep else 0.0
        return math.exp(indices.level[group] + self._mean[group] + crept)

    def _lognormal_constant(self) -> float:
        return float(np.log(math.sqrt(2 * math.pi) * self._values).sum())

    def _error(self, name: str, index: Index) -> tuple[Parameter, float, Floats]:
        """The series' parameter, the power of it that is a variance, and the stated variances."""
        own, stated = self._settings.series.get(name), ~np.isnan(index.cv)
        if own and (own.sd is not None or own.added_sd is not None):
            sd, added_sd = own.sd, own.added_sd
            if added_sd is not None and not stated.any():
                raise InputError(f"series.{name}: it has no CVs for added_sd to add to; give sd")
        else:
            sd, added_sd = self._settings.index_sd, self._settings.added_sd
        if sd is not None or not stated.any():
            sd = _WEAK_SD if sd is None and self._weak_priors else sd
            found = spread_parameter(f"index_{{}}.{name}", sd, start=0.3, lower=0.01)
            return *found, np.zeros(len(stated))
        variance = index.cv**2 if index.cv_is_log_sd else np.log1p(index.cv**2)
        if not stated.all():
            variance[~stated] = variance[stated].mean()
        added_sd = _WEAK_ADDED_SD if added_sd is None and self._weak_priors else added_sd
        return *spread_parameter(f"added_{{}}.{name}", added_sd, start=0.2, lower=0.005), variance


def _owners(settings: IndexSettings, observed: Mapping[str, Index]) -> dict[str, str]:
    """For each series, the one whose catchability it has."""
    owners = {name: name for name in observed}
    for name, own in settings.series.items():
        for named in (name, own.same_q_as or name):
            if named not in observed:
                raise InputError(f"series: there is no index {named!r}. {choices(named, observed)}")
        owners[name] = own.same_q_as or name
    for name, owner in owners.items():
        if owners[owner] != owner:
            raise InputError(
                f"series.{name}.same_q_as: {owner!r} shares another's q; name one that does not"
            )
        sharer, other = settings.series.get(name), settings.series.get(owner)
        if sharer and sharer.creep and sharer.creep != (other.creep if other else 0):
            raise InputError(f"series.{name}.creep: it has the q of {owner!r}; state creep there")
    return owners


def _log_growth(creep: float | dict[int, float], years: Ints) -> Floats:
    """The rise in ln q from the year before to each year."""
    rates = np.zeros(len(years))
    for first, rate in sorted(creep.items()) if isinstance(creep, dict) else [(years[0], creep)]:
        rates[years >= first] = math.log1p(rate)
    return rates
