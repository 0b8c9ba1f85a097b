"""The same experiment, split up, renamed, rescaled or given idle parts."""

from dataclasses import replace

import numpy as np

from mse.ceilings import HIGHEST_F
from tests.invariants.generator import draw
from tests.invariants.relations.comparing import alike, relation
from tests.invariants.study import Dice, Refused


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
        if "f" in whole:
            twin.fleets[name] = whole | {"f": [part * each for each in whole["f"]]}
        else:
            twin.fleets[name] = whole | {"effort_share": part * whole["effort_share"]}
        if twin.catch:
            twin.catch[name] = [part * each for each in study.catch["trawl"]]
        if len(study.directed) == 1 or "allocation" in study.model:
            allocated = study.model.get("allocation", {"trawl": 1.0})["trawl"]
            twin.model.setdefault("allocation", {})[name] = part * allocated
    alike(study, twin)


@relation
def a_fleet_split_by_age_changes_no_catch(seed):
    """Its summed F doubles, and so must every rate that has a name."""
    study = draw(seed, ages=True, steady=True)
    count = study.biology["ages"][1] - study.biology["ages"][0] + 1
    selectivity, young = np.minimum(np.linspace(0.3, 2, count), 1), np.arange(count) < count / 2
    study.fish_down(study.stated.get("depletion", 0.6))
    study.stated |= {"fleets": {"trawl": {"selectivity": selectivity.tolist()}}}
    study.stated |= {"catch_equation": "baranov", "max_f": 3.0, "fishing_rate": "summed"}
    study.model = {"max_f": 3.0}
    target = Dice(seed).choice(["m", "m", "fmsy", "spr50"])
    study.procedure = {"estimator": "perfect", "rule": {"kind": "constant_f", "target": target}}
    if study.run()["fmsy"] > HIGHEST_F / 2:
        raise Refused("twice its FMSY is beyond the search")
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
        study.stated.get("lengths", {}).pop("male", None)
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
    for fleet in twin.fleets.values():
        if "catch_in_numbers" in fleet:
            fleet["catch_in_numbers"] = [scale * each for each in fleet["catch_in_numbers"]]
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
    parts = "first_year", "stated", "model", "procedure"
    alike(study, replace(study, **{name: shifted(getattr(study, name)) for name in parts}))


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
    if "lengths" in study.model:
        twin.model["lengths"]["unread"] = {"start": study.start + 2, "sample_size": 50}
    alike(study, twin)


@relation
def an_idle_fleet_changes_nothing(seed):
    study = draw(seed, ages=True)
    twin = study.copy()
    trawl = study.fleets["trawl"]
    past = {"f": [0.0] * study.past_years} if "f" in trawl else {"effort_share": 1e-12}
    twin.fleets["idle"] = {"selectivity": trawl["selectivity"], **past}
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
    study.model["indices"].pop("young", None)
    study.model["indices"]["survey"] |= {"interval": 2}
    study.model["indices"]["cpue"] |= {"interval": 1, "lag": dice.randint(0, 3)}
    study.procedure = {"rule": {"kind": "index_ratio"}, "lag": dice.randint(0, 2)}
    tacs, named = study.run()["tac"].tolist(), []
    for series in study.model["indices"]:
        study.procedure["rule"]["series"] = series
        named.append(study.run()["tac"].tolist())
    assert tacs in named
