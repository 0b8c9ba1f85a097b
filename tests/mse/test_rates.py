"""Rates that pass from one model to another. The expected values are the plain model's."""

import math
from dataclasses import replace

import numpy as np
import pytest

from harvest_rules import ConstantF
from mse import BevertonHolt, Equilibrium, Estimate, Procedure, Streams
from mse.loop import run_loop
from mse.population.forecast import AgeForecast
from mse.population.production import BiomassForecast, ContinuousSchaefer, SurplusProduction
from mse.procedure.reference_points import with_reference_points
from tests.numpy_model import ogive, random_stock
from tests.operating_models.stocks import STEADY, replicate_of, three_fleets, with_a_past

PLAIN = random_stock(5, ricker=False)
NUMBERS = PLAIN.settled(0.1)


def estimate(numbers=NUMBERS, selectivity=PLAIN.selectivity, equation="baranov"):
    fecundity = np.zeros_like(PLAIN.weight)
    fecundity[0] = PLAIN.weight[0] * PLAIN.maturity * PLAIN.sexes / 2
    equilibrium = Equilibrium(
        natural_mortality=PLAIN.m,
        selectivity=selectivity,
        catch_weight=PLAIN.weight,
        fecundity=fecundity,
        stock_recruit=BevertonHolt(r0=PLAIN.r0, b0=PLAIN.b0, steepness=PLAIN.steepness),
        catch_equation=equation,
    )
    forecast = AgeForecast(
        numbers=numbers.ravel(),
        natural_mortality=PLAIN.m.ravel(),
        selectivity=selectivity.ravel(),
        weight=PLAIN.weight.ravel(),
        equilibrium=equilibrium,
    )
    points = {name: getattr(equilibrium, name) for name in ("b0", "bmsy", "fmsy", "msy")}
    return Estimate(spawning_biomass=PLAIN.spawning_biomass(numbers), forecast=forecast, **points)


@pytest.mark.parametrize(
    "terms", [{"equation": "pope"}, {"selectivity": 0.5 * PLAIN.selectivity}], ids=["pope", "peak"]
)
@pytest.mark.parametrize("sampled", [False, True])
def test_a_true_rate_takes_what_it_would_of_the_estimated_fish(terms, sampled):
    numbers = NUMBERS * np.linspace(2, 0.5, NUMBERS.shape[1])
    seen = estimate(numbers, **terms)
    if sampled:
        medians = type("Medians", (), {"catch_at": staticmethod(seen.catch_at)})()
        seen = replace(seen, forecast=medians, draws=[seen] * 3)
    told = with_reference_points(seen, estimate(), same_year=True, fleets=1)
    for each in (told, *told.draws):
        assert each.catch_at(each.fmsy) == pytest.approx(PLAIN.catch(numbers, PLAIN.msy()[0]))
        at_spr = PLAIN.catch(numbers, estimate().f_at_spr(0.4))
        assert each.catch_at(each.f_at_spr(0.4)) == pytest.approx(at_spr)
        assert each.catch_at(0.1) == seen.catch_at(0.1)


def test_a_rate_in_the_same_terms_is_handed_over_as_it_is():
    seen, truth = estimate(2 * NUMBERS, PLAIN.selectivity**1.5), estimate()
    for same_year in (True, False):
        assert with_reference_points(seen, truth, same_year=same_year, fleets=1).fmsy == truth.fmsy


def test_a_first_rate_leads_to_the_first_bmsy_at_the_fleets_new_shares():
    young = ogive(PLAIN.ages + np.zeros((PLAIN.sexes, 1)), PLAIN.ages[1], 0.5)
    then = estimate()
    told = with_reference_points(estimate(selectivity=young), then, same_year=False, fleets=2)
    settled = replace(PLAIN, selectivity=young).settled(told.fmsy)
    assert PLAIN.spawning_biomass(settled) == pytest.approx(then.bmsy)
    assert told.fmsy < 0.9 * then.fmsy


def test_pragers_f_becomes_a_share_of_the_biomass():
    def pool(kind):
        forecast = BiomassForecast(kind(r=0.8, b0=1000), 200)
        points = {"b0": 1000, "bmsy": 500, "fmsy": 0.4, "msy": 200}
        return Estimate(spawning_biomass=200, forecast=forecast, biomass_type="total", **points)

    models = pool(SurplusProduction), pool(ContinuousSchaefer)
    told = with_reference_points(*models, same_year=True, fleets=1)
    assert told.fmsy == pytest.approx(500 * math.log1p(0.4 * math.expm1(0.4)) / 200)


def test_the_true_fmsy_is_recorded_in_the_terms_of_a_fit_that_has_others():
    class Fixed:
        def __init__(self, **terms):
            self.terms = terms

        def estimate(self, observations, context):
            return estimate(**self.terms)

    def recorded(**terms):
        replicate = replicate_of(with_a_past(PLAIN), 1)
        procedure = Procedure(estimator=Fixed(**terms), rule=ConstantF())
        record = run_loop(replicate.start(), procedure, replicate.years, Streams(1, 0))
        return record.columns()["converted_fmsy"][0]

    fmsy = PLAIN.msy()[0]
    assert math.isnan(recorded())
    assert recorded(selectivity=PLAIN.selectivity / 2) == pytest.approx(2 * fmsy)
    exposed = (NUMBERS * PLAIN.selectivity * PLAIN.weight * np.exp(-PLAIN.m / 2)).sum()
    assert recorded(equation="pope") == pytest.approx(PLAIN.catch(NUMBERS, fmsy) / exposed)


@pytest.mark.parametrize("equation", ["baranov", "pope"])
def test_under_an_allocation_m_is_the_fishing_mortality_of_the_most_selected_age(equation):
    plain = replace(PLAIN, m=np.full_like(PLAIN.m, 0.2))
    allocation = {"seine": 0.3, "trawl": 0.2, "line": 0.5}
    stock = three_fleets(plain, catch_equation=equation)
    world = replicate_of(stock, 2, recruitment=STEADY, allocation=allocation).start()
    now = world.truth().forecast
    world.advance(now.catch_at(now.f_at_m()))
    before, after = (f.numbers.reshape(plain.m.shape) for f in (now, world.truth().forecast))
    survival = after[:, 1:-1] / before[:, :-2]
    oldest = after[:, -1] / before[:, -2:].sum(axis=1)
    assert -np.log(min(survival.min(), oldest.min())) == pytest.approx(0.4, abs=0.01)


def test_the_last_f_of_the_history_keeps_its_spr_under_a_new_allocation():
    stock = three_fleets(PLAIN)
    truth = replicate_of(stock, 1, allocation={"seine": 1.0}).start().truth()
    then = replace(PLAIN, selectivity=np.tensordot([0.2, 0.5, 0.3], stock.stock.selectivity, 1))
    now = replace(PLAIN, selectivity=stock.stock.selectivity[0])
    spawners = then.spawning_biomass(then.per_recruit(stock.stock.history.fishing_mortality[-1]))
    assert now.spawning_biomass(now.per_recruit(truth.last_f)) == pytest.approx(spawners)
