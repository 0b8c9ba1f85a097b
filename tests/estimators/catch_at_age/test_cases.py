"""Stocks on which the defaults once gave plausible wrong numbers. Each is a folder of `cases`."""

from pathlib import Path

import numpy as np
import pytest

from experiments import load_stock

CASES = Path(__file__).parent / "cases"


def fitted(name):
    return load_stock(CASES / name / "stock.toml").fit


def test_year_classes_before_the_samples_do_not_pin_r0():
    low, high = fitted("early-cohorts-pin-r0").intervals(0.9)["b0"]
    assert low < 30_983 < high


@pytest.mark.slow
@pytest.mark.parametrize("name", ["heavily-fished", "start-f-capped"])
def test_a_stock_that_was_fished_hard_converges_near_its_truth(name):
    fit = fitted(name)
    _, biomass, f = np.loadtxt(CASES / name / "truth.csv", delimiter=",", skiprows=1).T
    assert (fit.converged, fit.estimate.on_bound, fit.doubts) == (True, (), ())
    assert fit.standard_errors["b0"] > 0
    # The index has a CV of 0.2, and the fit must do better than that.
    for found, true in (fit.estimate.past_biomass, biomass), (fit.yearly["fishing_mortality"], f):
        assert np.sqrt(np.mean(np.log(found[: len(true)] / true) ** 2)) < 0.1
