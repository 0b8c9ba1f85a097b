import pytest

from estimators import CatchAtAge
from experiments import load_experiment
from mse import InputError
from tests.fuzz.parsers import PARSERS, assessment, survives

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.mark.parametrize("parser", PARSERS)
def test_damaged_input_is_read_or_refused_by_name(parser, tmp_path):
    assert {survives(parser, seed, tmp_path) for seed in range(60)} == {True, False}


def test_a_damaged_assessment_is_read_or_refused_by_name(external, tmp_path):
    names = ("yellowmouth-2021/run75", "pop-3cd-2012/pop-3CD-20.txt", "ss3/simple_small")
    samples = [external / name for name in names]
    assert {survives(assessment, seed, tmp_path, samples) for seed in range(60)} == {True, False}


def test_a_kind_that_is_no_text_is_refused(tmp_path):
    (tmp_path / "experiment.toml").write_text("[metrics]\nlow = { kind = {} }\n")
    with pytest.raises(InputError, match=r"metrics\.low"):
        load_experiment(tmp_path / "experiment.toml")


def test_a_prior_of_the_recruitment_sd_far_beyond_its_bounds_does_not_overflow(hake):
    prior = {"kind": "lognormal", "median": 999, "sd": 0.4}
    estimator = CatchAtAge(recruitment_sd=prior, natural_mortality=0.23, steepness=0.8)
    assert estimator.fit(hake.observations).converged
