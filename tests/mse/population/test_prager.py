import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mse.population.production import ContinuousSchaefer

FAST = ContinuousSchaefer(r=1.8, b0=1000)


def integrated(f):
    """The biomass left of 200 t, and the catch."""

    def slopes(_, state):
        return [1.8 * state[0] * (1 - state[0] / 1000) - f * state[0], f * state[0]]

    return solve_ivp(slopes, (0, 1), [200, 0], rtol=1e-11, atol=1e-11).y[:, -1]


@pytest.mark.parametrize("max_f", [3, 20])
@pytest.mark.parametrize("f", [0.3, 1.2, 2])
def test_a_catch_is_taken_at_the_lowest_rate_that_takes_it(f, max_f):
    left, catch = integrated(f)
    assert FAST.advance([200], catch, 1, max_f) == pytest.approx((catch, f, left))


def test_a_catch_that_no_rate_takes_is_cut_to_the_largest_that_one_does():
    most = max(integrated(f)[1] for f in np.linspace(2, 3.5, 61))
    assert most > 1.3 * integrated(20)[1]
    assert FAST.advance([200], math.inf, 1, 20).catch == pytest.approx(most, rel=1e-4)
    assert FAST.catch_at(200, 20) == pytest.approx(most, rel=1e-4)
