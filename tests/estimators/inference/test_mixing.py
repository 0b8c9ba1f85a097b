import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from estimators.inference.sampling.mixing import mixing


def autoregressive(correlation, chains=4, draws=500):
    noise = np.random.default_rng(0).normal(size=(chains, draws, 3))
    return lfilter([1], [1, -correlation], noise, axis=1)


CHAINS = {
    "independent": autoregressive(0),
    "slow": autoregressive(0.95),
    "antithetic": autoregressive(-0.4),
    "of odd length": autoregressive(0.5, draws=101),
    "with ties": np.repeat(autoregressive(0.3), 3, axis=1),
    "skewed": np.exp(3 * autoregressive(0.6)),
    "apart": autoregressive(0.5) + np.arange(4)[:, None, None],
    "of unlike spread": autoregressive(0.5) * np.arange(1, 5)[:, None, None],
}


@pytest.mark.parametrize("name", CHAINS)
def test_the_diagnostics_agree_with_arviz(name):
    draws, axes = CHAINS[name], {"chain_axis": 0, "draw_axis": 1}
    found = mixing(draws)
    assert found.r_hat == pytest.approx(array_stats.rhat(draws, **axes), rel=1e-9)
    assert found.bulk_ess == pytest.approx(array_stats.ess(draws, **axes), rel=0.01)
    tail = array_stats.ess(draws, method="tail", prob=(0.05, 0.95), **axes)
    assert found.tail_ess == pytest.approx(tail, rel=0.01)


def test_the_effective_sample_of_an_autoregression_is_the_theoretical_one():
    found = mixing(autoregressive(0.6, draws=20_000))
    assert found.bulk_ess == pytest.approx(80_000 * 0.4 / 1.6, rel=0.08)


def test_a_constant_has_no_diagnostics():
    assert np.isnan(mixing(np.ones((2, 50, 1)))).all()
