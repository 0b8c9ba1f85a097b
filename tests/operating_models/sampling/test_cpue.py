import numpy as np
import pytest

from mse.contracts.schedules import Outlook, Schedules
from tests.operating_models.sampling.test_ages import NUMBERS, PLAIN, STOCK
from tests.operating_models.sampling.test_lengths import observed
from tests.operating_models.stocks import FIRST

CPUE = {"cpue": {"start": FIRST, "sd": 0, "selectivity": "fishery", "timing": 0}}
OLDER = np.roll(PLAIN.selectivity, 2, axis=1) * (PLAIN.ages > 2)


def test_cpue_does_not_jump_when_a_forecast_has_another_selectivity():
    stock = STOCK.stock
    rates = Schedules(
        natural_mortality=PLAIN.m[None],
        weight=PLAIN.weight[None],
        fecundity=stock.biology.fecundity(PLAIN.weight[None]),
        selectivity=OLDER[None, None],
        catch_weight=PLAIN.weight[None, None],
    )
    future = Outlook(schedules=rates, f_share=np.ones((1, 1)), stock_recruit=stock.stock_recruit)
    last, first = (
        observed(STOCK.altered(future=future), 1, indices=CPUE).indices["cpue"].values[-2:]
    )
    seen = (NUMBERS * OLDER * PLAIN.weight).sum(axis=(1, 2))
    assert last == pytest.approx((NUMBERS[11] * PLAIN.selectivity * PLAIN.weight).sum())
    assert abs(seen[11] / last - 1) > 0.1
    assert first / last == pytest.approx(seen[12] / seen[11])
