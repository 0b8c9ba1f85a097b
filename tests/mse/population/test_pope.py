import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from mse import BevertonHolt, Equilibrium, InputError
from mse.kernels.pope import solve_pope
from mse.population.forecast import AgeForecast

M = np.array([[0.2] * 6, [0.3] * 6])
SELECTIVITY = np.array([[0.0, 0.2, 0.6, 1.0, 1.0, 0.8], [0.0, 0.1, 0.4, 0.9, 1.0, 1.0]])
WEIGHT = np.array([[0.1, 0.4, 0.9, 1.4, 1.8, 2.0]] * 2)
FECUNDITY = WEIGHT * np.array([[0, 0, 0.5, 1, 1, 1], [0] * 6])
CURVE = BevertonHolt(r0=1000.0, b0=3000.0, steepness=0.7)
EQUILIBRIUM = Equilibrium(
    natural_mortality=M,
    selectivity=SELECTIVITY,
    catch_weight=WEIGHT,
    fecundity=FECUNDITY,
    stock_recruit=CURVE,
    catch_equation="pope",
)


def settle(u):
    numbers = np.full(M.shape, 100.0)
    for _ in range(600):
        spawners, middle = (numbers * FECUNDITY).sum(), numbers * np.exp(-M / 2)
        caught = u * SELECTIVITY * middle
        left = (middle - caught) * np.exp(-M / 2)
        numbers = np.column_stack([[CURVE.recruitment(spawners) / 2] * 2, left[:, :-1]])
        numbers[:, -1] += left[:, -1]
    return spawners, (caught * WEIGHT).sum()


def test_equilibrium_is_where_a_simulated_stock_settles():
    found = EQUILIBRIUM.spawning_biomass(0.2), EQUILIBRIUM.catch(0.2)
    assert found == pytest.approx(settle(0.2), rel=1e-9)


def test_umsy_gives_the_greatest_simulated_yield():
    best = minimize_scalar(lambda u: -settle(u)[1], bounds=(0.05, 0.6), method="bounded")
    assert EQUILIBRIUM.fmsy == pytest.approx(best.x, abs=1e-4)


def test_no_rate_takes_more_than_every_fish():
    assert EQUILIBRIUM.f_at_spr(0.001) == np.inf
    with pytest.raises(InputError, match="at most 1"):
        EQUILIBRIUM.catch(1.2)


def test_forecast_takes_a_share_of_the_mid_year_biomass():
    forecast = AgeForecast(
        numbers=np.array([10.0, 20.0]),
        natural_mortality=np.full(2, 2 * np.log(2)),
        selectivity=np.array([0.5, 1.0]),
        weight=np.array([2.0, 3.0]),
        equilibrium=EQUILIBRIUM,
    )
    assert [forecast.catch_at(u) for u in (0.1, 1.0, 7.0)] == pytest.approx([3.5, 35, 35])


@pytest.mark.parametrize(("scale", "taken"), [(1, 1.0), (10, 0.2)])
def test_fleets_take_their_catch_or_are_cut_alike(scale, taken):
    u, survival = np.zeros(2), np.zeros(2)
    selectivity = np.array([[1.0, 0.0], [1.0, 1.0]])
    fish = np.full(2, 100.0), np.ones(2), selectivity, np.full(2, 0.5)
    share = solve_pope(np.array([10.0, 20.0]) * scale, *fish, 0.8, u, survival)
    rate = 0.2 * scale * taken
    assert [share, *u] == pytest.approx([taken, rate, rate])
    assert survival == pytest.approx([0.25 * (1 - 2 * rate), 0.25 * (1 - rate)])
