"""Laplace draws, held to the fit's own intervals and to NUTS."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimators import CatchAtAge, Production, Tinss
from estimators.inference.ridge import Ridge
from experiments import Stock
from harvest_rules import DfoZones
from mse import InputError, Procedure
from tests.estimators.catch_at_age.self_test import STEEPNESS, STOCK, M, lognormal, simulate

CATCH_AT_AGE = CatchAtAge(natural_mortality=M, steepness=STEEPNESS)
TINSS = Tinss(natural_mortality=M, fmsy={"kind": "lognormal", "median": 0.29, "sd": 0.2})
CASES = {
    "short surveys": (CATCH_AT_AGE, "short"),
    "index only": (CATCH_AT_AGE, "index"),
    "all data": (CATCH_AT_AGE, "all"),
    "centred": (
        CatchAtAge(natural_mortality=M, steepness=STEEPNESS, deviations={"centre": "sum_to_zero"}),
        "short",
    ),
    "tinss": (TINSS, "short"),
    "no process error": (Production(process_sd=0, initial_depletion=1), "lighter"),
}


def observed(kind, seed=0):
    # With no process error, harder fishing gives a fit that only just survives, and has no draws.
    sd, f = (0.4, 0.2) if kind == "lighter" else (0.7, 0.3)
    data = simulate(seed, lognormal(sd), (0.05, f, f)).observations
    if kind != "short":
        return data if kind == "all" else replace(data, ages={})

    def last_years(series, *fields):
        return replace(series, **{f: getattr(series, f)[-10:] for f in ("years", *fields)})

    return replace(
        data,
        indices={name: last_years(each, "values", "cv") for name, each in data.indices.items()},
        ages={n: last_years(each, "proportions", "sample_sizes") for n, each in data.ages.items()},
    )


@cache
def fitted(case, seed=0):
    estimator, kind = CASES[case]
    return estimator.fit(observed(kind, seed))


@pytest.fixture
def never_moved(monkeypatch):
    monkeypatch.setattr(Ridge, "onto", lambda self, space, x: x)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("case", CASES)
def test_draws_have_the_fits_own_interval_of_depletion(case, seed):
    fit = fitted(case, seed)
    drawn = fit.posterior(method="laplace", draws=600)
    low, high = np.log(fit.intervals(0.9)["depletion"])
    found = np.log(np.quantile(drawn.draws["depletion"], [0.05, 0.5, 0.95]))
    assert drawn.converged
    # A fifth of the interval is two thirds of a standard error.
    assert found == pytest.approx([low, (low + high) / 2, high], abs=(high - low) / 5)


@pytest.mark.slow
def test_depletion_is_not_put_right_at_the_cost_of_b0():
    fit = fitted("short surveys")
    drawn = fit.posterior(method="laplace", draws=600).draws["b0"]
    assert np.quantile(drawn, [0.05, 0.95]) == pytest.approx(fit.intervals(0.9)["b0"], rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "by_nuts"),
    [
        ("short surveys", [0.1074, 0.1379, 0.1642, 0.1926, 0.2448]),
        ("tinss", [0.0814, 0.1035, 0.1196, 0.1385, 0.1711]),
    ],
)
def test_draws_have_the_quantiles_of_depletion_that_nuts_gives(case, by_nuts):
    """Those are of `posterior(chains=2, most_effort=2)`, with effective samples over 1,000."""
    drawn = fitted(case).posterior(method="laplace", draws=600).draws["depletion"]
    assert np.quantile(drawn, [0.05, 0.25, 0.5, 0.75, 0.95]) == pytest.approx(by_nuts, rel=0.06)


@pytest.mark.slow
def test_an_operating_models_stocks_took_the_real_catch_and_end_where_the_fit_does():
    fit, generator = fitted("short surveys"), np.random.default_rng(0)
    stocks, real = [fit.draw(generator) for _ in range(100)], fit.observations
    weight = real.biology.weight[0]
    for stock in stocks[:5]:
        f = stock.history.fishing_mortality[0] * stock.selectivity[0]
        taken = stock.initial_numbers * weight * f / (M + f) * (1 - np.exp(-M - f))
        assert taken.sum() == pytest.approx(real.total_catch[0])
    biomass = [STOCK.spawning_biomass(each.numbers) for each in stocks]
    low, high = fit.intervals(0.5)["spawning_biomass"]
    assert low < np.median(biomass) < high


@pytest.mark.slow
def test_draws_that_disagree_with_the_fit_count_for_nothing(never_moved):
    data, said = observed("short"), "outside the fit's own 90% interval"
    stock = Stock(name="short", observations=data, estimator=CATCH_AT_AGE)
    drawn = stock.fit.posterior(method="laplace", draws=100)
    assert not drawn.converged
    assert said in drawn.problems[0]
    with pytest.raises(InputError, match=said):
        stock.draw(np.random.default_rng(0))
    sampled = CatchAtAge(**dict(CATCH_AT_AGE) | {"posterior": {"method": "laplace", "draws": 50}})
    assert Procedure(estimator=sampled, rule=DfoZones()).decide(data).failure


def test_hakes_draws_keep_their_skew_and_so_its_stores_stay_valid(hake, request):
    def depletions():
        return hake.fit.posterior(method="laplace", draws=50).draws["depletion"]

    now = depletions()
    request.getfixturevalue("never_moved")
    assert now.tolist() == depletions().tolist()
