"""The LRGS estimator."""

from estimators.biomass_kernel.estimator import BiomassEstimator
from estimators.biomass_kernel.model import BiomassDynamics
from estimators.lrgs.model import LrgsModel
from estimators.lrgs.settings import LrgsSettings
from mse.contracts.observations import Observations


class Lrgs(LrgsSettings, BiomassEstimator):
    """The lagged recruitment, growth and survival model (Hilborn and Mangel 1997).

    One index cannot tell its parameters apart, so each one that is left out has a weak prior.
    """

    def _model(self, observations: Observations) -> BiomassDynamics:
        return LrgsModel(self, observations)
