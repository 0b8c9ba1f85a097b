"""Samples without error agree with the catch and with each other."""

from copy import copy

import numpy as np
from numpy.testing import assert_allclose

from mse import InputError, Streams
from operating_models import Replicate
from tests.invariants.age_features import ages_of, mortality_of
from tests.invariants.generator import draw
from tests.invariants.relations.comparing import relation
from tests.invariants.study import Dice, Refused


def after_a_year(study):
    """The data, and the year itself."""
    model = study.experiment().operating_models["om"]
    try:
        world = Replicate(model, Streams(study.seed, 0), 1).start()
    except InputError as error:
        raise Refused(str(error)) from None
    year = copy(world._dynamics)
    world.advance(0.02 * world.biomass("total")[-1])
    return world.observe(), year


@relation
def indices_by_age_add_up_to_the_index_of_numbers(seed):
    study = draw(seed, ages=True)
    ages, survey = ages_of(study).tolist(), study.model["indices"]["survey"]
    plan = {name: survey[name] for name in ("selectivity", "timing") if name in survey}
    plan |= {"start": study.start - 4, "sd": 0.0}
    span = [ages[0], Dice(seed).choice(ages[1:])]
    study.model["indices"] |= {"all": plan | {"in_numbers": True}, "each": plan | {"by_age": span}}
    indices = after_a_year(study)[0].indices
    by_age = np.zeros(len(years := indices["all"].years))
    for name, index in indices.items():
        if name.startswith("each"):
            by_age[np.searchsorted(years, index.years)] += index.values
    assert_allclose(by_age, indices["all"].values, 1e-9)


@relation
def lengths_of_landings_and_discards_give_their_tonnes(seed):
    study, dice = draw(seed, ages=True, steady=True), Dice(seed)
    growth = {"l_infinity": 80, "k": 1.5 * mortality_of(study), "t0": -1, "a": 6e-6}
    bins = {"first": 4, "last": 100, "width": 2}
    study.stated["lengths"] = growth | {"bins": bins, "cv": 0.12, "mid_year_weights": True}
    study.fish_down(0.6)
    trawl = study.fleets["trawl"]
    for name in "weight", "discard_weight":
        trawl.pop(name, None)
    by_age = {"age_50": float(np.median(ages_of(study))), "scale": 2}
    trawl["retention"] = dice.choice([{"length_50": 50, "scale": 3}, by_age])
    plan = {"start": study.start, "sd": 0.0}
    study.model["lengths"] = {"trawl": plan, "thrown": plan | {"discards_of": "trawl"}}
    study.model["tac_counts"] = "landings"
    data, year = after_a_year(study)
    place = data.fleets.index("trawl")
    numbers = year.removals("numbers")[place], year.discarded_numbers("trawl").sum()
    for name, tonnes, fish in zip(
        ("trawl", "thrown"), (data.catch, data.discards), numbers, strict=True
    ):
        samples = data.lengths[name]
        weight = samples.proportions[-1].sum(axis=0) @ (6e-6 * (samples.bins + 1) ** 3)
        assert_allclose(weight * fish, tonnes[-1, place], 1e-7, err_msg=name)
