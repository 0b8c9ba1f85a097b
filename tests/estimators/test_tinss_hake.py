"""TINSS against Martell (2010), and inside the loop."""

import numpy as np
import pytest

from harvest_rules import FortyTen
from mse import Context, FitStatus, Procedure, Streams
from mse.loop import run_loop
from operating_models import Episodic, OperatingModel
from operating_models.replicate import Replicate

# Table 3: spawning biomass of both sexes from 1966 to 2010, in million tonnes.
TABLE_3 = """
    4.05 3.90 3.67 3.47 3.21 2.98 3.00 3.34 3.27 2.93 2.85 2.74 2.46 2.42 2.87
    2.94 3.24 4.34 4.69 4.36 4.03 4.75 4.61 4.06 4.06 3.98 3.52 3.08 2.87 2.45
    2.29 2.32 1.96 1.72 1.72 2.17 3.22 3.17 2.83 2.13 1.70 1.37 1.29 1.23 1.18
"""


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("msy", pytest.approx(266_000, rel=0.05)),
        ("fmsy", pytest.approx(0.331, rel=0.05)),
        ("natural_mortality", pytest.approx(0.273, rel=0.05)),
        ("selectivity_age_50", pytest.approx(3.513, rel=0.03)),
        ("selectivity_scale", pytest.approx(0.381, rel=0.03)),
        ("steepness", pytest.approx(0.538, rel=0.05)),
        ("b0", pytest.approx(2_023_000, rel=0.05)),
        ("depletion", pytest.approx(0.29, abs=0.04)),
        ("age_sd.fishery", pytest.approx(1.85, abs=0.005)),
    ],
)
def test_the_mode_is_the_published_one(hake, name, published):
    assert hake.fit.converged
    assert hake.fit.quantities[name] == published


def test_spawning_biomass_follows_the_published_series(hake):
    estimate = hake.fit.estimate
    female = np.array(TABLE_3.split(), dtype=float) * 1e6 / 2
    assert [*estimate.past_biomass, estimate.spawning_biomass] == pytest.approx(female, rel=0.15)


def episodic_loop(hake, estimator, replicates, **model):
    recruitment = Episodic(frequency=0.1, size=8, sd=0.6)
    model = OperatingModel(stock=hake, recruitment=recruitment, **model)
    procedure = Procedure(estimator=estimator, rule=FortyTen())
    for number in range(replicates):
        streams = Streams(1, number)
        replicate = Replicate(model, streams, 30)
        yield run_loop(replicate.start(), procedure, replicate.years, streams).columns()


@pytest.mark.parametrize("ages", [{}, {"sample_size": 50}], ids=["logistic", "sparse multinomial"])
def test_fits_converge_and_track_the_truth_in_the_episodic_loop(hake, ages):
    runs = list(episodic_loop(hake, hake.estimator, 15, ages={"fishery": ages}))
    assert np.mean([run["fit_status"] == FitStatus.CONVERGED for run in runs]) >= 0.98
    errors = [np.log(run["estimated_spawning_biomass"] / run["spawning_biomass"]) for run in runs]
    assert abs(np.nanmedian(errors)) < np.log(1.5)


def test_warm_and_cold_starts_reach_the_same_optimum(hake):
    pairs = []

    class Both:
        def estimate(self, observations, context):
            cold = Context(year=context.year, last_tac=context.last_tac)
            pairs.append([hake.estimator.estimate(observations, each) for each in (context, cold)])
            return pairs[-1][0]

    list(episodic_loop(hake, Both(), 6))
    warm, cold = np.array(
        [[(e.spawning_biomass, e.b0, e.fmsy) for e in p] for p in pairs]
    ).swapaxes(0, 1)
    assert len(pairs) == 180
    assert warm == pytest.approx(cold, rel=1e-3)
    gradients = np.median([[each.memory.evaluations for each in pair] for pair in pairs], axis=0)
    assert gradients[0] < gradients[1] / 2
