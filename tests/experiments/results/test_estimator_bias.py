import numpy as np
import pytest

from mse import Estimate

pytestmark = pytest.mark.slow

GOOD_DATA = {
    "history": "simulated",
    "indices": {"acoustic_late": {"interval": 1, "sd": 0.1}},
    "ages": {"fishery": {"sd": 0.2}},
}


class Fickle:
    """Sees 10% more of its past each year, and fails, wildly, in odd years."""

    def estimate_from_truth(self, truth, context):
        failed = context.year % 2 == 1
        scale = 50 if failed else 1.1 ** (context.year - 2010)
        return Estimate(
            spawning_biomass=scale * truth.spawning_biomass,
            past_biomass=scale * truth.past_biomass,
            **{name: getattr(truth, name) for name in ("b0", "bmsy", "fmsy", "msy")},
            converged=not failed,
            intervals=lambda _: {
                "spawning_biomass": (0, (2 - 0.75 * scale) * truth.spawning_biomass)
            },
        )


def watching(estimator, **settings):
    return {"estimator": estimator, "rule": "constant_f", "feedback": False, **settings}


@pytest.fixture(scope="module")
def results(study, hake):
    noisy = {
        "kind": "shortcut",
        "bias": 1.2,
        "sd": 0.3,
        "autocorrelation": 0.6,
        "reference_sd": 0.1,
    }
    return study(
        study="estimator_bias",
        replicates=60,
        years=5,
        operating_models={"om": {"stock": hake}},
        procedures={
            "perfect": watching("perfect"),
            "noisy": watching(noisy),
            "fickle": watching(Fickle()),
        },
    )


def statistics(results):
    return results.errors().set_index(["procedure", "quantity", "statistic"])["value"].sort_index()


def test_perfect_information_has_no_bias(results):
    found = statistics(results)["perfect"]
    assert found["fit"].to_dict() == {"converged": 1, "mohns_rho": 0}
    errors = found.drop("fit").drop("coverage", level="statistic")
    assert {"b0", "depletion", "f_over_fmsy"} <= set(errors.index.get_level_values("quantity"))
    assert not errors.any()
    assert not results.yearly_errors().query("procedure == 'perfect'")["value"].any()


def test_each_statistic_worked_by_hand(results):
    found = statistics(results)["fickle"]
    # The errors are 0, 49, 0.21, 49 and 0.4641. The last fit revises 2010 and 2012 upwards.
    assert found["spawning_biomass"].to_dict() == pytest.approx(
        {
            "median_error": 0.21,
            "median_absolute_error": 0.21,
            "rmse": np.sqrt((0.21**2 + 0.4641**2) / 3),
            "coverage": 2 / 3,
            "median_error_with_failed": 0.4641,
        }
    )
    rho = (1 / 1.4641 + 1 / 1.21) / 2 - 1
    assert found["fit"].to_dict() == pytest.approx({"converged": 0.6, "mohns_rho": rho})


def test_calibration_recovers_the_settings_of_a_shortcut(results):
    found = results.shortcuts().query("procedure == 'noisy'").set_index("setting")["value"]
    assert found[["bias", "sd", "reference_sd"]].tolist() == pytest.approx([1.2, 0.3, 0.1], rel=0.2)
    assert found["autocorrelation"] == pytest.approx(0.6, abs=0.15)
    assert found["rate_bias"] == 1


def test_m_fixed_too_high_inflates_biomass_and_yield(study, hake):
    """More natural deaths take more fish to explain the same catch at age (Clark 1999)."""
    tinss = {"kind": "tinss", "reference_weights": "last"}
    results = study(
        study="estimator_bias",
        replicates=12,
        years=10,
        operating_models={"om": {"stock": hake, **GOOD_DATA}},
        procedures={
            "m": watching(tinss, interval=9, true_values={"natural_mortality": [0.8, 1, 1.25]}),
            "production": watching("production", interval=9),
        },
    )
    found = statistics(results)
    for quantity in ("spawning_biomass", "msy"):
        low, right, high = (
            found[f"m[natural_mortality={each}]", quantity, "median_error"]
            for each in (0.8, 1, 1.25)
        )
        assert low < right < high
        assert low < 0 < high
        assert abs(right) < 0.15
    assert 0.5 < found["m[natural_mortality=1]", "depletion", "coverage"] <= 1
    # Total biomass is not set against female spawning biomass.
    compared = set(found["production"].index.get_level_values("quantity"))
    assert compared == {"depletion", "b_over_bmsy", "f_over_fmsy", "msy", "fit"}


def test_a_true_value_that_cannot_be_is_a_counted_failure(study, hake):
    impossible = watching("tinss", true_values={"rho": 100})
    settings = {"operating_models": {"om": {"stock": hake}}, "procedures": {"p": impossible}}
    fits = study(replicates=2, years=2, **settings).fits().iloc[0]
    assert fits["estimator_error"] == 4
    assert "true_values: rho" in fits["first_failure"]
