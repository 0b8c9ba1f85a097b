import math

import numpy as np
import pytest

from mse.metrics.kinds import MeanCatch, Probability
from mse.metrics.moments import Moments, Summary
from mse.metrics.objectives import Objective


def pooled(*batches):
    moments = Moments()
    for batch in batches:
        moments.add(np.array(batch, dtype=float).reshape(len(batch), -1 if len(batch) else 1))
    return moments


def test_batches_pool_to_the_mean_and_standard_error_of_the_whole():
    assert pooled([1], [], [2, 3], [4, 10]).summary() == pytest.approx((4, math.sqrt(2.5), 5))


def test_too_few_replicates_give_no_error_and_none_give_no_value():
    np.testing.assert_equal(tuple(pooled([3]).summary()), (3, math.nan, 1))
    np.testing.assert_equal(tuple(pooled().summary()), (math.nan, math.nan, 0))


def test_the_error_of_a_worst_year_matches_its_spread_over_independent_samples():
    rng, chances = np.random.default_rng(1), np.linspace(0.6, 0.75, 10)
    worst = Probability(event="B > B0", reading="worst_year").summarise
    found = [pooled(rng.random((200, 10)) < chances).summary(worst) for _ in range(200)]
    values, errors, _ = np.transpose(found)
    assert errors.mean() == pytest.approx(values.std(ddof=1), rel=0.15)


@pytest.mark.parametrize(
    ("value", "error", "replicates", "verdict"),
    [
        (0.98, 0.01, 1000, "pass"),
        (0.969, 0.01, 1000, "too close"),
        (0.931, 0.01, 1000, "too close"),
        (0.92, 0.01, 1000, "fail"),
        # None of 50 replicates failed, but 6% of all might.
        (1, 0, 50, "too close"),
        (1, 0, 61, "pass"),
        (math.nan, math.nan, 0, "too close"),
    ],
)
def test_a_verdict_allows_for_monte_carlo_error(value, error, replicates, verdict):
    safe = Objective(metric=Probability(event="B > 0.4 BMSY"), at_least=0.95)
    risk = Objective(metric=Probability(event="B < 0.4 BMSY"), at_most=0.05)
    assert safe.verdict(Summary(value, error, replicates)) == verdict
    assert risk.verdict(Summary(1 - value, error, replicates)) == verdict


def test_a_value_with_no_spread_that_equals_its_threshold_meets_it():
    assert Objective(metric=MeanCatch(), at_least=100).verdict(Summary(100, 0, 10)) == "pass"
