"""What holds for every process."""

import math

import numpy as np
import pytest

import operating_models as om
from mse import InputError, Streams

PAST = np.random.default_rng(1).normal(0.3, 0.7, 40)
EPISODIC = om.Episodic(frequency=0.1, size=8, sd=0.6)
OF_MEAN_ONE = {
    "lognormal": om.Lognormal(sd=0.9),
    "autocorrelated": om.Lognormal(sd=0.6, autocorrelation=0.6),
    "episodic": EPISODIC,
    "varied": om.Episodic(frequency=0.1, size=8, sd=0.4, size_sd=0.6),
    "spaced": om.Episodic(spacing=(10, 25), size=10, sd=0.5, size_sd=0.3),
    "matched": om.MatchedLognormal(process=EPISODIC),
    "regimes": om.Regimes(levels=(1, 3, 5), durations=(10, 4, 2), sd=0.4),
    "heavy": om.HeavyTailed(scale=0.5, degrees_of_freedom=3, autocorrelation=0.3),
    "skewed up": om.Skewed(sd_below=0.3, sd_above=1),
    "skewed down": om.Skewed(sd_below=2, sd_above=0.5, autocorrelation=-0.4),
    "failures": om.Failures(frequency=0.3, size=0.02, sd=0.5),
    "resampled": om.Resampled(),
    "blocks": om.Resampled(block=7, years=(1985, 2014)),
    "fitted": om.Fitted(among="lognormal"),
}
OTHERS = {
    "supplied": om.Supplied(series=np.sin(np.arange(200.0)), sd=0.2),
    "drought": om.Drought(process=EPISODIC, factor=0.2, duration=12),
    "step": om.Step(process=OF_MEAN_ONE["spaced"], factor=0.5, start=2030),
    "trend": om.Trend(process=OF_MEAN_ONE["regimes"], factor=0.5, duration=50),
}
ALL = OF_MEAN_ONE | OTHERS


def test_every_kind_is_tested_here():
    assert {type(each) for each in ALL.values()} == set(om.RECRUITMENT_KINDS.values())


@pytest.mark.parametrize("name", OF_MEAN_ONE)
def test_the_factor_has_mean_one(name, draw, averages):
    averages(np.exp(draw(OF_MEAN_ONE[name], 200_000, PAST)), 1, within=0.035)


@pytest.mark.parametrize("name", ALL)
def test_more_years_change_none_already_drawn(name, draw):
    longest = draw(ALL[name], 150, PAST)
    for years in (1, 2, 9, 64):
        assert np.array_equal(draw(ALL[name], years, PAST), longest[:years])
    assert not np.array_equal(draw(ALL[name], 150, PAST, replicate=1), longest)


@pytest.mark.parametrize("name", ALL)
def test_only_stress_tests_say_that_they_change_the_mean(name):
    said = getattr(ALL[name], "mean_changes", list)()
    assert bool(said) == (name in ("drought", "step", "trend"))


def test_lognormal_and_episodic_are_these_functions_of_the_named_streams(draw):
    years, streams = range(2020, 2120), Streams(1, 0)
    z, u = streams.normal("recruitment", years), streams.uniform("strong years", years)
    noise = 0.6 * z - 0.6**2 / 2
    assert np.array_equal(draw(om.Lognormal(sd=0.6), 100), noise)
    expected = noise + (u < 0.1) * math.log(8) - math.log1p(0.1 * 7)
    assert np.array_equal(draw(EPISODIC, 100), expected)


@pytest.mark.parametrize(
    "process",
    [
        om.Episodic(frequency=0.3, size=1, sd=0.5),
        om.Episodic(spacing=(3, 9), size=1, sd=0.5),
        om.Failures(frequency=0.3, size=1, sd=0.5),
        om.Regimes(levels=(2, 2), durations=(5, 9), sd=0.5),
        om.Skewed(sd_below=0.5, sd_above=0.5),
        om.Supplied(series=[0.0] * 100, sd=0.5),
    ],
)
def test_a_process_without_its_pattern_has_the_very_draws_of_the_lognormal(process, draw):
    assert draw(process, 100) == pytest.approx(draw(om.Lognormal(sd=0.5), 100), abs=1e-9)


@pytest.mark.parametrize("process", [om.HeavyTailed(scale=1, degrees_of_freedom=2), om.Resampled()])
def test_other_distributions_rank_the_years_as_the_lognormal_does(process, draw):
    order = np.argsort(draw(om.Lognormal(), 300))
    assert (np.diff(draw(process, 300, PAST)[order]) >= 0).all()


@pytest.mark.parametrize("answer", [0.0, [0.0], [math.nan] * 5, [800.0] * 5])
def test_a_wrapped_plug_in_that_breaks_the_contract_is_named(answer, draw):
    class Mine:
        def deviations(self, years, history, streams):
            return answer

    with pytest.raises(InputError, match=r"Mine\.deviations must return"):
        draw(om.Step(process=Mine(), factor=0.5), 5)
