"""Profiles, jittered starts, residuals and retrospectives."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from estimators.inference.priors import Normal
from estimators.inference.retrospective import retrospective
from mse import Estimate, InputError, Observations


def test_the_profile_of_a_normal_is_its_marginal_parabola_with_the_prior_in_it(toy):
    covariance = np.array([[4.0, 3.0], [3.0, 9.0]])
    fit = toy(np.linalg.inv(covariance), priors=[Normal(mean=5, sd=1)])
    centre, variance = 4.0, 0.8
    stated, found = fit.profile("v0", [6, 1, 4.5, 3]), fit.profile("v0")
    assert stated.quantities["v0"].tolist() == [1, 3, 4.5, 6]
    for each in (stated, found):
        held = each.quantities["v0"]
        assert all(each.converged)
        assert each.rise == pytest.approx((held - centre) ** 2 / (2 * variance), abs=1e-5)
        assert each.quantities["v1"] == pytest.approx(0.75 * held, abs=1e-3)
    assert min(found.rise[[0, -1]]) > 3.32


def test_a_profile_of_something_else_is_refused(hake):
    with pytest.raises(InputError, match="Did you mean 'natural_mortality'"):
        hake.fit.profile("mortality")
    with pytest.raises(InputError, match=r"outside its bounds, 0\.05 to 0\.9"):
        hake.fit.profile("natural_mortality", [2])


def test_jittered_starts_find_the_better_mode_that_a_fit_missed(toy):
    fit = toy(np.eye(2), priors=[Normal(mean=0, sd=1e6, start=9)], shape="two modes", size=8)
    searches = fit.jitter(20)
    assert fit.quantities["v0"] == pytest.approx(8, abs=0.01)
    assert searches.better + searches.same == 20 > searches.same > 0
    assert searches.rise.min() == pytest.approx(-math.log(4), abs=1e-4)


def test_residuals_are_the_data_against_the_fit(hake):
    early, late, ages = hake.fit.residuals
    series, found = hake.observations.indices["acoustic_late"], hake.fit.quantities
    assert (early.series, late.kind, ages.kind) == ("acoustic_early", "index", "ages")
    assert late.years.tolist() == series.years.tolist()
    assert late.expected * np.exp(late.standardised * found["index_sd"]) == pytest.approx(
        series.values
    )
    samples = hake.observations.ages["fishery"]
    assert ages.observed == pytest.approx(samples.proportions.ravel())
    assert ages.ages[:14].tolist() == samples.ages.tolist()
    # One degree of freedom of each sample's 14 goes to its mean.
    assert (ages.standardised**2).mean() == pytest.approx(13 / 14, rel=1e-4)


class Optimist:
    """Sees 100 t in every year, but 10% more for each year of data that it lacks."""

    def fit(self, observations):
        years = len(observations.years)
        if years == 8:
            raise InputError("too few")
        past = np.full(years, 100.0 + 10 * (10 - years))
        points = {"b0": 2 * past[0], "bmsy": 50.0, "fmsy": 0.1, "msy": 5.0}
        return SimpleNamespace(estimate=Estimate(spawning_biomass=1.0, past_biomass=past, **points))


def test_mohns_rho_is_the_mean_relative_difference_of_the_peels_that_fit():
    observations = Observations(years=np.arange(2001, 2011), catch=np.ones((10, 1)))
    full = Optimist().fit(observations).estimate
    found = retrospective(Optimist(), observations, full, 3)
    assert found.last_years.tolist() == [2009, 2008, 2007]
    assert found.failures == ("", "too few", "")
    assert found.mohns_rho == pytest.approx(
        {"spawning_biomass": 0.2, "depletion": 0, "b_over_bmsy": 0.2}
    )
    with pytest.raises(InputError, match="at most 7 peels"):
        retrospective(Optimist(), observations, full, 8)
