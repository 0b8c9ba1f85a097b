import pytest
from typer.testing import CliRunner

from experiments.cli import app

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results(study, hake):
    episodic = {"kind": "episodic", "frequency": 0.05, "size": 60, "sd": 0.3}
    historical = {"kind": "ramp", "reference": {"mean": [1980, 1990]}, "limit": 0.2, "upper": 0.4}
    return study(
        study="reference_points",
        replicates=6,
        years=25,
        operating_models={
            "calm": {"stock": hake, "recruitment": {"kind": "lognormal", "sd": 0}},
            "episodic": {"stock": hake, "recruitment": episodic},
        },
        procedures={
            "perfect": {"estimator": "perfect", "rule": ["dfo_zones", historical]},
            "blind": {"estimator": {"kind": "shortcut", "bias": 100}, "rule": "dfo_zones"},
            "closed": {"estimator": "perfect", "rule": {"kind": "dfo_zones", "multiplier": 0}},
            "watching": {
                "estimator": {"kind": "shortcut", "reference_bias": 2},
                "rule": "dfo_zones",
                "feedback": False,
                "interval": 5,
            },
            "flat": {"rule": {"kind": "constant_catch", "catch": 0}},
        },
    )


def test_perfect_information_gives_a_diagonal_confusion_table(results):
    table = results.confusion().query("procedure.str.startswith('perfect')")
    right = table[table["true_zone"] == table["estimated_zone"]]
    assert right.groupby(["operating_model", "procedure"])["value"].sum().tolist() == pytest.approx(
        [1] * 4
    )
    assert set(right.query("value > 0")["true_zone"]) == {"critical", "cautious", "healthy"}
    assert not table.drop(right.index)["value"].any()


def test_an_estimator_that_sees_too_many_fish_is_too_hopeful(results):
    zones = results.zones().set_index(["operating_model", "procedure", "statistic"])["value"]
    wrong = zones["calm", "blind", "too_hopeful"]
    assert wrong > 0.3
    assert zones["calm", "blind", "right_zone"] == pytest.approx(1 - wrong)
    assert "flat" not in zones.index.get_level_values("procedure")


def test_only_episodic_recruitment_takes_an_unfished_stock_below_the_limit(results):
    zones = results.zones().query("statistic == 'unfished_below_limit' and procedure == 'closed'")
    calm, episodic = zones["value"]
    assert calm == 0 < episodic
    # The stock that is no longer fished climbs towards the one that never was.
    closed = results.dataset.sel(operating_model="calm", procedure="closed", year=slice(2010, None))
    recovered = closed["spawning_biomass"] / closed["dynamic_b0"]
    assert (recovered < 1).all()
    assert (recovered.diff("year") > 0).all()


def test_an_estimator_that_looks_on_is_judged_by_its_own_control_points(results):
    errors = results.errors().query("procedure == 'watching' and quantity == 'limit'")
    assert errors.query("statistic == 'median_error'")["value"].tolist() == pytest.approx([1, 1])


def test_the_unfished_risk_does_not_depend_on_when_the_stock_is_assessed(results):
    zones = results.zones().query("statistic == 'unfished_below_limit'").set_index("procedure")
    assert zones.loc["watching", "value"].tolist() == zones.loc["closed", "value"].tolist()


def test_stochastic_msy_is_the_deterministic_one_without_noise_and_less_with_it(results):
    table = results.stochastic_msy().set_index(["operating_model", "statistic"])["value"]
    assert table["calm", "deterministic_msy"] == pytest.approx(
        float(results.dataset["msy"][0].mean())
    )
    assert table["calm", "msy_ratio"] == pytest.approx(1, abs=0.002)
    assert [table["calm", "fmsy_ratio"], table["calm", "bmsy_ratio"]] == pytest.approx(
        [1, 1], abs=0.02
    )
    assert table["episodic", "msy_ratio"] < 0.9


def test_the_study_ends_in_its_tables(results):
    shown = CliRunner().invoke(app, ["table", str(results.path)]).stdout
    assert "unfished below" in shown
    assert "stochastic MSY" in shown
    assert "cautious" in CliRunner().invoke(app, ["table", str(results.path), "confusion"]).stdout
