"""What is stated is what happens, and fish are neither made nor lost."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from mse import BevertonHolt, Streams
from mse.population.equilibrium import Equilibrium
from tests.invariants.generator import draw, estimate_rule
from tests.invariants.relations.comparing import CLOSE, alike, relation
from tests.invariants.study import Dice, Refused


@relation
def a_known_stock_realises_its_target_rate_and_settles(seed):
    study, multiple = draw(seed, noise=False, steady=True), Dice(seed).choice([0.6, 1.0])
    study.years = 400
    study.stop_sampling()
    study.procedure = {"estimator": "perfect", "rule": {"kind": "constant_f"}}
    study.procedure["rule"]["multiplier"] = multiple
    found = within_reach(study)
    biomass = found["spawning_biomass"]
    assert_allclose(found["fishing_mortality"][-1], multiple * found["fmsy"], CLOSE)
    assert biomass[-1] > 0.5 * min(found["bmsy"], biomass[0]), "it collapsed"
    # At a hockey stick's FMSY, any biomass below its breakpoint may replace itself.
    is_drawn_back = "hockey_stick" not in str(study.stated)
    if multiple == 1 and is_drawn_back and abs(biomass[-1] / biomass[-50] - 1) < 1e-6:
        assert_allclose([biomass[-1], found["catch"][-1]], [found["bmsy"], found["msy"]], 1e-3)


def within_reach(study):
    """The run, unless its FMSY is so high that the limit on F may bind."""
    found = study.run()
    if found["fmsy"] > 0.7 and study.stated["catch_equation"] != "prager":
        raise Refused("FMSY is near what max_f allows")
    return found


class InOtherTerms:
    """Knows the stock, and has a fishing rate of its own."""

    def __init__(self, terms):
        self.terms = terms

    def estimate_from_truth(self, truth, context):
        if self.terms == "harvest" or truth.biomass_type == "total":
            return replace(truth, forecast=None)
        own = getattr(truth.forecast, "as_one", truth.forecast)
        selectivity = own.selectivity * (0.5 if self.terms == "halved" else 1)
        equation = own.equilibrium.catch_equation
        if self.terms == "other equation":
            equation = "pope" if equation == "baranov" else "baranov"
        schedules = {"natural_mortality": own.natural_mortality, "catch_weight": own.weight}
        equilibrium = Equilibrium(
            **schedules,
            selectivity=selectivity,
            fecundity=own.weight,
            stock_recruit=BevertonHolt(r0=1, b0=1, steepness=1),
            catch_equation=equation,
        )
        forecast = replace(own, selectivity=selectivity, equilibrium=equilibrium)
        return replace(truth, forecast=forecast)


@relation
def true_reference_points_mean_the_same_to_any_model(seed):
    study, dice = draw(seed, steady=True), Dice(seed)
    target = dice.choice(["fmsy", "spr50", "m" if study.biology else "fmsy"])
    study.procedure = {"estimator": "perfect", "rule": {"kind": "constant_f", "target": target}}
    if within_reach(study)["fishing_mortality"].max() > 0.7:
        raise Refused("another catch equation may be unable to take so much")
    twin = study.copy()
    terms = dice.choice(["harvest", "halved", "other equation", "last shares"])
    twin.procedure |= {"estimator": InOtherTerms(terms), "reference_points": "true"}
    alike(study, twin)


@relation
def a_change_of_selectivity_is_the_curve_at_other_ages(seed):
    study, dice = draw(seed, ages=True, noise=False, steady=True), Dice(seed)
    factor, (first, last) = dice.uniform(0.7, 1.5), study.biology["ages"]
    curve = {"age_50": first + dice.uniform(0.2, 3), "scale": dice.uniform(0.3, 1)}
    curve |= dice.some(0.4, falling_age_50=last - 0.5)
    study.fish_down(1.0)
    study.weight_trend = 1.0
    study.stated |= {"fleets": {"trawl": {"selectivity": curve}}, "regimes": {}}
    study.stated.pop("future_regime", None)
    study.procedure = {"estimator": "perfect", "rule": estimate_rule(study, dice)}
    study.model = {"reference_years": [study.start, study.start]}
    twin = study.copy()
    study.model["changes"] = {"selectivity": {"factor": factor}}
    twin.fleets["trawl"]["selectivity"] = {key: factor * each for key, each in curve.items()}
    alike(study, twin)


@relation
def a_stated_depletion_is_where_the_projection_starts(seed):
    study = draw(seed, noise=False, steady=True)
    if "depletion" not in study.stated:
        raise Refused("no depletion is stated")
    study.procedure = {"rule": {"kind": "constant_catch", "catch": 0}}
    found = study.run()
    assert_allclose(found["first_depletion"], study.stated["depletion"], 1e-6)
    if study.weight_trend == 1 and (size := study.stated.get("b0") or study.stated.get("K")):
        assert_allclose(found["b0"], size, 1e-9)


@relation
def stated_shares_and_errors_are_what_the_data_show(seed):
    study, seen = draw(seed), []
    plan = study.model["indices"]["survey"]
    plan.pop("autocorrelation", None)
    study.model.pop("catch_sd", None)
    study.procedure = {"estimator": "perfect", "rule": {"kind": "constant_f", "multiplier": 0.5}}
    exact = study.copy()
    exact.model["indices"]["survey"]["sd"] = 0.0
    found = study.run(lambda world: seen.append(world.observe()))
    exact.run(lambda world: seen.append(world.observe()))
    noisy, quiet = seen[study.years - 1], seen[-1]

    index = noisy.indices["survey"]
    normal = Streams(seed, 0).normal("index survey", range(index.years[0], index.years[-1] + 1))
    errors = np.log(index.values / quiet.indices["survey"].values)
    assert_allclose(errors, plan["sd"] * normal[index.years - index.years[0]], atol=1e-9)
    reported = found["catch"][:-1, None] * study.model.get("catch_bias", 1)
    catch = noisy.catch[study.past_years :]
    assert_allclose(catch.sum(axis=1, keepdims=True), reported, 1e-8)
    if allocation := study.model.get("allocation"):
        assert_allclose(catch, reported * [allocation.get(name, 0) for name in noisy.fleets], 1e-6)


@relation
def fish_are_conserved(seed):
    """Those that are caught and those that are left are never more than there were."""
    study, stocks = draw(seed, ages=True), []
    study.model["survival_sd"] = 0.0
    if study.model.get("tac_counts") == "with_bycatch":
        study.model["tac_counts"] = "dead_catch"  # The bounds below take bycatch for part of M.
    if any(each.keys() - {"selectivity", "effort_share"} for each in study.fleets.values()) or (
        "lengths" in study.stated
    ):
        study.model.pop("allocation", None)  # A forecast's weights are at the shares of F.
    found = study.run(lambda world: stocks.append(world.truth().forecast))
    sexes = 2 if isinstance(study.biology["weight"], dict) else 1
    years = zip(stocks, stocks[1:], found["catch"], found["recruitment"], strict=False)
    for now, then, catch, recruits in years:
        now = getattr(now, "as_one", now)
        m, weight, before, after = (
            each.reshape(sexes, -1)
            for each in (
                now.natural_mortality + (now.bycatch[0] if now.bycatch else 0),
                now.weight,
                now.numbers,
                then.numbers,
            )
        )
        if recruits:  # Those of age 0 may be born after the forecast.
            before[:, 0] *= recruits / before[:, 0].sum()
        unfished = before * np.exp(-m)
        lost = np.column_stack([unfished[:, :-2], unfished[:, -2:].sum(axis=1)]) - after[:, 1:]
        assert (lost >= -1e-9 * before.max()).all(), "fish appeared"
        # A fish that is caught would have survived with a chance between exp(−M) and 1.
        least = np.column_stack([weight[:, :-2], weight[:, -2:].min(axis=1)])
        dying = weight * np.exp(m)
        most = np.column_stack([dying[:, :-2], dying[:, -2:].max(axis=1)])
        slack = 1e-9 * found["b0"]
        assert (lost * least).sum() - slack <= catch <= (lost * most).sum() + slack


@relation
def more_catch_never_leaves_more_fish(seed):
    """Nor does a higher TAC take less."""
    study, outcomes = draw(seed), []
    study.years = 2
    study.stop_sampling()
    for multiple in (0, 0.05, 0.3, 0.7, 1.1, 1.3, 2, 1e3):
        study.model.pop("reference_years", None)
        study.model.pop("recruitment", None)
        study.procedure = {"rule": {"kind": "constant_catch", "catch": multiple}}
        if outcomes:
            study.procedure["rule"]["catch"] *= outcomes[0]["spawning_biomass"][0]
        outcomes.append(study.run())
    slack = 1e-8 * outcomes[0]["b0"]
    assert (np.diff([each["catch"][0] for each in outcomes]) >= -slack).all()
    # Where a curve has a peak, fewer parents may give more recruits.
    if not any(kind in str(study.stated) for kind in ("ricker", "shepherd", "'survival'")):
        assert (np.diff([each["spawning_biomass"][1] for each in outcomes]) <= slack).all()


@relation
def no_status_rests_on_a_reference_point_of_zero(seed):
    study = draw(seed, ages=True)
    if Dice(seed).chance(0.5):
        study.model["changes"]["natural_mortality"] = {"factor": 2.0}
        study.model["reference_years"] = [study.start + 2, study.start + 4]
    found = study.run()
    assert min(found[name] for name in ("b0", "bmsy", "fmsy", "msy")) > 0
