"""From a mode to a sample, by the method that the settings name."""

import numpy as np

from estimators.inference.laplace import covariance_root
from estimators.inference.mode import Mode, find_mode
from estimators.inference.model import Model
from estimators.inference.normal_draws import NormalDraws
from estimators.inference.objective import set_values
from estimators.inference.parameters import near_bound, on_bound
from estimators.inference.sampling.chains import Tuning
from estimators.inference.sampling.importance import resample
from estimators.inference.sampling.markov import Sampler
from estimators.inference.sampling.metric import one_blas_thread
from estimators.inference.sampling.mixture import fit_mixture
from estimators.inference.sampling.sample import Sample
from estimators.inference.sampling.settings import PosteriorSettings
from mse.arrays import Floats
from mse.errors import InputError
from mse.streams import Streams

# A flat posterior has 1% of its draws at each bound. Five times that is pressing against it.
_PRESSING = 0.05


def draw_sample(
    model: Model,
    mode: Mode,
    settings: PosteriorSettings,
    threads: int | None = None,
    last: Tuning | None = None,
) -> tuple[Sample, Tuning | None]:
    """The sample, and what would give next year's a head start."""
    if not len(mode.x):
        raise InputError("every parameter is fixed, so there is no posterior; estimate one")
    with one_blas_thread():
        if settings.method == "laplace":
            return _laplace(model, mode, settings), None
        if (sampled := model.for_sampling()) is not model:
            model, mode = sampled, find_mode(sampled, mode)
        by_nuts = settings.method == "nuts"
        sampler = Sampler(model, mode, settings if by_nuts else _pilot(settings), threads, last)
        positions = np.concatenate(sampler.run.positions)
        diagnostics, problems = sampler.diagnostics, sampler.problems
        if not by_nuts:
            slopes, named = np.concatenate(sampler.run.slopes), len(mode.space.scales)
            mixture = fit_mixture(sampler.root, positions, slopes, named)
            positions, diagnostics, found = resample(model, mode, mixture, settings)
            # Weights cannot speak of a region that the importance function never reaches.
            problems = (*found, *(f"in the pilot chains, {each}" for each in problems))
        pressing = np.maximum(*(near_bound(side * positions).mean(axis=0) for side in (1, -1)))
        named_shares = zip(model.free_names, pressing[: len(mode.space.scales)], strict=False)
        sample = Sample(
            model=model,
            values=_values(model, mode, positions),
            chains=settings.chains if by_nuts else 1,
            diagnostics=diagnostics,
            problems=problems,
            on_bound=tuple(name for name, share in named_shares if share > _PRESSING),
        )
        return sample, sampler.tuning()


def _pilot(settings: PosteriorSettings) -> PosteriorSettings:
    """The chains whose draws shape an importance function."""
    return settings.model_copy(
        update={"draws": max(4000, 20 * settings.chains), "effective_draws": 400}
    )


def _laplace(model: Model, mode: Mode, settings: PosteriorSettings) -> Sample:
    generator = Streams(settings.seed, 0).generator("laplace")
    normal = NormalDraws(model, mode, covariance_root(model, mode))
    values = [normal.draw(generator)[0] for _ in range(settings.draws)]
    stalled = ("the search for the mode did not converge",)
    return Sample(
        model=model,
        values=np.array(values),
        diagnostics={"largest_gradient": mode.largest_gradient},
        problems=normal.problems_of(values) if mode.converged else stalled,
        on_bound=on_bound(model.parameters, mode.space, mode.x),
    )


def _values(model: Model, mode: Mode, positions: Floats) -> Floats:
    space, values = model.space(mode.values), np.empty((len(positions), len(mode.values)))
    for x, row in zip(positions, values, strict=True):
        set_values(space, x)
        row[:] = space.values
    return values
