import math

import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from experiments.stocks.stock_data import BiologySettings, ScaleWarning
from mse import InputError

BASE = {"ages": [1, 2], "weight": [1, 2], "maturity": [0.5, 1]}
TABLE = "year,1,2+\n1992,0.3,0.4\n1991,0.1,0.2\n"


@pytest.fixture
def biology(read):
    return lambda **given: read(biology=BASE | given).biology


@pytest.mark.parametrize(
    "weight",
    [
        TABLE,
        "year,0,1,2\n1991,0.01,0.1,0.2\n1992,0.01,0.3,0.4\n",
        "year,age,weight (g)\n1991,1,100\n1991,2,200\n1992,2,400\n1992,1,300\n",
        {"file": "year,1,2\n1991,100,200\n1992,300,400\n", "units": "g"},
    ],
)
def test_weights_read_alike_from_every_layout(biology, weight):
    found = biology(weight=weight)
    assert (found.first_year, found.weight.tolist()) == (1991, [[[0.1, 0.2]], [[0.3, 0.4]]])


def test_growth_and_the_ogive_follow_their_equations(biology):
    # Length is 40 (1 − 2^−age), and the odds of maturity treble each year.
    found = biology(
        weight={"l_infinity": 40, "k": math.log(2), "t0": 0, "a": 1e-5, "b": 3},
        maturity={"age_50": 1, "scale": 1 / math.log(3)},
    )
    assert_allclose(found.weight, [[[0.08, 0.27]]])
    assert_allclose(found.maturity, [0.5, 0.75])


@pytest.mark.parametrize(
    "weight",
    [
        {"male": [1, 2], "female": TABLE},
        {"male": "year,1,2\n1992,1,2\n", "female": TABLE},
        "year,sex,1,2\n1991,M,1,2\n1992,M,1,2\n1991,F,0.1,0.2\n1992,F,0.3,0.4\n",
    ],
)
def test_two_sexes_have_the_females_first(biology, weight):
    found = biology(weight=weight)
    assert found.first_year == 1991
    assert found.weight.tolist() == [[[0.1, 0.2], [1, 2]], [[0.3, 0.4], [1, 2]]]


def test_grams_given_as_kilograms_get_a_warning(biology):
    with pytest.warns(ScaleWarning, match="1590 kg"):
        biology(weight=[122, 1590])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"weight": "year,2,3\n1990,1,2\n"}, r"ages 2 to 3, but biology.ages is \[1, 2\]"),
        ({"weight": "year,1,2,3\n1990,1,2,3\n"}, "end with the plus group"),
        ({"weight": TABLE + "1994,1,2\n"}, "no row for 1993"),
        ({"weight": "year,1,2\n1990,0,2\n"}, "row 2, column '1': '0' is not a weight"),
        ({"weight": "year,1,2\n1990,1,\n"}, "row 2, column '2': an empty cell is a gap"),
        ({"weight": [1, 0]}, "the weight at age 2 is 0"),
        ({"maturity": {"age_50": 38, "scale": 2}}, "by age, not by length"),
    ],
)
def test_biology_that_cannot_be_right_is_refused(biology, given, message):
    with pytest.raises(InputError, match=rf"^biology\..*{message}"):
        biology(**given)


@pytest.mark.parametrize(
    ("given", "place", "message"),
    [
        ({"weight": [1, 2, 3]}, (), "weight has 3 values, but ages 1 to 2 need 2"),
        ({"ages": [2, 2]}, (), "the plus group must be above"),
        ({"maturity": [0, 100]}, ("maturity", 1), "less than or equal to 1"),
        ({"weight": {"female": [1, 2]}}, ("weight", "male"), "required"),
        (
            {"weight": {"linf": 40, "l_infinity": 40, "k": 1, "t0": 0, "a": 1, "b": 3}},
            ("weight", "linf"),
            "l_infinity",
        ),
        ({"weight": 3}, ("weight", "file"), "give the path of a table"),
    ],
)
def test_a_wrong_setting_gives_one_error_at_its_own_key(given, place, message):
    with pytest.raises(ValidationError) as caught:
        BiologySettings(**BASE | given)
    (error,) = caught.value.errors()
    assert error["loc"] == place
    assert message in error["msg"]
