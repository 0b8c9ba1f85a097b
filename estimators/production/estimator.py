"""The production estimator."""

from dataclasses import replace
from functools import partial

from estimators.biomass_kernel.estimator import BiomassEstimator
from estimators.biomass_kernel.model import BiomassDynamics
from estimators.inference.fit import Fit
from estimators.inference.mode import Mode
from estimators.production.model import DeterministicModel, StateSpaceModel
from estimators.production.settings import ProductionSettings
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context


class Production(ProductionSettings, BiomassEstimator):
    """A surplus production model. A number fixes a parameter; a prior or nothing estimates it.

    With `process_sd = 0` nothing has a prior unless it is given one. With process error, which
    few data can tell from everything else, each parameter that is left out has a weak prior.
    """

    def _model(self, observations: Observations) -> BiomassDynamics:
        if self.process_sd == 0:
            return DeterministicModel(self, observations)
        return StateSpaceModel(self, observations, states=True)

    def estimate(self, observations: Observations, context: Context, /) -> Estimate:
        """Assess a stock, starting from the last assessment if there was one."""
        if self.process_sd == 0 or self.posterior or self.reweight:
            return super().estimate(observations, context)
        model = StateSpaceModel(self, observations, states=False)
        memory = context.previous.memory if context.previous else None
        mode = model.find_mode(memory if isinstance(memory, Mode) else None)
        intervals = partial(self._intervals, observations, mode)
        return replace(Fit(model, mode).estimate, intervals=intervals)

    def _intervals(
        self, observations: Observations, mode: Mode, probability: float = 0.9
    ) -> dict[str, tuple[float, float]]:
        """Of a mode that was found without the states, whose own uncertainty counts too."""
        model = StateSpaceModel(self, observations, states=True)
        return Fit(model, model.with_states(mode)).intervals(probability)
