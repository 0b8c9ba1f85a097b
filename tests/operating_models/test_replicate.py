import numpy as np
import pytest
from pydantic import ValidationError

from experiments import load_stock
from mse import InputError
from operating_models import OperatingModel
from tests.operating_models.stocks import fished, replicate_of

NOISY = {"catch_sd": 0.1, "implementation": {"sd": 0.1}, "changes": {"growth": {"sd": 0.05}}}
SURVEY = {"trawl": {"start": 1980, "interval": 3, "sd": 0.3, "autocorrelation": 0.4}}


def everything(replicate, years=10, **start):
    world = replicate.start(**start)
    outcomes = [world.advance(2e5) for _ in range(years)]
    seen = world.observe()
    return {
        "outcomes": outcomes,
        "catch": seen.catch.tolist(),
        **{f"index {name}": each.values.tolist() for name, each in seen.indices.items()},
        **{f"ages {name}": each.proportions.tolist() for name, each in seen.ages.items()},
    }


@pytest.mark.parametrize("history", ["observed", "simulated"])
def test_adding_a_survey_or_samples_or_years_changes_no_other_draw(hake, history):
    ages = {"trawl": {"start": 1990, "sample_size": 100, "effective_size": 20}}
    plain, surveyed, sampled = (
        everything(replicate_of(hake, years, history=history, **NOISY, **more))
        for years, more in [
            (10, {}),
            (80, {"indices": SURVEY}),
            (10, {"indices": SURVEY, "ages": ages}),
        ]
    )
    assert sampled.pop("ages trawl")
    assert sampled == surveyed
    assert surveyed.pop("index trawl")
    assert surveyed == plain


def test_a_more_frequent_survey_keeps_the_errors_of_the_years_that_it_had(hake):
    def values(interval):
        plan = {"trawl": {"start": 2010, "sd": 0.3, "interval": interval}}
        return everything(replicate_of(hake, 10, indices=plan))["index trawl"]

    assert values(3) == values(1)[::3]


def test_leaving_out_the_ages_changes_nothing_else(hake):
    replicate = replicate_of(hake, 10, **NOISY)
    full = everything(replicate)
    del full["ages fishery"]
    assert everything(replicate, ages=False) == full


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"indices": {"acoustc": {"sd": 0.2}}}, "has no 'acoustc'.*To add an index"),
        ({"indices": {"new": {"start": 1900, "sd": 0.2}}}, "begin in 1900.*no earlier than 1966"),
        ({"indices": {"new": {"in_years": [2011, 2011], "sd": 0.2}}}, "none repeated"),
        ({"indices": {"new": {"in_years": [2011], "interval": 2, "sd": 0.2}}}, "not both"),
        ({"ages": {"fishry": {"sd": 1}}}, "Did you mean 'fishery'"),
        ({"ages": {"fishery": {"start": 2000}}}, "no earlier than 2010"),
        ({"ages": {"fishery": {"sd": 1, "sample_size": 9}}}, "not both"),
        ({"ages": {"fishery": {"effective_size": 20}}}, "needs a sample_size of 20"),
        ({"ages": {"trawl": {"sd": 1}}, "indices": SURVEY}, "give sample_size or sd, and start"),
        ({"allocation": {"fishery": 0.5}}, "add up to 0.5"),
        ({"allocation": {"line": 1}}, "no fleet 'line'"),
        ({"weight_years": [2005, 2015]}, "outside the history, 1966 to 2009"),
        ({"implementation": {"uptake": [0.9, 0.5]}}, "smaller one first"),
        ({"implementation": {"unavoidable": 9, "capacity": 5}}, "at most capacity"),
        ({"changes": {"mortality": {"factor": 2}}}, "Did you mean 'natural_mortality'"),
    ],
)
def test_impossible_settings_are_refused_with_what_would_do(hake, settings, message):
    with pytest.raises(ValidationError, match=message):
        OperatingModel(stock=hake, **settings)


@pytest.mark.parametrize(
    ("survey", "ages", "message"),
    [
        ({"selectivity": "fishry"}, {}, "no fleet 'fishry'. Did you mean 'fishery'"),
        ({"selectivity": [0.5, 1]}, {}, "has 2 values, but ages 1 to 15 need 15"),
        ({"selectivity": {"age_50": 45, "scale": 2}}, {}, "a length in cm as length_50"),
        ({}, {"ageing_sd": [1, 2]}, "ageing_sd has 2 values"),
        ({}, {"ages": [0, 20]}, "from 1 to 15"),
    ],
)
def test_settings_that_do_not_suit_the_stocks_ages_are_refused(hake, survey, ages, message):
    new = {"start": 2010, "sd": 0.2}
    with pytest.raises(InputError, match=message):
        replicate_of(hake, 1, indices={"new": new | survey}, ages={"new": new | ages})


@pytest.fixture(scope="module")
def lingcod():
    stock = load_stock("lingcod-3c")
    stock.conditioning = "mode"
    return stock


def test_a_stock_without_ages_is_sampled_and_fished_in_the_same_way(lingcod):
    first = int(lingcod.observations.years[0])
    replicate = replicate_of(
        lingcod,
        5,
        indices={"new": {"start": first, "sd": 0, "catchability": 2, "power": 0.5}},
        implementation={"unavoidable": 7},
    )
    world, outcomes = fished(replicate, 0.0)
    biomass = np.append(replicate.history.spawning_biomass, [o.spawning_biomass for o in outcomes])
    assert world.observe().indices["new"].values == pytest.approx(
        2 * np.sqrt(biomass * biomass[-6])
    )
    assert [each.catch for each in outcomes] == [7] * 5
    assert world.biomass("total")[:-1].tolist() == biomass.tolist()
    values = replicate.true_values
    assert values["msy"] == pytest.approx(values["r"] * values["K"] / 4)


@pytest.mark.parametrize(
    "settings",
    [
        {"depensation": 0.1},
        {"changes": {"growth": {"factor": 2}}},
        {"ages": {"commercial": {"start": 2000, "sd": 1}}},
        {"indices": {"new": {"start": 2000, "sd": 1, "selectivity": "mature"}}},
    ],
)
def test_a_stock_without_ages_refuses_what_needs_them(lingcod, settings):
    with pytest.raises(InputError, match=f"{next(iter(settings))}.*ages, so leave it out"):
        replicate_of(lingcod, 1, **settings)
