import math

import numpy as np
import pytest
from scipy import integrate, stats

from mse import Streams
from operating_models import HeavyTailed, Skewed

SCORES = Streams(1, 0).normal("recruitment", range(2020, 2520))


@pytest.mark.parametrize(
    ("scale", "freedom", "limit"), [(0.5, 3, 100), (0.01, 2, 1e6), (5, 1, 2), (1, 1000, 1e4)]
)
def test_heavy_tails_are_a_truncated_t_whose_factor_integrates_to_one(scale, freedom, limit, draw):
    t, top = stats.t(freedom, scale=scale), math.log(limit)
    pieces = [(-top, -0.5), (-0.5, 0), (0, 0.5), (0.5, top)]
    mean = sum(integrate.quad(lambda x: math.exp(x) * t.pdf(x), *each)[0] for each in pieces)
    kept = t.cdf(top) - t.cdf(-top)
    expected = t.ppf(t.cdf(-top) + stats.norm.cdf(SCORES) * kept) - math.log(mean / kept)
    process = HeavyTailed(scale=scale, degrees_of_freedom=freedom, limit=limit)
    assert draw(process, 500) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("below", "above"), [(0.3, 1.0), (1.2, 0.4)])
def test_a_skewed_log_has_the_moments_of_the_two_piece_normal(below, above, draw, averages):
    drawn = draw(Skewed(sd_below=below, sd_above=above), 200_000)
    centred, gap = drawn - drawn.mean(), above - below
    averages(centred**2, (1 - 2 / math.pi) * gap**2 + below * above, within=0.02)
    third = math.sqrt(2 / math.pi) * gap * ((4 / math.pi - 1) * gap**2 + below * above)
    averages(centred**3, third, within=0.05)


PERSISTENT = [
    HeavyTailed(scale=0.5, degrees_of_freedom=3, autocorrelation=0.6),
    Skewed(sd_below=1.2, sd_above=0.4, autocorrelation=0.6),
]


@pytest.mark.parametrize("process", PERSISTENT)
def test_the_rank_autocorrelation_is_that_of_a_gaussian_ar1(process, draw, averages):
    ranks = stats.rankdata(draw(process, 50_000)) / 50_000 - 0.5
    averages(12 * ranks[1:] * ranks[:-1], 6 / math.pi * math.asin(0.6 / 2), within=0.04)


@pytest.mark.parametrize("process", PERSISTENT)
def test_a_history_that_the_process_drew_is_carried_on_exactly(process, draw, history):
    whole = draw(process, 30)
    for split in range(1, 20):
        rest = process.deviations(range(2020 + split, 2050), history(whole[:split]), Streams(1, 0))
        assert rest == pytest.approx(whole[split:], abs=1e-7)


@pytest.mark.parametrize("process", PERSISTENT)
@pytest.mark.parametrize("last", [-60, 15])
def test_a_real_year_outside_the_distribution_wears_off(process, last, draw):
    drawn = draw(process, 40, [last])
    assert np.isfinite(drawn).all()
    assert drawn[-1] == pytest.approx(draw(process, 40)[-1], abs=1e-6)
