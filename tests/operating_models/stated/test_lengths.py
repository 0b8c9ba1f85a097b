import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from mse import InputError
from tests.numpy_model import ogive
from tests.operating_models.stated.stocks import (
    AGES,
    GEAR,
    GROWTH,
    SEXES,
    WEIGHT,
    drawn,
    stated,
)

BINS = {"first": 0, "last": 100, "width": 0.25}
LENGTHS = {"bins": BINS, "cv": 0.1}
MEAN = 60 * (1 - np.exp(-0.25 * (AGES + 0.5)))
BY_LENGTH = {
    "selectivity": {"length_50": 30, "scale": 3},
    "retention": {"length_50": 40, "scale": 2},
    "discard_mortality": 0.4,
}


def moments(lengths):
    middles = lengths.bins + 0.125
    mean = lengths.at_age @ middles
    return mean, np.sqrt(lengths.at_age @ middles**2 - mean**2 - 0.25**2 / 12)


def over_lengths(function):
    """[age], by quadrature with no bins."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(150)
    return function(MEAN[:, None] * (1 + 0.1 * nodes)) @ weights / weights.sum()


def test_lengths_are_normal_about_the_growth_of_the_weights_at_mid_year():
    lengths = drawn(lengths={"bins": [20, 30, 45, 50], "cv": 0.1}).lengths
    below = stats.norm.cdf([[30], [45], [50]], MEAN, 0.1 * MEAN)
    assert pytest.approx(np.diff(below, axis=0, prepend=0, append=1)) == lengths.at_age[0].T
    assert lengths.gears == {}


def test_each_sex_has_its_growth_and_a_spread_that_runs_from_young_to_old():
    spread = {"cv": {"young": 0.15, "old": 0.05}, "male": {"sd": 2}}
    mean, sd = moments(drawn(SEXES, lengths={"bins": BINS} | spread).lengths)
    assert mean == pytest.approx(np.array([MEAN, MEAN * 50 / 60]))
    assert sd[0] / MEAN == pytest.approx(0.15 - 0.1 * (MEAN - MEAN[0]) / (MEAN[-1] - MEAN[0]))
    assert sd[1] == pytest.approx(2)


def test_lengths_share_a_draw_of_growth_with_the_weights_or_state_their_own():
    varied = {"weight": GROWTH | {"l_infinity": {"lower": 50, "upper": 65}}}
    for number in range(3):
        stock = drawn(varied, lengths=LENGTHS, number=number)
        ratio = (stock.biology.weight[0, 0, -1] / WEIGHT[-1]) ** (1 / 3)
        assert moments(stock.lengths)[0][0] == pytest.approx(ratio * MEAN)
    own = LENGTHS | {"l_infinity": 30, "k": 0.25, "t0": 0}
    lengths = drawn({"weight": WEIGHT.tolist()}, lengths=own).lengths
    assert moments(lengths)[0][0] == pytest.approx(MEAN / 2)


@pytest.mark.parametrize("mid_year", [False, True])
def test_curves_by_length_give_selectivity_landed_share_and_weights_by_age(mid_year):
    stock = drawn(lengths=LENGTHS | {"mid_year_weights": mid_year}, fleets={"trawl": BY_LENGTH})

    def kept(length):
        return ogive(length, 30, 3) * ogive(length, 40, 2)

    def thrown(length):
        return ogive(length, 30, 3) - kept(length)

    dead = over_lengths(kept) + 0.4 * over_lengths(thrown)
    # The bins stand in for the integral, with an error of the order of (width / SD)² / 12.
    assert stock.selectivity[0, 0] == pytest.approx(dead, rel=2e-3)
    assert stock.landed[0, 0, 0] == pytest.approx(over_lengths(kept) / dead, rel=3e-3)
    a = 1e-5 if mid_year else WEIGHT / over_lengths(lambda length: length**3)
    for weight, part in (stock.catch_weight, kept), (stock.discard_weight, thrown):
        cubes = over_lengths(lambda length, part=part: part(length) * length**3)
        assert weight[0, 0, 0] == pytest.approx(a * cubes / over_lengths(part), rel=2e-3)
    assert stock.lengths.gears["trawl"][0] == pytest.approx(kept(stock.lengths.bins + 0.125))


def test_a_dome_by_length_peaks_at_one_and_males_may_be_selected_longer():
    dome = {"length_50": 30, "scale": 3, "falling_length_50": 45, "male_offset": 5}
    stock = drawn(SEXES, lengths=LENGTHS, fleets={"net": {"selectivity": dome}})
    gear, middles = stock.lengths.gears["net"], stock.lengths.bins + 0.125
    shape = ogive(middles, 30, 3) * ogive(-middles, -45, 3)
    assert gear[0] == pytest.approx(shape / shape.max())
    assert gear[1, 20:] == pytest.approx(gear[0, :-20])


def test_a_gear_that_takes_all_lengths_alike_changes_nothing():
    retention = {"length_50": 0, "scale": 0.001}
    plain = drawn()
    stock = drawn(lengths=LENGTHS, fleets={"trawl": {"selectivity": GEAR, "retention": retention}})
    assert stock.history.catch == pytest.approx(plain.history.catch)


@pytest.mark.parametrize(
    ("biology", "changes", "message"),
    [
        ({}, {"fleets": {"trawl": BY_LENGTH}}, "trawl.selectivity is by length.*no lengths"),
        ({}, {"lengths": {"bins": BINS}}, "as cv or sd"),
        ({}, {"lengths": LENGTHS | {"sd": 3}}, "cv or sd, not both"),
        ({}, {"lengths": LENGTHS | {"cv": 10}}, "a fraction"),
        ({}, {"lengths": LENGTHS | {"k": 0.3}}, "biology.weight already gives k"),
        ({}, {"lengths": LENGTHS | {"male": {"cv": 0.2}}}, "has one sex"),
        ({}, {"lengths": LENGTHS | {"bins": [30, 20]}}, "from the shortest up"),
        ({}, {"lengths": LENGTHS | {"bins": BINS | {"width": 1e-9}}}, "2 to 500 bins"),
        ({}, {"lengths": LENGTHS | {"bins": BINS | {"width": 7}}}, "no whole number"),
        ({}, {"lengths": LENGTHS | {"bins": [100, 200, 600]}}, "bins that cover them"),
        ({"weight": WEIGHT.tolist()}, {"lengths": LENGTHS}, "needs l_infinity, k, t0"),
    ],
)
def test_lengths_that_cannot_be_are_refused(biology, changes, message):
    with pytest.raises((InputError, ValidationError), match=message):
        stated(biology, **changes)
