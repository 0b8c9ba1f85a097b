"""The base of the estimators without ages."""

from abc import abstractmethod
from typing import ClassVar

from estimators.biomass_kernel.model import BiomassDynamics
from estimators.biomass_kernel.reweighting import reweight
from estimators.biomass_kernel.settings import IndexSettings
from estimators.inference.estimator import LikelihoodEstimator
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from mse.contracts.observations import Observations


class BiomassEstimator(IndexSettings, LikelihoodEstimator):
    """Fits indices of one pool of biomass, at the start of the year, to the total catch.

    By default a series with CVs has them and an estimated `added_sd`, and one without has an
    estimated SD. Each has its own catchability.
    """

    reads_ages: ClassVar[bool] = False
    biomass_type: ClassVar[str] = "total"

    @abstractmethod
    def _model(self, observations: Observations) -> BiomassDynamics: ...

    def _search(self, observations: Observations, previous: Mode | None) -> tuple[Model, Mode]:
        model = self._model(observations)
        if self.reweight:
            reweight(model)
        # A fixed value comes from the last mode, so a mode with other weights is no place to start.
        return model, model.find_mode(None if self.reweight else previous)
