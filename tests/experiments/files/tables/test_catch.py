import pytest

from experiments.stocks.stock_data import ScaleWarning
from mse import InputError

LONG = "year,fleet,catch\n1991,trawl,20\n1990,Trawl,10\n1990,line,1\n"


@pytest.mark.parametrize(
    "table",
    [
        "year,line,trawl\n1990,1,10\n1991,0,20\n",
        "year,line (kg),trawl (t)\n1990,1000,10\n1991,0,20\n",
        "year,line,trawl,Total\n1990,1,10,11\n1991,0,20,20\n",
        "year,catch,line,trawl,cpue\n1990,11,1,10,3\n1991,20,0,20,4\n",
        {"file": "year,line,x,trawl\n1990,1,7,10\n1991,0,7,20\n", "columns": ["Line", "trawl"]},
        {"file": "year,line,trawl\n1990,1,10\n1991,-,20\n", "blank_is_zero": True},
        LONG + "1991,line,0\n",
        LONG + "1991,line,0\n1990,Total,11\n1991,Total,20\n",
        {"file": LONG, "blank_is_zero": True},
    ],
)
def test_fleets_read_alike_from_every_layout(read, table):
    found = read(table)
    assert found.fleets == ("line", "trawl")
    assert found.catch.tolist() == [[1, 10], [0, 20]]


def test_a_total_vouches_for_fleets_of_any_name(read):
    assert read("year,Canada,Area G,total\n1990,1,10,11\n").fleets == ("Canada", "Area G")


@pytest.mark.parametrize(
    ("table", "tonnes"),
    [
        ({"file": "year,catch\n1990,2500\n", "units": "kg"}, 2.5),
        ({"file": "year,catch\n1990,2.5\n", "units": "kt"}, 2500),
        ({"file": "year,catch ('000)\n1990,2.5\n", "units": "kt"}, 2500),
        ("year,catch_kg\n1990,2500\n", 2.5),
        ("year,Catch ('000 t)\n1990,2.5\n", 2500),
        ("année,Captures en milliers de tonnes\n1990,2.5\n", 2500),
        ("year,Landings (mt)\n1990,2.5\n", 2.5),
        ("year,catch,unit\n1990,2500,kg\n", 2.5),
        ("year,catch,TAC,effort,index,cv\n1990,2.5,3,4,5,0.2\n", 2.5),
    ],
)
def test_one_column_is_the_fishery_in_tonnes(read, table, tonnes):
    found = read(table)
    assert (found.fleets, found.catch.tolist()) == (("fishery",), [[tonnes]])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("year,catch\n1990,1\n1990,2\n", "row 3: the year 1990 is repeated from row 2"),
        ("year,catch\n1990,1\n1993,2\n", "no row for 1991, 1992"),
        ("year,catch\n1990,1\n1991,NA\n", "row 3, column 'catch': 'NA' is a gap"),
        ("year,trawl,line\n1990,1,\n", "column 'line': an empty cell is a gap"),
        ("year,catch\n1990,-999\n", "row 2, column 'catch': '-999' is negative"),
        (LONG, "fleet 'line' has no row for 1991"),
        (LONG + "1990,LINE,1\n", "the year 1990 of 'line' is repeated"),
        ("year,trawl,triennial\n1990,1,2\n", r'columns = \["trawl", "triennial"\]'),
        ("year,trawl,line,trawl_cpue\n1990,1,2,7\n", r'columns = \["trawl", "line"\]'),
        ("year,catch,triennial\n1990,1,2\n", "'catch' is not the sum of 'triennial'"),
        ("year,trawl,line,total\n1990,1,2,4\n", "in 1990 it is 4 t, and they come to 3 t"),
        ("year,trawl,line,commercial\n1990,1,2,3\n", "'commercial' is the sum of the others"),
        ({"file": "year,a,total\n1990,1,2\n", "columns": ["a", "total"]}, "is not the sum"),
        ({"file": "year,trawl\n1990,1\n", "columns": ["trwl"]}, "Did you mean 'trawl'"),
        ("year,cpue\n1990,1\n", "no column holds catches"),
        (
            {"file": "year,catch (kg)\n1990,1\n", "units": "t"},
            "says kg, but the unit is given as t",
        ),
        ("year,catch (lb)\n1990,1\n", "Convert it"),
        ("year,catch (million t)\n1990,1\n", "Convert it"),
        ("year,catch ('000)\n1990,1\n", "is not clear. State units"),
        ("year,catch (x1000 kg)\n1990,1\n", "is not clear. State units"),
        ("year,catch (10^6 t)\n1990,1\n", "is not clear. State units"),
        ("year,catch (Mt)\n1990,1\n", "is not clear. State units"),
        ("In thousand tonnes\nyear,catch\n1990,1\n", "mentions a unit"),
        ("year,catch\n1990,1\nNote: in kg\n", "mentions a unit"),
    ],
)
def test_a_catch_that_is_wrong_or_in_doubt_is_refused(read, table, message):
    with pytest.raises(InputError, match=rf"^data\.catch: .*{message}"):
        read(table)


@pytest.mark.parametrize("catch", [0.14, 137_700_000])
def test_an_unlikely_scale_gets_a_warning(read, catch):
    with pytest.warns(ScaleWarning, match="state units"):
        read(f"year,catch\n1990,{catch}\n")
