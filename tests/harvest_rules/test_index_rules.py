import numpy as np
import pytest

from harvest_rules import IndexChange, IndexRatio, IndexSlope, IndexTarget
from mse import Context, Index, InputError, Observations


def series(values, years=None):
    years = np.arange(2001, 2001 + len(values)) if years is None else np.array(years)
    return Index(years=years, values=np.array(values, dtype=float), cv=np.full(len(values), np.nan))


def data(**indices):
    catch = np.arange(10.0, 110, 10)[:, None]
    return Observations(years=np.arange(2001, 2011), catch=catch, indices=indices)


def tac(rule, index, before=None):
    earlier = None if before is None else data(survey=before)
    context = Context(year=2011, last_tac=100, last_observations=earlier)
    return rule.advise(None, data(old=series([5]), survey=index), context)


@pytest.mark.parametrize(("slope", "expected"), [(0.1, 120), (0, 100), (-0.1, 80), (-0.6, 0)])
def test_the_slope_is_per_year_and_of_the_latest_observations(slope, expected):
    years = np.array([2001, 2004, 2006, 2010])
    values = np.exp(slope * (years - 2000)) * [50, 1, 1, 1]
    assert tac(IndexSlope(recent=3, gain=2), series(values, years)) == pytest.approx(expected)


def test_the_ratio_is_the_last_two_over_the_three_before():
    assert tac(IndexRatio(), series([99, 1, 2, 3, 2, 4])) == pytest.approx(150)


@pytest.mark.parametrize("rule", [IndexSlope(), IndexRatio(), IndexChange()])
def test_the_tac_holds_in_a_year_with_no_new_observation(rule):
    rising = series([1, 2, 3, 4, 5, 6])
    assert tac(rule, rising, before=rising) == 100
    assert tac(rule, rising, before=series([1, 2, 3, 4, 5])) > 100


def test_the_change_is_since_the_last_decision():
    assert tac(IndexChange(), series([9, 4, 8, 3]), before=series([9, 4])) == pytest.approx(75)


@pytest.mark.parametrize(
    ("index", "expected"),
    [(1.9, 0), (2, 0), (2.1, 0.5), (9.9, 39.5), (10, 40), (10.1, 40.5)],
)
def test_the_target_rule_at_and_beside_its_limit_and_target(index, expected):
    rule = IndexTarget(target=10, catch=40, limit=0.2, recent=1)
    assert tac(rule, series([7, index])) == pytest.approx(expected)


def test_the_target_and_its_catch_can_be_those_of_past_years():
    # In 2001 and 2002 the index averaged 3 and the catch 15; the index now averages 6.
    assert tac(IndexTarget(years=[2001, 2002]), series([2, 4, 5, 6, 7])) == pytest.approx(30)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (IndexRatio(), "say which series"),
        (IndexRatio(series="trall"), "Did you mean 'trawl'"),
        (IndexRatio(series="trawl"), "needs 5 observations, and the series has 2"),
        (IndexTarget(series="trawl", catch=1), "give target, or years"),
    ],
)
def test_data_that_cannot_serve_are_refused_before_any_work(rule, message):
    with pytest.raises(InputError, match=message):
        rule.check(data(trawl=series([1, 2]), acoustic=series([3, 4])))


@pytest.mark.parametrize("years", [[1990, 2008], [2001, 2008], [2004, 2015]])
def test_the_years_of_a_target_must_all_be_covered(years):
    biennial = data(survey=series([1, 2, 3], [2005, 2007, 2009]))
    IndexTarget(years=[2004, 2010]).check(biennial)
    with pytest.raises(InputError, match=r"covers 200[14] to 2010, so give years within those"):
        IndexTarget(years=years).check(biennial)
