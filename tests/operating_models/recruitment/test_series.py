"""Resampled and supplied deviations."""

import math

import numpy as np
import pytest
from scipy import stats

from mse import InputError
from operating_models import Resampled, Supplied

FACTORS = np.arange(2.0, 12.0)


def positions(drawn):
    """Which of `FACTORS` each year has, once their mean of 6.5 has been divided out."""
    found = np.exp(drawn) * 6.5 - 2
    assert found == pytest.approx(found.round())
    return found.round().astype(int)


@pytest.mark.parametrize("block", [1, 4, 10])
def test_blocks_keep_their_order_and_every_year_is_as_likely(block, draw):
    blocks = positions(draw(Resampled(block=block), 20_000, np.log(FACTORS))).reshape(-1, block)
    assert (np.diff(blocks) % 10 == 1).all()
    assert stats.chisquare(np.bincount(blocks[:, 0], minlength=10)).pvalue > 0.001


@pytest.mark.parametrize("block", [1, 5])
def test_blocks_keep_all_of_the_autocovariance_but_that_at_their_joins(block, draw, averages):
    real = np.sin(np.arange(1, 41) * 2 * math.pi / 20)
    drawn = draw(Resampled(block=block), 50_000, real)
    drawn -= drawn.mean()
    expected = (block - 1) / block * math.cos(2 * math.pi / 20) / 2
    averages(drawn[1:] * drawn[:-1], expected, within=0.02)


@pytest.mark.parametrize(
    ("before", "after", "years"), [([5, -5], [4], (2009, 2018)), ([0], [-0.4] * 3, None)]
)
def test_ends_that_are_excluded_or_were_not_estimated_are_not_drawn(before, after, years, draw):
    real = [*before, *np.log(FACTORS), *after]
    assert set(positions(draw(Resampled(years=years), 500, real))) == set(range(10))


def test_a_users_series_is_resampled_whole_and_without_its_gaps(draw):
    drawn = draw(Resampled(series=[0, 0, math.nan, math.log(4), 0, 0, 0]), 200)
    assert np.unique(np.exp(drawn)) == pytest.approx([1 / 1.5, 4 / 1.5])


@pytest.mark.parametrize(
    ("settings", "real", "message"),
    [
        ({"years": (2000, 2015)}, FACTORS, "are for 2010 to 2019"),
        ({"block": 11}, FACTORS, "only 10 years"),
        ({"block": 2}, [1, math.nan, 2], "no deviation for 2018"),
        ({}, [0] * 10, "no estimated deviations"),
    ],
)
def test_what_cannot_be_resampled_is_refused(settings, real, message, draw):
    with pytest.raises(InputError, match=message):
        draw(Resampled(**settings), 5, real)


def test_a_supplied_series_keeps_its_order_and_is_scaled_to_a_mean_of_one(draw):
    assert np.exp(draw(Supplied(series=np.log(FACTORS)), 10)) == pytest.approx(FACTORS / 6.5)


def test_a_series_with_years_is_read_and_scaled_from_the_first_projected_year(draw):
    series = {"first_year": 2018, "values": [5, 5, *np.log(FACTORS)]}
    assert np.exp(draw(Supplied(series=series), 4)) == pytest.approx(FACTORS[:4] / 6.5)


def test_a_series_that_is_not_rescaled_says_so(draw):
    process = Supplied(series=[-1, -2, 0.5], rescale=False)
    assert list(draw(process, 3)) == [-1, -2, 0.5]
    assert process.mean_changes()


@pytest.mark.parametrize(
    ("series", "lacking"),
    [
        ([0.1] * 4, 2024),
        ([0.1, math.nan, 0.2, 0.3, 0.4], 2021),
        ({"first_year": 2021, "values": [0.1] * 9}, 2020),
    ],
)
def test_a_supplied_series_that_lacks_a_year_is_refused(series, lacking, draw):
    with pytest.raises(InputError, match=f"no deviation for {lacking}"):
        draw(Supplied(series=series), 5)


@pytest.mark.parametrize("series", [[], [1500.0], [math.inf], ["0.3"], [True], [[0.1]], "a.csv"])
def test_what_is_not_a_series_of_log_deviations_is_refused(series):
    with pytest.raises(ValueError, match="series"):
        Supplied(series=series)
