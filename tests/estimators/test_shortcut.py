import numpy as np
import pytest

from estimators import Shortcut
from mse import Context, Estimate
from mse.population.production import BiomassForecast, SurplusProduction

TRUTH = Estimate(
    spawning_biomass=400,
    b0=1000,
    bmsy=500,
    fmsy=0.2,
    msy=100,
    forecast=BiomassForecast(SurplusProduction(r=0.4, b0=1000), 400),
)


def test_bias_scales_the_catch_with_the_biomass_and_the_rate():
    shortcut = Shortcut(bias=1.5, reference_bias=2, rate_bias=0.5)
    seen = shortcut.estimate_from_truth(TRUTH, Context(year=2000, last_tac=0))
    assert (seen.spawning_biomass, seen.depletion, seen.fmsy) == pytest.approx((600, 0.3, 0.1))
    assert seen.catch_at(seen.f_at_spr(0.5)) == pytest.approx(60)


@pytest.mark.parametrize("interval", [1, 3])
def test_errors_have_the_stated_spread_and_correlations(interval):
    shortcut = Shortcut(sd=0.3, autocorrelation=0.8, reference_sd=0.1, correlation=0.5)
    seen, errors = None, []
    for year in range(0, 6000 * interval, interval):
        seen = shortcut.estimate_from_truth(TRUTH, Context(year=year, last_tac=0, previous=seen))
        errors.append(np.log([seen.spawning_biomass / 400, seen.b0 / 1000]))
    biomass, reference = np.transpose(errors)
    assert [biomass.std(), reference.std()] == pytest.approx([0.3, 0.1], rel=0.07)
    assert np.corrcoef(biomass[1:], biomass[:-1])[0, 1] == pytest.approx(0.8**interval, abs=0.04)
    assert np.corrcoef(biomass, reference)[0, 1] == pytest.approx(0.5, abs=0.07)
