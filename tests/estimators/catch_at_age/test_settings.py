from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from estimators import CatchAtAge
from mse import InputError
from tests.estimators.catch_at_age.plain import simulate


def trawl(**gear):
    return {"gears": {"trawl": gear}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"log_r0": 7, "r0": 1000}, "not both"),
        ({"steepness": 1.4}, "Beverton-Holt steepness must be at most 1"),
        ({"deviations": {"centre": "mean_one", "bias_correction": 1}}, "takes no bias_correction"),
        (trawl(selectivity={"peak": 5}), "a logistic curve has no peak"),
        (trawl(selectivity={"kind": "fixed"}), "by_age go together"),
        (trawl(ages={"log_theta": 0}), "needs likelihood"),
        (trawl(ages={"ageing_error": {"matrix": [[0.5, 0.2]]}}), "sums to 0.7"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        CatchAtAge(**settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gears": {"trawls": {}}}, "gears.trawls: .* Did you mean 'trawl'"),
        (
            {"gears": {"trawl": {"selectivity": "line"}, "line": {"selectivity": "trawl"}}},
            "its own",
        ),
        (trawl(selectivity={"kind": "fixed", "by_age": [1, 1]}), "has 2 values"),
        (trawl(ages={"ageing_error": {"sd": [1, 1]}}), "trawl.ages.ageing_error: a list has 2"),
        (trawl(ages={"likelihood": "dirichlet_multinomial", "reweight": "francis"}), "itself"),
        ({"start": {"fleet": "survey"}}, "start.fleet: there is no fleet 'survey'"),
    ],
)
def test_settings_that_do_not_suit_the_data_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        CatchAtAge(**settings).check(simulate().observations)


def test_a_likelihood_that_needs_sample_sizes_asks_for_them():
    data = simulate().observations
    unsized = replace(data.ages["trawl"], sample_sizes=np.full(40, np.nan))
    with pytest.raises(InputError, match="that of 1981 has none; give sample_size"):
        CatchAtAge(**trawl(ages={"likelihood": "multinomial"})).check(
            replace(data, ages={"trawl": unsized})
        )


@pytest.mark.parametrize(
    "stated",
    [
        {"deviations": {"first_year": 2500}},
        {"deviations": {"main_from": 2021}},
        {"deviations": {"bias_correction": {"rises": [2500, 2510], "falls": [4, 2], "peak": 1}}},
        {"gears": {"trawl": {"selectivity": {"blocks": [{"first_year": 2500}]}}}},
        {"gears": {"trawl": {"selectivity": {"blocks": [{"first_year": 90, "last_year": 99}]}}}},
    ],
)
def test_years_that_the_data_lack_are_refused(stated):
    with pytest.raises(InputError, match=r"the data.* 2020"):
        CatchAtAge(**stated).check(simulate().observations)
