"""What the speed of the loop must not cost. The speed itself is for the benchmark."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.speed import accuracy
from benchmarks.speed.work import matched, parts_of
from mse import Streams
from operating_models.replicate import Replicate


def compared(name):
    found = accuracy.against_careful_fits(accuracy.LOOPS[name][0](), replicates=2)
    assert len(found.gradients) == 60
    return found


@pytest.mark.parametrize(
    "name", ["Matched catch-at-age", "Matched production", "Hake, `tinss`", "Hake, `production`"]
)
def test_advice_in_the_loop_is_that_of_a_cold_fit_at_a_tight_tolerance(name):
    assert compared(name).error_from_cold.max() < 1e-3


def test_where_a_likelihood_has_two_modes_the_loop_is_exactly_at_one_of_them():
    """With no priors chosen for it, `catch_at_age` can either believe hake's survey or not."""
    found = compared("Hake, `catch_at_age`, stated SD")
    assert found.error_from_polished.max() < 1e-3
    same_mode = abs(found.objective_above_cold) < 1e-4
    assert same_mode.mean() > 0.95
    assert found.error_from_cold[same_mode].max() < 1e-3


def test_the_matched_posterior_gives_the_advice_an_effective_sample_of_100():
    experiment = accuracy.POSTERIORS["Matched catch-at-age"][0]().model_copy(update={"years": 4})
    effective = accuracy.effective_draws_of_advice(experiment, replicates=1)
    assert len(effective) == 4
    assert effective.min() >= 100


def test_the_matched_catch_at_age_has_the_69_parameters_of_sca_pope():
    experiment = matched("catch_at_age")
    model, procedure = parts_of(experiment)
    data = Replicate(experiment.operating_models[model], Streams(1, 0), 1).start().observe()
    assert len(procedure.estimator.fit(data)._mode.x) == 69


@pytest.mark.slow
def test_without_r_the_benchmark_says_so_and_still_times_our_side():
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.speed", "ratios", "--repeats", "1", "--size", "0.01"],
        cwd=Path(__file__).parents[1],
        env={**os.environ, "PATH": ""},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "openMSE is not installed" in done.stdout
    assert "| 30 of 30 | SCA_Pope | not installed |" in done.stdout
