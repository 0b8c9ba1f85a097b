"""The LRGS model bound to a stock's data."""

import numpy as np

from estimators.biomass_kernel.model import BiomassDynamics
from estimators.biomass_kernel.series import IndexSeries
from estimators.inference.parameters import parameter
from estimators.inference.priors import Beta, Lognormal
from estimators.lrgs.likelihood import B0, COMPENSATION, SURVIVAL, LrgsData, lrgs_likelihood
from estimators.lrgs.settings import LrgsSettings
from mse.arrays import Floats
from mse.contracts.observations import Observations
from mse.population.lagged_recruitment import LaggedRecruitment

# A compensation of 12 is a steepness of 0.75. Survival's has room for a rockfish or a hake.
_WEAK_COMPENSATION = Lognormal(median=12, sd=1)
_WEAK_SURVIVAL = Beta(a=6, b=1.5)


class LrgsModel(BiomassDynamics):
    """Observation error alone, from an unfished start."""

    likelihood = lrgs_likelihood
    data: LrgsData

    def __init__(self, settings: LrgsSettings, observations: Observations) -> None:
        super().__init__("lrgs", observations)
        self.bmsy_proxy = None if settings.bmsy == "exact" else settings.bmsy
        catch = self._largest_catch
        b0 = settings.b0 or Lognormal(median=12 * catch, sd=0.8)
        compensation = settings.compensation or _WEAK_COMPENSATION
        survival = settings.survival or _WEAK_SURVIVAL
        own = [
            parameter("b0", b0, start=12 * catch, lower=catch / 2, upper=1000 * catch),
            parameter("compensation", compensation, start=12, lower=1.01, upper=500),
            parameter("survival", survival, start=0.8, lower=0.01, upper=0.995, log=False),
        ]
        defaults = [each.name for each in own if getattr(settings, each.name) is None]
        self._productivity_is_stated = settings.compensation is not None
        self._adopt(own, IndexSeries(settings, observations, weak_priors=True), defaults)
        p, x, d_p = np.zeros((3, len(self._catch) + 1))
        self.data = LrgsData(self._catch, settings.recruitment_age, self.series.arrays, p, x, d_p)

    def _stock_model(self, values: Floats) -> LaggedRecruitment:
        return LaggedRecruitment(
            b0=float(values[B0]),
            compensation=float(values[COMPENSATION]),
            survival=float(values[SURVIVAL]),
            lag=self.data.lag,
        )

    def _replacement_yield(self, values: Floats, biomass: Floats) -> float:
        unfished = self._stock_model(values).advance(biomass.tolist(), 0.0, 1.0, 0.0)
        return unfished.next_biomass - float(biomass[-1])
