"""What must hold of any experiment, with no answer key. Each relation takes a seed.

One raises `Refused` where its experiment cannot be run or tells nothing, and fails an assertion
where the product is wrong.
"""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from experiments import Stock, advise
from mse import BevertonHolt, Context, FitStatus, Streams
from mse.population.equilibrium import Equilibrium
from mse.record import INTERVALS
from tests.invariants.generator import Dice, Refused, draw, estimate_rule, index_rule

RELATIONS = {}
TONNES = ("spawning_biomass", "catch", "tac", "b0", "bmsy", "msy")
# FMSY under an allocation is the top of a flat curve, which a search finds to about seven digits.
CLOSE = 1e-4


def relation(check):
    RELATIONS[check.__name__] = check
    return check


def alike(study, twin, *, scale=1.0, rates=True):
    """Both run, and give the same. If only the twin is refused, that too is a difference."""
    ours = study.run()
    try:
        theirs = twin.run()
    except Refused as error:
        raise AssertionError(f"only the twin was refused: {error}") from None
    assert theirs["fit_status"].tolist() == ours["fit_status"].tolist(), theirs["failure"]
    for name in TONNES:
        assert_allclose(theirs[name] / scale, ours[name], CLOSE, 1e-6 * ours["b0"], err_msg=name)
    if rates:
        assert_allclose(theirs["fmsy"], ours["fmsy"], CLOSE, err_msg="fmsy")


def rules_of(study):
    return [study.procedure[part] for part in ("rule", "interim") if part in study.procedure]


def name_the_series(study):
    for rule in rules_of(study):
        if rule["kind"].startswith("index"):
            rule.setdefault("series", "survey")


@relation
def a_fleet_split_into_like_parts_changes_nothing(seed):
    study = draw(seed, ages=True)
    twin, share = study.copy(), Dice(seed).uniform(0.2, 0.8)
    whole = twin.fleets["trawl"]
    for name, part in ("other", 1 - share), ("trawl", share):
        twin.fleets[name] = whole | {"effort_share": part * whole["effort_share"]}
        if twin.catch:
            twin.catch[name] = [part * each for each in study.catch["trawl"]]
        if len(study.fleets) == 1 or "allocation" in study.model:
            allocated = study.model.get("allocation", {"trawl": 1.0})["trawl"]
            twin.model.setdefault("allocation", {})[name] = part * allocated
    alike(study, twin)


@relation
def a_fleet_split_by_age_changes_no_catch(seed):
    """Its summed F doubles, and so must every rate that has a name."""
    study = draw(seed, ages=True, steady=True)
    count = study.biology["ages"][1] - study.biology["ages"][0] + 1
    selectivity, young = np.minimum(np.linspace(0.3, 2, count), 1), np.arange(count) < count / 2
    study.catch, study.stated["b0"] = None, 1e4
    study.stated.setdefault("depletion", 0.6)
    study.stated |= {"fleets": {"trawl": {"selectivity": selectivity.tolist()}}}
    study.stated |= {"catch_equation": "baranov", "max_f": 3.0}
    study.model = {"max_f": 3.0}
    target = Dice(seed).choice(["m", "m", "fmsy", "spr50"])
    study.procedure = {"estimator": "perfect", "rule": {"kind": "constant_f", "target": target}}
    twin = study.copy()
    twin.stated["max_f"] = twin.model["max_f"] = 6.0
    twin.stated["fleets"] = {
        "trawl": {"selectivity": (selectivity * young).tolist()},
        "line": {"selectivity": (selectivity * ~young).tolist()},
    }
    alike(study, twin, rates=False)


@relation
def a_stock_split_into_like_sexes_changes_nothing(seed):
    study = draw(seed, ages=True)
    if isinstance(weight := study.biology["weight"], dict):
        study.biology["weight"] = weight = weight["female"]
        study.stated.pop("male_natural_mortality", None)
        for fleet in study.fleets.values():
            if isinstance(fleet["selectivity"], dict):
                fleet["selectivity"].pop("male_offset", None)
    twin = study.copy()
    twin.biology["weight"] = {"female": weight, "male": weight}
    alike(study, twin)


@relation
def other_units_change_no_ratio(seed):
    study, scale = draw(seed), Dice(seed).spread(1e-3, 1e3)
    twin = study.copy()
    for size in {"b0", "K"} & twin.stated.keys():
        twin.stated[size] *= scale
    if twin.catch:
        twin.catch = {name: [scale * each for each in past] for name, past in twin.catch.items()}
    twin.model["indices"]["survey"]["catchability"] = 777.0
    alike(study, twin, scale=scale)


@relation
def other_years_change_nothing(seed):
    """Luck is keyed by the calendar year, so these have none."""

    def shifted(given):
        if isinstance(given, dict):
            return {key: shifted(each) for key, each in given.items()}
        if isinstance(given, list):
            return [shifted(each) for each in given]
        return given + 37 if isinstance(given, int) and given > 1900 else given

    study = draw(seed, noise=False)
    changes = {name: shifted(getattr(study, name)) for name in ("first_year", "model", "procedure")}
    alike(study, replace(study, **changes))


@relation
def other_names_in_another_order_change_nothing(seed):
    """Luck is keyed by the name of a series, so these have none."""
    names = {"survey": "a survey", "cpue": "z", "trawl": "y", "line": "b", "seine": "a"}

    def renamed(given):
        if isinstance(given, dict):
            return {names.get(key, key): renamed(given[key]) for key in reversed(given)}
        return names.get(given, given) if isinstance(given, str) else given

    study = draw(seed, noise=False)
    parts = "stated", "catch", "model", "procedure"
    alike(study, replace(study, **{name: renamed(getattr(study, name)) for name in parts}))


@relation
def a_series_that_nothing_reads_changes_nothing(seed):
    study = draw(seed)
    name_the_series(study)
    twin = study.copy()
    twin.model["indices"]["unread"] = {"start": study.start + Dice(seed).randint(-9, 2), "sd": 0.3}
    alike(study, twin)


@relation
def an_idle_fleet_changes_nothing(seed):
    study = draw(seed, ages=True)
    twin = study.copy()
    twin.fleets["idle"] = {"selectivity": study.fleets["trawl"]["selectivity"]}
    twin.fleets["idle"]["effort_share"] = 1e-12
    if twin.catch:
        twin.catch["idle"] = [0.0] * study.past_years
    alike(study, twin)


@relation
def an_interim_rule_that_holds_the_tac_changes_nothing(seed):
    study, dice = draw(seed), Dice(seed)
    name_the_series(study)
    study.procedure.pop("interim", None)
    study.procedure["interval"] = 2
    study.model["indices"]["survey"]["interval"] = 2
    twin = study.copy()
    series = dice.choice(["survey", "cpue"])
    twin.procedure["interim"] = {"kind": "index_slope", "recent": 2, "gain": 0, "series": series}
    alike(study, twin)


@relation
def a_rule_that_names_no_series_keeps_to_one(seed):
    study, dice = draw(seed), Dice(seed)
    study.model["indices"]["survey"] |= {"interval": 2}
    study.model["indices"]["cpue"] |= {"interval": 1, "lag": dice.randint(0, 3)}
    study.procedure = {"rule": {"kind": "index_ratio"}, "lag": dice.randint(0, 2)}
    tacs, named = study.run()["tac"].tolist(), []
    for series in study.model["indices"]:
        study.procedure["rule"]["series"] = series
        named.append(study.run()["tac"].tolist())
    assert tacs in named


@relation
def a_known_stock_realises_its_target_rate_and_settles(seed):
    study, multiple = draw(seed, noise=False, steady=True), Dice(seed).choice([0.6, 1.0])
    study.years, study.model["indices"] = 400, {}
    study.procedure = {"estimator": "perfect", "rule": {"kind": "constant_f"}}
    study.procedure["rule"]["multiplier"] = multiple
    found = within_reach(study)
    biomass = found["spawning_biomass"]
    assert_allclose(found["fishing_mortality"][-1], multiple * found["fmsy"], CLOSE)
    assert biomass[-1] > 0.5 * min(found["bmsy"], biomass[0]), "it collapsed"
    if multiple == 1 and abs(biomass[-1] / biomass[-50] - 1) < 1e-6:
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
    study.catch, study.weight_trend = None, 1.0
    study.stated |= {"b0": 1e4, "depletion": 1.0, "fleets": {"trawl": {"selectivity": curve}}}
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
    assert_allclose(found["spawning_biomass"][0] / found["b0"], study.stated["depletion"], 1e-6)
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
        assert_allclose(catch, reported * [allocation[name] for name in noisy.fleets], 1e-6)


@relation
def fish_are_conserved(seed):
    """Those that are caught and those that are left are never more than there were."""
    study, stocks = draw(seed, ages=True), []
    found = study.run(lambda world: stocks.append(world.truth().forecast))
    sexes = 2 if isinstance(study.biology["weight"], dict) else 1
    for now, then, catch in zip(stocks, stocks[1:], found["catch"], strict=False):
        now = getattr(now, "as_one", now)
        m, weight, before, after = (
            each.reshape(sexes, -1)
            for each in (now.natural_mortality, now.weight, now.numbers, then.numbers)
        )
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
    for multiple in (0, 0.05, 0.3, 0.7, 1.1, 1.3, 2, 1e3):
        study.years, study.model["indices"] = 2, {}
        study.model.pop("reference_years", None)
        study.model.pop("recruitment", None)
        study.procedure = {"rule": {"kind": "constant_catch", "catch": multiple}}
        if outcomes:
            study.procedure["rule"]["catch"] *= outcomes[0]["spawning_biomass"][0]
        outcomes.append(study.run())
    slack = 1e-8 * outcomes[0]["b0"]
    assert (np.diff([each["catch"][0] for each in outcomes]) >= -slack).all()
    if study.stated.get("stock_recruit") != "ricker":  # Fewer parents may give it more recruits.
        assert (np.diff([each["spawning_biomass"][1] for each in outcomes]) <= slack).all()


@relation
def no_status_rests_on_a_reference_point_of_zero(seed):
    study = draw(seed, ages=True)
    if Dice(seed).chance(0.5):
        study.model["changes"]["natural_mortality"] = {"factor": 2.0}
        study.model["reference_years"] = [study.start + 2, study.start + 4]
    found = study.run()
    assert min(found[name] for name in ("b0", "bmsy", "fmsy", "msy")) > 0


def assessed(seed):
    """A study whose procedure fits a model, and its data and its results by year."""
    dice, ages = Dice(seed), seed % 2 == 1
    study = draw(seed, ages=ages, steady=True)
    study.years, study.model["indices"] = 3, {"survey": {"start": study.first_year, "sd": 0.15}}
    estimator = {"kind": "production", "process_sd": 0.05}
    if ages:
        m = float(np.mean(study.stated["natural_mortality"]))
        estimator = {"kind": "catch_at_age", "natural_mortality": m, "recruitment_sd": 0.5}
        estimator |= {key: study.stated[key] for key in ("steepness", "stock_recruit")}
        estimator |= Dice(seed + 1).some(0.3, recruitment_sd=None, catch_sd=0.05)
        samples = {"start": study.first_year + 2, "sample_size": 200}
        study.model["ages"] = dict.fromkeys([*study.fleets, "survey"], samples)
    study.procedure = {"estimator": estimator, "rule": {"kind": "dfo_zones"}}
    study.procedure |= dice.some(0.3, lag=1, reference_points="first", max_increase=0.2)
    seen = []
    found = study.run(lambda world: seen.append(world.observe()), INTERVALS)
    if (found["fit_status"] != FitStatus.CONVERGED).any() or found["fit_on_bound"].any():
        raise Refused("a fit failed or rests on a bound, and says so")
    return study, seen, found


def summary(estimate):
    return [getattr(estimate, name) for name in ("spawning_biomass", "b0", "bmsy", "fmsy", "msy")]


@relation
def the_last_bits_of_the_data_do_not_move_a_fit(seed):
    study, seen, _ = assessed(seed)
    data, generator = seen[0], np.random.default_rng(seed)

    def nudged(values):
        return values * (1 + 2.0**-50 * generator.integers(-2, 3, values.shape))

    other = replace(
        data,
        catch=nudged(data.catch),
        indices={n: replace(each, values=nudged(each.values)) for n, each in data.indices.items()},
        ages={n: replace(e, proportions=nudged(e.proportions)) for n, e in data.ages.items()},
    )
    estimator = study.experiment().procedure_for("om", "mp").estimator
    fits = [estimator.estimate(each, Context.at_first(each)) for each in (data, other)]
    assert fits[0].converged == fits[1].converged
    assert_allclose(summary(fits[1]), summary(fits[0]), 1e-3)


@relation
def the_loops_data_give_the_same_fit_and_advice(seed):
    study, seen, found = assessed(seed)
    experiment = study.experiment()
    estimator = experiment.procedure_for("om", "mp").estimator
    stock = Stock(name="real", observations=seen[-1], estimator=estimator)
    advice = advise(experiment, stock, since=study.start).iloc[0]
    assert_allclose(advice["tac"], found["tac"][-1], 1e-6)
    assert_allclose(advice["spawning_biomass"], found["estimated_spawning_biomass"][-1], 1e-6)
    cold = stock.fit.estimate
    if "lag" not in study.procedure and cold.converged and not cold.on_bound:
        looped = [found[f"estimated_{n}"][-1] for n in ("spawning_biomass", "b0", "bmsy", "fmsy")]
        # A fit from cold and one from last year's mode each stop at a gradient of 0.001.
        assert_allclose(summary(cold)[:4], looped, 1e-2)
        if "depletion_low" in found:
            ends = [found[f"depletion_{end}"][-1] for end in ("low", "high")]
            assert_allclose(stock.fit.intervals(0.9)["depletion"], ends, 1e-2)


@relation
def the_loops_data_give_the_same_advice_from_an_index(seed):
    study, seen = draw(seed), []
    study.procedure.pop("estimator", None)
    study.procedure.pop("reference_points", None)
    study.procedure["rule"] = index_rule(study, Dice(seed))
    for plan in study.model["indices"].values():
        plan.pop("lag", None)  # Real data do not say when each was reported.
    found = study.run(lambda world: seen.append(world.observe()))
    assert not found["failure"], "what an index rule cannot do is refused before any work"
    stock = Stock(name="real", observations=seen[-1], estimator=Unfitted())
    advice = advise(study.experiment(), stock, since=study.start)
    assert_allclose(advice["tac"][0], found["tac"][-1], 1e-12)


class Unfitted:
    def fit(self, observations):
        raise NotImplementedError
