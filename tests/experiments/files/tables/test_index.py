import numpy as np
import pytest

from mse import InputError

LONG = "year,series,index,cv\n1993,b,4,0.4\n1990,a,1,0.1\n1991,A,2,\n1992,b,3,0.3\n1992,a,NA,\n"
WIDE = "year,a,b\n1990,1,\n1991,2,n/a\n1992,-,3\n1993,,4\n"
ERRORS = "year,B,A\n1993,0.4,\n1992,0.3,\n1991,,\n1990,,0.1\n"


def values(found):
    return {
        name: dict(zip(index.years.tolist(), index.values.tolist(), strict=True))
        for name, index in found.indices.items()
    }


@pytest.mark.parametrize(
    "index",
    [
        LONG,
        LONG.replace("series,index", "Survey,Biomass"),
        LONG.replace("series,index", "index,value"),
        LONG.replace("0.4", "40%"),
        {"file": WIDE, "cv": ERRORS},
        {"file": WIDE, "cv": LONG},
        {
            "file": "year,a,b,e1,e2\n1990,1,,0.1,\n1991,2,,,\n1992,,3,,0.9\n1993,,4,,1.6\n",
            "cv_columns": {"a": "e1"},
            "se_columns": {"b": "e2"},
        },
        "year,a,a_cv,b,CV b (%)\n1990,1,0.1,,\n1991,2,,,\n1992,,,3,30\n1993,,,4,40\n",
    ],
)
def test_series_and_their_errors_read_alike_from_every_layout(read, index):
    found = read(index=index)
    assert values(found) == {"a": {1990: 1, 1991: 2}, "b": {1992: 3, 1993: 4}}
    assert found.indices["b"].years.tolist() == [1992, 1993]
    np.testing.assert_array_equal(found.indices["a"].cv, [0.1, np.nan])
    np.testing.assert_array_max_ulp(found.indices["b"].cv, [0.3, 0.4])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"leave_out": [1991, 1992]}, {"a": {1990: 1}, "b": {1993: 4}}),
        ({"leave_out": {"B": [1993]}}, {"a": {1990: 1, 1991: 2}, "b": {1992: 3}}),
        ({"series": ["b"]}, {"b": {1992: 3, 1993: 4}}),
        ({"combine": True, "leave_out": [1991]}, {"index": {1990: 1, 1992: 3, 1993: 4}}),
    ],
)
@pytest.mark.parametrize("table", [LONG, WIDE])
def test_years_and_series_can_be_left_out_or_joined(read, table, options, expected):
    assert values(read(index={"file": table, **options})) == expected


@pytest.mark.parametrize("heading", ["index", "CPUE (kg/h)", "Indice"])
def test_a_lone_series_with_no_name_is_called_index(read, heading):
    assert values(read(index=f"year,{heading},sets\n1990,2,30\n")) == {"index": {1990: 2}}


def test_a_bad_value_or_a_year_past_the_catch_can_be_left_out(read):
    index = {"file": "year,index\n1990,0\n1991,2\n1999,3\n", "leave_out": [1990, 1999]}
    assert values(read(index=index)) == {"index": {1991: 2}}


def test_one_sheet_serves_as_catch_and_index(read):
    sheet = "year,north,south,total,cpue\n1990,1,2,3,0.5\n1991,2,2,4,\n"
    found = read(sheet, index=sheet)
    assert found.catch.tolist() == [[1, 2], [2, 2]]
    assert values(found) == {"index": {1990: 0.5}}


def test_one_series_shows_the_decimal_mark_of_another(read):
    found = read(index="year;series;index\n1990;a;1,234\n1990;b;0,5\n")
    assert values(found)["a"] == {1990: 1.234}


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ("year,index\n1990,0\n", "row 2, column 'index': '0' is not above zero"),
        (LONG + "1990,a,5,\n", "row 7: the year 1990 of series 'a' is repeated from row 3"),
        ("year,index\n1994,1\n", "has 1994, but the catch runs from 1990 to 1993.*leave_out"),
        ("year,index,cv\n1990,1,20\n", "column 'cv': '20' is not a CV"),
        ("year,index,se\n1990,1,0.2\n", "what kind of error 'se' holds"),
        ("year,a,b,cv\n1990,1,2,0.2\n", "whether 'cv' belongs to 'a'"),
        ("year,cpue,Tiefe\n1990,1,200\n", "which of 'cpue', 'Tiefe' are indices"),
        ("year,Survey biomass,Survey abundance\n1990,1,9\n", "two measures of one survey"),
        ("year,index,index 5,index 95\n1990,4,3,6\n", "two measures of one survey"),
        ("Index on the log scale\nyear,index\n1990,1\n", "speaks of logs"),
        ("year,Age 1,Age 2\n1990,1,2\n", "which of 'Age 1', 'Age 2' are indices"),
        ("year,Cod survey,Ling survey\n1990,1,2\n", "are not one species"),
        ("year,series,value\n1990,trawl,1\n1990,Tiefe,9\n", "'Tiefe' in column 'series' may not"),
        ("year,a,b\n1990,0,1\n1991,1,-1\n", r"\n.*leave_out = \{ a = \[1990\], b = \[1991\] \}"),
        ({"file": "year,a,cv,b\n1990,1,0.1,2\n", "columns": ["b"]}, "belongs to 'b'"),
        ("year,log index\n1990,1\n", "not clear that 'log index' is an index"),
        ("year,series,value\n1990,a,1\n1990,Catch,9\n", "'Catch' in column 'series' may not be"),
        ("date,index\n1990-05-01,1\n1990-10-01,2\n1991-05-01,3\n", "is in the same year as"),
        ("year,period,index\n1990,early,1\n1991,late,2\n", "column 'period' tells rows apart"),
        ("year,survey,index\n1990,a,1\n1991,,2\n", "row 3, column 'survey': an empty cell"),
        ("year,series,index\n1990,a\u202eb,1\n", "unprintable"),
        ("year,catch\n1990,1\n", "no column holds an index"),
        ({"file": WIDE, "series": ["c"]}, "no series 'c'.*Choose from: a, b"),
        ({"file": WIDE, "leave_out": [1989]}, "leave_out has 1989"),
        ({"file": WIDE, "leave_out": {"a": [1993]}}, "has 1993.*no value in series 'a'"),
        ({"file": WIDE, "leave_out": {"c": [1993]}}, "'c'.*Choose from: a, b"),
        ({"file": WIDE, "leave_out": [1990, 1991, 1992, 1993]}, "no index value is left"),
        ({"file": LONG + "1991,b,9,\n", "combine": True}, "cannot be combined, as both have 1991"),
        ({"file": WIDE, "cv": "year,a\n1990,0.1\n1991,0.1\n"}, "no errors for series 'b'"),
        ({"file": WIDE, "cv": "year,a,b\n1990,0.1,\n"}, "series 'a' has no row for 1991"),
    ],
)
def test_an_index_that_is_wrong_or_in_doubt_is_refused(read, index, message):
    with pytest.raises(InputError, match=rf"^data\.index.*{message}"):
        read(index=index)


@pytest.mark.parametrize(
    "index",
    [
        "year,WCVI,QCS\n1990,1,\n1991,2,7\n1992,,8\n",
        "year,WCVI,QCS,WCVI cv,QCS cv\n1990,1,7,0.1,0.2\n",
        {"file": "year,WCVI,QCS\n1990,1,7\n", "cv": "year,WCVI,QCS\n1990,0.1,0.2\n"},
    ],
)
def test_years_of_their_own_or_their_cvs_vouch_for_series_of_any_name(read, index):
    assert list(read(index=index).indices) == ["WCVI", "QCS"]


@pytest.mark.parametrize(
    "index",
    [
        {"file": "year,index (kt),se (t)\n1990,1,30\n", "se_columns": {"index": "se"}},
        {"file": "year,ln cpue,log se\n1990,0,0.03\n", "columns": ["ln cpue"], "logs": True},
        {"file": "year,a,cv,b,cv\n1990,7,0.1,1,0.03\n", "columns": ["b"]},
        "CVs are in percent\nyear,index,cv\n1990,1,3\n",
    ],
)
def test_an_index_and_its_error_may_each_have_a_scale_of_its_own(read, index):
    (found,) = read(index=index).indices.values()
    assert (found.values[0], found.cv[0]) == pytest.approx((1, 0.03))
