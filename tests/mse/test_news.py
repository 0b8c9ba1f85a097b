"""What each of a procedure's two rules acts on, with data that the TAC does not change."""

import numpy as np
import pytest

from harvest_rules import IndexChange, IndexRatio, IndexSlope
from mse import Context, Index, Observations, Procedure


def doubling(years):
    years = np.array(years)
    return Index(years=years, values=2.0 ** np.arange(len(years)), cv=np.full(len(years), np.nan))


DATA = Observations(
    years=np.arange(2000, 2016),
    catch=np.ones((16, 1)),
    indices={
        "even": doubling(range(2000, 2016, 2)),
        "odd": doubling(range(2001, 2016, 2)),
        "yearly": doubling(range(2000, 2016)),
    },
)


def ratio(series):
    return IndexRatio(series=series, recent=1, earlier=1)


def doublings(rule, interim):
    """Of the TAC, by each year from 2010, when there is an assessment, to 2015."""
    procedure = Procedure(rule=rule, interim=interim, interval=2)
    context = Context.at_first(DATA.through(2009))
    for year in range(2010, 2016):
        decision = procedure.decide(DATA.through(year - 1), context)
        assert not decision.failure
        context = decision.next_context(context)
    return np.log2(context.tacs).tolist()


@pytest.mark.parametrize(
    ("rule", "interim", "expected"),
    [
        # The even years' survey is first seen in an interim year, and the odd years' is not.
        (ratio("even"), IndexSlope(series="even", gain=0), [1, 1, 2, 2, 3, 3]),
        (ratio("even"), IndexChange(series="yearly"), [1, 2, 3, 4, 5, 6]),
        (ratio("yearly"), ratio("odd"), [1, 1, 2, 3, 4, 5]),
        (IndexChange(series="yearly"), IndexSlope(series="yearly", gain=0), [0, 0, 2, 2, 4, 4]),
    ],
)
def test_neither_rule_hides_an_observation_from_the_other(rule, interim, expected):
    assert doublings(rule, interim) == expected


@pytest.mark.parametrize(
    ("rule", "expected"),
    [(ratio("even"), [1, 2, 2, 3, 3, 4]), (IndexChange(series="yearly"), [0, 1, 2, 3, 4, 5])],
)
def test_a_rule_that_is_its_own_interim_acts_once_on_each_observation(rule, expected):
    assert doublings(rule, rule) == expected


def tacs_as_the_stock_doubles_yearly(years, **settings):
    """From 2010 to 2019, with a rule on a survey of these years, and an interim one on another."""

    def survey(years):
        years = np.array(years)
        return Index(years=years, values=2.0 ** (years - 2000), cv=np.full(len(years), np.nan))

    data = Observations(
        years=np.arange(2000, 2020),
        catch=np.ones((20, 1)),
        indices={"own": survey(years), "other": survey(range(2000, 2020))},
    )
    rules = {"rule": IndexChange(series="own"), "interim": IndexChange(series="other")}
    procedure, context = (
        Procedure(**rules, interval=3, **settings),
        Context.at_first(data.through(2009)),
    )
    for year in range(2010, 2020):
        context = procedure.decide(data.through(year - 1), context).next_context(context)
    return np.array(context.tacs)


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        (range(2000, 2020), range(10)),
        (range(2000, 2020, 3), range(10)),
        # With no survey of its own in 2012, the rule holds the TAC, and catches up in 2016.
        ([2009, 2015, 2018], [0, 1, 2, 2, 3, 4, 6, 7, 8, 9]),
    ],
)
def test_a_change_that_two_series_show_counts_once(years, expected):
    assert np.log2(tacs_as_the_stock_doubles_yearly(years)) == pytest.approx(list(expected))


def test_the_limit_on_change_goes_by_the_tac_that_the_interim_rule_left():
    tacs = tacs_as_the_stock_doubles_yearly(range(2000, 2020), max_increase=0.5)
    assert tacs == pytest.approx(1.5 ** np.arange(10))
