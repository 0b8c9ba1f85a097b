"""Every metric on two short replicates, worked by hand."""

import numpy as np
import pytest
from pydantic import ValidationError

from mse import InputError, Trajectories
from mse.metrics.kinds import (
    Aav,
    Decline,
    LowestBiomass,
    MeanBiomass,
    MeanCatch,
    Probability,
    TimeToRebuild,
    Years,
)
from mse.metrics.metric import UsersMetric
from mse.metrics.named import NAMED

NAN = np.nan
# Two years of history, and then 2002 to 2005.
DATA = {
    "spawning_biomass": [[NAN, 100, 10, 20, 40, 60], [400, 150, 100, 160, 120, 30]],
    "fishing_mortality": [[0, 0, 0, 0.2, 0.3, 0.1], [0, 0, 0.5, 0.1, 0.5, 0.5]],
    "catch": [[0, 9, 0, 4, 10, 6], [9, 9, 20, 20, 20, 20]],
    "tac": [[NAN, NAN, 0, 4, 10, 6], [NAN, NAN, 20, 20, 20, 25]],
    "fit_status": [[0, 0, 1, 2, 3, 4], [0, 0, 1, 0, 1, 0]],
    "b0": [100, 200],
    "bmsy": [50, 100],
    "fmsy": [0.2, 0.4],
    "msy": [10, 20],
    "generation_time": [2, 1],
}


def trajectories(**changes):
    data, years = DATA | changes, range(2002, 2006)
    return Trajectories(lambda name: np.array(data[name], dtype=float), 2000, years, years)


def by_replicate(metric, **changes):
    return metric.values(trajectories(**changes))[:, 0].tolist()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("p_critical", [0.5, 0.25]),
        ("p_cautious", [0.25, 0]),
        ("p_healthy", [0.25, 0.75]),
        ("p_above_25_b0", [0.5, 0.75]),
        ("p_above_40_b0", [0.25, 0.75]),
        ("p_overfishing", [0.25, 0.75]),
        ("mean_catch", [5, 20]),
        ("aav", [14 / 20, 0]),
        ("years_closed", [1, 0]),
        ("failed_fits", [3, 0]),
        ("low_catch_years", [2, 0]),
        ("kobe_green", [0.25, 0.25]),
        ("kobe_yellow", [0.5, 0]),
        ("kobe_orange", [0, 0.5]),
        ("kobe_red", [0.25, 0.25]),
    ],
)
def test_named_metrics(name, expected):
    assert by_replicate(NAMED[name]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        (MeanCatch(years=[2, 3]), [7, 20]),
        (MeanCatch(calendar_years=[2005, 2005]), [6, 20]),
        (Aav(years=[1, 1]), [0, 0]),
        (TimeToRebuild(), [3, 1]),
        (TimeToRebuild(event="B > 0.7 B0"), [4, 1]),
        (LowestBiomass(), [0.1, 0.15]),
        (MeanBiomass(reference="bmsy", years=[3, 4]), [1, 0.75]),
        (Years(event="b > bnow"), [3, 2]),
        (Years(event="C >= 1.1 CNOW"), [1, 4]),
        (Years(event="B<35"), [2, 1]),
        # The first goes back to its first year, 100 t, and the second three years, to 100 t.
        (Decline(more_than=0.3), [1, 1]),
        (Decline(more_than=0.5), [0, 1]),
        (Decline(generations=2, generation_time=1), [0, 1]),
    ],
)
def test_other_metrics_and_windows(metric, expected):
    assert by_replicate(metric) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("event", "reading", "expected"),
    [
        ("B < 0.5 BMSY", "mean", 0.375),
        ("B < 0.5 BMSY", "worst_year", 0.5),
        ("B < 0.5 BMSY", "at_least_once", 1),
        ("B > 0.25 BMSY", "mean", 0.875),
        ("B > 0.25 BMSY", "worst_year", 0.5),
        ("B > 0.25 BMSY", "every_year", 0.5),
        ("F > FMSY", "worst_year", 1),
        ("F <= FMSY", "worst_year", 0),
    ],
)
def test_the_readings_of_risk(event, reading, expected):
    metric = Probability(event=event, reading=reading)
    assert metric.summarise(metric.values(trajectories()).mean(axis=0)) == expected


def test_fishing_at_fmsy_with_a_rounding_error_is_not_overfishing():
    rounded = np.array(DATA["fmsy"])[:, None] * np.full(6, 1 + 1e-13)
    assert by_replicate(NAMED["p_overfishing"], fishing_mortality=rounded) == [0, 0]


@pytest.mark.parametrize("event", ["B > 0.4 FMSY", "SSB > B0", "B > ", "B = B0", "B > B0 or F < 1"])
def test_an_event_that_makes_no_sense_is_refused(event):
    with pytest.raises(ValidationError, match=r"write an event as in|compare B with"):
        Probability(event=event)


def test_a_window_outside_the_projection_says_what_would_do():
    with pytest.raises(InputError, match=r"years = \[1, 4\] or calendar_years = \[2002, 2005\]"):
        by_replicate(MeanCatch(years=[2003, 2005]))


def test_a_users_metric_gets_its_window_and_is_checked():
    class Largest:
        def __init__(self, axis):
            self.axis = axis

        def measure(self, run):
            return run["catch"].max(axis=self.axis)

    assert by_replicate(UsersMetric(plug_in=Largest(1), years=[1, 2])) == [4, 20]
    with pytest.raises(
        InputError, match=r"Largest\.measure must return one finite number for each"
    ):
        by_replicate(UsersMetric(plug_in=Largest(0)))
