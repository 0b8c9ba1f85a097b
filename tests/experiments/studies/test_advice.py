import math

import pytest
from typer.testing import CliRunner

from experiments import Experiment, advise
from experiments.cli import app
from mse import InputError

TEN_LINES = """
import math


class Careless:
    def __init__(self, advice):
        self.advice = {"nan": math.nan, "negative": -1, "text": "a lot", "sound": 1234}[advice]

    def advise(self, estimate, observations, context):
        return self.advice if context.year == 2011 else 500
"""
EXPERIMENT = """
replicates = 6
years = 3
operating_models.hake.stock = "hake"
[procedures.mine.rule]
kind = "rule.py:Careless"
advice = { grid = ["nan", "negative", "text", "sound"] }
"""


@pytest.mark.slow
def test_a_users_rule_runs_on_two_workers_and_its_bad_advice_is_counted(tmp_path):
    (tmp_path / "rule.py").write_text(TEN_LINES)
    (tmp_path / "study.toml").write_text(EXPERIMENT)
    arguments = [str(tmp_path / "study.toml"), "--workers", "2", "--out", str(tmp_path / "out")]
    done = CliRunner().invoke(app, ["run", *arguments])
    assert done.exit_code == 0
    for advice, cause in (("nan", "is nan"), ("negative", "is -1"), ("text", "is a str")):
        line = next(
            each
            for each in done.stdout.splitlines()
            if each.startswith(f"mine[advice={advice}] on")
        )
        assert "6 failed" in line
        assert "2011: Careless failed" in line
        assert cause in line
    assert "mine[advice=sound] on" not in done.stdout


def test_advice_on_real_data_is_the_first_tac_of_the_loop(study, hake):
    settings = {
        "replicates": 1,
        "years": 1,
        "operating_models": {"om": {"stock": hake}},
        "procedures": {
            "tinss": {"estimator": "tinss", "rule": "forty_ten"},
            "index": {"rule": {"kind": "index_slope", "recent": 3}},
            "perfect": {"estimator": "perfect", "rule": "forty_ten"},
        },
    }
    advice = advise(Experiment(**settings)).set_index("procedure")
    looped = study(**settings).dataset["tac"].sel(year=2010, procedure=["tinss", "index"])
    assert advice["tac"].tolist() == looped.values.ravel().tolist()
    # Table d of Martell (2010), whose depletion is 0.29 to this fit's 0.265.
    assert advice.loc["tinss", "abc"] == pytest.approx(415_731, rel=0.05)


def test_a_fallback_is_not_passed_off_as_advice(hake):
    risky = {"estimator": "tinss", "rule": {"kind": "p_star", "p": 0.4}}
    experiment = Experiment(
        replicates=1, years=1, operating_models={"om": {"stock": hake}}, procedures={"p": risky}
    )
    row = advise(experiment).iloc[0]
    assert math.isnan(row["tac"])
    assert "needs draws" in row["failure"]


@pytest.mark.parametrize("estimator", ["tinss", "catch_at_age", "production"])
def test_less_risk_means_less_catch(hake, estimator):
    sampled = {"kind": estimator, "posterior": {"method": "laplace", "draws": 100}}
    experiment = Experiment(
        replicates=1,
        years=1,
        operating_models={"om": {"stock": hake}},
        procedures={
            "p": {"estimator": sampled, "rule": {"kind": "p_star", "p": [0.2, 0.4]}},
            "table": {
                "estimator": sampled,
                "rule": {"kind": "decision_table", "probability": [0.8, 0.6]},
            },
            "dynamic": {
                "estimator": sampled,
                "rule": {"kind": "forty_ten", "reference": ["dynamic_b0", "spr40"]},
            },
        },
    )
    advice = advise(experiment)
    assert not advice["failure"].any(), advice["failure"].tolist()
    cautious_p, bold_p, cautious_table, bold_table, *_ = advice["tac"]
    assert 0 < cautious_p < bold_p
    assert 0 < cautious_table < bold_table


def test_the_command_advises_on_a_bundled_example():
    done = CliRunner().invoke(app, ["advice", "hake"])
    assert done.exit_code == 0
    assert "Advice for 2010" in done.stdout
    assert "perfect" not in done.stdout


def test_a_procedure_in_force_does_not_act_twice_on_one_survey(hake):
    rule = {"kind": "index_ratio", "recent": 1, "earlier": 1}
    experiment = Experiment(
        replicates=1,
        years=1,
        operating_models={"om": {"stock": hake}},
        procedures={"p": {"rule": rule}},
    )
    # The last two surveys were 1,265,000 t in 2005 and 879,000 t in 2007.
    assert advise(experiment, last_tac=1265)["tac"][0] == pytest.approx(879)
    assert advise(experiment, last_tac=1265, since=2008)["tac"][0] == 1265


class LastCatch:
    def advise(self, estimate, observations, context):
        return float(observations.total_catch[-1])


def on_hake(hake, **procedure):
    models = {"om": {"stock": hake}}
    return Experiment(replicates=1, years=1, operating_models=models, procedures={"p": procedure})


@pytest.mark.parametrize("since", [None, 2008])
def test_the_stated_last_tac_is_the_catch_that_a_lag_assumes(hake, since):
    experiment = on_hake(hake, rule=LastCatch(), lag=1)
    assert advise(experiment, last_tac=1234, since=since)["tac"][0] == 1234


def test_a_procedure_must_have_had_its_data_in_the_year_that_it_began(hake):
    experiment = on_hake(hake, rule={"kind": "index_target", "years": [1995, 2007]})
    with pytest.raises(InputError, match="the catch covers 1966 to 2003"):
        advise(experiment, since=2004)


class FirstWeight:
    """Goes on advising the latest weight that it knew at its first decision."""

    def advise(self, estimate, observations, context):
        return context.last_tac if context.tacs else float(observations.biology.weight[-1, 0, -1])


def test_an_earlier_year_is_run_again_with_the_weights_of_its_time(hake):
    biology = hake.observations.biology
    assert biology.first_year + len(biology.weight) == 2010
    tac = advise(on_hake(hake, rule=FirstWeight()), since=2000)["tac"][0]
    assert tac == biology.weight_in(1999)[0, -1] != biology.weight[-1, 0, -1]


class LastOfItsTacs:
    def advise(self, estimate, observations, context):
        return context.tacs[-1] if context.tacs else 1.0


def test_the_stated_last_tac_replaces_the_one_that_the_procedure_would_have_set(hake):
    assert advise(on_hake(hake, rule=LastOfItsTacs()), last_tac=77, since=2008)["tac"][0] == 77


@pytest.mark.parametrize(
    ("last_tac", "fallback", "expected"),
    [
        (3000, "last_tac", 2000),
        (100, "last_tac", 500),
        (0, "last_tac", 500),
        (1200, "last_tac", 1200),
        (3000, "closed", 2000),
        (0, "closed", 0),
    ],
)
def test_a_stated_tac_that_is_held_keeps_within_the_floor_and_the_cap(
    hake, last_tac, fallback, expected
):
    held = {"rule": {"kind": "constant_catch", "catch": 1500}, "interval": 3, "fallback": fallback}
    experiment = Experiment(
        replicates=1,
        years=3,
        operating_models={"om": {"stock": hake}},
        procedures={"held": held | {"floor": 500, "cap": 2000}},
    )
    assert advise(experiment, since=2009, last_tac=last_tac)["tac"].tolist() == [expected]
