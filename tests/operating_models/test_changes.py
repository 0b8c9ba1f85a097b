from dataclasses import replace

import numpy as np
import pytest

from mse import Streams
from operating_models.changes import Change
from tests.numpy_model import ogive, random_stock
from tests.operating_models.stocks import START, STEADY, fished, replicate_of, with_a_past

YEARS = range(START, START + 7)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"factor": 2}, [2] * 7),
        ({"factor": 0.5, "start": START + 3}, [1, 1, 1, 0.5, 0.5, 0.5, 0.5]),
        ({"factor": 2, "start": START + 1, "duration": 4}, [1, 1.25, 1.5, 1.75, 2, 2, 2]),
    ],
)
def test_steps_and_ramps(settings, expected):
    assert Change(**settings).factors("m", YEARS, Streams(1, 0)).tolist() == expected


def test_a_drift_has_mean_one_in_every_year_and_grows_to_its_sd():
    change = Change(sd=0.4, autocorrelation=0.6, start=START + 1)
    factors = np.array([change.factors("m", YEARS, Streams(1, n)) for n in range(4000)])
    assert (factors[:, 0] == 1).all()
    assert factors.mean(axis=0) == pytest.approx(1, abs=4 * 0.42 / 4000**0.5)
    sd = 0.4 * np.sqrt(1 - 0.36 ** np.arange(7))
    assert np.log(factors).std(axis=0) == pytest.approx(sd, rel=0.05)
    assert np.corrcoef(np.log(factors[:, -2:]).T)[0, 1] == pytest.approx(0.6, abs=0.04)


def altered(plain, what):
    if what == "natural_mortality":
        return replace(plain, m=0.8 * plain.m)
    if what == "growth":
        return replace(plain, weight=0.8 * plain.weight)
    ages = plain.ages
    lines = [np.polyfit(ages[:4], np.log(s[:4] / (1 - s[:4])), 1) for s in plain.selectivity]
    younger = [ogive(ages, -0.8 * intercept / slope, 0.8 / slope) for slope, intercept in lines]
    return replace(plain, selectivity=np.array(younger))


@pytest.mark.parametrize("what", ["natural_mortality", "growth", "selectivity"])
def test_after_a_step_the_stock_settles_where_the_new_rates_put_it_on_the_old_curve(what):
    plain = random_stock(5)
    new = altered(plain, what)
    new.curve = plain.curve
    stock, settings = with_a_past(plain), {"changes": {what: {"factor": 0.8, "start": START + 5}}}
    replicate = replicate_of(stock, 400, recruitment=STEADY, **settings)
    _, outcomes = fished(replicate, lambda truth: truth.catch_at(0.1))
    _, unchanged = fished(replicate_of(stock, 5, recruitment=STEADY), lambda t: t.catch_at(0.1))

    assert outcomes[:5] == unchanged
    assert outcomes[-1].catch == pytest.approx(new.catch(new.settled(0.1), 0.1), rel=1e-6)
    assert replicate.start().truth().msy == pytest.approx(plain.msy()[1])
    later = replicate_of(stock, 2, reference_years=(START + 20, START + 30), **settings)
    assert later.start().truth().msy == pytest.approx(new.msy()[1])


def test_selectivity_that_shifts_moves_the_age_at_half_selection():
    plain = random_stock(1, recruit_age=1)
    plain = replace(plain, selectivity=ogive(plain.ages + 0 * plain.m, 4, 0.7))
    replicate = replicate_of(with_a_past(plain), 1, changes={"selectivity": {"factor": 1.5}})
    assert replicate.start().truth().forecast.selectivity[6 - 1] == pytest.approx(0.5)


def test_an_assessor_learns_of_new_growth_only_after_it_has_happened():
    plain = random_stock(1)
    changes = {"growth": {"factor": 2, "start": START + 1, "duration": 4}}
    world, seen = replicate_of(with_a_past(plain), 4, changes=changes).start(), []
    for _ in range(4):
        seen.append(world.observe().biology.weight_in(3000)[0, -1] / plain.weight[0, -1])
        world.advance(0.0)
    assert seen == pytest.approx([1, 1, 1.25, 1.5])


def test_reference_years_and_weight_years_choose_among_the_past_weights(hake):
    def b0(**settings):
        return replicate_of(hake, 1, **settings).start().truth().b0

    first = (1966, 1966)
    curve = hake.draw(Streams(3, 0).generator("stock")).stock_recruit
    assert b0(reference_years=first) == pytest.approx(curve.b0) == b0(weight_years=first)
    assert b0(weight_years=first, reference_years=(2009, 2009)) == b0() != b0(weight_years=first)
