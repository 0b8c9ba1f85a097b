from dataclasses import replace

import pytest

from estimators import CatchAtAge


@pytest.mark.slow
@pytest.mark.parametrize("eggs", [1e-4, 4e7])
def test_a_fit_is_the_same_whatever_unit_spawning_is_counted_in(hake, eggs):
    def fitted(unit):
        biology = hake.observations.biology
        counted = replace(biology, maturity=unit * biology.maturity / biology.maturity.max())
        found = CatchAtAge().fit(replace(hake.observations, biology=counted)).quantities
        return found["depletion"], found["msy"], found["b0"] / unit

    assert fitted(eggs) == pytest.approx(fitted(1.0), rel=1e-3)
