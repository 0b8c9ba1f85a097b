"""A fit and its posterior as plain numbers, from which both can be made again."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.inference.fit import Fit
from estimators.inference.objective import set_values
from estimators.inference.posterior import Posterior
from estimators.inference.sampling.sample import Sample
from mse.arrays import Floats
from mse.errors import InputError
from mse.former_names import current_name

# Far above the rounding of another machine, and far below any change to a model.
_AGREEMENT = 1e-6


@dataclass(frozen=True, slots=True, kw_only=True)
class Snapshot:
    """With the estimator and the observations, this is all that a fit is."""

    names: tuple[str, ...]
    """Of every value, fixed or free."""
    mode: Floats
    position: Floats
    """The mode's free values, on the search scale."""
    objective: float
    largest_gradient: float
    biomass: float
    """In the advice year, at the mode. It shows whether the values still mean what they did."""
    draws: Floats | None = None
    """[draw, value]"""
    adjusted: bool = False
    """Whether the draws are of `Model.for_sampling`, and not of the mode's own model."""
    chains: int = 1
    diagnostics: dict[str, float]
    problems: tuple[str, ...] = ()
    on_bound: tuple[str, ...] = ()
    tuned: dict[str, float]
    """As `Model.tuned` gives it."""


def take_snapshot(fit: Fit, sample: Sample | None) -> Snapshot:
    """Of a mode, and of a sample from its posterior if there is one."""
    snapshot = Snapshot(
        names=tuple(fit._model.names),
        mode=fit._mode.values,
        position=fit._mode.x,
        objective=fit.objective,
        largest_gradient=fit.largest_gradient,
        biomass=fit.estimate.spawning_biomass,
        diagnostics={},
        tuned=fit._model.tuned,
    )
    if sample is None:
        return snapshot
    return replace(
        snapshot,
        draws=sample.values,
        adjusted=sample.model is not fit._model,
        chains=sample.chains,
        diagnostics=dict(sample.diagnostics),
        problems=sample.problems,
        on_bound=sample.on_bound,
    )


def samples_of(posterior: Posterior) -> tuple[Sample, ...]:
    """One for each fit that is pooled in it."""
    return posterior._samples


def restore(fresh: Fit, snapshot: Snapshot) -> tuple[Fit, Posterior | None]:
    """Put the saved values into a new fit of the same data, which supplies the model."""
    model = fresh._model.as_tuned(snapshot.tuned)
    changed = "fit the stock again from its stock file"
    names = [current_name(name) for name in snapshot.names]
    if model.names != names or len(model.free_names) != len(snapshot.position):
        raise InputError(f"the model no longer has the parameters that were saved; {changed}")
    space = model.space(snapshot.mode)
    set_values(space, snapshot.position)
    mode = replace(
        fresh._mode,
        space=space,
        x=snapshot.position,
        objective=snapshot.objective,
        largest_gradient=snapshot.largest_gradient,
    )
    biomass = model.estimate(space.values).spawning_biomass
    if not np.isclose(biomass, snapshot.biomass, rtol=_AGREEMENT):
        raise InputError(
            f"the saved values now give a biomass of {biomass:.7g} t, and not "
            f"{snapshot.biomass:.7g} t, so the model or the store has changed; {changed}"
        )
    if snapshot.draws is None:
        return Fit(model, mode), None
    sample = Sample(
        model=model.for_sampling() if snapshot.adjusted else model,
        values=snapshot.draws,
        chains=snapshot.chains,
        diagnostics=snapshot.diagnostics,
        problems=snapshot.problems,
        on_bound=snapshot.on_bound,
    )
    return Fit(model, mode), Posterior([sample])
