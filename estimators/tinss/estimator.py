"""The TINSS estimator."""

from typing import ClassVar

from estimators.inference.estimator import LikelihoodEstimator
from estimators.inference.model import Model
from estimators.tinss.model import TinssModel
from estimators.tinss.settings import TinssSettings
from mse.contracts.observations import Observations


class Tinss(TinssSettings, LikelihoodEstimator):
    """Martell's (2010) age-structured model, in which B0 and steepness follow from MSY and FMSY.

    It pools all fleets into one, starts unfished, and fits the indices and all the ages given.
    """

    reads_lengths: ClassVar[bool] = False

    def _model(self, observations: Observations) -> Model:
        return TinssModel(self, observations)
