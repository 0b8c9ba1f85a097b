"""Stocks that grow fast or stay below BMSY, where a small error in K grows from year to year."""

import numpy as np
import pytest

from estimators import Production
from mse import Context

YEARS = 40
NOISE = 0.15 * np.random.default_rng(1).standard_normal(YEARS)


@pytest.fixture(scope="module")
def fished(observed):
    def history(catch_equation, r, peak, last, noise=NOISE):
        """The data and B/K of a stock whose F/r rises to a peak and then moves to `last`."""
        biomass, catch = [1000.0], []
        for f in r * np.r_[np.linspace(0.05, peak, 20), np.linspace(peak, last, 20)]:
            b = biomass[-1]
            if catch_equation == "prager":
                crowding = r * b / 1000 * np.expm1(r - f) / (r - f)
                catch.append(f * 1000 / r * np.log1p(crowding))
                biomass.append(b * np.exp(r - f) / (1 + crowding))
            else:
                catch.append(f * b)
                biomass.append(b + r * b * (1 - b / 1000) - f * b)
        index = np.array(biomass[:-1]) * np.exp(noise)
        return observed(catch, cpue=(range(YEARS), index)), np.array(biomass) / 1000

    return history


def plain(catch_equation, **settings):
    return Production(process_sd=0, initial_depletion=1, catch_equation=catch_equation, **settings)


def assert_fits_as_well_as_the_truth(fit):
    assert fit.converged
    assert fit.objective <= YEARS * (np.log(NOISE.std()) + 0.5)


@pytest.mark.parametrize("peak", [0.5, 0.7, 0.85])
@pytest.mark.parametrize(
    ("catch_equation", "r"), [("prager", 1), ("prager", 1.4), ("prager", 1.8), ("direct", 1.1)]
)
def test_a_productive_stock_is_fitted(fished, catch_equation, r, peak):
    real, depletion = fished(catch_equation, r, peak, 0.15)
    fit = plain(catch_equation).fit(real)
    assert_fits_as_well_as_the_truth(fit)
    assert fit.quantities["depletion"] == pytest.approx(depletion[-1], rel=0.05)
    assert fit.quantities["msy"] == pytest.approx(r * 1000 / 4, rel=0.05)


@pytest.mark.parametrize("catch_equation", ["direct", "prager"])
def test_an_r_beside_its_upper_bound_is_fitted_and_flagged(fished, catch_equation):
    fit = plain(catch_equation).fit(fished(catch_equation, 1.8, 0.5, 0.15)[0])
    assert_fits_as_well_as_the_truth(fit)
    assert "r" in fit.estimate.on_bound


@pytest.mark.parametrize("catch_equation", ["direct", "prager"])
@pytest.mark.parametrize(("r", "peak", "last"), [(0.4, 0.95, 0.95), (1, 0.85, 0.7)])
def test_a_stock_long_below_bmsy_is_not_taken_for_a_large_one(
    fished, catch_equation, r, peak, last
):
    real, depletion = fished(catch_equation, r, peak, last)
    estimator = plain(catch_equation, r=r)
    fit = estimator.fit(real)
    assert_fits_as_well_as_the_truth(fit)
    assert fit.quantities["K"] == pytest.approx(1000, rel=1e-4)
    assert fit.quantities["depletion"] == pytest.approx(depletion[-1], rel=0.3)

    # A refit that starts outside the valley must find it too.
    lighter = estimator.fit(fished(catch_equation, r, 0.3, 0.3)[0]).estimate
    refit = estimator.estimate(real, Context(year=2020, last_tac=0, previous=lighter))
    assert refit.depletion == pytest.approx(fit.quantities["depletion"], rel=1e-3)


def test_a_valley_too_narrow_for_floating_point_is_a_failure_and_not_a_large_stock(fished):
    real, depletion = fished("prager", 1.4, 0.95, 0.95)
    fit = plain("prager", r=1.4).fit(real)
    assert not fit.converged or fit.quantities["depletion"] < 2 * depletion[-1]


@pytest.mark.parametrize(("r", "peak"), [(1, 0.7), (1, 0.85), (1.4, 0.85)])
def test_the_covariance_in_a_narrow_valley_is_that_of_the_profile(fished, r, peak):
    real, _ = fished("prager", r, peak, 0.15)
    fit = plain("prager").fit(real)
    best = fit.quantities["r"]
    rise = sum(plain("prager", r=best + d).fit(real).objective for d in (-0.005, 0.005))
    rise -= 2 * fit.objective
    assert fit.standard_errors["r"] == pytest.approx(0.005 / np.sqrt(rise), rel=0.01)


@pytest.mark.parametrize("process_sd", [0, 0.02])
def test_a_catch_above_the_starting_biomass_is_no_strain_on_a_stock_that_grows_as_fast(
    fished, process_sd
):
    real, depletion = fished("prager", 1.8, 0.65, 0.15, noise=0.0)
    assert (real.total_catch / 1000 / depletion[:-1]).max() > 1.1
    known = {"r": 1.8, "initial_depletion": 1, "index_sd": 0.02}
    fit = Production(catch_equation="prager", process_sd=process_sd, **known).fit(real)
    assert (fit.converged, fit.estimate.on_bound) == (True, ())
    assert fit.yearly["spawning_biomass"] == pytest.approx(1000 * depletion, rel=0.01)
