import numpy as np
import pytest
from scipy import integrate, optimize, stats

from estimators import Lrgs, Production
from estimators.production.model import StateSpaceModel
from estimators.production.step import NEXT, RATE, STEP_COLUMNS, Curve, step
from mse.population.production import ContinuousSchaefer, SurplusProduction

ON_VARIANCE = {"variance": {"kind": "inverse_gamma", "shape": 3, "scale": 0.02}}
ON_PRECISION = {"precision": {"kind": "gamma", "shape": 2, "rate": 0.1}}
SHAPE = {"kind": "lognormal", "median": 1.5, "sd": 0.3}
FORMS = {
    "schaefer": {},
    "fox": {"curve": "fox", "bias_correction": False},
    "pella_tomlinson": {"curve": "pella_tomlinson", "shape": SHAPE},
    "prager": {"catch_equation": "prager"},
    "one_q": {
        "series": {"cpue": {"creep": 0.02, "sd": ON_PRECISION}, "survey": {"same_q_as": "cpue"}}
    },
}


def assert_gradient_matches_differences(model, spread=0.4, level=0.0):
    generator = np.random.default_rng(2)
    values = model.starting_values()
    values[0] *= 1.2
    values[len(model.parameters) :] = generator.normal(0, spread, model.deviations)
    values[len(model.parameters)] += level
    gradient = np.zeros(len(values))
    assert np.isfinite(type(model).likelihood(values, gradient, model.data))
    for place, value in enumerate(values):
        if place < len(model.parameters) and value == 0:
            continue
        size = abs(value) if place < len(model.parameters) else 1
        change = np.eye(len(values))[place] * size * 1e-5
        difference = (model.run(values + change) - model.run(values - change)) / 2e-5
        assert gradient[place] * size == pytest.approx(difference, rel=1e-5, abs=1e-4), place


@pytest.mark.parametrize("process_sd", [0, None, ON_VARIANCE], ids=["none", "sd", "variance"])
@pytest.mark.parametrize("form", FORMS)
def test_production_gradient_matches_differences(two_series, form, process_sd):
    estimator = Production(process_sd=process_sd, **FORMS[form])
    assert_gradient_matches_differences(estimator._model(two_series))


def test_marginal_gradient_matches_differences(two_series):
    assert_gradient_matches_differences(StateSpaceModel(Production(), two_series, states=False))


@pytest.mark.parametrize("catch_equation", ["direct", "prager"])
def test_gradient_matches_differences_where_the_catch_strains_the_stock(observed, catch_equation):
    real = observed([150] * 8, cpue=(range(7), [10, 9, 7, 5, 3.5, 2, 1]))
    settings = Production(
        K=500,
        r=0.2,
        initial_depletion=1,
        process_sd=0.15,
        index_sd=0.1,
        catch_equation=catch_equation,
    )
    model = settings._model(real)
    assert_gradient_matches_differences(model, spread=0.1, level=0.8)
    assert (real.total_catch / 600 / np.exp(model.data.x[:-1])).max() > 0.76


def test_gradient_matches_differences_where_pragers_f_strains_a_productive_stock(observed):
    real = observed([480] * 6, cpue=(range(6), [10, 7, 5, 3.5, 2.5, 2]))
    known = {"K": 1000, "r": 1.4, "initial_depletion": 1, "process_sd": 0.15, "index_sd": 0.1}
    model = Production(catch_equation="prager", **known)._model(real)
    assert_gradient_matches_differences(model, spread=0.1, level=0.9)
    assert model.data.steps[:, RATE].max() > 1.01 * np.log(4)


@pytest.mark.parametrize("lag", [0, 3, 40])
def test_lrgs_gradient_matches_differences(two_series, lag):
    assert_gradient_matches_differences(Lrgs(recruitment_age=lag)._model(two_series))


@pytest.mark.parametrize(("biomass", "f"), [(900, 0.1), (200, 0.4), (1300, 1.5), (500, 0)])
def test_prager_solves_the_differential_equation(biomass, f):
    def change(_, state):
        return [0.4 * state[0] * (1 - state[0] / 1000) - f * state[0], f * state[0]]

    left, catch = integrate.solve_ivp(change, (0, 1), [biomass, 0], rtol=1e-11, atol=1e-11).y[:, -1]
    row = np.zeros(STEP_COLUMNS)
    step(Curve(1000.0, 0.4, 2.0, True), catch, np.log(biomass / 1000), row)
    assert (1000 * np.exp(row[NEXT]), row[RATE]) == pytest.approx((left, f), rel=1e-8)
    truth = ContinuousSchaefer(r=0.4, b0=1000).advance([biomass], catch, 1.0, 3.0)
    assert truth == pytest.approx((catch, f, left), rel=1e-8)


@pytest.mark.parametrize(
    ("shape", "production"),
    [(2.0, 0.4 * 300 * 0.7), (1.0, -0.4 * 300 * np.log(0.3)), (3.0, 0.2 * 300 * (1 - 0.09))],
)
def test_each_curve_gives_the_production_worked_by_hand(shape, production):
    row = np.zeros(STEP_COLUMNS)
    step(Curve(1000.0, 0.4, shape, False), 50.0, np.log(0.3), row)
    assert 1000 * np.exp(row[NEXT]) == pytest.approx(250 + production)
    assert SurplusProduction(r=0.4, b0=1000, shape=shape).production(300) == pytest.approx(
        production
    )


def plain_log_density(real, capacity, r, process_sd, index_sd, log_q, x):
    """Of the CPUE and of x = ln(B/K) in each year but the first, with every constant."""
    x = np.concatenate([np.zeros((*x.shape[:-1], 1)), x], axis=-1)
    p, index = np.exp(x[..., :-1]), real.indices["cpue"]
    expected = np.log(p + r * p * (1 - p) - real.total_catch / capacity) - process_sd**2 / 2
    median = np.exp(log_q + x[..., index.years - real.years[0]]) * capacity
    process = stats.norm.logpdf(x[..., 1:], expected, process_sd).sum(axis=-1)
    return process + stats.lognorm.logpdf(index.values, index_sd, scale=median).sum(axis=-1)


@pytest.fixture(scope="module")
def fixed(observed):
    """Six years with every parameter fixed, the level of ln q, and the plain density of x."""
    rows, values = [0, 2, 3, 5], [10.5, 7.9, 6.1, 5.7]
    real = observed([80, 150, 200, 160, 90, 40], cpue=(rows, values))
    settings = Production(K=1000, r=0.4, initial_depletion=1, process_sd=0.1, index_sd=0.2)
    level = np.log(0.01 * 1000) - np.log(values).mean()
    return (
        settings,
        real,
        level,
        lambda x: plain_log_density(real, 1000, 0.4, 0.1, 0.2, np.log(0.01), x),
    )


def test_the_density_of_z_is_the_plain_density_times_the_jacobian(fixed):
    settings, real, level, density = fixed
    model = settings._model(real)

    def path(z):
        value = model.run(np.concatenate([model.starting_values()[:6], [level], z]))
        return model.data.x[1:].copy(), value + model.omitted_constant - np.log(220)

    z = np.random.default_rng(3).standard_normal(6)
    x, value = path(z)
    jacobian = np.array([path(z + unit)[0] - x for unit in np.eye(6)])
    assert -value == pytest.approx(density(x) + np.linalg.slogdet(jacobian)[1], abs=1e-8)


def test_the_marginal_likelihood_is_near_the_integral_over_the_states(fixed):
    settings, real, level, density = fixed
    model = StateSpaceModel(settings, real, states=False)
    value = model.run(np.append(model.starting_values()[:6], level))
    best = optimize.minimize(lambda x: -density(x), np.full(6, -0.3))
    assert model.data.x[1:] == pytest.approx(best.x, abs=1e-5)
    proposal = stats.multivariate_normal(best.x, 1.2 * best.hess_inv, seed=4)
    x = proposal.rvs(100_000)
    integral = np.exp(density(x) - proposal.logpdf(x)).mean()
    assert np.log(220) - value - model.omitted_constant == pytest.approx(np.log(integral), abs=0.02)


def test_a_draw_means_the_same_path_whatever_came_before(two_series):
    model = Production()._model(two_series)
    values = model.starting_values()
    first = model.run(values)
    model.run(values * 1.5 + 0.01)
    assert model.run(values) == first
