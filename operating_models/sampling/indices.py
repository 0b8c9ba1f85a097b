"""An index of abundance, which may carry on from a real one."""

import math
import sys
from collections.abc import Sequence

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.observations import Index
from mse.streams import Streams
from operating_models.dynamics.contract import FishedYear, TrueStock
from operating_models.sampling.series import Series
from operating_models.sampling_plans import IndexPlan

NO_INDEX = Index(years=np.empty(0, dtype=np.int64), values=np.empty(0), cv=np.empty(0))


class IndexSampler:
    """I = q B* (B/B*)^power exp(ε), with q and B* those of the last year of the history.

    It serves every procedure of a replicate. The years of `real` are simulated unless `kept`.
    For one age of a survey, `by_age` names its series, from the youngest up to this one.
    """

    def __init__(
        self,
        name: str,
        real: Index,
        fitted: IndexProcess,
        process: IndexProcess,
        plan: IndexPlan,
        *,
        kept: bool,
        stock: TrueStock,
        future: range,
        luck: Streams,
        by_age: Sequence[str] = (),
    ) -> None:
        self._process, self._power, self._of_log = process, plan.power, real.cv_is_log_sd
        observed, last = real.years.tolist(), future.start - 1
        years = [*([] if kept else observed), *plan.calendar(observed, future)]
        self.has_ended = plan.lets_lapse(observed, future.start)
        """Whether it has no future only because its last observation was long ago."""

        def seen(process: IndexProcess, year: int) -> float:
            return max(stock.past(year).surveyed_biomass(process), sys.float_info.min)

        q = process.catchability
        if process is not fitted and observed:
            q *= seen(fitted, last) / seen(process, last)
        if plan.power != 1:
            q *= seen(process, last) ** (1 - plan.power)
        residual = None
        if kept and observed and plan.autocorrelation:
            then = fitted.catchability * (1 + fitted.creep) ** (observed[-1] - last)
            residual = observed[-1], math.log(real.values[-1] / then / seen(fitted, observed[-1]))
        sd = process.sd if plan.sd is None else plan.sd
        factors = q * np.exp(_errors(by_age or [name], years, sd, plan, residual, luck))
        if process.fleet and years:
            factors[np.array(years) > last] /= stock.regearing(process) ** plan.power
        if creep := fitted.creep if plan.creep is None else plan.creep:
            factors *= (1 + creep) ** (np.array(years) - last)
        if plan.change:
            change = np.append(1.0, plan.change.factors(f"catchability {name}", future, luck))
            factors *= change[np.maximum(np.array(years, dtype=int) - last, 0)]

        # The error that an assessor is told of is the one last stated, never the true one.
        usual = float(real.cv[-1]) if observed else math.sqrt(math.expm1(sd**2)) or math.nan
        self.error = (sd, plan.stated_cv or usual) if years else None
        """The SD of the log error and the stated CV, if any value is simulated."""
        stated = dict(zip(observed, real.cv.tolist(), strict=True))
        self._due = {
            year: (factor, stated.get(year, plan.stated_cv or usual))
            for year, factor in zip(years, factors.tolist(), strict=True)
        }
        rows = real if kept else NO_INDEX
        self.history = Series(rows.years, rows.values, rows.cv, len(years), plan.lag)
        if past := [year for year in years if year <= last]:
            seen_then = zip(past, stock.surveyed_in(process, past), strict=True)
            values = [self._value(year, biomass) for year, biomass in seen_then]
            self.history.extend(past, values, [self._due[year][1] for year in past])

    def sample(self, year: int, stock: FishedYear, series: Series) -> None:
        """Observe the stock, if this is a survey year."""
        if year in self._due:
            value = self._value(year, stock.surveyed_biomass(self._process))
            series.append(year, value, self._due[year][1])

    def reported(self, series: Series, advice_year: int) -> Index | None:
        """What an assessment for this year has."""
        if not (rows := series.reported(advice_year)):
            return None
        return Index(years=rows[0], values=rows[1], cv=rows[2], cv_is_log_sd=self._of_log)

    def _value(self, year: int, biomass: float) -> float:
        """Estimators take its log, even when the stock is gone."""
        return max(self._due[year][0] * biomass**self._power, sys.float_info.min)


def _errors(
    series: Sequence[str],
    years: list[int],
    sd: float,
    plan: IndexPlan,
    residual: tuple[int, float] | None,
    luck: Streams,
) -> Floats:
    """Over a gap of n years, ε′ = ρⁿ ε + σ √(1 − ρ²ⁿ) z. The z of ages are linked in that way."""
    if not years:
        return np.empty(0)
    span, linked = range(years[0], years[-1] + 1), plan.age_correlation
    normal = luck.normal(f"index {series[0 if linked else -1]}", span)
    for name in series[1:] if linked else ():
        normal = linked * normal + math.sqrt(1 - linked**2) * luck.normal(f"index {name}", span)
    errors = sd * normal[np.array(years) - years[0]]
    if plan.autocorrelation:
        for row, year in enumerate(years):
            if residual:
                memory = plan.autocorrelation ** (year - residual[0])
                errors[row] = memory * residual[1] + math.sqrt(1 - memory**2) * errors[row]
            residual = year, errors[row]
    return errors
