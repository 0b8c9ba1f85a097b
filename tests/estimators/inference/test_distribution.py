import numpy as np
import pytest
from scipy import stats

from estimators.inference.distribution import Distribution
from estimators.inference.priors import PRIORS

CASES = [
    ({"kind": "uniform", "lower": -1, "upper": 4}, stats.uniform(-1, 5)),
    ({"kind": "log_uniform", "lower": 0.1, "upper": 9}, stats.loguniform(0.1, 9)),
    ({"kind": "normal", "mean": 1, "sd": 2}, stats.norm(1, 2)),
    ({"kind": "lognormal", "median": 2, "sd": 0.7}, stats.lognorm(0.7, scale=2)),
    ({"kind": "beta", "a": 2, "b": 5, "over": (0.2, 3)}, stats.beta(2, 5, 0.2, 2.8)),
    ({"kind": "gamma", "shape": 3, "rate": 2}, stats.gamma(3, scale=0.5)),
    ({"kind": "inverse_gamma", "shape": 3, "scale": 2}, stats.invgamma(3, scale=2)),
]


@pytest.mark.parametrize("limits", [(-np.inf, np.inf), (0.5, 1.5)])
@pytest.mark.parametrize(("prior", "whole"), CASES, ids=[each["kind"] for each, _ in CASES])
def test_quantiles_are_those_of_the_distribution_between_its_limits(prior, whole, limits):
    probabilities, (low, high) = np.array([0, 1e-6, 0.1, 0.5, 0.99]), whole.cdf(limits)
    found = Distribution(PRIORS[prior["kind"]](**prior), *limits).quantiles(probabilities)
    assert found == pytest.approx(whole.ppf(low + probabilities * (high - low)), rel=1e-9)
