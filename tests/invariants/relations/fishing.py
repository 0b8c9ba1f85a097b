"""Discards, bycatch, the terms of F, and the ways to state one past."""

import numpy as np
from numpy.testing import assert_allclose

from mse import InputError, Streams
from mse.contracts.fitted_stock import draw_for
from operating_models.given.fit import GivenFit
from operating_models.given.history_of import history_of
from tests.invariants.age_features import ages_of, fishing_rate, mortality_of
from tests.invariants.generator import draw
from tests.invariants.relations.comparing import CLOSE, alike, relation
from tests.invariants.study import Dice, Refused

OF_DISCARDS = "retention", "max_retention", "discard_mortality", "discard_weight"


def known(study, target="fmsy", multiplier=0.7):
    """Under a rule that sees the truth, and no data."""
    rule = {"kind": "constant_f", "target": target, "multiplier": multiplier}
    study.procedure = {"estimator": "perfect", "rule": rule}
    return study


def keeping_all(study):
    """The trawl, with no discards."""
    trawl = study.fleets["trawl"]
    for name in OF_DISCARDS:
        trawl.pop(name, None)
    return trawl


def at_a_fixed_rate(study):
    """One that no limit cuts, and the same whatever the catch counts."""
    study.model.pop("allocation", None)
    rule = {"kind": "schedule", "rates": [0.3 * min(mortality_of(study), 0.3)]}
    study.procedure = {"estimator": "perfect", "rule": rule}
    return rule["rates"][0]


def first_draw(study):
    model = study.experiment().operating_models["om"]
    generator = Streams(study.seed, 0).generator("stock")
    try:
        return draw_for(model.stock, generator, model.mean_weight_years)
    except InputError as error:
        raise Refused(str(error)) from None


@relation
def full_retention_changes_nothing(seed):
    study = draw(seed, ages=True)
    keeping_all(study)
    twin = study.copy()
    twin.fleets["trawl"] |= {"retention": [1.0] * len(ages_of(study)), "discard_mortality": 0.5}
    alike(study, twin)


@relation
def discards_that_all_survive_were_never_caught(seed):
    study = draw(seed, ages=True)
    study.model.get("changes", {}).pop("selectivity", None)  # It would not move the retention.
    count = len(ages_of(study))
    caught, kept = np.linspace(0.5, 1, count), np.minimum(np.linspace(0.05, 2, count), 1)
    keeping_all(study)["selectivity"] = (caught * kept).tolist()
    twin = study.copy()
    discarding = {"selectivity": caught.tolist(), "retention": kept.tolist()}
    twin.fleets["trawl"] |= discarding | {"discard_mortality": 0}
    alike(study, twin)


@relation
def discards_that_all_die_and_count_were_as_good_as_landed(seed):
    study = known(draw(seed, ages=True))
    keeping_all(study).pop("weight", None)
    study.stated["catch_counts"] = study.model["tac_counts"] = "dead_catch"
    twin = study.copy()
    by_length = "lengths" in study.stated
    half = {"length_50": 45} if by_length else {"age_50": float(np.median(ages_of(study)))}
    twin.fleets["trawl"] |= {"retention": half | {"scale": 2}, "max_retention": 0.9}
    alike(study, twin)


@relation
def landings_and_discards_add_up_to_the_dead_catch(seed):
    study, seen = draw(seed, ages=True, steady=True), []
    at_a_fixed_rate(study)
    study.fleets["trawl"] |= {"max_retention": 0.7}
    study.model["tac_counts"] = "landings"
    landed = study.run(lambda world: seen.append(world.observe()))
    study.model["tac_counts"] = "dead_catch"
    dead = study.run(lambda world: seen.append(world.observe()))
    assert_allclose(dead["spawning_biomass"], landed["spawning_biomass"], 1e-7)
    landings, dead = seen[study.years - 1], seen[-1]
    counted = np.isin(landings.fleets, study.directed)
    assert (landings.discards[-1, landings.fleets.index("trawl")] > 0).all()
    assert_allclose(landings.catch + counted * landings.discards, dead.catch, 1e-7, 1e-9)


@relation
def bycatch_at_an_f_of_zero_changes_nothing(seed):
    study = draw(seed, ages=True)
    if study.stated["catch_equation"] == "pope" or len(study.catch or "ab") < 2:
        raise Refused("bycatch needs Baranov's equation")
    twin = study.copy()
    twin.fleets["dredge"] = {"bycatch_f": 0}
    alike(study, twin)


@relation
def a_target_rate_is_what_the_fish_die_at_in_any_terms(seed):
    """F at age is found from the survivors, and from nothing that the truth says of it."""
    study, stocks = draw(seed, ages=True, steady=True), []
    ages, allocation = ages_of(study), study.model.get("allocation")
    target, terms = at_a_fixed_rate(study), fishing_rate(study, Dice(seed))
    study.model |= {"fishing_rate": terms, "survival_sd": 0.0}
    study.model |= {"allocation": allocation} if allocation else {}
    if isinstance(terms, list):
        terms[1] = int(ages[-3])  # The survivors of the last two ages are mixed.
    found = study.run(lambda world: stocks.append(world.truth().forecast))
    # Fish of age 0 that are born late in the year are foreseen at last year's survival.
    foreseen = ages[0] == 0 and "spawning_time" in study.stated
    assert_allclose(found["fishing_mortality"], target, 1e-2 if foreseen else CLOSE)
    now, then = (getattr(each, "as_one", each) for each in stocks[:2])
    other = (now.natural_mortality + (now.bycatch[0] if now.bycatch else 0)).reshape(-1, len(ages))
    before, after = (each.numbers.reshape(other.shape) for each in (now, then))
    spared = (after[:, 1:-1] / before[:, :-2] * np.exp(other[:, :-2]))[:, int(foreseen) :]
    f = 1 - spared if study.stated["catch_equation"] == "pope" else -np.log(spared)
    realised = found["fishing_mortality"][0]
    if isinstance(terms, list):
        assert_allclose(f[:, terms[0] - terms[1] - 1 :].mean(), realised, 1e-7)
    assert f.max() <= realised * (1 + 1e-7) or isinstance(terms, list)


@relation
def other_terms_of_f_change_no_catch(seed):
    study, dice = draw(seed, ages=True, steady=True), Dice(seed)
    known(study, dice.choice(["fmsy", "spr50", "m"]), 1.0)
    study.model.pop("allocation", None)  # Shares of F would move, and one measure with another.
    twin = study.copy()
    twin.model["fishing_rate"] = fishing_rate(study, dice)
    alike(study, twin, rates=False)


@relation
def a_past_stated_by_its_own_f_or_catch_is_the_same_past(seed):
    study, dice = draw(seed, ages=True), Dice(seed)
    study.fish_down(dice.uniform(0.3, 0.7))
    study.stated["effort"] = [0.5, 1, 0.7]
    stock = first_draw(study)
    twin = study.copy()
    del twin.stated["depletion"], twin.stated["effort"]
    caught = [name for name in study.fleets if "bycatch_f" not in study.fleets[name]]
    if dice.chance(0.5) or len(caught) == 1:
        twin.stated["f"] = stock.history.fishing_mortality.tolist()
    else:
        twin.catch = {n: stock.past_catch[:, list(study.fleets).index(n)].tolist() for n in caught}
        # A table of catch is what was reported.
        for each in study, twin:
            each.model["history"] = "simulated"
    again = first_draw(twin).history
    if (again.recruitment_deviation != stock.history.recruitment_deviation).any():
        raise Refused("the depletion was met only with a second draw of the luck")
    alike(study, twin)


@relation
def eggs_in_other_units_or_a_usual_regime_change_no_catch(seed):
    study = known(draw(seed, ages=True))
    study.stated["fecundity"] = {"a": 1.0, "b": 1.2}
    if "b0" in study.stated:
        study.stated["r0"] = study.stock().draw(np.random.default_rng(0)).stock_recruit.r0
        del study.stated["b0"]
    twin = study.copy()
    twin.stated["fecundity"]["a"] = 1e4
    twin.stated.setdefault("regimes", {})["usual"] = {"years": [study.first_year + 7] * 2}
    ours, theirs = study.run(), twin.run()
    assert_allclose(theirs["catch"], ours["catch"], CLOSE)
    assert_allclose(theirs["spawning_biomass"], 1e4 * ours["spawning_biomass"], CLOSE)


@relation
def a_past_given_as_arrays_is_the_same_past(seed):
    study = draw(seed, ages=True)
    study.model["history"] = "simulated"
    study.model["changes"].pop("selectivity", None)  # Arrays have no curve to move.
    twin = study.copy()
    twin.model["stock"] = GivenFit(history_of(first_draw(study), study.stock().observations))
    alike(study, twin)
