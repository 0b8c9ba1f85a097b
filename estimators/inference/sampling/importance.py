"""Sampling importance resampling (Rubin 1988), and the marginal likelihood that comes with it."""

import math

import numpy as np

from estimators.inference.binding import BoundLikelihood
from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.objective import objective
from estimators.inference.parameters import Space
from estimators.inference.sampling.mixture import Mixture
from estimators.inference.sampling.prior_mass import log_prior_mass
from estimators.inference.sampling.settings import PosteriorSettings
from mse.arrays import Floats
from mse.kernels.jit import kernel
from mse.streams import Streams

_BATCH = 4096
_PROPOSALS_A_DRAW = 25
# McAllister and Duplisea (2012) accept a run in which no draw has over 1% of the weight.
_HEAVIEST = 0.01


def resample(
    model: Model, mode: Mode, mixture: Mixture, settings: PosteriorSettings
) -> tuple[Floats, dict[str, float], tuple[str, ...]]:
    """Positions [draw, x], their diagnostics, and whatever is wrong with them."""
    generator, space = Streams(settings.seed, 0).generator("resampling"), model.space(mode.values)
    kept = np.tile(mode.x, (settings.draws, 1))
    # The logs of the weights' sum, of the sum of their squares, and of the largest.
    total = squares = largest = -math.inf
    proposals, first = 0, _PROPOSALS_A_DRAW * settings.draws
    effort = 1
    while True:
        while proposals < effort * first:
            positions = mixture.draw(generator, _BATCH // len(mixture.centres))
            heights = np.empty(len(positions))
            _heights(model.bound, space, positions, np.empty(len(mode.x)), heights)
            log_weights = -heights - mixture.log_density(positions)
            proposals += len(positions)
            if (top := float(log_weights.max())) == -math.inf:
                continue
            weights = np.exp(log_weights - top)
            batch = top + math.log(weights.sum())
            total, largest = float(np.logaddexp(total, batch)), max(largest, top)
            squares = float(np.logaddexp(squares, 2 * top + math.log((weights**2).sum())))
            # Each kept draw gives way by this batch's share of the weight, so memory stays flat.
            replaced = generator.random(len(kept)) < math.exp(batch - total)
            kept[replaced] = generator.choice(positions, replaced.sum(), p=weights / weights.sum())
        effective = math.exp(2 * total - squares) if total > -math.inf else 0.0
        heaviest = math.exp(largest - total) if effective else 1.0
        # Resampling adds its own noise to that of the weights.
        resampled = effective * len(kept) / (effective + len(kept))
        problems = _problems(resampled, heaviest, settings.wanted)
        effort *= 2
        if not problems or effort > settings.most_effort:
            break
    priors = sum(log_prior_mass(each) for each in model.parameters if each.phase)
    diagnostics = {
        "proposals": proposals,
        "largest_weight": heaviest,
        "bulk_ess": resampled,
        "log_marginal_likelihood": total - math.log(proposals) - priors - model.omitted_constant,
        "log_marginal_likelihood_error": math.sqrt(max(1 / (effective or 1) - 1 / proposals, 0)),
    }
    return kept, diagnostics, problems


def _problems(effective: float, heaviest: float, wanted: int) -> tuple[str, ...]:
    checks = {
        f"one draw has {heaviest:.1%} of the weight, above {_HEAVIEST:.0%}": heaviest > _HEAVIEST,
        f"the effective sample is {effective:.0f}, below {wanted}": effective < wanted,
    }
    return tuple(problem for problem, found in checks.items() if found)


@kernel
def _heights(
    likelihood: BoundLikelihood,
    space: Space,
    positions: Floats,
    gradient: Floats,
    heights: Floats,
) -> None:
    for i in range(len(positions)):
        heights[i] = objective(likelihood, space, positions[i], gradient, True)
