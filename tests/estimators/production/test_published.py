"""Cuif et al. (2009), McAllister and Duplisea (2012), Martell (2010), and other programs."""

from functools import cache

import numpy as np
import pytest

from estimators import EulerLotka
from experiments import load_stock
from experiments.studies.projection import project

pytestmark = pytest.mark.slow

stock = cache(load_stock)


@pytest.mark.parametrize(
    ("area", "medians", "tolerance"),
    [
        ("3c", (21_040, 0.230, 0.958), 0.04),
        ("3d", (27_330, 0.274, 1.820), 0.08),
        ("5ab", (24_660, 0.236, 1.565), 0.08),
        ("5cde", (14_410, 0.244, 1.550), 0.08),
    ],
)
def test_lingcod_has_the_published_medians(area, medians, tolerance):
    posterior = stock(f"lingcod-{area}").posterior
    assert posterior.converged
    found = [posterior.quantities[name] for name in ("K", "r", "b_over_bmsy")]
    assert found == pytest.approx(medians, rel=tolerance)


def test_lingcod_3c_has_the_published_spread():
    draws = stock("lingcod-3c").posterior.draws
    table_14 = {"K": (16_510, 29_020), "r": (0.158, 0.305), "b_over_bmsy": (0.687, 1.266)}
    for name, ends in (table_14 | {"replacement_yield": (989, 1277)}).items():
        assert np.quantile(draws[name], [0.1, 0.9]) == pytest.approx(ends, rel=0.06)
    # Three standard errors at an effective sample of 1,000.
    assert (draws["b_over_bmsy"] > 1).mean() == pytest.approx(0.428, abs=0.047)


@pytest.mark.parametrize(
    ("variant", "medians"),
    [
        ("beverton_holt_r", (9356, 9467, 1.009)),
        ("no_creep", (17_970, 32_380, 1.816)),
        ("one_cpue", (10_950, 7644, 0.693)),
    ],
)
def test_lingcod_sensitivity_runs_have_the_medians_of_table_15(variant, medians):
    found = stock("lingcod-3c", variant=variant).posterior.quantities
    names = ("bmsy", "spawning_biomass", "b_over_bmsy")
    assert [found[name] for name in names] == pytest.approx(medians, rel=0.08)


def test_redfish_has_the_published_medians():
    posterior = stock("redfish").posterior
    assert posterior.converged
    found, in_2011 = posterior.quantities, posterior.biomass[:, list(posterior.years).index(2011)]
    assert found["r"] == pytest.approx(0.122, rel=0.2)
    assert found["K"] == pytest.approx(741_000, rel=0.25)
    assert found["msy"] == pytest.approx(23_000, rel=0.15)
    assert np.median(in_2011) == pytest.approx(65_000, rel=0.2)
    assert np.median(in_2011 / posterior.draws["bmsy"]) == pytest.approx(0.166, rel=0.2)


def test_the_sampler_finds_the_second_redfish_mode():
    posterior = stock("redfish").posterior
    depletion, capacity = posterior.biomass[:, -2] / posterior.draws["K"], posterior.draws["K"]
    # An independent sampler gave 0.27; this is three standard errors at 400 effective draws.
    assert (depletion > 0.2).mean() == pytest.approx(0.27, abs=0.067)
    assert np.median(capacity[depletion > 0.5]) > 2 * np.median(capacity[depletion < 0.5])
    trough, peak = np.histogram(depletion, [0.3, 0.5, 0.75, 0.95])[0][::2]
    assert peak > 1.5 * trough


def test_the_redfish_mode_is_the_depleted_one_and_tells_of_the_other():
    fit = stock("redfish").fit
    assert fit.quantities["b_over_bmsy"] < 0.4
    assert any("second mode" in each for each in fit.doubts)


def test_redfish_projections_have_the_probabilities_of_table_12():
    published = {0: (0.84, 0.98), 2000: (0.73, 0.92), 4000: (0.61, 0.75), 6000: (0.43, 0.53)}
    published[7000] = (0.36, 0.43)
    table = project(
        stock("redfish"), years=59, catches=list(published), events=["B > 0.4 BMSY"],
        replicates=500, workers=1,
    ).table  # fmt: skip
    chances = table[table["statistic"] == "P(B > 0.4 BMSY)"].set_index(["catch", "year"])["value"]
    for catch, expected in published.items():
        assert [chances[catch, 2031], chances[catch, 2071]] == pytest.approx(expected, abs=0.12)


def test_lrgs_gives_the_published_hake_depletion():
    fit = stock("hake", variant="lrgs").fit
    assert [len(each.years) for each in fit.residuals] == [13]
    assert fit.converged
    assert fit.quantities["depletion"] == pytest.approx(0.39, abs=0.02)


def test_the_lingcod_prior_for_r_has_the_published_mean_and_sd():
    ricker = stock("lingcod-3c", variant="life_history_r").estimator.r
    assert ricker.prior.mean == pytest.approx(0.249, rel=0.08)
    assert ricker.prior.sd == pytest.approx(0.087, rel=0.08)
    steepness = {"kind": "beta", "a": 9, "b": 3, "over": [0.2, 1]}
    other = EulerLotka(**dict(ricker) | {"stock_recruit": "beverton_holt", "steepness": steepness})
    assert other.prior.mean == pytest.approx(0.374, rel=0.08)
    assert other.prior.sd == pytest.approx(0.117, rel=0.08)


def test_the_redfish_prior_for_r_has_the_published_mean():
    def normal(mean, sd):
        return {"kind": "normal", "mean": mean, "sd": sd}

    draws = EulerLotka(
        steepness={"kind": "beta", "a": 2.6, "b": 1.8, "over": [0.2, 1]},
        natural_mortality={
            "kind": "lognormal", "median": 0.125, "sd": 0.25, "lower": 0.075, "upper": 0.175
        },
        k=normal(0.103, 0.0206),
        t0=normal(-1.19, 0.238),
        weight_exponent=normal(3.08, 0.0178),
        maturity_age_50=normal(8.99, 0.4495),
        maturity_sd=normal(0.5, 0.025),
    ).draws()  # fmt: skip
    assert draws.mean() == pytest.approx(0.145, rel=0.08)


def albacore(external, **settings):
    data = {"catch": "albacore.csv", "index": "albacore.csv"}
    estimator = {"kind": "production", "initial_depletion": 1, **settings}
    return load_stock({"data": data, "estimator": estimator}, folder=external / "albacore")


def test_the_smallest_stock_file_gives_samtools_albacore_fit(external):
    fit = albacore(external, process_sd=0).fit
    assert fit.converged
    found = [fit.quantities[name] for name in ("r", "K", "index_sd.index")]
    assert found == pytest.approx([0.319724, 243.366, 0.110365], rel=1e-4)


def test_meyer_and_millars_albacore_model_has_the_published_medians(external):
    def inverse_gamma(shape, scale):
        return {"variance": {"kind": "inverse_gamma", "shape": shape, "scale": scale}}

    posterior = albacore(
        external,
        r={"kind": "lognormal", "median": float(np.exp(-1.38)), "sd": 3.845**-0.5},
        K={"kind": "lognormal", "median": float(np.exp(5.042905)), "sd": 3.7603664**-0.5},
        process_sd=inverse_gamma(3.785518, 0.010223),
        index_sd=inverse_gamma(1.708603, 0.008613854),
        bias_correction=False,
    ).posterior
    assert posterior.converged
    found = posterior.quantities
    assert (found["r"], found["K"]) == pytest.approx((0.294, 266), rel=0.05)


@pytest.mark.parametrize("errors", [{}, {"cv": "seSWO_SA.csv"}], ids=["estimated", "stated"])
def test_eight_swordfish_series_with_gaps_fit_with_default_settings(external, errors):
    data = {"catch": "CatchSWO_SA.csv", "index": {"file": "cpueSWO_SA.csv", **errors}}
    tables = {"data": data, "estimator": {"kind": "production"}}
    fit = load_stock(tables, folder=external / "swordfish").fit
    assert (fit.converged, fit.estimate.on_bound) == (True, ())
    assert len(fit.residuals) == 8

    def held_at(scale):
        estimator = {"kind": "production", "K": scale * fit.quantities["K"]}
        held = load_stock(tables | {"estimator": estimator}, folder=external / "swordfish")
        return held.fit.objective

    # These indices set no upper limit to the stock, and the fit must say so.
    assert held_at(10) - held_at(1) < 1.92
    (doubt,) = fit.doubts
    assert "a stock of ten times or a tenth the size" in doubt
    residuals = np.concatenate([each.standardised for each in fit.residuals])
    assert residuals.std() == pytest.approx(1, abs=0.2)
