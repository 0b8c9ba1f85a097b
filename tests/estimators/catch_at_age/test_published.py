"""The two rockfish assessments, from their authors' input files."""

import numpy as np
import pytest

from experiments import load_stock

FISHERY = "TRAWL+_FISHERY"
# Fewer draws than an assessment would take: enough for medians, and quick.
SHORT = {"draws": 600, "chains": 2, "warm_up": 150, "effective_draws": 50, "most_effort": 1}


@pytest.fixture(scope="module")
def yellowmouth(external):
    return load_stock(external / "yellowmouth-2021/run75").fit


def test_the_yellowmouth_mode_is_that_of_starr_and_haigh(yellowmouth):
    found, history = yellowmouth.quantities, yellowmouth.stock().history
    assert yellowmouth.converged
    assert found["log_r0"] == pytest.approx(8.062, abs=0.05)
    assert found[f"peak.{FISHERY}"] == pytest.approx(11.645, rel=0.02)
    assert found[f"log_left_variance.{FISHERY}"] == pytest.approx(2.073, rel=0.02)
    assert set(history.years[np.argsort(history.recruitment)[-4:]]) == {1952, 1961, 1982, 2006}


@pytest.mark.slow
def test_the_yellowmouth_posterior_is_that_of_starr_and_haigh(yellowmouth):
    found = yellowmouth.posterior(**SHORT).quantities
    assert found["b0"] == pytest.approx(26_065, rel=0.1)
    assert found["spawning_biomass"] == pytest.approx(18_027, rel=0.15)
    assert found["msy"] == pytest.approx(1040, rel=0.1)
    assert found["b_over_bmsy"] == pytest.approx(2.4, rel=0.1)
    assert found["fmsy"] == pytest.approx(0.064, rel=0.1)


def test_the_harmonic_mean_gives_the_weight_in_the_authors_reweighted_file(external):
    folder = external / "yellowmouth-2021/run75-unweighted"
    stock = load_stock({"imported": str(folder), "estimator": {"reweight": "harmonic_mean"}})
    assert stock.fit.quantities[f"age_weight.{FISHERY}"] == pytest.approx(6.32192, rel=0.002)


@pytest.mark.slow
def test_the_perch_posterior_is_near_that_of_edwards_haigh_and_starr(external):
    path, reweighting = external / "pop-3cd-2012/pop-3CD-20.txt", {"reweight": "francis"}
    stock = load_stock({"imported": str(path), "estimator": {"added_sd": 0.2, **reweighting}})
    # Steepness lies near the edge of its tolerance, so its median needs the full sample.
    found = stock.posterior.quantities
    assert stock.posterior.converged
    assert found["b0"] == pytest.approx(21_442, rel=0.2)
    assert found["depletion"] == pytest.approx(0.406, abs=0.09)
    assert found["msy"] == pytest.approx(1048, rel=0.22)
    assert found["fmsy"] == pytest.approx(0.091, rel=0.1)
    assert found["steepness"] == pytest.approx(0.70, abs=0.04)
    assert found["natural_mortality"] == pytest.approx(0.069, abs=0.003)
    assert found["male_natural_mortality"] == pytest.approx(0.072, abs=0.003)
