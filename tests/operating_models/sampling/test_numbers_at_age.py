from dataclasses import replace

import numpy as np
import pytest

from mse import Index, InputError
from mse.contracts.fitted_stock import IndexProcess
from tests.numpy_model import ogive
from tests.operating_models.sampling.test_ages import NUMBERS, PLAIN, STOCK, TAC, F
from tests.operating_models.stocks import FIRST, START, STEADY, Fixed, fished, replicate_of

GEAR = {"start": FIRST, "timing": 0.5, "selectivity": {"age_50": 2, "scale": 1}}
ALIVE = NUMBERS[:-1] * np.exp(-0.5 * (PLAIN.m + F[:, None, None] * PLAIN.selectivity))
SEEN = (ALIVE * ogive(PLAIN.ages, 2, 1)).sum(axis=1)


def indices(years=3, stock=STOCK, **plan):
    replicate = replicate_of(stock, years, recruitment=STEADY, indices={"survey": plan})
    return fished(replicate, TAC)[0].observe().indices


def test_an_index_in_numbers_counts_the_fish_that_it_sees():
    found = indices(**GEAR, sd=0, in_numbers=True, catchability=0.5)
    assert found["survey"].values == pytest.approx(0.5 * SEEN.sum(axis=1))


def test_each_age_is_a_series_and_the_last_is_a_plus_group():
    found = indices(**GEAR, sd=0, by_age=[2, 4])
    assert list(found) == ["survey_age_2", "survey_age_3", "survey_age_4"]
    expected = [SEEN[:, 1], SEEN[:, 2], SEEN[:, 3:].sum(axis=1)]
    assert np.array([each.values for each in found.values()]) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_errors_have_their_sd_and_a_correlation_that_fades_between_ages(correlation):
    exact, noisy = (
        np.log([each.values for each in indices(2500, **GEAR, by_age=[1, 3], **noise).values()])
        for noise in ({"sd": 0}, {"sd": 0.3, "age_correlation": correlation})
    )
    assert (noisy - exact).std(axis=1) == pytest.approx(0.3, rel=0.05)
    assert np.corrcoef(noisy - exact)[0] == pytest.approx(correlation ** np.arange(3), abs=0.07)


def test_an_index_of_the_stocks_own_carries_on_beside_its_ages():
    years, selectivity = np.array([START - 4, START - 2]), np.array([ogive(PLAIN.ages, 2, 1)] * 2)
    real = Index(years=years, values=np.array([5.0, 6.0]), cv=np.full(2, 0.2))
    process = IndexProcess(catchability=3.0, sd=0.0, selectivity=selectivity, timing=0.5)
    stock = Fixed(
        replace(STOCK.observations, indices={"survey": real}),
        replace(STOCK.stock, indices={"survey": process}),
    )
    found = indices(stock=stock, by_age=[1, 2])
    assert found["survey"].values == pytest.approx(indices(stock=stock)["survey"].values)
    assert found["survey_age_1"].years.tolist() == [*years, START, START + 2]
    assert found["survey_age_1"].values == pytest.approx(SEEN[[8, 10, 12, 14], 0])


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"by_age": [0, 3]}, r"by_age = \[0, 3\]: give two ages from 1 to"),
        ({"age_correlation": 0.5}, "needs by_age"),
        ({"by_age": [1, 3], "selectivity": [0] + [1] * (len(PLAIN.ages) - 1)}, "no fish of age 1"),
    ],
)
def test_ages_that_cannot_be_counted_are_refused(plan, message):
    with pytest.raises((InputError, ValueError), match=message):
        indices(**GEAR | plan, sd=0.1)
