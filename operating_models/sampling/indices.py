"""A survey index that carries on from the real one."""

import sys

import numpy as np

from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.observations import Index
from mse.streams import Streams
from operating_models.dynamics.contract import Dynamics
from operating_models.sampling.plans import Plan
from operating_models.sampling.series import Series


class IndexSampler:
    """I = q B exp(σ z), with the q that this replicate's stock gives the real observations."""

    def __init__(
        self, name: str, real: Index, process: IndexProcess, plan: Plan, years: range, luck: Streams
    ) -> None:
        self._process, self._calendar = process, plan.calendar(real.years, years)
        sd = process.sd if plan.sd is None else plan.sd
        errors = np.exp(sd * luck.normal(f"index {name}", self._calendar))
        errors *= (1 + process.creep) ** (np.array(self._calendar) - years.start + 1)
        self._factors = dict(
            zip(self._calendar, (process.catchability * errors).tolist(), strict=True)
        )
        # The error that an assessor is told of is the one last stated, never the true one.
        self._stated_cv = float(real.cv[-1])
        self._series = Series(real.years, real.values, real.cv, len(self._calendar), plan.lag)

    def sample(self, year: int, dynamics: Dynamics) -> None:
        """Observe the stock, if this is a survey year."""
        if year in self._factors:
            value = self._factors[year] * dynamics.surveyed_biomass(self._process)
            # Estimators take its log, even when the stock is gone.
            self._series.append(year, max(value, sys.float_info.min), self._stated_cv)

    def reported(self, advice_year: int) -> Index:
        """What an assessment for this year has."""
        years, values, cv = self._series.reported(advice_year)
        return Index(years=years, values=values, cv=cv)
