"""Whole small experiments, drawn from the settings of stocks, operating models and procedures.

A new setting joins the generator in the change that adds it.
"""

import numpy as np

from tests.invariants.age_features import add_age_features
from tests.invariants.study import Dice, Study


def draw(seed, *, ages=None, noise=True, steady=False):
    """`ages` says whether the stock has them. Without `noise` nothing is random, and a `steady`
    truth keeps its rates, takes its TAC and reports it."""
    dice = Dice(seed)
    ages = dice.chance(0.7) if ages is None else ages
    study = Study(seed, dice.randint(6, 12), dice.randint(1950, 2000), dice.randint(15, 30), {})
    (_age_structured if ages else _production)(study, dice, float(noise))
    _operating_model(study, dice, noise, steady)
    _procedure(study, dice, noise)
    if ages:
        add_age_features(study, noise, steady)
    return study


def _age_structured(study, dice, noise):
    sluggish = dice.chance(0.2)
    m = dice.spread(0.03, 0.08 if sluggish else 0.6)
    first = dice.randint(0, 3)
    ages = np.arange(first, first + min(max(round(2.5 / m), 6), 40))
    mature = first + dice.uniform(0.2, 0.45) * len(ages)

    def weight():
        return (3 * (1 - np.exp(-dice.uniform(1, 2) * m * (ages + 1))) ** 3 + 0.01).tolist()

    sexed = dice.chance(0.3)
    study.biology = {
        "ages": [first, int(ages[-1])],
        "weight": {"female": weight(), "male": weight()} if sexed else weight(),
        "maturity": {"age_50": mature, "scale": len(ages) / 15},
    }
    study.weight_trend = dice.uniform(0.7, 1.2) if dice.chance(0.25) else 1.0
    ricker = dice.chance(0.25)
    study.stated = {
        "kind": "age_structured",
        "natural_mortality": (m * np.linspace(1.3, 0.9, len(ages))).tolist()
        if dice.chance(0.2)
        else m,
        "steepness": dice.uniform(0.205, 0.24) if sluggish else dice.uniform(0.25, 0.95),
        "stock_recruit": "ricker" if ricker else "beverton_holt",
        "catch_equation": "pope" if dice.chance(0.3) else "baranov",
        "recruitment_sd": noise * dice.uniform(0, 0.8),
        "fleets": {
            name: {
                "selectivity": _selectivity(dice, ages, mature, sexed),
                "effort_share": dice.spread(0.3, 3),
            }
            for name in ("trawl", "line", "seine")[: dice.choice([1, 1, 2, 3])]
        },
        **dice.some(0.5 * sexed, male_natural_mortality=1.2 * m),
        **Dice(len(ages) + round(1e6 * m)).some(0.3, unfished_years=25),
    }
    _size_and_past(study, dice, "b0", 0.15 * m)


def _selectivity(dice, ages, mature, sexed):
    curve = {"age_50": max(mature * dice.uniform(0.5, 1.2), 0.5), "scale": len(ages) / 20}
    curve |= dice.some(0.3 * sexed, male_offset=1.0)
    dome = curve | {"falling_age_50": curve["age_50"] + 0.4 * len(ages)}
    listed = dice.uniform(0.4, 1) * np.minimum((ages - ages[0] + 1) / (mature - ages[0] + 1), 1)
    return dice.choice([curve, curve, dome, listed.tolist(), "mature"])


def _production(study, dice, noise):
    prager, r = (
        dice.chance(0.5),
        dice.uniform(0.05, 0.8) if dice.chance(0.5) else dice.uniform(1, 2),
    )
    study.stated = {
        "kind": "production",
        "r": r if prager else min(r, 1.5),
        "catch_equation": "prager" if prager else "direct",
        "shape": 2.0 if prager else dice.choice([1.0, 1.5, 2.0, 2.2]),
        "process_sd": noise * dice.uniform(0, 0.15),
        **dice.some(0.3, initial_depletion=dice.uniform(0.6, 1)),
    }
    _size_and_past(study, dice, "K", 0.1 * r)


def _size_and_past(study, dice, size, harvest):
    """Two of a size, a depletion and a catch."""
    tonnes, depletion = dice.spread(1e3, 1e6), dice.spread(0.08, 0.8)
    if dice.chance(0.65) or len(study.fleets) == 1:  # A table does not name a lone fleet.
        study.stated |= {size: tonnes, "depletion": depletion}
        study.stated |= dice.some(0.3, effort=[dice.uniform(0.2, 1) for _ in range(3)])
        return
    study.stated |= dice.choice([{size: tonnes}, {"depletion": max(depletion, 0.3)}])
    fleets = study.fleets or ["trawl", "line"]
    most = harvest * tonnes / len(fleets)
    study.catch = {
        name: [most * dice.uniform(0.3, 1) for _ in range(study.past_years)] for name in fleets
    }


def _operating_model(study, dice, noise, steady):
    model, start, fleets = study.model, study.start, list(study.catch or study.fleets)
    model["indices"] = {name: _index(study, dice, noise) for name in ("survey", "cpue")}
    model |= dice.some(0.25, max_f=dice.choice([1.5, 10.0]))
    if len(fleets) > 1 and dice.chance(0.5):
        shares = [dice.uniform(0.2, 1) for _ in fleets]
        model["allocation"] = {
            n: each / sum(shares) for n, each in zip(fleets, shares, strict=True)
        }
    if noise and dice.chance(0.4):
        sd = 0.5 if study.biology else 0.1
        lognormal = {"kind": "lognormal", "sd": sd, "autocorrelation": 0.5}
        model["recruitment"] = dice.choice(
            [
                lognormal,
                {"kind": "episodic", "frequency": 0.1, "size": 1 + 8 * sd, "sd": sd},
                {"kind": "regimes", "levels": [1, 1 + sd], "durations": [5, 5], "sd": sd},
                {"kind": "failures", "frequency": 0.1, "size": 1 - sd, "sd": sd},
                {"kind": "skewed", "sd_below": sd, "sd_above": sd / 2},
                {"kind": "heavy_tailed", "scale": sd / 2, "degrees_of_freedom": 5},
                {"kind": "step", "process": lognormal, "factor": 0.8, "start": start + 2},
            ]
        )
    if study.biology:
        model |= dice.some(0.2, weight_years=[start - 8, start - 1])
    if steady:
        return
    model |= dice.some(0.2, catch_bias=dice.uniform(0.7, 1.1), catch_sd=0.1 * noise)
    model["implementation"] = dice.some(0.2, bias=1.2, sd=0.2 * noise, uptake=0.8)
    if study.biology:
        model |= dice.some(0.15, depensation=0.15)
        model |= dice.some(0.3, reference_years=[start + 3, start + 5])
        factors = {"natural_mortality": dice.spread(0.7, 3), "growth": dice.uniform(0.6, 1.2)}
        factors["selectivity"] = dice.uniform(0.7, 1.4)
        model["changes"] = {
            name: {"factor": factor, **dice.some(0.4, start=start + 1, duration=3, sd=0.1 * noise)}
            for name, factor in dice.some(0.25, **factors).items()
        }


def _index(study, dice, noise):
    plan = {"start": study.first_year + dice.randint(0, 1), "sd": noise * dice.uniform(0.05, 0.3)}
    plan |= dice.some(0.4, interval=2)
    plan |= dice.some(0.2, lag=dice.randint(1, 2), timing=0.5, power=0.7, creep=0.02)
    plan |= dice.some(0.2, autocorrelation=0.5, catchability=dice.spread(1e-3, 10))
    if study.biology:
        plan |= dice.some(0.4, selectivity=dice.choice(["mature", "trawl"]))
    return plan


def _procedure(study, dice, noise):
    procedure = study.procedure
    if dice.chance(0.5):
        procedure["rule"] = index_rule(study, dice)
        procedure |= dice.some(0.4, lag=dice.randint(1, 2))
    else:
        errors = {"sd": 0.2 * noise, "reference_sd": 0.1 * noise, "autocorrelation": 0.5}
        shortcut = {"kind": "shortcut", **dice.some(0.5, bias=1.2, rate_bias=0.8, **errors)}
        procedure["estimator"] = dice.choice([{"kind": "perfect"}, shortcut])
        procedure["rule"] = estimate_rule(study, dice)
        procedure |= dice.some(0.3, reference_points=dice.choice(["first", "true"]))
    procedure |= dice.some(0.2, max_increase=0.2, max_decrease=0.3, fallback="closed")
    if dice.chance(0.4):
        procedure["interval"] = dice.randint(2, 3)
        procedure |= dice.some(0.5, interim=index_rule(study, dice))


def index_rule(study, dice):
    rule = dice.choice(
        [
            {"kind": "index_ratio"},
            {"kind": "index_slope", "recent": 4, "gain": dice.uniform(0.5, 2)},
            {"kind": "index_change", "recent": dice.randint(1, 2)},
            {"kind": "index_target", "years": [study.first_year + 4, study.start - 5]},
        ]
    )
    return rule | dice.some(0.85, series=dice.choice(["survey", "cpue"]))


def estimate_rule(study, dice):
    target = dice.choice(["fmsy", "spr45", "m" if study.biology else "fmsy"])
    past = {dice.choice(["mean", "minimum"]): [study.first_year + 2, study.start - 3]}
    reference = dice.choice(["b0", "bmsy", "dynamic_b0", "spr40", past])
    return dice.choice(
        [
            {"kind": "constant_f", "target": target, "multiplier": dice.uniform(0.5, 1.2)},
            {"kind": dice.choice(["forty_ten", "twenty_five_five", "dfo_zones"])},
            {"kind": "ramp", "reference": reference, "limit": 0.2, "upper": 0.7, "target": target},
            {"kind": "schedule", "rates": [0.05, target]},
        ]
    )
