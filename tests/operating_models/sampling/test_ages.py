from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.numpy_model import ogive, random_stock
from tests.operating_models.stocks import FIRST, START, STEADY, fished, replicate_of, with_a_past

TWO_SEXES = next(p for seed in range(99) if (p := random_stock(seed, recruit_age=1)).sexes == 2)
PLAIN = replace(TWO_SEXES, ricker=False)
STOCK, TAC, MANY = with_a_past(PLAIN), 0.03 * PLAIN.b0, 2500
NUMBERS, _, F = PLAIN.project([TAC] * 15, [0] * 15)
CAUGHT = np.array([PLAIN.catch_at_age(n, f) for n, f in zip(NUMBERS, F, strict=False)])


def samples(years, tac=TAC, source="fishery", indices=None, **plan):
    ages = {source: {"start": FIRST, **plan}}
    replicate = replicate_of(STOCK, years, recruitment=STEADY, ages=ages, indices=indices or {})
    return fished(replicate, tac)[0].observe().ages[source]


def proportions(numbers):
    return numbers / numbers.sum(axis=(1, 2), keepdims=True)


@pytest.fixture(scope="module")
def exact():
    return samples(MANY, sd=0).proportions.reshape(MANY + 12, -1)


def test_without_error_a_fleets_sample_is_its_catch_at_age():
    assert samples(3, sd=0).proportions == pytest.approx(proportions(CAUGHT))


def test_without_error_a_surveys_sample_is_what_it_sees_when_it_sees_it():
    survey = {"start": FIRST, "sd": 0.2, "timing": 0.5, "selectivity": {"age_50": 2, "scale": 1}}
    left = np.exp(-0.5 * (PLAIN.m + F[:, None, None] * PLAIN.selectivity))
    expected = proportions(NUMBERS[:-1] * left * ogive(PLAIN.ages, 2, 1))
    found = samples(3, source="survey", indices={"survey": survey}, sd=0)
    assert found.proportions == pytest.approx(expected)


def test_a_narrower_range_of_ages_drops_the_young_and_pools_the_old():
    expected = np.concatenate([CAUGHT[..., 2:5], CAUGHT[..., 5:].sum(2, keepdims=True)], axis=2)
    assert samples(3, sd=0, ages=[3, 6]).proportions == pytest.approx(proportions(expected))


@pytest.mark.parametrize(("effective", "size"), [(None, 200), (25, 25)])
def test_samples_have_the_mean_and_variance_of_their_effective_size(exact, effective, size):
    found = samples(MANY, sample_size=200, effective_size=effective)
    errors = found.proportions.reshape(exact.shape) - exact
    variance = exact * (1 - exact) / size
    assert (np.abs(errors.sum(axis=0)) < 4.5 * np.sqrt(variance.sum(axis=0))).all()
    assert (errors**2).sum() / variance.sum() == pytest.approx(1, abs=0.04)
    assert (found.sample_sizes == 200).all()
    assert found.proportions * 200 == pytest.approx(np.round(found.proportions * 200))


def test_multivariate_logistic_errors_have_their_sd(exact):
    errors = np.log(samples(MANY, sd=0.7).proportions.reshape(exact.shape) / exact)
    assert np.sqrt(errors.var(axis=1, ddof=1).mean()) == pytest.approx(0.7, rel=0.02)
    centred = errors - errors.mean(axis=1, keepdims=True)
    assert centred.mean(axis=0) == pytest.approx(0, abs=4.5 * 0.7 / MANY**0.5)


def test_ageing_error_spreads_each_age_by_a_normal_curve():
    expected = np.zeros_like(CAUGHT)
    for true, age in enumerate(PLAIN.ages):
        below = stats.norm(age, 0.3 + 0.1 * age).cdf(PLAIN.ages[:-1] + 0.5)
        expected += CAUGHT[..., true, None] * np.diff([0, *below, 1])
    found = samples(3, sd=0, ageing_sd=0.3, ageing_cv=0.1)
    assert found.proportions == pytest.approx(proportions(expected))


def test_a_closed_fishery_gives_no_samples():
    assert samples(3, tac=0.0, sample_size=50).years[-1] == START - 1


def test_samples_keep_their_own_calendar_and_lag():
    found = samples(9, sample_size=50, start=START - 2, interval=3, lag=2)
    assert found.years.tolist() == [START - 2, START + 1, START + 4]


def test_real_hake_samples_come_first_and_carry_on_in_the_same_form(hake):
    real = hake.observations.ages["fishery"]
    found = fished(replicate_of(hake, 2), 1e5)[0].observe().ages["fishery"]
    assert found.years.tolist() == [*real.years, 2010, 2011]
    assert (found.proportions[:-2] == real.proportions).all()
    assert found.proportions[-2:].sum(axis=(1, 2)) == pytest.approx(1)
