"""What a fitted age-structured model tells a rule, against the plain model."""

import numpy as np
import pytest

from estimators import Tinss
from tests.estimators.test_tinss import YEARS, simulate, tinss_stock, zero_sum


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_b0_last_f_and_the_outlook_agree_with_the_plain_model(seed):
    plain, leading = tinss_stock(seed)
    omega, tau = zero_sum(seed, 0.4), 0.4
    past = [*(omega - tau**2 / 2), 0]
    observations, *_ = simulate(plain, leading["msy"], past[:-1])
    model = Tinss()._model(observations)
    estimate = model.estimate(np.array([*leading.values(), 0.5, 1 / (2 * tau), 2, 0.45, *omega]))

    normals, catch = np.array([0.5, -1, 2, 0]), 0.7 * leading["msy"]
    catches = [*observations.total_catch, *[catch] * 4]
    _, spawning, fs = plain.project(catches, [*past, *(tau * normals - tau**2 / 2)])
    assert estimate.forecast.project(catch, normals) == pytest.approx(spawning[-4:], rel=1e-5)
    assert estimate.last_f == pytest.approx(fs[len(YEARS) - 1], rel=1e-5)
    unfished = plain.project(np.zeros(len(YEARS)), past)[1]
    assert estimate.dynamic_b0 == pytest.approx(unfished[-1], rel=1e-5)
    at_spr = plain.spawning_biomass(plain.settled(estimate.f_at_spr(0.5)))
    assert estimate.forecast.biomass_at_spr(0.5) == pytest.approx(at_spr, rel=1e-5)
    apical = estimate.forecast.f_at_m() * plain.selectivity.max()
    assert apical == pytest.approx(leading["natural_mortality"])
