import math

import numpy as np
import pytest
from scipy import stats

from operating_models import Episodic, Failures, Fitted, Lognormal, MatchedLognormal

SPACED = Episodic(spacing=(10, 25), size=10, sd=0)


def past(*strong):
    """Forty years under `SPACED`, whose mean before scaling is 1 + 9 / 17.5."""
    return [math.log((10 if year in strong else 1) / (1 + 9 / 17.5)) for year in range(1980, 2020)]


def test_strong_years_by_chance_have_their_frequency_and_size_and_no_memory(draw, averages):
    factor = np.exp(draw(Episodic(frequency=0.1, size=8, sd=0), 100_000))
    assert np.unique(factor) == pytest.approx([1 / 1.7, 8 / 1.7])
    strong = factor > 1
    averages(strong, 0.1, within=0.006)
    averages(strong[1:] & strong[:-1], 0.01, within=0.002)
    averages(np.diff(np.flatnonzero(strong)) > 10, 0.9**10, within=0.03)


def test_failures_have_their_frequency_and_size(draw, averages):
    factor = np.exp(draw(Failures(frequency=0.25, size=0.04, sd=0), 100_000))
    assert np.unique(factor) == pytest.approx([0.04 / 0.76, 1 / 0.76])
    averages(factor < 1, 0.25, within=0.008)
    averages((factor[1:] < 1) & (factor[:-1] < 1), 0.25**2, within=0.006)


def test_the_size_of_strong_years_is_lognormal_about_its_mean(draw):
    fixed, varied = (
        draw(Episodic(frequency=0.2, size=8, sd=0, size_sd=sd), 50_000) for sd in (0.0, 0.5)
    )
    assert np.array_equal(varied[fixed < 0], fixed[fixed < 0])
    assert stats.kstest((varied - fixed)[fixed > 0], stats.norm(-0.125, 0.5).cdf).pvalue > 0.001


def test_waits_are_uniform_over_the_spacing_and_independent(draw, averages):
    waits = np.diff(np.flatnonzero(draw(SPACED, 200_000) > 0))
    assert set(waits) == set(range(10, 26))
    assert stats.chisquare(np.bincount(waits)[10:]).pvalue > 0.001
    averages((waits[1:] - 17.5) * (waits[:-1] - 17.5), 0, within=1.2)


@pytest.mark.parametrize(
    ("last", "earliest", "latest"), [(2019, 2029, 2044), (2006, 2020, 2031), (1995, 2020, 2020)]
)
def test_the_first_wait_is_counted_from_the_last_real_strong_year(
    last, earliest, latest, replicates
):
    first = 2020 + (replicates(SPACED, 400, 30, past(1982, last)) > 0).argmax(axis=1)
    assert set(first) == set(range(earliest, latest + 1))


def test_the_chance_of_a_strong_year_follows_the_renewal_equation(replicates, averages):
    chance = [1.0]
    for year in range(1, 61):
        chance.append(sum(chance[year - wait] for wait in range(10, 26) if wait <= year) / 16)
    strong = replicates(SPACED, 1500, 60, past(2019)) > 0
    for start in range(0, 60, 10):
        expected = sum(chance[start + 1 : start + 11])
        averages(strong[:, start : start + 10].sum(axis=1), expected, within=0.08)


@pytest.mark.parametrize("strong", [(), (1994,)])
def test_with_no_strong_year_within_the_longest_wait_the_mean_is_one_from_the_start(
    strong, replicates, averages
):
    factor = np.exp(replicates(SPACED, 2000, 10, past(*strong)))
    averages(factor[:, 0], 1, within=0.2)
    averages(factor.mean(axis=1), 1, within=0.04)


def test_a_real_year_is_strong_where_bayes_rule_says_so(draw):
    process = Episodic(spacing=(20, 20), size=8, sd=0.6)
    ordinary = -math.log(1.35) - 0.18
    threshold = ordinary + math.log(8) / 2 + 0.36 * math.log(19) / math.log(8)
    for step, last in ((0.01, 2015), (-0.01, 2005)):
        real = np.full(40, ordinary)
        real[[25, 35]] = 3, threshold + step
        stated = process.model_copy(update={"last_strong_year": last})
        assert np.array_equal(draw(process, 40, real), draw(stated, 40))


def test_a_stated_last_strong_year_overrules_the_history(draw):
    process = Episodic(spacing=(12, 12), size=10, sd=0, last_strong_year=2010)
    assert list(2020 + np.flatnonzero(draw(process, 30, past(2018)) > 0)) == [2022, 2034, 2046]


@pytest.mark.parametrize("year", [2020, 1994])
def test_a_last_strong_year_that_cannot_be_is_refused(year, draw):
    with pytest.raises(ValueError, match="from 1995 to 2019"):
        draw(Episodic(spacing=(10, 25), size=8, sd=0.5, last_strong_year=year), 5)


@pytest.mark.parametrize(
    ("timing", "message"),
    [
        ({}, "either frequency"),
        ({"frequency": 0.1, "spacing": (5, 9)}, "either frequency"),
        ({"spacing": (0, 9)}, "waits are 1 to"),
        ({"spacing": (9, 5)}, "smaller one first"),
        ({"frequency": 0.1, "last_strong_year": 2006}, "no effect"),
    ],
)
def test_timing_that_makes_no_sense_is_refused(timing, message):
    with pytest.raises(ValueError, match=message):
        Episodic(size=8, sd=0.5, **timing)


@pytest.mark.parametrize("timing", [{"frequency": 0.2}, {"spacing": (3, 9), "size_sd": 0.4}])
def test_a_matched_lognormal_has_the_variance_of_the_factor_or_of_its_log(timing, draw, averages):
    episodic = Episodic(size=4, sd=0.3, **timing)
    drawn = draw(episodic, 200_000)
    unit = draw(Lognormal(sd=1), 2)
    factor, log = (
        np.ptp(draw(MatchedLognormal(process=episodic, variance_of=of), 2)) / np.ptp(unit)
        for of in ("factor", "log")
    )
    averages((np.exp(drawn) - 1) ** 2, math.expm1(factor**2), within=0.04)
    averages((drawn - drawn.mean()) ** 2, log**2, within=0.008)


@pytest.mark.parametrize("process", [Lognormal(), Fitted()])
def test_only_an_episodic_process_can_be_matched(process):
    with pytest.raises(ValueError, match='give kind = "episodic"'):
        MatchedLognormal(process=process)
