from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from estimators import Tinss
from estimators.inference.model import Model
from estimators.inference.objective import objective
from estimators.inference.parameters import to_search
from estimators.tinss.model import TinssModel
from mse import AgeSamples, Biology, Index, InputError, Observations
from tests.numpy_model import central_differences, ogive, random_stock

YEARS = np.arange(1981, 2011)


def tinss_stock(seed):
    """A random stock that TINSS can describe, and its leading parameters by numerical search."""
    plain = random_stock(seed, ricker=False)
    m, age_50, scale = plain.m[0, 0], plain.recruit_age + 2.5, 0.6
    plain.m = np.full_like(plain.m, m)
    plain.selectivity = np.tile(ogive(plain.ages, age_50, scale), (plain.sexes, 1))
    fmsy, msy = plain.msy()
    return plain, {
        "msy": msy,
        "fmsy": fmsy,
        "natural_mortality": m,
        "selectivity_age_50": age_50,
        "selectivity_scale": scale,
    }


def simulate(plain, msy, deviations, noise=0.0):
    """Observations from the plain model, with its spawning biomass, F and expected data."""
    rng = np.random.default_rng(0)
    catch = msy * np.interp(YEARS, [1981, 1992, 1996, 2010], [0.2, 1.4, 0.3, 0.6])
    numbers, spawning, fs = plain.project(catch, [*deviations, 0])
    surveyed = (numbers[:-1] * plain.weight * ogive(plain.ages, 2, 0.45)).sum(axis=(1, 2))
    caught = np.array([plain.catch_at_age(n, f) for n, f in zip(numbers, fs, strict=False)])
    caught = caught.sum(axis=1, keepdims=True)
    sampled = caught * np.exp(noise * rng.normal(size=caught.shape))
    index = 0.3 * surveyed * np.exp(noise * rng.normal(size=len(YEARS)))
    observations = Observations(
        years=YEARS,
        catch=catch[:, None],
        indices={"survey": Index(years=YEARS, values=index, cv=np.full(len(YEARS), np.nan))},
        ages={
            "fishery": AgeSamples(
                years=YEARS,
                ages=plain.ages,
                proportions=sampled / sampled.sum(axis=2, keepdims=True),
                sample_sizes=np.full(len(YEARS), np.nan),
            )
        },
        biology=Biology(
            ages=plain.ages, first_year=1981, weight=[plain.weight], maturity=plain.maturity
        ),
    )
    return observations, spawning, surveyed, caught[:, 0]


def zero_sum(seed, sd):
    deviations = np.random.default_rng(seed).normal(0, sd, len(YEARS) - 1)
    return deviations - deviations.mean()


@pytest.mark.parametrize("seed", range(8))
def test_the_model_and_its_likelihood_agree_with_the_plain_model(seed):
    plain, leading = tinss_stock(seed)
    sigma, tau, omega = 0.2, 0.3, zero_sum(seed, 0.3)
    observations, spawning, surveyed, caught = simulate(
        plain, leading["msy"], omega - tau**2 / 2, noise=0.2
    )
    model = Tinss(pool_below=0)._model(observations)
    values = np.array(
        [*leading.values(), sigma / (sigma + tau), 1 / (sigma + tau), 2, 0.45, *omega]
    )

    # The analytic step from C* and F* inverts the plain model's numerical search for MSY.
    found = model.report(values)
    assert found["steepness"] == pytest.approx(plain.steepness, rel=1e-6)
    assert found["b0"] == pytest.approx(plain.b0, rel=1e-6)
    assert model.estimate(values).past_biomass == pytest.approx(spawning[:-1], rel=1e-6)

    epsilon = np.log(observations.indices["survey"].values / surveyed)
    eta = np.log(observations.ages["fishery"].proportions[:, 0] / caught)
    eta -= eta.mean(axis=1, keepdims=True)
    freedom = eta.size - len(eta)
    expected = (
        -stats.norm.logpdf(epsilon, epsilon.mean(), sigma).sum()
        - stats.norm.logpdf(omega, 0, tau).sum()
        - (len(epsilon) + len(omega)) * np.log(2 * np.pi) / 2
        + freedom * np.log((eta**2).sum() / freedom + 1e-6)
    )
    assert model.run(values) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "strain", [{}, {"msy": 0.2}, {"fmsy": 6}], ids=["ordinary", "catch too big", "too steep"]
)
@pytest.mark.parametrize("seed", range(4))
def test_the_gradient_agrees_with_central_differences(seed, strain):
    plain, leading = tinss_stock(seed)
    observations, *_ = simulate(plain, leading["msy"], zero_sum(seed, 0.3), noise=0.5)
    ages = dict.fromkeys(["fishery", "survey"], observations.ages["fishery"])
    observations = replace(observations, ages=ages)
    priors = {"natural_mortality": {"kind": "lognormal", "median": 0.2, "sd": 0.3}}
    model = Tinss(pool_below=0.03, survey_age_50=None, survey_scale=None, **priors)._model(
        observations
    )
    named = [value * strain.get(name, 1) for name, value in leading.items()]
    space = model.space(np.array([*named, 0.3, 1.5, 2.2, 0.6, *zero_sum(seed + 1, 0.3) + 0.1]))
    x = to_search(space)
    gradient, unused = np.zeros((2, len(x)))

    def at(x, gradient=unused):
        return objective(model.bound, space, x, gradient, True)

    assert np.isfinite(at(x, gradient))
    assert gradient == pytest.approx(central_differences(at, x), rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_data_with_no_noise_return_the_truth(seed):
    plain, leading = tinss_stock(seed)
    observations, spawning, *_ = simulate(plain, leading["msy"], np.zeros(len(YEARS) - 1))
    fit = Tinss(rho=0.5, phi=50).fit(observations)

    assert fit.converged
    for name, true in (leading | {"b0": plain.b0, "steepness": plain.steepness}).items():
        assert fit.quantities[name] == pytest.approx(true, rel=1e-3), name
    assert fit.estimate.past_biomass == pytest.approx(spawning[:-1], rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_exact_data_reveal_uneven_year_classes_with_the_variances_estimated(seed):
    plain, leading = tinss_stock(seed)
    observations, spawning, *_ = simulate(plain, leading["msy"], zero_sum(seed, 0.5) - 0.125)
    fit = Tinss(pool_below=0).fit(observations)

    assert fit.converged
    for name in ("natural_mortality", "selectivity_age_50", "selectivity_scale"):
        assert fit.quantities[name] == pytest.approx(leading[name], rel=1e-3), name
    assert fit.estimate.past_biomass == pytest.approx(spawning[:-1], rel=1e-3)


@pytest.fixture(scope="module")
def lighter_at_the_end():
    """Data whose last weights have shrunk with age, the leading parameters, and the last stock."""
    plain, leading = tinss_stock(1)
    observations, *_ = simulate(plain, leading["msy"], zero_sum(1, 0.3), noise=0.1)
    last = replace(plain, weight=plain.weight * np.linspace(1, 0.6, len(plain.ages)))
    last.curve = plain.curve
    weights = [plain.weight] * (len(YEARS) - 1) + [last.weight]
    biology = Biology(ages=plain.ages, first_year=1981, weight=weights, maturity=plain.maturity)
    return replace(observations, biology=biology), leading, last


def test_msy_and_fmsy_are_at_the_reference_weights(lighter_at_the_end):
    observations, leading, last = lighter_at_the_end
    found = Tinss(reference_weights="last", **leading).fit(observations).quantities
    assert (found["leading_fmsy"], found["leading_msy"]) == (leading["fmsy"], leading["msy"])
    assert (found["fmsy"], found["msy"]) == pytest.approx(last.msy(), rel=1e-4)
    assert found["msy"] < 0.9 * leading["msy"]


def test_other_weights_move_the_intervals_of_msy_and_leave_the_leading_parameters(
    lighter_at_the_end,
):
    observations, leading, _ = lighter_at_the_end
    prior = {"kind": "lognormal", "median": leading["fmsy"], "sd": 0.2}
    first, last = (
        Tinss(reference_weights=each, fmsy=prior).fit(observations) for each in ("first", "last")
    )
    for name in ("msy", "fmsy"):
        own = f"leading_{name}"
        assert first.intervals()[name] == first.intervals()[own] == last.intervals()[own]
        assert last.quantities[name] == getattr(last.estimate, name)
        assert np.prod(last.intervals()[name]) == pytest.approx(last.quantities[name] ** 2)
        # An operating model's `true_values` are the settings that would give this stock.
        assert last.stock().parameters[name] == first.quantities[name]
        held = 1.1 * first.quantities[name]
        profiles = [fit.profile(name, [held]) for fit in (first, last)]
        assert profiles[1].quantities[own] == profiles[0].quantities[name] == [held]
        assert profiles[1].rise == profiles[0].rise == last.profile(own, [held]).rise


def test_a_parameter_never_hides_a_reference_point_of_its_name(lighter_at_the_end, monkeypatch):
    observations, leading, _ = lighter_at_the_end
    fit = Tinss(reference_weights="last", fmsy=leading["fmsy"]).fit(observations)
    expected = fit.estimate.msy, fit.intervals()["msy"]
    monkeypatch.setattr(TinssModel, "named", Model.named)
    fit = Tinss(reference_weights="last", fmsy=leading["fmsy"]).fit(observations)
    assert (fit.quantities["msy"], fit.intervals()["msy"]) == expected


def test_a_fit_that_rests_on_a_bound_says_so():
    plain, leading = tinss_stock(0)
    observations, *_ = simulate(plain, leading["msy"], zero_sum(0, 0.5), noise=0.1)
    fit = Tinss(natural_mortality={"upper": leading["natural_mortality"] / 2}).fit(observations)
    assert fit.converged
    assert "natural_mortality" in fit.estimate.on_bound


def test_data_without_biology_are_refused():
    with pytest.raises(InputError, match=r"needs a \[biology\] table"):
        Tinss().fit(Observations(years=YEARS, catch=np.ones((len(YEARS), 1))))
