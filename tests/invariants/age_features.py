"""What only a stock with ages can have: lengths, discards, bycatch, and other ways to spawn."""

import numpy as np

from tests.invariants.study import Dice


def add_age_features(study, noise, steady):
    """From dice of their own. One study in four has none of them."""
    dice = Dice(f"features {study.seed}")
    if dice.chance(0.25):
        return
    _lengths(study, dice)
    _fleets(study, dice)
    _spawning(study, dice, noise)
    _curves(study, dice)
    _past(study, dice)
    _future(study, dice, noise and not steady)
    _samples(study, dice, noise)


def ages_of(study):
    first, last = study.biology["ages"]
    return np.arange(first, last + 1)


def mortality_of(study):
    return float(np.mean(study.stated["natural_mortality"]))


def fishing_rate(study, dice):
    ages = ages_of(study).tolist()
    return dice.choice(["summed", "apical", [ages[len(ages) // 3], ages[-2]]])


def _lengths(study, dice):
    if not dice.chance(0.4):
        return
    spread = dice.choice([{"cv": 0.1}, {"cv": {"young": 0.2, "old": 0.08}}, {"sd": 5.0}])
    study.stated["lengths"] = {
        "bins": {"first": 4, "last": 100, "width": dice.choice([2, 4])},
        "l_infinity": 80,
        "k": 1.5 * mortality_of(study),
        "t0": -1,
        "a": 6e-6,
        **spread,
        **dice.some(0.3, mid_year_weights=True, b=3.1),
        **dice.some(0.5 * isinstance(study.biology["weight"], dict), male={"l_infinity": 65}),
    }


def _fleets(study, dice):
    ages, by_length = ages_of(study), "lengths" in study.stated
    weight = (3 * np.linspace(0.2, 1, len(ages)) ** 2).tolist()
    early = int(ages[0]) + 0.3 * len(ages)
    for fleet in study.fleets.values():
        if by_length and dice.chance(0.5):
            fleet["selectivity"] = {"length_50": dice.uniform(30, 55), "scale": 4}
            fleet["selectivity"] |= dice.some(0.3, falling_length_50=70)
        if dice.chance(0.4):
            retention = {"age_50": early, "scale": len(ages) / 15}
            if by_length and dice.chance(0.7):
                retention = {"length_50": dice.uniform(35, 55), "scale": 3}
            fleet["retention"] = retention
            fleet |= dice.some(0.5, max_retention=0.8, discard_mortality=dice.random())
            fleet |= dice.some(0.2, discard_weight=[0.6 * each for each in weight])
        fleet |= dice.some(0.15, weight=weight)
    if study.stated["catch_equation"] == "baranov" and dice.chance(0.3):
        young = {"age_50": 0, "scale": 1, "falling_age_50": early}
        f = dice.uniform(0, 0.4) * mortality_of(study)
        study.fleets["shrimp"] = {"selectivity": young, "bycatch_f": f}
    study.stated |= dice.some(
        0.4, catch_counts="dead_catch", fishing_rate=fishing_rate(study, dice)
    )


def _spawning(study, dice, noise):
    by_age = np.linspace(0.5, 4, len(ages_of(study))).tolist()
    study.stated |= dice.some(
        0.3,
        spawning_time=dice.uniform(0.1, 0.9),
        female_fraction=dice.uniform(0.3, 0.7),
        fecundity=dice.choice([by_age, {"a": 0.8, "b": 1.3}]),
        survival_sd=0.1 * noise,
    )


def _curves(study, dice):
    stated, first = study.stated, study.first_year
    steep = ["flat_topped", {"kind": dice.choice(["shepherd", "survival"]), "shape": 1.4}]
    level = [
        "constant",
        {"kind": "hockey_stick", "breakpoint": dice.uniform(0.1, 0.5), **dice.some(0.3, floor=0.1)},
    ]
    if dice.chance(0.5):
        curves = dice.sample(steep + level, dice.choice([1, 1, 2]))
        stated["stock_recruit"] = curves
        if not any(each in steep for each in curves):
            del stated["steepness"]
    if dice.chance(0.25):
        own = dice.some(0.5 * isinstance(stated["stock_recruit"], str), steepness=0.6)
        stated["regimes"] = {
            "warm": {"years": [first + dice.choice([0, 2]), first + 5], "r0_factor": 1.5},
            "cold": {"years": [first + 9, study.start - dice.choice([1, 3])], "r0_factor": 0.7}
            | own,
        }
        stated |= dice.some(0.5, future_regime=dice.choice(["warm", "cold", "none"]))


def _past(study, dice):
    def rates(share):
        return [share * mortality_of(study) * dice.uniform(0.2, 1) for _ in range(study.past_years)]

    if study.catch:
        if dice.chance(0.5):
            name = study.directed[-1]
            study.fleets[name]["catch_in_numbers"] = [each / 2 for each in study.catch.pop(name)]
            # A table does not name a lone fleet, so the relations could not add one beside it.
            study.catch |= {"pots": [0.0] * study.past_years}
            study.fleets["pots"] = {"selectivity": "mature"}
    elif dice.chance(0.35):
        study.stated.pop("effort", None)
        if dice.chance(0.5):
            study.stated["f"] = rates(1)
        else:
            for name in study.directed:
                study.fleets[name]["f"] = rates(1 / len(study.directed))
                del study.fleets[name]["effort_share"]
        if dice.chance(0.5):
            del study.stated["depletion"]


def _future(study, dice, varies):
    model, counts = study.model, dice.choice(["landings", "dead_catch", "with_bycatch"])
    model |= dice.some(0.25, tac_counts=counts, fishing_rate=fishing_rate(study, dice))
    may_be_fixed = study.stated["catch_equation"] == "baranov" and "allocation" not in model
    if may_be_fixed and "line" in study.fleets and dice.chance(0.4):
        model["bycatch"] = {"line": 0.1 * mortality_of(study)}
    if varies:
        model |= dice.some(0.2, survival_sd=0.1)
        if dice.chance(0.25):
            span = [study.start - 9, study.start - 2]
            model["resampled_years"] = dice.choice([span, {"weight": span}])
            model.pop("weight_years", None)


def _samples(study, dice, noise):
    model, ages = study.model, ages_of(study).tolist()
    survey = model["indices"]["survey"]
    survey |= dice.some(0.2, in_numbers=True)
    if "lengths" in study.stated:
        survey |= dice.some(0.4, selectivity={"length_50": 30, "scale": 5})
    if dice.chance(0.2):
        plan = {"start": study.start - 3, "sd": 0.2 * noise, "by_age": [ages[1], ages[3]]}
        model["indices"]["young"] = plan | dice.some(0.5, age_correlation=0.6)
    # The lengths of an age would not follow these.
    moves = model.get("resampled_years") or {"growth", "selectivity"} & {*model.get("changes", ())}
    if "lengths" in study.stated and not moves:
        plan = {"start": study.start - 3, "sample_size": 100}
        model["lengths"] = dice.some(0.5, trawl=plan, survey=plan)
