"""What the sampler promises beside the right distribution."""

import subprocess
import sys

import numpy as np
import pytest
from pydantic import ValidationError

from estimators import PosteriorSettings, Production
from experiments import load_stock
from mse import Context

SHORT = {"draws": 200, "warm_up": 100}


@pytest.fixture(scope="module")
def lingcod():
    return load_stock("lingcod-3c")


def test_draws_depend_on_the_seed_and_not_on_the_threads(lingcod):
    one, four = (lingcod.fit.posterior(threads=n, **SHORT).biomass for n in (1, 4))
    assert np.array_equal(one, four)
    assert not np.isin(lingcod.fit.posterior(seed=2, **SHORT).biomass[:, -1], one).any()


@pytest.mark.slow
def test_a_second_process_compiles_nothing(lingcod):
    lingcod.fit.posterior(method="sir", most_effort=1, **SHORT).quantities  # noqa: B018
    script = """
import sys
from experiments import load_stock
from mse.kernels.jit import on_first_compilation
with on_first_compilation(lambda: sys.exit("compiled")):
    print(len(load_stock("lingcod-3c").fit.posterior(draws=80, warm_up=50, most_effort=1)))
"""
    second = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (second.returncode, second.stdout.strip()) == (0, "80"), second.stderr


def test_a_draws_stock_estimate_and_quantities_belong_together(lingcod):
    posterior = lingcod.fit.posterior(**SHORT)
    for i in (0, 137):
        stock, estimate = posterior.stock(i), posterior.estimates[i]
        assert stock.model.b0 == estimate.b0 == posterior.draws["K"][i]
        assert np.array_equal(stock.history.spawning_biomass, posterior.biomass[i, :-1])
        assert posterior.biomass[i, -1] == posterior.draws["spawning_biomass"][i]


@pytest.mark.slow
def test_in_a_loop_an_estimate_carries_its_draws_and_starts_from_last_years(lingcod):
    estimator = lingcod.inform(Production(posterior={"draws": 400, "chains": 2}))
    now, last_year = lingcod.observations, int(lingcod.observations.years[-1])
    previous = estimator.estimate(now.through(last_year - 1), Context(year=last_year, last_tac=0))
    warm, again, cold, other = (
        estimator.estimate(now, Context(year=last_year + 1, last_tac=0, previous=start, seed=seed))
        for start, seed in [(previous, 0), (previous, 0), (None, 0), (previous, 1)]
    )
    assert warm.converged
    assert len(warm.draws) == 400
    assert warm.b0 == np.median([each.b0 for each in warm.draws])
    assert warm.catch_at(0.1) == np.median([each.catch_at(0.1) for each in warm.draws])
    assert other.b0 != warm.b0 == again.b0 != cold.b0
    # Cuif et al. (2009) give 21,040 t. The median of 200 effective draws has an error of 2%.
    assert [warm.b0, cold.b0] == pytest.approx([21_040] * 2, rel=0.08)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"draws": 50}, "too few for 4 chains"),
        ({"effective_draws": 1500}, "needs draws of at least 3000"),
        ({"chain": 2}, "Did you mean 'chains'"),
    ],
)
def test_settings_that_cannot_be_met_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        PosteriorSettings(**settings)
