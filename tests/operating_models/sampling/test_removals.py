import numpy as np
import pytest

from mse import Context
from mse.procedure.lag import lagged
from tests.operating_models.sampling.test_ages import CAUGHT, PLAIN, STOCK, TAC
from tests.operating_models.sampling.test_lengths import LANDED, observed
from tests.operating_models.stocks import START, three_fleets

SORTING = STOCK.altered(landed=LANDED[None, None], in_numbers=(0,))
DISCARDS = (CAUGHT * (1 - LANDED) * PLAIN.weight).sum(axis=(1, 2))
COUNTED = (CAUGHT * LANDED).sum(axis=(1, 2))


def test_most_stocks_report_neither_discards_nor_numbers():
    found = observed(STOCK)
    assert (found.discards, found.catch_numbers) == (None, None)


def test_discards_and_numbers_are_reported_for_the_history_and_the_projection():
    found = observed(SORTING)
    assert found.discards[:, 0] == pytest.approx(DISCARDS)
    assert found.catch_numbers[:, 0] == pytest.approx(COUNTED)
    assert found.catch == pytest.approx(TAC)


@pytest.mark.parametrize("history", ["observed", "simulated"])
def test_they_have_the_error_of_the_catch(history):
    found = observed(SORTING, catch_bias=0.8, catch_sd=0.2, history=history)
    error = found.catch[:, 0] / TAC
    assert error[-3:].std() > 0
    assert found.discards[:, 0] == pytest.approx(DISCARDS * error)
    assert found.catch_numbers[:, 0] == pytest.approx(COUNTED * error)


def test_only_the_fleets_that_count_their_fish_report_numbers_and_bycatch_is_discarded():
    found = observed(three_fleets(PLAIN, in_numbers=(1,)), bycatch={"seine": 0.1})
    assert np.isnan(found.catch_numbers[-1]).tolist() == [True, False, True]
    assert (found.discards[-1] > 0).tolist() == [True, False, False]


def test_a_lag_hides_their_last_years():
    found = observed(SORTING)
    assert found.through(START).discards[:, 0] == pytest.approx(DISCARDS[:13])
    assert found.through(START).catch_numbers.shape == (13, 1)
    late = lagged(found, 2, Context.at_first(found))
    for series, true in (late.discards, DISCARDS), (late.catch_numbers, COUNTED):
        assert series[:, 0] == pytest.approx([*true[:-2], np.nan, np.nan], nan_ok=True)
