import numpy as np
import pytest

from tests.numpy_model import random_stock
from tests.operating_models.stocks import fished, replicate_of, with_a_past

STOCK = with_a_past(random_stock(1))


def catches(tac, years=3, stock=STOCK, **implementation):
    replicate = replicate_of(stock, years, implementation=implementation)
    return np.array([each.catch for each in fished(replicate, tac)[1]])


@pytest.mark.parametrize(
    ("tac", "settings", "catch"),
    [
        (10, {}, 10),
        (10, {"bias": 1.2}, 12),
        (10, {"uptake": 0.7}, 7),
        (10, {"bias": 1.2, "capacity": 11}, 11),
        (0, {"unavoidable": 2, "sd": 0.3}, 2),
        (10, {"unavoidable": 2}, 10),
        (0, {"bias": 2, "sd": 0.3}, 0),
    ],
)
def test_the_catch_that_a_tac_gives(tac, settings, catch):
    assert catches(float(tac), **settings) == pytest.approx(catch)


def test_noise_has_mean_one_and_its_sd():
    taken = catches(1.0, 4000, bias=1.1, sd=0.3)
    assert taken.mean() == pytest.approx(1.1, abs=4 * taken.std() / 4000**0.5)
    assert np.log(taken).std() == pytest.approx(0.3, rel=0.05)


def test_uptake_is_spread_evenly_over_its_range():
    taken = catches(1.0, 4000, uptake=[0.6, 0.9])
    assert np.quantile(taken, [0, 0.25, 0.5, 1]) == pytest.approx([0.6, 0.675, 0.75, 0.9], abs=0.01)


def test_misreporting_changes_the_reported_catch_and_not_the_stock():
    world, outcomes = fished(replicate_of(STOCK, 4000, catch_bias=0.8, catch_sd=0.2), 1.0)
    past, reported = np.split(world.observe().total_catch, [12])
    assert outcomes == fished(replicate_of(STOCK, 4000), 1.0)[1]
    assert (past == STOCK.observations.total_catch).all()
    assert reported.mean() == pytest.approx(0.8, abs=4 * reported.std() / 4000**0.5)
    assert np.log(reported).std() == pytest.approx(0.2, rel=0.05)


def test_a_simulated_history_is_misreported_too():
    seen = replicate_of(STOCK, 1, catch_bias=0.8, history="simulated").start().observe()
    assert seen.catch == pytest.approx(0.8 * STOCK.observations.catch)
