"""One plug-in of each kind."""

import numpy as np

from mse import Advice, Estimate


class SurveyIsRight:
    reads_ages = False

    def estimate(self, observations, context):
        index = observations.indices["acoustic_late"].values
        b0 = 2 * index.max()
        return Estimate(spawning_biomass=index[-1], b0=b0, bmsy=b0 / 2, fmsy=0.1, msy=0.05 * b0)


class Blend:
    """Between the last real catch and a share of the stock."""

    needs_estimate = True

    def __init__(self, weight=0.5):
        self.weight = weight

    def advise(self, estimate, observations, context):
        share = estimate.catch_at(estimate.fmsy)
        return Advice(tac=self.weight * observations.catch[-1, 0] + (1 - self.weight) * share)


class Cycles:
    """Its own settings are called `sigma` and `over`, whatever the built-in ones are."""

    def __init__(self, sigma, over):
        self.sigma, self.over = sigma, over

    def deviations(self, years, history, streams):
        wave = 0.3 * np.sin(2 * np.pi * np.array(years) / self.over)
        return wave + self.sigma * streams.normal("noise", years)


class PoorestYear:
    def measure(self, run):
        return run["catch"].min(axis=1)
