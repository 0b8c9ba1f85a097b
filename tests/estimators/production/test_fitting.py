import math
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.optimize import minimize_scalar

from estimators import EulerLotka, Lrgs, Production
from estimators.inference.standard_errors import standard_errors
from estimators.production.deterministic import PROCESS_SPREAD
from estimators.production.restricted import restricted_spread
from mse import Context, Index, InputError
from mse.population.lagged_recruitment import LaggedRecruitment
from mse.population.production import SurplusProduction, reference_points

PLAIN = Production(process_sd=0, initial_depletion=1)
EACH_KIND = pytest.mark.parametrize(
    "estimator", [PLAIN, Production(), Lrgs()], ids=["plain", "state_space", "lrgs"]
)


def test_exact_data_give_back_the_stock_and_its_creeping_catchability(
    observed, schaefer, two_way_trip
):
    biomass, catch = schaefer(two_way_trip)
    years = np.arange(30)
    q = 0.01 * 1.03 ** np.minimum(years, 14) * 0.99 ** np.maximum(years - 14, 0)
    settings = {"sd": 0.1, "creep": {"1980": 0.03, "1995": -0.01}}
    estimator = Production(process_sd=0, series={"cpue": settings})
    fit = estimator.fit(observed(catch, cpue=(years[2:], (q * biomass[:-1])[2:])))
    now = biomass[-1]
    expected = {"r": 0.4, "K": 1000, "initial_depletion": 1, "msy": 100, "fmsy": 0.2, "bmsy": 500}
    expected |= {"depletion": now / 1000, "replacement_yield": 0.4 * now * (1 - now / 1000)}
    expected |= {"q.cpue": q[2], "f_over_fmsy": 0.4}
    assert {name: fit.quantities[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    future = fit.stock().indices["cpue"]
    assert (future.catchability, future.creep) == pytest.approx((q[-1], -0.01), rel=1e-3)
    # With no recruits to count by, SPR 40% is the rate that holds the stock at 0.4 K.
    assert fit.estimate.f_at_spr(0.4) == pytest.approx(0.4 * 0.6, rel=1e-3)


def test_the_process_and_index_errors_are_told_apart(observed, schaefer):
    flat = {"kind": "log_uniform"}
    estimator = Production(initial_depletion=1, process_sd=flat, index_sd=flat)
    generator, found = np.random.default_rng(5), []
    for _ in range(20):
        harvest = 0.15 + 0.15 * np.sin(np.arange(150) / 6)
        biomass, catch = schaefer(harvest, process_sd=0.1, generator=generator)
        index = biomass[:-1] * generator.lognormal(0, 0.15, 150)
        fit = estimator.fit(observed(catch, cpue=(range(150), index)))
        assert fit.converged
        found.append([fit.quantities[name] for name in ("process_sd", "index_sd.cpue")])
    assert np.mean(found, axis=0) == pytest.approx([0.1, 0.15], rel=0.1)


def test_with_the_other_parameters_integrated_out_the_process_sd_is_remls(observed):
    # Near K, Fox's curve is the linear x′ = (1 − r) x + ε, and ln q is an unknown mean.
    years, r, index_sd = 15, 0.3, 0.01
    lags = np.subtract.outer(np.arange(years), np.arange(1, years))
    effects = np.where(lags >= 0, (1 - r) ** np.abs(lags), 0)
    generator = np.random.default_rng(0)
    y = effects @ generator.normal(0, 0.01, years - 1) + generator.normal(0, index_sd, years)
    sds, ones, densities = np.geomspace(1e-4, 0.1, 400), np.ones(years), []
    for sd in sds:
        precision = np.linalg.inv(sd**2 * effects @ effects.T + index_sd**2 * np.eye(years))
        weight = ones @ precision @ ones
        left = y - ones @ precision @ y / weight
        twice = np.linalg.slogdet(precision)[1] - np.log(weight) - left @ precision @ left
        densities.append(np.exp(twice / 2 - np.log(sd / 0.005) ** 2 / 2))
    prior = {"kind": "lognormal", "median": 0.005, "sd": 1, "lower": 1e-4, "upper": 0.1}
    known = {"K": 1000, "r": r, "initial_depletion": 1, "index_sd": index_sd}
    fit = Production(curve="fox", bias_correction=False, process_sd=prior, **known).fit(
        observed([1e-6] * years, cpue=(range(years), np.exp(y)))
    )
    model = fit._model
    found = restricted_spread(model._held, model.parameters[PROCESS_SPREAD], 2, fit._mode.values)
    assert found == pytest.approx(np.exp(np.average(np.log(sds), weights=densities)), rel=0.01)


def test_errors_are_widened_only_where_the_process_sd_is_estimated(two_series):
    def widening(process_sd):
        fit = Production(process_sd=process_sd).fit(two_series)
        errors = standard_errors(fit._model, fit._mode, fit._covariance_root)
        return fit._model.widening(fit._mode.values, errors)

    assert widening(0.1) == {}
    estimated = widening(None)
    assert estimated["depletion"] > 1
    assert min(estimated.values()) == 1


def test_a_fits_errors_and_intervals_are_the_widened_ones(two_series):
    fit = Production().fit(two_series)
    local = standard_errors(fit._model, fit._mode, fit._covariance_root)
    assert all(fit.standard_errors[name] > local[name] for name in ("depletion", "K", "b0"))
    assert fit.intervals()["K"] == pytest.approx(fit.intervals()["b0"], rel=0.05)


def test_the_integrated_process_sd_is_the_same_on_any_scale_of_its_prior(two_series):
    def found(process_sd, exponent):
        fit = Production(process_sd=process_sd).fit(two_series)
        spread = fit._model.parameters[PROCESS_SPREAD]
        return restricted_spread(fit._model._held, spread, exponent, fit._mode.values) ** exponent

    on_sd = found({"kind": "lognormal", "median": 0.1, "sd": 0.5}, 2)
    on_precision = found({"precision": {"kind": "lognormal", "median": 100, "sd": 1}}, -1)
    assert on_precision == pytest.approx(on_sd, rel=0.01)


def test_each_kind_of_index_error_has_its_variance(two_series):
    def sds(**settings):
        survey = Production(**settings).fit(two_series).residuals[1]
        return np.log(survey.observed / survey.expected) / survey.standardised

    stated = np.log1p(np.linspace(0.1, 0.2, 11) ** 2)
    assert sds(added_sd=0) == pytest.approx(np.sqrt(stated))
    assert sds(added_sd=0.3) == pytest.approx(np.sqrt(stated + 0.09))
    assert sds(added_sd=0.3, series={"survey": {"sd": 0.5}}) == pytest.approx(0.5)
    assert sds(index_sd={"precision": 16}) == pytest.approx(0.25)


def test_reweighting_rounds_each_sd_up_from_its_residuals(two_series):
    fit = Production(process_sd=0.05, reweight=True).fit(two_series)
    cpue = fit.residuals[0]
    spread = np.sqrt(np.mean(np.log(cpue.observed / cpue.expected) ** 2))
    assert fit.quantities["index_sd.cpue"] == pytest.approx(math.ceil(spread * 20) / 20)
    assert fit.standard_errors["index_sd.cpue"] == 0


def test_a_rule_gets_the_same_mode_as_a_fit(two_series):
    estimate = Production().estimate(two_series, Context(year=2010, last_tac=0))
    assert estimate.spawning_biomass == pytest.approx(
        Production().fit(two_series).estimate.spawning_biomass, rel=1e-4
    )


def test_a_series_with_no_values_yet_is_passed_over(two_series):
    empty = Index(years=np.empty(0, dtype=np.int64), values=np.empty(0), cv=np.empty(0))
    more = replace(two_series, indices={"new": empty, **two_series.indices})
    assert PLAIN.fit(more).quantities == PLAIN.fit(two_series).quantities


@pytest.mark.parametrize(
    "model",
    [
        *(SurplusProduction(r=0.3, b0=1000, shape=shape) for shape in (0.5, 1, 2, 3)),
        LaggedRecruitment(b0=1000, compensation=6, survival=0.8, lag=3),
    ],
)
def test_reference_points_are_the_best_that_long_fishing_gives(model):
    def settled(f):
        biomass = [model.b0]
        for _ in range(1500):
            biomass.append(model.advance(biomass, f * biomass[-1], 1.0, 20.0).next_biomass)
        return biomass[-1]

    best = minimize_scalar(
        lambda f: -f * settled(f), bounds=(0, min(model.f_at_depletion(0.05), 0.9))
    )
    expected = settled(best.x), best.x, -best.fun
    assert reference_points(model) == pytest.approx(expected, rel=1e-3)
    assert settled(model.f_at_depletion(0.4)) == pytest.approx(400)


def test_lrgs_gives_back_a_stock_that_follows_martells_equations(observed, two_way_trip):
    biomass, catch = [1000.0], []
    for t, rate in enumerate(two_way_trip):
        recruits = 200 if t <= 3 else 8 * 0.2 * biomass[t - 3] / (1 + 0.007 * biomass[t - 3])
        catch.append(rate * biomass[t])
        biomass.append(0.8 * biomass[t] + recruits - catch[t])
    flat = {"kind": "uniform"}
    settings = {"b0": flat, "compensation": flat, "survival": flat, "index_sd": 0.1}
    real = observed(catch, cpue=(range(30), biomass[:-1]))
    found = Lrgs(**settings).fit(real).quantities
    names = ("b0", "compensation", "survival", "spawning_biomass", "bmsy")
    assert [found[name] for name in names] == pytest.approx(
        [1000, 8, 0.8, biomass[-1], 400], rel=1e-3
    )
    exact = Lrgs(**settings, bmsy="exact").fit(real).quantities
    assert exact["bmsy"] == pytest.approx(1000 / (1 + 8**0.5), rel=1e-3)


def test_euler_lotka_has_the_closed_form_when_every_age_spawns_alike():
    # With weight and maturity flat, 1 = κ (1 − s) / (eʳ − s), and steepness 0.5 is a κ of 4.
    draws = EulerLotka(
        steepness=0.5, natural_mortality={"lower": 0.2999, "upper": 0.3001}, k=5,
        t0=-10, maturity_age_50=1, maturity_sd=0.01, oldest_age=100,
    ).draws()  # fmt: skip
    survival = math.exp(-0.3)
    assert draws.mean() == pytest.approx(math.log(survival + 4 * (1 - survival)), rel=1e-4)


@EACH_KIND
def test_three_points_are_refused(observed, estimator):
    with pytest.raises(InputError, match="from 3 index values; give more data"):
        estimator.check(observed([100] * 10, cpue=([7, 8, 9], [3, 2, 2.5])))


@EACH_KIND
@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("index", [np.linspace(1, 0.2, 20), np.exp(-0.08 * np.arange(20))])
def test_an_index_that_only_falls_is_flagged(observed, estimator, index, noise):
    index = index * np.random.default_rng(6).lognormal(0, noise, 20)
    fit = estimator.fit(observed([100] * 20, cpue=(range(20), index)))
    assert np.isfinite(list(fit.quantities.values())).all()
    assert not fit.converged or any("only falls" in doubt for doubt in fit.doubts)


@pytest.mark.parametrize("estimator", [PLAIN, Production()], ids=["plain", "state_space"])
def test_a_flat_index_does_not_give_a_confident_scale(observed, estimator):
    index = np.random.default_rng(7).lognormal(0, 0.2, 20)
    fit = estimator.fit(observed([100] * 20, cpue=(range(20), index)))
    assert not fit.converged or fit.estimate.on_bound or fit.doubts


def test_a_two_way_trip_raises_no_doubt(two_series):
    fit = Production().fit(two_series)
    assert (fit.converged, fit.estimate.on_bound, fit.doubts) == (True, (), ())


@pytest.mark.parametrize(
    "estimator", [Production(K=50), Production(K=90, process_sd=0), Lrgs(b0=90)]
)
def test_a_catch_larger_than_the_biomass_gets_a_clear_message(observed, estimator):
    real = observed([100] * 20, cpue=(range(20), np.linspace(1, 0.5, 20)))
    with pytest.raises(InputError, match="no stock that could supply the catch, which reaches 100"):
        _ = estimator.fit(real).quantities


def test_a_last_catch_that_the_stock_can_only_just_supply_is_flagged(
    observed, schaefer, two_way_trip
):
    biomass, catch = schaefer(two_way_trip)
    catch[-1] = 0.95 * biomass[-2]
    fit = Production(K=1000).fit(observed(catch, cpue=(range(29), biomass[:29])))
    assert "fishing_mortality" in fit.estimate.on_bound
    assert 0 < fit.estimate.depletion < 0.4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"shape": 3}, "pella_tomlinson"),
        ({"curve": "fox", "catch_equation": "prager"}, 'is for curve = "schaefer"'),
        ({"index_sd": 0}, "must be above 0"),
        ({"index_sd": 0.2, "added_sd": 0.1}, "not both"),
        ({"series": {"cpue": {"creep": 3}}}, "less than or equal to 0.25"),
        ({"series": {"cpeu": {"sd": 0.2}}}, "Did you mean 'cpue'"),
        ({"series": {"cpue": {"added_sd": 0.2}}}, "no CVs"),
        ({"series": {"cpue": {"same_q_as": "survey", "creep": 0.1}}}, "state creep there"),
        ({"r": {"kind": "euler_lotka", "steepness": 0.7}}, "natural_mortality"),
    ],
)
def test_settings_that_cannot_be_used_say_why(two_series, settings, message):
    with pytest.raises((InputError, ValidationError), match=message):
        Production(**settings).check(two_series)
