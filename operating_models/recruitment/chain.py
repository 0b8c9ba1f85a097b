"""A Markov chain of states that are seen only through the recruitment that they give."""

import math
from typing import NamedTuple, Self

import numpy as np

from mse.arrays import Floats, Ints
from mse.kernels.jit import kernel

# A real history never follows a process exactly. These keep one with no noise, or a year that no
# state explains, from ruling out every state.
_LEAST_SD = 0.01
_LEAST_DENSITY = 1e-100


def normal_log_density(x: Floats | float, mean: Floats | float, sd: Floats | float) -> Floats:
    """Zero where `x` is missing, so that such a year is evidence for nothing."""
    sd = np.maximum(sd, _LEAST_SD)
    return np.nan_to_num(-0.5 * ((x - mean) / sd) ** 2 - np.log(sd * math.sqrt(2 * math.pi)))


class Evidence(NamedTuple):
    """How well each kind of year explains each deviation."""

    relative: Floats
    """[series, year, kind], the density over that of the likeliest kind."""
    log_scale: float
    """The sum of the logs of what they were divided by."""

    @classmethod
    def of(cls, deviations: Floats, means: Floats, sds: Floats | float) -> Self:
        """From deviations, [series, year], and the normal distribution of each kind."""
        log_density = normal_log_density(deviations[..., None], means, sds)
        top = log_density.max(axis=-1, keepdims=True)
        return cls(np.maximum(np.exp(log_density - top), _LEAST_DENSITY), float(top.sum()))


class Chain(NamedTuple):
    """States, the moves between them that can happen, and the kind of year that each gives."""

    long_run: Floats
    kind: Ints
    origin: Ints
    destination: Ints
    chance: Floats

    @classmethod
    def of_regimes(cls, transitions: Floats) -> Self:
        """From the chances of moving, [from, to]. Every state must lead to every other."""
        count = len(transitions)
        # π P = π and Σ π = 1 together give π (I − P + 1) = 1.
        long_run = np.linalg.solve((np.eye(count) - transitions + 1).T, np.ones(count)).astype(
            float
        )
        origin, destination = np.divmod(np.arange(count**2), count)
        return cls(long_run, np.arange(count), origin, destination, transitions.flatten())

    @classmethod
    def of_waits(cls, shortest: int, longest: int) -> Self:
        """The state is the years since a strong year, which is of kind 1. Waits are uniform."""
        since = np.arange(longest)
        hazard = waiting_hazard(shortest, longest)
        survival = np.minimum((longest - since) / (longest - shortest + 1), 1)
        return cls(
            long_run=survival / survival.sum(),
            kind=(since == 0).astype(np.int64),
            origin=np.concatenate([since, since[:-1]]),
            destination=np.concatenate([0 * since, since[1:]]),
            chance=np.concatenate([hazard, 1 - hazard[:-1]]),
        )

    def filter(self, evidence: Evidence) -> tuple[float, Floats]:
        """The log likelihood of all the series, and each state's chance as the last one ends."""
        state, ahead = self.long_run.copy(), np.empty_like(self.long_run)
        return _forward(*self, evidence.relative, state, ahead) + evidence.log_scale, state


def waiting_hazard(shortest: int, longest: int) -> Floats:
    """The chance that next year is strong, by the years since the last, when waits are uniform."""
    wait = np.arange(1, longest + 1)
    return (wait >= shortest) / (longest - wait + 1)


def pick(chances: Floats, luck: float) -> int:
    """The outcome on which a uniform draw falls."""
    total = np.cumsum(chances)
    return int(np.searchsorted(total, luck * total[-1], side="right"))


@kernel
def _forward(
    long_run: Floats, kind: Ints, origin: Ints, destination: Ints, chance: Floats,
    density: Floats, state: Floats, ahead: Floats,
) -> float:  # fmt: skip
    """α′ⱼ ∝ fⱼ(x) Σᵢ αᵢ Pᵢⱼ from the long-run α; the likelihood is the product of the sums."""
    log_likelihood = 0.0
    for series in range(density.shape[0]):
        for j in range(len(state)):
            state[j] = long_run[j]
        for year in range(density.shape[1]):
            ahead[:] = 0.0
            for move in range(len(chance)):
                ahead[destination[move]] += state[origin[move]] * chance[move]
            total = 0.0
            for j in range(len(state)):
                ahead[j] *= density[series, year, kind[j]]
                total += ahead[j]
            for j in range(len(state)):
                state[j] = ahead[j] / total
            log_likelihood += math.log(total)
    return log_likelihood
