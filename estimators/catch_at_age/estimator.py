"""The catch-at-age estimator."""

from dataclasses import replace
from typing import ClassVar

from estimators.catch_at_age.hard_fishing import first_fit
from estimators.catch_at_age.integration import integrate
from estimators.catch_at_age.model import CatchAtAgeModel
from estimators.catch_at_age.settings import CatchAtAgeSettings
from estimators.catch_at_age.tuned import Tuned
from estimators.catch_at_age.weighting import reweighted
from estimators.catch_at_age.years import check_years
from estimators.inference.estimator import LikelihoodEstimator
from estimators.inference.mode import Mode, find_mode
from estimators.inference.model import Model
from mse.contracts.observations import Observations
from mse.errors import InputError, choices


class CatchAtAge(CatchAtAgeSettings, LikelihoodEstimator):
    """A statistical catch-at-age model, conditioned on each fleet's catch.

    A number fixes a parameter and a prior estimates it. Each says what leaving it out does.
    """

    reads_lengths: ClassVar[bool] = False

    def _model(self, observations: Observations) -> CatchAtAgeModel:
        return CatchAtAgeModel(self, observations)

    def check(self, observations: Observations) -> None:
        """Raise InputError if these data can never be fitted, or lack a gear or year that is named.

        A fit alone lets those pass, since a retrospective peel may remove them.
        """
        names = self._model(observations).gears.names
        for name in self.gears:
            if name not in names:
                raise InputError(
                    f"gears.{name}: the data have no fleet, index or ages of that name. "
                    f"{choices(name, names)}"
                )
        check_years(self, observations.years.item(0), observations.years.item(-1))

    def _search(self, observations: Observations, previous: Mode | None) -> tuple[Model, Mode]:
        """The weights are found anew from each set of data, as an assessor would find them."""
        last = previous.tuned if previous and isinstance(previous.tuned, Tuned) else Tuned()
        model = CatchAtAgeModel(self, observations, last._replace(weights={}))
        if last.measured and model.smoother_models():
            # Among many modes, last year's SD must not choose.
            model, previous = self._model(observations), None
        elif last.measured and any(source.reweight != "none" for source in model.sources):
            model = CatchAtAgeModel(self, observations, Tuned({}, last.catch_sd))
        model, mode = first_fit(model, previous)
        for _ in range(self.reweightings):
            if not (mode.converged and (weights := reweighted(model, mode.values))):
                break
            model = CatchAtAgeModel(self, observations, model.found._replace(weights=weights))
            mode = find_mode(model, mode)
        mode = integrate(model, mode)
        if len(model.data.deviations.smearing.sampled):
            model.run(mode.values)
            model.found = model.found._replace(log_factors=model.data.deviations.log_factor.copy())
        return model, replace(mode, tuned=model.found)
