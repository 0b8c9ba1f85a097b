import math

import numpy as np
import pytest

from mse.kernels.elementary import exp, log
from mse.kernels.jit import kernel
from mse.kernels.lanes import blocks, largest
from mse.kernels.vectors import add_multiple, dot

EDGES = [0.0, -0.0, 1.0, -1.0, 5e-324, 1e-310, 1.7e308, math.inf, -math.inf, math.nan]


@kernel
def exp_and_log(x, exps, logs):
    for k in blocks(len(x)):
        exps[k], logs[k] = exp(x[k]), log(x[k])


@kernel
def greatest(x):
    found = 0.0
    for k in blocks(len(x)):
        found = max(found, largest(1.0 / x[k]))
    return found


@pytest.mark.parametrize(
    "x",
    [
        np.linspace(-760, 720, 100_001),
        np.linspace(-3, 3, 100_001),
        np.geomspace(1e-320, 1e308, 100_001),
        1 + np.linspace(-1e-6, 1e-6, 1001),
        np.array(EDGES),
    ],
    ids=["whole range", "near zero", "every size", "near one", "edges"],
)
def test_exp_and_log_are_within_three_units_of_rounding(x):
    found = np.empty((2, len(x)))
    exp_and_log(x, *found)
    with np.errstate(all="ignore"):
        expected = np.array([np.exp(x), np.log(x)])
    finite = np.isfinite(expected)
    assert np.array_equal(found[~finite], expected[~finite], equal_nan=True)
    np.testing.assert_array_max_ulp(found[finite], expected[finite], 3)


@pytest.mark.parametrize("size", range(26))
def test_a_loop_of_any_length_touches_only_its_own_places(size):
    around = np.full(size + 16, np.nan)
    vector, total = around[8 : 8 + size], np.full(size + 16, 7.0)
    vector[:] = np.arange(1, size + 1)
    add_multiple(2.0, vector, total[8 : 8 + size])
    assert total.tolist() == [7] * 8 + [7 + 2 * n for n in range(1, size + 1)] + [7] * 8
    assert dot(vector, vector) == size * (size + 1) * (2 * size + 1) / 6
    assert greatest(vector) == min(size, 1)


@pytest.mark.parametrize("place", range(11))
def test_a_nan_anywhere_spoils_a_sum(place):
    vector = np.ones(11)
    vector[place] = np.nan
    assert math.isnan(dot(vector, np.zeros(11)))


def test_a_sum_is_the_same_to_the_bit_wherever_its_numbers_lie():
    numbers, room, found = np.random.default_rng(0).lognormal(0, 5, 21), np.zeros(64), set()
    for start in range(16):
        room[start : start + 21] = numbers
        found.add(dot(room[start : start + 21], numbers))
    assert len(found) == 1
    assert found.pop() == pytest.approx(math.fsum(numbers**2), rel=1e-15)
