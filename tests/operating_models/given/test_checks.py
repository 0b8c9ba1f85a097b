from dataclasses import replace

import numpy as np
import pytest

from mse import Index, InputError
from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.given_history import GivenIndex, Reported, ReportedForecast, ReportedTarget
from operating_models.given.fit import GivenFit
from operating_models.given.history_of import history_of
from tests.numpy_fishery import random_fishery
from tests.numpy_model import random_stock
from tests.operating_models.given.histories import PAST_F, YEARS, given
from tests.operating_models.stocks import STEADY, fished, replicate_of, three_fleets

PLAIN = random_fishery(
    0, fish=random_stock(0, recruit_age=1), pope=False, spawning_time=0.4, counts_discards=True
)
HISTORY = given(PLAIN)


def with_value(array, place, value):
    array = np.array(array)
    array[place] = value
    return array


def test_numbers_that_do_not_follow_from_the_year_before_are_refused_with_the_year_and_age():
    numbers = with_value(HISTORY.numbers, (5, 0, 3), 1.1 * HISTORY.numbers[5, 0, 3])
    with pytest.raises(InputError, match=r"in 2005 there are [\d.]+ (females )?of age 4, where"):
        GivenFit(replace(HISTORY, numbers=numbers))
    assert GivenFit(replace(HISTORY, numbers=numbers, survival_sd=0.05)).doubts == ()


def test_numbers_rounded_to_three_figures_are_accepted():
    rounded = np.vectorize(lambda n: float(f"{n:.3g}"))(HISTORY.numbers)
    found = GivenFit(replace(HISTORY, numbers=rounded)).observations.catch
    assert found == pytest.approx(GivenFit(HISTORY).observations.catch, rel=0.005)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"f": with_value(HISTORY.f, (3, 1), np.nan)}, "F of trawl in 2003 is nan"),
        (
            {"numbers": with_value(HISTORY.numbers, (2, 0, 1), -1)},
            "numbers at age 2.* in 2002 is -1",
        ),
        (
            {"schedules": HISTORY.schedules._replace(natural_mortality=0 * PLAIN.fish.m[None])},
            "above 0",
        ),
        (
            {"schedules": HISTORY.schedules._replace(weight=PLAIN.fish.weight)},
            "weight has the shape",
        ),
        ({"years": with_value(YEARS, -1, 2013)}, "with no gap"),
        ({"fishing_rate": (0, 3)}, "give ages from 1"),
        ({"bycatch_f": np.full(3, 0.1)}, "none is left to take a TAC"),
    ],
)
def test_a_value_that_cannot_be_is_refused_by_name(fields, message):
    with pytest.raises(InputError, match=message):
        GivenFit(replace(HISTORY, **fields))


def test_the_year_after_the_history_is_worked_out_if_it_is_not_given():
    drawn = GivenFit(replace(HISTORY, numbers=HISTORY.numbers[:-1])).draw(None)
    assert drawn.numbers[:, 1:] == pytest.approx(HISTORY.numbers[-1, :, 1:])


def test_by_default_dynamic_b0_starts_from_the_unfished_equilibrium():
    plain = replace(PLAIN, spawning_time=0.0)
    history = given(plain)
    later = replace(history, years=YEARS[6:], numbers=history.numbers[6:], f=history.f[6:])
    replicate = replicate_of(GivenFit(later), 1, recruitment=STEADY)
    assert replicate.history.spawning_biomass[0] < 0.97 * plain.b0
    assert replicate.start().truth().dynamic_b0 == pytest.approx(plain.b0, rel=0.002)


def reported(**errors):
    """The plain model's own figures, any of them times a factor."""
    by = dict.fromkeys(("past", "b0", "msy", "forecast"), 1.0) | errors
    catches = [PLAIN.equilibrium(0.1)[0]] * 3
    numbers, f, spawning = PLAIN.live(
        np.append(np.zeros(12), [0.3] * 3), summed_f=PAST_F, catches=catches
    )
    msy, bmsy, _ = PLAIN.at_msy()
    return Reported(
        spawning_biomass=spawning[:12] * with_value(np.ones(12), 7, by["past"]),
        b0=PLAIN.b0 * by["b0"],
        targets=(ReportedTarget(kind="msy", spawning_biomass=bmsy, dead_catch=msy * by["msy"]),),
        forecast=ReportedForecast(
            dead_catch=np.array([PLAIN.counted(numbers[y], f[y]) for y in (12, 13, 14)]),
            recruitment_deviation=np.full(3, 0.3),
            spawning_biomass=spawning[12:] * by["forecast"],
        ),
    )


def test_the_guard_finds_every_figure_of_an_assessment_that_it_understands():
    fit = GivenFit(replace(HISTORY, reported=reported(), catch_counts="landings"))
    assert len({each.kind for each in fit.comparisons}) == 6
    assert max(abs(each.miss) for each in fit.comparisons) < 1e-5


@pytest.mark.parametrize(
    ("errors", "message"),
    [
        ({"past": 1.02}, "spawning biomass in 2007"),
        ({"b0": 1.02}, "B0 is"),
        ({"msy": 1.1}, "yield at MSY"),
        ({"forecast": 1.1}, "spawning biomass in 2012"),
    ],
)
def test_the_guard_refuses_a_miss_which_is_a_doubt_without_it(errors, message):
    history = replace(HISTORY, reported=reported(**errors))
    with pytest.raises(InputError, match=message):
        GivenFit(history)
    assert message in GivenFit(history, guard=False).doubts[0]


def test_a_folded_model_may_miss_its_target_and_says_so():
    fit = GivenFit(replace(HISTORY, reported=reported(msy=1.1), folded=("4 seasons",)))
    assert "yield at MSY" in fit.doubts[0]
    assert "4 seasons" in fit.notes[0]


def test_an_index_has_the_catchability_and_the_noise_of_its_residuals():
    seen = (HISTORY.numbers[:12] * PLAIN.fish.weight).sum(axis=(1, 2))
    index = Index(years=YEARS, values=0.3 * seen * np.exp([0.2, -0.2] * 6), cv=np.full(12, 0.1))
    given_index = GivenIndex(observed=index, process=IndexProcess(catchability=1, sd=0))
    process = (
        GivenFit(replace(HISTORY, indices={"survey": given_index})).draw(None).indices["survey"]
    )
    assert (process.catchability, process.sd) == pytest.approx((0.3, 0.2))


@pytest.mark.parametrize("seed", range(4))
def test_a_replayed_stock_has_the_same_future_as_a_given_history(seed):
    stock = three_fleets(random_stock(seed))
    again = GivenFit(history_of(stock.stock, stock.observations))
    first, second = (
        fished(replicate_of(each, 10), 0.02 * stock.stock.stock_recruit.b0)
        for each in (stock, again)
    )
    assert np.array(second[1]) == pytest.approx(np.array(first[1]), rel=1e-9)
    assert second[0].truth().dynamic_b0 == pytest.approx(first[0].truth().dynamic_b0, rel=1e-9)
