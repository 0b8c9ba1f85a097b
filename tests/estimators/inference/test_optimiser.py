import pytest


def test_a_search_against_a_wall_gives_up_soon_and_says_so(toy):
    fit = toy([[1.0]], priors=[None], shape="wall", size=0.5)
    assert not fit.converged
    assert fit.quantities["v0"] == pytest.approx(0.5, abs=1e-3)
    assert fit._mode.evaluations < 1000
