from dataclasses import replace

import numpy as np
import pytest

from harvest_rules import DecisionTable, DfoZones, PStar
from mse import Context, Estimate


class NoGrowth:
    """Biomass falls by the catch, and by nothing else."""

    def __init__(self, biomass):
        self.catch_at = lambda f: min(f, 1) * biomass
        self.project = lambda catch, normals: biomass - catch * np.arange(1, len(normals) + 1)


def tac(rule, biomasses):
    draws = [
        Estimate(spawning_biomass=b, b0=1000, bmsy=500, fmsy=0.1, msy=50, forecast=NoGrowth(b))
        for b in biomasses
    ]
    estimate = replace(draws[0], draws=draws if len(draws) > 1 else ())
    return rule.advise(estimate, None, Context(year=2000, last_tac=0)).tac


def test_p_star_is_a_quantile_of_the_inner_rules_catch():
    biomasses = range(0, 1001, 100)
    assert tac(PStar(p=0.3), biomasses) == pytest.approx(30)
    assert tac(PStar(p=0.3, rule=DfoZones()), biomasses) == pytest.approx(15)


@pytest.mark.parametrize(
    ("probability", "expected"),
    [(0.49, 80), (0.5, 80), (0.51, 60), (0.8, 20), (0.81, 0), (0.99, 0)],
)
def test_the_decision_table_gives_the_largest_catch_that_enough_draws_can_bear(
    probability, expected
):
    # To stay above 200 t for 5 years, these bear 0, 0, 20, 40, 60, 80, 100, 120, 140 and 160 t.
    rule = DecisionTable(probability=probability, reference="bmsy", limit=0.4, years=5)
    assert tac(rule, range(100, 1001, 100)) == pytest.approx(expected)


def test_a_point_estimate_is_refused():
    with pytest.raises(ValueError, match="needs draws"):
        tac(PStar(p=0.4), [500])
