from dataclasses import replace

import numpy as np
import pytest

from estimators import CatchAtAge
from estimators.catch_at_age.weighting import francis_weight
from estimators.inference.retrospective import retrospective
from mse import Context
from operating_models.dynamics.replay import lived
from tests.estimators.catch_at_age.plain import FLAT, GEARS, TRUE, YEARS, simulate
from tests.estimators.catch_at_age.recovery import recover
from tests.numpy_model import central_differences

BLUR = 0.8 * np.eye(14) + 0.15 * np.eye(14, k=1) + 0.05 * np.eye(14, k=-1)
BLUR /= BLUR.sum(axis=1, keepdims=True)
# Between them these have every option, in three compiled forms.
CASES = {
    "baranov": {},
    "ricker at age 0": {"ricker": True, "recruit_age": 0},
    "pope": {"pope": True, "recruit_age": 0},
    "pope, fished and misread": {"pope": True, "earlier_f": 0.06, "misreading": BLUR},
}
LIKELIHOODS = ["multinomial", "dirichlet_multinomial", "robust_normal", "multivariate_logistic"]


def settings_for(case, ages=None, **more):
    ages = dict(ages or {})
    if "misreading" in case:
        ages["ageing_error"] = {"matrix": case["misreading"].tolist()}
    stated = {
        "male_natural_mortality": FLAT,
        "catch_equation": "pope" if case.get("pope") else "baranov",
        "stock_recruit": "ricker" if case.get("ricker") else "beverton_holt",
        "start": {} if "earlier_f" in case else None,
        "gears": {name: gear | {"ages": ages} for name, gear in GEARS.items()},
    }
    return CatchAtAge(**stated | more)


def year_classes(sd, first=1975, seed=0):
    years = range(first, YEARS[-1] + 1)
    return dict(zip(years, np.random.default_rng(seed).normal(0, sd, len(years)), strict=True))


def true_values(model, case, deviations=()):
    named = TRUE | {"start.f": case.get("earlier_f")}
    return np.array([*(named.get(each.name, each.start) for each in model.parameters), *deviations])


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_model_is_the_plain_model(case):
    factors = year_classes(0.4)
    truth = simulate(factors, **case)
    deviations = {"first_year": 1975, "bias_correction": 0.5}
    model = settings_for(case, recruitment_sd=0.4, deviations=deviations)._model(truth.observations)
    values = true_values(model, case, np.array([*factors.values()]) + 0.5 * 0.4**2 / 2)

    report = model.report(values)
    assert model.data.p.numbers.reshape(truth.numbers.shape) == pytest.approx(truth.numbers)
    assert model.data.p.f == pytest.approx(truth.rates, abs=1e-9)
    assert [report[name] for name in ("b0", "spawning_biomass", "q.survey", "q.line")] == (
        pytest.approx([truth.stock.b0, truth.spawning[-1], 0.4, 0.002])
    )
    for residuals in model.residuals(values):
        assert residuals.expected == pytest.approx(residuals.observed, rel=1e-7)


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize("name", ["baranov", "pope, fished and misread"])
def test_the_gradient_agrees_with_central_differences(name, likelihood):
    case = CASES[name]
    truth = simulate(year_classes(0.4), size=80, cv=0.2, rng=np.random.default_rng(0), **case)
    ages = {"likelihood": likelihood, "added_constant": 1e-3, "weight": 0.7, "pool_below": 0.01}
    stated = dict(settings_for(case, ages)) | {
        "recruitment_sd": FLAT,
        "deviations": {"main_from": 1985, "first_year": 1976, "centre": "sum_to_zero"},
        "added_sd": FLAT,
    }
    survey = stated["gears"]["survey"]
    stated["gears"]["survey"] = dict(survey) | {"log_q": FLAT, "extra_sd": FLAT}
    model = CatchAtAge(**stated)._model(truth.observations)
    deviations = np.random.default_rng(1).normal(0, 0.3, model.deviations - 1)
    values = true_values(model, case, [0.3, *deviations])

    gradient = np.zeros(len(values))
    type(model).likelihood(values, gradient, model.data)
    assert gradient == pytest.approx(central_differences(model.run, values), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_data_with_no_noise_return_the_truth(case):
    truth = simulate(**case)
    fit = settings_for(case, recruitment_sd=0).fit(truth.observations)

    assert fit.converged
    expected = TRUE | {"b0": truth.stock.b0} | ({"start.f": 0.06} if "earlier_f" in case else {})
    assert {name: fit.quantities[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert fit.estimate.past_biomass == pytest.approx(truth.spawning[:-1], rel=1e-3)


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_data_with_no_noise_reveal_uneven_year_classes(likelihood):
    truth = simulate(year_classes(0.5, first=1982))
    estimator = settings_for({}, {"likelihood": likelihood}, deviations={"first_year": 1982})
    fit = estimator.fit(truth.observations)
    assert fit.converged
    assert fit.estimate.past_biomass == pytest.approx(truth.spawning[:-1], rel=2e-3)


@pytest.mark.parametrize("last_bits", range(12))
def test_rounding_does_not_lead_the_robust_normal_to_a_false_mode(last_bits):
    truth = simulate(year_classes(0.5, first=1982))
    data = replace(truth.observations, catch=truth.observations.catch * (1 + last_bits * 1e-14))
    estimator = settings_for({}, {"likelihood": "robust_normal"}, deviations={"first_year": 1982})
    fit = estimator.fit(data)
    assert fit.converged
    assert fit.estimate.past_biomass == pytest.approx(truth.spawning[:-1], rel=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_refit_by_the_robust_normal_is_at_the_mode_of_a_fit_from_cold(seed):
    """Samples of 30 fish give it many modes, among which last year's must not choose."""
    noise = {"size": 30, "cv": 0.2, "rng": np.random.default_rng(seed), "by_effort": True}
    data = simulate(year_classes(1.1, first=1982, seed=seed), **noise).observations
    estimator = settings_for({}, {"likelihood": "robust_normal"}, deviations={"first_year": 1982})
    previous = estimator.estimate(until(data, 2019), Context(year=2020, last_tac=0))
    warm = estimator.estimate(data, Context(year=2021, last_tac=0, previous=previous))
    assert warm.converged
    assert warm.past_biomass == pytest.approx(estimator.fit(data).estimate.past_biomass, rel=1e-3)


def test_the_gradients_of_the_robust_normals_stand_ins_agree_with_central_differences():
    truth = simulate(year_classes(0.4), size=80, cv=0.2, rng=np.random.default_rng(0))
    robust = settings_for({}, {"likelihood": "robust_normal"})._model(truth.observations)
    values = true_values(robust, {}, np.random.default_rng(1).normal(0, 0.3, robust.deviations))
    multinomial, normal = robust.smoother_models()
    for model in (multinomial, normal):
        gradient = np.zeros(len(values))
        type(model).likelihood(values, gradient, model.data)
        assert gradient == pytest.approx(central_differences(model.run, values), rel=1e-4, abs=1e-4)


def test_msy_is_that_of_the_fleets_as_they_last_fished():
    truth = simulate()
    model = settings_for({}, recruitment_sd=0)._model(truth.observations)
    estimate = model.estimate(true_values(model, {}))
    last = truth.numbers[-2][:, :-2] * np.exp(-truth.stock.m[:, :-2])
    at_age = np.log(last / truth.numbers[-1][:, 1:-1]) / truth.rates[-1].sum()
    assert estimate.forecast.selectivity.reshape(2, -1)[:, :-2] == pytest.approx(at_age)
    plain = replace(truth.stock, selectivity=estimate.forecast.selectivity.reshape(2, -1))
    assert (estimate.fmsy, estimate.msy) == pytest.approx(plain.msy(), rel=1e-5)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_an_operating_model_replays_the_fit(case):
    truth = simulate(year_classes(0.4), size=80, cv=0.2, rng=np.random.default_rng(0), **case)
    fit = settings_for(case).fit(truth.observations)
    stock = fit.stock()
    again = lived(stock, truth.observations.catch)
    assert again.numbers == pytest.approx(stock.numbers, rel=1e-9)
    assert again.history.spawning_biomass == pytest.approx(fit.estimate.past_biomass, rel=1e-9)
    assert again.f_share == pytest.approx(stock.f_share, rel=1e-9)
    # Future data are as noisy as these were.
    assert stock.indices["survey"].sd == pytest.approx(0.2, rel=0.3)
    assert stock.ages["trawl"].sample_size == pytest.approx(80, rel=0.3)


def until(observations, year):
    def cut(series, *names):
        kept = series.years <= year
        return replace(series, **{name: getattr(series, name)[kept] for name in ("years", *names)})

    return replace(
        cut(observations, "catch"),
        indices={name: cut(each, "values", "cv") for name, each in observations.indices.items()},
        ages={n: cut(each, "proportions", "sample_sizes") for n, each in observations.ages.items()},
    )


@pytest.mark.parametrize("more", [{}, {"reweight": "francis"}])
def test_a_refit_from_last_year_is_quicker_and_finds_the_same_mode(more):
    data = simulate(year_classes(0.5), size=80, cv=0.2, rng=np.random.default_rng(0)).observations
    estimator = settings_for({}, **more)
    previous = estimator.estimate(until(data, 2019), Context(year=2020, last_tac=0))
    warm = estimator.estimate(data, Context(year=2021, last_tac=0, previous=previous))
    cold = estimator.estimate(data, Context(year=2021, last_tac=0))
    assert warm.converged
    assert [warm.spawning_biomass, warm.msy] == pytest.approx(
        [cold.spawning_biomass, cold.msy], rel=1e-3
    )
    assert more or warm.memory.evaluations < cold.memory.evaluations / 3


def test_peels_may_reach_back_before_a_block():
    data = simulate(year_classes(0.5), size=80, cv=0.2, rng=np.random.default_rng(0)).observations
    data, estimator = until(data, 2002), settings_for({})
    retrospective(estimator, data, estimator.fit(data).estimate, 3)
    assert "age_50.trawl.2001" in estimator.fit(data).quantities
    assert "age_50.trawl.2001" not in estimator.fit(until(data, 2000)).quantities


def test_the_end_of_the_periods_and_of_the_ramp_move_with_the_data():
    ramp = {"rises": [1980, 1990], "falls": [8, 4], "peak": 0.8}
    stated = {"first_year": 1978, "main_from": 1985, "late_years": 5, "bias_correction": ramp}
    for last in (2010, 2020):
        model = settings_for({}, deviations=stated)._model(until(simulate().observations, last))
        years, at_mode = np.arange(1978, last + 1), model.data.deviations
        assert years[slice(*at_mode.main)].tolist() == list(range(1985, last - 4))
        knots = [1980, 1990, last - 8, last - 4]
        assert at_mode.correction == pytest.approx(np.interp(years, knots, [0, 0.8, 0.8, 0]))
        sampled = model.for_sampling().data.deviations.correction
        assert sampled.tolist() == ((years >= 1985) & (years <= last - 5)).tolist()


def test_gears_that_share_a_curve_share_its_parameters():
    gears = {"line": {"selectivity": "trawl"}, "survey": {"selectivity": "line"}}
    model = CatchAtAge(gears=gears)._model(simulate().observations)
    model.run(model.starting_values())
    assert [name for name in model.names if name.startswith("age_50")] == ["age_50.trawl"]
    trawl, line, survey = model.data.p.selectivity[0].tolist()
    assert trawl == line == survey


def test_francis_weight_by_hand():
    # Mean age is expected to be 0.5 with variance 0.25, so 25 fish have a standard error of 0.1.
    observed = np.array([[0.3, 0.7], [0.7, 0.3], [0.5, 0.5]])
    assert francis_weight(observed, np.full((3, 2), 0.5), np.full(3, 25.0)) == pytest.approx(1 / 4)


@pytest.mark.parametrize(("method", "tolerance"), [("francis", 0.6), ("harmonic_mean", 0.2)])
def test_overstated_sample_sizes_are_found_out(method, tolerance):
    # The tolerances are about 2.5 standard errors for 40 samples: Francis's has one number each.
    data = simulate(year_classes(0.5), size=100, cv=0.2, rng=np.random.default_rng(0)).observations
    found = settings_for({}, {"reweight": method, "sample_size": 1000}).fit(data).quantities
    assert np.log(found["age_weight.trawl"]) == pytest.approx(np.log(0.1), abs=tolerance)


def test_the_dirichlet_multinomial_finds_its_overdispersion():
    data, rng = simulate(size=1000, cv=0.2).observations, np.random.default_rng(0)
    exact = data.ages["trawl"]
    shares = [rng.dirichlet(0.1 * 1000 * each.ravel()) for each in exact.proportions]
    drawn = rng.multinomial(1000, shares).reshape(exact.proportions.shape) / 1000
    data = replace(data, ages=data.ages | {"trawl": replace(exact, proportions=drawn)})
    trawl = GEARS["trawl"] | {"ages": {"likelihood": "dirichlet_multinomial"}}
    fit = settings_for({}, recruitment_sd=0, gears=GEARS | {"trawl": trawl}).fit(data)
    low, high = fit.intervals(0.99)["log_theta.trawl"]
    assert np.log(0.07) < low < np.log(0.1) < high < np.log(0.14)


def test_a_catch_that_the_stock_cannot_bear_is_reported():
    data = simulate(pope=True, recruit_age=0).observations
    fit = settings_for({"pope": True}, recruitment_sd=0, max_exploitation_rate=0.05).fit(data)
    assert "fishing_mortality" in fit.estimate.on_bound
    assert fit.stock() is None


@pytest.mark.slow
def test_noisy_data_give_little_bias_and_honest_intervals():
    for rows in recover(60).values():
        errors, covered = np.array(rows).T
        assert len(rows) == 60
        assert abs(np.median(errors)) < 0.05
        # Of 60 true 90% intervals, fewer than 48 cover one time in 170.
        assert 48 <= covered.sum() < 60
