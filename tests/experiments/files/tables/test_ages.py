import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from experiments.stocks.stock_data import ScaleWarning
from mse import InputError

COUNTS = "year,1,2,3\n1992,0,30,10\n1990,10,5,5\n"
LONG = "year,age,n\n1990,1,10\n1990,2,5\n1990,3+,5\n1992,2,30\n1992,3+,10\n"
SEXED = "year,sex,1,2,n\n1990,M,30,40,55\n1990,female,10,20,\n"
UNKNOWN = [np.nan, np.nan]
BIOLOGY = {"ages": [1, 3], "weight": [1, 2, 3], "maturity": [0, 1, 1]}


@pytest.mark.parametrize(
    ("table", "sizes"),
    [
        (COUNTS, [20, 40]),
        (COUNTS + "1991,0,0,0\n1993,,,\n", [20, 40]),
        ({"file": COUNTS + "1991,1,1,1\n", "leave_out": [1991]}, [20, 40]),
        ({"file": COUNTS, "values": "proportions"}, UNKNOWN),
        ("year,a3,a2,a1,total\n1990,5,5,10,20\n1992,10,30,0,40\n", [20, 40]),
        ("year,Age 1,Âge 2,3+\n1990,0.5,0.25,0.25\n1992,0,0.75,0.25\n", UNKNOWN),
        ("year,X1,X2,X3.\n1990,50,25,25\n1992,0,75,25\n", UNKNOWN),
        ("year,1.0,2.0,3.0,Sample size\n1990,50%,25%,25%,7\n1992,0%,75%,25%,\n", [7, np.nan]),
        ("Año,Edad 1,Edad 2,Edad 3+,Total\n1990,10,5,5,20\n1992,0,30,10,40\n", [20, 40]),
        ("Age,1990,1992\n1,10,0\n2,5,30\n+gp,5,10\nTotal,20,40\n", [20, 40]),
        (LONG + "1992,1,0\n", [20, 40]),
        ({"file": LONG, "blank_is_zero": True}, [20, 40]),
    ],
)
def test_samples_read_alike_from_every_layout_and_scale(read, table, sizes):
    samples = read(ages={"Fishery": table}).ages["fishery"]
    assert samples.years.tolist() == [1990, 1992]
    assert samples.ages.tolist() == [1, 2, 3]
    assert_allclose(samples.proportions, [[[0.5, 0.25, 0.25]], [[0, 0.75, 0.25]]])
    assert_array_equal(samples.sample_sizes, sizes)


def test_the_sexes_sum_to_one_together_with_females_first(read):
    samples = read(ages={"fishery": SEXED}).ages["fishery"]
    assert_allclose(samples.proportions, [[[0.1, 0.2], [0.3, 0.4]]])
    assert samples.sample_sizes.tolist() == [55]


def test_the_constant_is_added_after_scaling_to_one(read):
    samples = read(ages={"fishery": {"file": COUNTS, "added_constant": 0.1}}).ages["fishery"]
    assert_allclose(samples.proportions[1, 0], np.array([0.1, 0.85, 0.35]) / 1.3)


def test_numbers_caught_that_pass_for_a_sample_get_a_warning(read):
    with pytest.warns(ScaleWarning, match="numbers caught"):
        read(ages={"fishery": "year,1,2\n1990,2500000,1000\n"})


def test_samples_belong_to_a_fleet_or_an_index_series(read):
    index = "year,acoustic\n1990,1\n"
    assert list(read(index=index, ages={"acoustic": COUNTS}).ages) == ["acoustic"]
    with pytest.raises(InputError, match=r"data\.ages\.survey: .*Choose from: acoustic, fishery"):
        read(index=index, ages={"survey": COUNTS})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("year,1,2\n1990,5,-1\n", "row 2, column '2': '-1' is negative"),
        ("year,1,2\n1990,5,\n", "row 2, column '2': an empty cell is a gap"),
        (LONG, "no row for the year 1992, age 1"),
        (COUNTS + "1990,1,1,1\n", "row 4: the year 1990 is repeated"),
        ("year,1,3\n1990,5,5\n", "no column for age 2"),
        ("year,1,a1\n1990,5,5\n", "age 1 has two columns"),
        ("year,1,2+,3\n1990,5,5,5\n", r"'2\+' is a plus group"),
        ("year,1,2,3-5\n1990,5,5,5\n", "'3-5' cannot be read as ages"),
        ("year,age,n\n1990,1.5,5\n", "column 'age': '1.5' is not a whole age"),
        ("year,1,2\n1990,50,50\n1991,40,60\n1992,4,60\n", r"1992 \(row 4\) sums to 64"),
        ("year,1,2\n1990,5.5,3\n", "not whole counts"),
        ("year,1,2\n1990,0,0\n", "no age sample is left"),
        ("year,1,2,n\n1990,5,3,0\n", "column 'n': '0' is not above zero"),
        ("year,sex,1,2\n1990,F,0.5,0.5\n1990,M,0.2,0.8\n", "hides the sex ratio"),
        ("year,sex,1,2\n1990,F,5,5\n", "no row for the year 1990, male"),
        ("year,sex,1,2\n1990,1,5,5\n", "'1' is not a sex"),
        (SEXED.replace("20,", "20,45"), "'45' differs from 55"),
        (SEXED, "two sexes, but biology.weight has one"),
        ("year,1,2\n1989,5,3\n", "has 1989, but the catch runs from 1990 to 1993"),
        ("year,0,1\n1990,5,3\n", r"from 0 to 1, but biology.ages is \[1, 3\]"),
        ("year,3,4\n1990,5,3\n", r"from 3 to 4, but biology.ages is \[1, 3\]"),
        ({"file": COUNTS, "leave_out": [1991]}, "leave_out has 1991"),
    ],
)
def test_samples_that_are_wrong_or_in_doubt_are_refused(read, table, message):
    with pytest.raises(InputError, match=rf"^data\.ages\.fishery: .*{message}"):
        read(ages={"fishery": table}, biology=BIOLOGY)
