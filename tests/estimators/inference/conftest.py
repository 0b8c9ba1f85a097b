"""Models with no fish in them, whose posteriors are known in closed form."""

import math

import numpy as np
import pytest

from estimators import Fit
from estimators.inference.mode import find_mode
from estimators.inference.model import Model
from estimators.inference.parameters import parameter
from mse import Estimate, Observations
from mse.kernels.jit import kernel

NORMAL, WALL, FUNNEL, TWO_MODES = range(4)


@kernel
def toy_likelihood(values, d_values, data):
    """A normal density of all the values, which each other shape then changes."""
    shape, mean, precision, size = data
    total = 0.0
    for i in range(len(values)):
        for j in range(len(values)):
            d_values[i] += precision[i, j] * (values[j] - mean[j])
        total += 0.5 * d_values[i] * (values[i] - mean[i])
    if shape == WALL and values[0] < size:
        return math.inf
    if shape == FUNNEL:  # The first value is the log of the others' SD.
        for i in range(1, len(values)):
            standard = values[i] * math.exp(-values[0])
            total += values[0] + 0.5 * standard**2
            d_values[0] += 1 - standard**2
            d_values[i] += standard * math.exp(-values[0])
    if shape == TWO_MODES:  # A fifth of the mass lies `size` further along the first value.
        odds = 0.25 * math.exp(min(size * (values[0] - size / 2), 600.0))
        total -= math.log(0.8 * (1 + odds))
        d_values[0] -= size * odds / (1 + odds)
    return total


class Toy(Model):
    likelihood = toy_likelihood
    observations = Observations(years=np.arange(2000, 2003), catch=np.ones((3, 1)))
    omitted_constant = 0.0

    def __init__(self, precision, mean, priors, shape, size):
        self.parameters = [
            parameter(f"v{i}", prior, start=1.0, lower=-50, upper=50, log=False)
            if prior is None or prior.support[0] < 0
            else parameter(f"v{i}", prior, start=1.0, lower=1e-6, upper=1000)
            for i, prior in enumerate(priors)
        ]
        self.deviations = len(precision) - len(priors)
        mean = np.zeros(len(precision)) + mean
        shape = ("normal", "wall", "funnel", "two modes").index(shape)
        self.data = (shape, mean, np.array(precision, dtype=float), float(size))

    def estimate(self, values):
        return Estimate(
            spawning_biomass=math.exp(min(values[0], 50)), b0=2.0, bmsy=1.0, fmsy=1.0, msy=1.0
        )

    def quantities(self, values):
        return {f"v{i}": float(value) for i, value in enumerate(values)}

    def stock(self, values):
        return values.copy() if math.isfinite(self.run(values)) else None

    def deviance(self, values):
        return 2 * self.run(values)


@pytest.fixture(scope="session")
def toy():
    """Fit a toy. Its first values are named and have these priors; the rest are deviations."""

    def fit(precision, mean=0.0, priors=(), shape="normal", size=0.0):
        model = Toy(precision, mean, priors, shape, size)
        return Fit(model, find_mode(model))

    return fit
