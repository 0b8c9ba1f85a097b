from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mse import InputError, LengthSamples
from mse.contracts.fitted_stock import LengthProcess, Unpublished
from mse.population.lengths import Lengths
from operating_models.replicate import facts_of
from tests.numpy_model import ogive
from tests.operating_models.sampling.test_ages import CAUGHT, NUMBERS, PLAIN, TAC, F, proportions
from tests.operating_models.stated.stocks import stated
from tests.operating_models.stocks import FIRST, START, STEADY, fished, replicate_of, with_a_past

BINS = np.arange(10.0, 90, 4)
MEAN = np.array([[80], [65]]) * (1 - np.exp(-0.25 * (PLAIN.ages + 0.5)))
BELOW = stats.norm.cdf(BINS[1:], MEAN[..., None], 0.1 * MEAN[..., None])
KEY = np.diff(BELOW, prepend=0, append=1)
KEPT = np.array([ogive(BINS + 2, 40, 5)] * 2)
LANDED = (KEY * KEPT[:, None]).sum(axis=2)
STOCK = with_a_past(PLAIN).altered(lengths=Lengths(bins=BINS, at_age=KEY))
SORTING = STOCK.altered(
    landed=LANDED[None, None],
    lengths=Lengths(bins=BINS, at_age=KEY, gears={"fishery": KEPT}, discards={"fishery": 1 - KEPT}),
)
EXACT = {"start": FIRST, "sd": 0}


def observed(stock=STOCK, years=3, tac=TAC, **settings):
    return fished(replicate_of(stock, years, recruitment=STEADY, **settings), tac)[0].observe()


def at_length(numbers, gear=1.0):
    return proportions(np.einsum("ysa,sal->ysl", numbers, KEY) * gear)


def test_without_error_a_fleets_sample_is_its_catch_at_length():
    found = observed(lengths={"fishery": EXACT | {"by_sex": True}}).lengths["fishery"]
    assert found.proportions == pytest.approx(at_length(CAUGHT))
    assert found.bins.tolist() == BINS.tolist()
    assert found.years.tolist() == list(range(FIRST, START + 3))


def test_landings_and_discards_are_each_the_catch_at_length_times_their_share():
    plans = {"fishery": EXACT, "thrown": EXACT | {"discards_of": "fishery"}}
    found = observed(SORTING, lengths=plans).lengths
    for name, share in ("fishery", KEPT), ("thrown", 1 - KEPT):
        expected = at_length(CAUGHT, share).sum(axis=1, keepdims=True)
        assert found[name].proportions == pytest.approx(expected)
    assert [each.discards_of for each in found.values()] == [None, "fishery"]


def test_a_survey_that_selects_by_length_does_so_within_each_age():
    survey = EXACT | {"timing": 0.5, "selectivity": {"length_50": 40, "scale": 5}}
    found = observed(indices={"survey": survey}, lengths={"survey": EXACT | {"by_sex": True}})
    alive = NUMBERS[:-1] * np.exp(-0.5 * (PLAIN.m + F[:, None, None] * PLAIN.selectivity))
    assert found.lengths["survey"].proportions == pytest.approx(at_length(alive, KEPT))


def test_other_bins_hold_the_tails_and_share_a_bin_that_they_cut():
    found = observed(lengths={"fishery": EXACT | {"bins": [20, 30, 51]}}).lengths["fishery"]
    own = at_length(CAUGHT).sum(axis=1)
    short, cut = own[:, BINS < 30].sum(1), own[:, BINS == 50][:, 0]
    long = own[:, BINS > 50].sum(1) + 0.75 * cut
    assert found.proportions[:, 0] == pytest.approx(np.stack([short, 1 - short - long, long], 1))


def test_samples_have_the_variance_of_their_effective_size():
    noisy = {"start": FIRST, "sample_size": 300, "effective_size": 40}
    exact, found = (observed(years=1500, lengths={"fishery": p}).lengths for p in (EXACT, noisy))
    p, sample = exact["fishery"].proportions, found["fishery"]
    assert ((sample.proportions - p) ** 2).sum() / (p * (1 - p) / 40).sum() == pytest.approx(
        1, abs=0.05
    )
    assert (sample.sample_sizes == 300).all()


def test_lengths_keep_their_calendar_and_change_no_other_draw():
    ages = {"fishery": {"start": FIRST, "sample_size": 50}}
    plan = {"start": START - 2, "interval": 2, "lag": 1, "sample_size": 50}
    alone, both = (observed(years=5, ages=ages, lengths=p) for p in ({}, {"fishery": plan}))
    assert (alone.ages["fishery"].proportions == both.ages["fishery"].proportions).all()
    assert both.lengths["fishery"].years.tolist() == [START - 2, START, START + 2]
    assert both.through(START).lengths["fishery"].proportions.shape == (2, 1, len(BINS))
    assert not both.through(START - 3).lengths


def test_lengths_are_drawn_only_for_a_procedure_that_reads_them():
    replicate = replicate_of(STOCK, 1, lengths={"fishery": EXACT})
    assert not replicate.start(ages=False).observe().lengths
    assert not replicate.start(lengths=False).observe().lengths
    assert replicate.start(ages=False, lengths=True).observe().lengths


def test_the_stocks_own_lengths_carry_on_unless_growth_changes():
    stock = STOCK.altered(length_samples={"fishery": LengthProcess(sample_size=80)})
    blank, years = np.full((2, 1, 2), np.nan), np.array([START - 2, START - 1])
    own = LengthSamples(years=years, bins=BINS[8:10], proportions=blank, sample_sizes=np.ones(2))
    stock.unpublished = Unpublished(lengths={"fishery": own})
    assert observed(stock).lengths["fishery"].years[-1] == START + 2
    changes = {"growth": {"factor": 0.8}}
    assert observed(stock, changes=changes).lengths["fishery"].years[-1] == START - 1
    facts = facts_of(replicate_of(stock, 1, changes=changes))
    assert facts.lengths_cut_short == {"fishery": "changes.growth"}


@pytest.mark.parametrize(
    ("stock", "settings", "cause"),
    [
        (STOCK, {"changes": {"growth": {"factor": 0.8}}}, "changes.growth"),
        (STOCK, {"resampled_years": {"weight": [FIRST, START - 1]}}, "resampled_years.weight"),
        (SORTING, {"changes": {"selectivity": {"factor": 0.8}}}, "changes.selectivity"),
    ],
)
def test_a_change_that_lengths_would_not_follow_is_refused(stock, settings, cause):
    with pytest.raises(InputError, match=f"lengths.fishery and {cause} cannot go together"):
        observed(stock, lengths={"fishery": EXACT}, **settings)


def test_lengths_follow_a_change_in_selectivity_by_age():
    plans = {"fishery": EXACT | {"by_sex": True}}
    found = observed(lengths=plans, ages={"fishery": EXACT}, changes={"selectivity": {"factor": 2}})
    ages = found.ages["fishery"].proportions
    assert ages[-1] != pytest.approx(proportions(CAUGHT)[-1], abs=0.01)
    assert found.lengths["fishery"].proportions == pytest.approx(at_length(ages))


@pytest.mark.parametrize(
    ("name", "plan", "message"),
    [
        ("fishry", EXACT, "no fleet or index 'fishry'"),
        ("fishery", {"start": FIRST}, "give sample_size or sd"),
        ("fishery", EXACT | {"bins": [200, 300]}, "all the fish would be in one"),
        ("fishery", EXACT | {"bins": [30, 20]}, "from the shortest up"),
        ("fishery", EXACT | {"discards_of": "fishery"}, "a name of their own"),
        ("thrown", EXACT | {"discards_of": "seine"}, "no fleet 'seine'"),
        ("thrown", EXACT | {"discards_of": "fishery"}, "no discards of that fleet die"),
    ],
)
def test_a_plan_that_does_not_suit_the_stock_is_refused(name, plan, message):
    with pytest.raises((InputError, ValueError), match=message):
        observed(lengths={name: plan})


def test_a_stock_with_no_lengths_cannot_be_measured():
    with pytest.raises(InputError, match="no lengths at age"):
        observed(
            replace(STOCK, stock=replace(STOCK.stock, lengths=None)), lengths={"fishery": EXACT}
        )


def test_a_stated_fleet_discards_the_lengths_that_it_does_not_retain():
    fleet = {
        "selectivity": {"length_50": 30, "scale": 3},
        "retention": {"length_50": 40, "scale": 4},
        "max_retention": 0.8,
        "discard_mortality": 0.4,
    }
    bins = np.arange(20.0, 60, 2)
    stock = stated(fleets={"trawl": fleet}, lengths={"bins": bins.tolist(), "cv": 0.1})
    plan = {"start": int(stock.observations.years[-1]), "sd": 0}
    found = observed(stock, 1, 1.0, lengths={"trawl": plan, "out": plan | {"discards_of": "trawl"}})
    landed, discarded = (each.proportions[-1, 0] for each in found.lengths.values())
    kept = 0.8 * ogive(bins + 1, 40, 4)
    expected = landed * (1 - kept) / kept
    assert discarded == pytest.approx(expected / expected.sum())
