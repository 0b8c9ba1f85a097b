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
        "year,line,trawl,trawl_cpue\n1990,1,10,7\n1991,0,20,8\n",
        "year,line,trawl,Total (kg)\n1990,1000,10000,11000\n1991,0,20000,20000\n",
        ",Catch,,Value ($)\nyear,line,trawl,pots\n1990,1,10,7\n1991,0,20,8\n",
        "Gear,1990,1991,Total\nline,1,0,1\ntrawl,10,20,30\nTotal,11,20,31\n",
        ",X1990,X1991\nline,1,0\ntrawl,10,20\n",
        "1990 1991\nline 1 0\ntrawl 10 20\n",
        {
            "file": "Fish,Gear,Unit,1990,1991\ncod,line,t,1,0\ncod,trawl,t,10,20\nx,line,t,5,5\n",
            "where": {"fish": "Cod"},
        },
        {"file": LONG.replace("fleet", "Arte") + "1991,line,0\n", "by": "Arte"},
        {"file": LONG + "1991,lnie,0\n", "rename": {"lnie": "line"}},
        {"file": LONG + "1991,line,0\n1992,line,7\n", "years": [1980, 1991]},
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
        ("year,catch,Einheit\n1990,2500,kg\n", 2.5),
        ("year,catch (million t)\n1990,2.5\n", 2.5e6),
        ("year,catch (10^6 t)\n1990,2.5\n", 2.5e6),
        ("year,catch (x1000 kg)\n1990,2.5\n", 2.5),
        ("year,catch ('00 t)\n1990,25\n", 2500),
        ("year,catch (short tons)\n1990,100\n", 90.718474),
        ('year,catch,Wert\n1990,2.5,"$1,000"\n1991,2,"$1,200"\n', 2.5),
        ("Catch and effort in Canada (revised)\nyear,catch\n1990,2.5\n", 2.5),
        ({"file": "In thousands\nyear,catch (t)\n1990,2.5\n", "units": "kt"}, 2500),
        ({"file": "year,catch,\n1990,2.5,7\n", "ignore": ["column 3"]}, 2.5),
        ("obs\tyear\n2.5   1990\n2   1991\n", 2.5),
        ("year,catch (100 kg)\n1990,25\n", 2.5),
        ("year,Hake catch¹ (t/yr)\n1990,2.5\n", 2.5),
        ("Vuosi,Saalis (t)\n1990,2.5\n1991,2.5\n", 2.5),
        ("year,Landings ('000 lbs)\n1990,100\n", 45.359237),
        ({"file": "year,catch\n1990,1\n", "units": "million lb"}, 453.59237),
        ("year,catch,TAC,effort,index,cv\n1990,2.5,3,4,5,0.2\n", 2.5),
    ],
)
def test_one_column_is_the_fishery_in_tonnes(read, table, tonnes):
    found = read(table)
    assert (found.fleets, found.catch[0, 0]) == (("fishery",), pytest.approx(tonnes, rel=1e-12))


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
        ("year,trawl,triennial\n1990,1,2\n", "whether to count 'triennial'"),
        ("year,catch,triennial\n1990,1,2\n", "whether to count 'triennial'"),
        ("year,trawl,survey\n1990,1,2\n", "whether to count 'survey'"),
        ("year,trawl,line,total\n1990,1,2,4\n", "in 1990 it is 4, and they come to 3"),
        ("year,trawl,line,commercial\n1990,1,2,3\n", "'commercial' may be the sum of"),
        ("year,trawl,line,commercial\n1990,1,2,5\n", "'commercial' may include 'trawl', 'line'"),
        ("year,trawl,Model trawl\n1990,1,2\n", "may hold the same fish"),
        ("year,trawl,North catch\n1990,1,2\n", "may hold the same fish"),
        ("year,trawl (kg),line\n1990,1,2\n", "'line' has no unit"),
        ("year,catch,Einheit\n1990,1,Zentner\n", "'Einheit: Zentner' may give a unit"),
        ("year,trawl,line,total\n1990,#REF!,2,4\n", "column 'trawl': '#REF!' is not a number"),
        ("year,line,US/Canada trawl\n1990,1,2\n", "whether to count 'US/Canada trawl'"),
        ("year,catch,Modell\n1990,1000,1003\n", "whether to count 'Modell'"),
        ("year,catch\n1990,1\n1991,NA\n1992,2\n1993,2\n", r"\n.*\n.*years = \[1992, 1993\]"),
        ("year,catch (quintals)\n1990,1\n", "not known \\('quintals'\\)"),
        ("Year,Landings,Unit,Scale\n1990,1,Tonnes,thousands\n", "'Scale: thousands' mentions a"),
        ("All figures in thousands\nYear,Landings (t)\n1990,1\n", "mentions a unit"),
        ("year,catch,notes\n1990,100,\n1991,90000,in kg\n", "'in kg' mentions a unit"),
        ("year,catch,,\n1990,10,,all in kg\n", "'all in kg' mentions a unit"),
        ("Landings in boxes\nyear,catch\n1990,1\n", "may give a unit"),
        ("単位:千トン\nyear,catch\n1990,1\n", "mentions a unit"),
        ("Value of landings ($)\nyear,trawl,line\n1990,9,5\n", "may not be what is wanted"),
        ("TAC (t)\nyear,trawl,line\n1990,9,5\n", "may not be what is wanted"),
        ("Year,Variable,Unit,Value\n1990,TAC,t,10\n", "may not be what is wanted"),
        ("year,Cumulative catch\n1990,1\n", "no column holds catches"),
        ("year,Cod,Haddock,Total\n1990,9,5,14\n", "'Cod', 'Haddock' are not one species"),
        ("Cod,,Ling\nYear,Trawl,Year,Line\n1990,9,1990,5\n", "are not one species"),
        ("Gear,1990,1991\nTrawl,9,8\nLine,5,4\nCuota,20,18\n", "'Cuota' in column 'Gear' may not"),
        ("year,catch\n1990,1.234\n1991,987\n", "'1.234' could be read two ways"),
        ("year,Boxes landed\n1990,1\n", "not known \\('boxes'\\)"),
        ("year,catch ('000 fish)\n1990,1\n", "is in numbers of fish"),
        ("year,fleet,catch\n1990,trawl (kg),1\n", "the rows of 'trawl \\(kg\\)' are in kg"),
        ("year,fleet,catch\n1990,a,1\n1990,Total,2\n", "'Total' in column 'fleet' are not the sum"),
        ({"file": "year,a,total\n1990,1,2\n", "columns": ["a", "total"]}, "is not the sum"),
        ({"file": "year,trawl\n1990,1\n", "columns": ["trwl"]}, "Did you mean 'trawl'"),
        ("year,cpue\n1990,1\n", "no column holds catches"),
        (
            {"file": "year,catch (kg)\n1990,1\n", "units": "t"},
            "says kg, but the unit is given as t",
        ),
        ("year,catch ('000)\n1990,1\n", "is not clear. State units"),
        ("year,catch (Mt)\n1990,1\n", "is not clear, as it has words"),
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


def quarters(*years):
    return "year,quarter,catch\n" + "".join(f"{y},{q},{q}\n" for y in years for q in (1, 2, 3, 4))


@pytest.mark.parametrize(
    "table",
    [
        {"file": quarters(1990, 1991), "add_up": ["Quarter"]},
        {"file": quarters(1990, 1991) + "1990,Total,10\n1991,Total,10\n", "add_up": ["quarter"]},
        {"file": "date,catch\n1990-01,4\n1990-02,6\n1991-01,3\n1991-02,7\n", "add_up": ["date"]},
        {"file": "year,Q1,Q2\n1990,4,6\n1991,3,7\n", "columns": ["Q1", "Q2"], "combine": True},
    ],
)
def test_the_parts_of_a_year_are_added_up(read, table):
    assert read(table).catch.tolist() == [[10], [10]]


def test_a_year_that_lacks_a_quarter_is_not_taken_for_whole(read):
    with pytest.raises(
        InputError, match=r"fewer than 4 rows for 1992(.|\n)*years = \[1990, 1991\]"
    ):
        read({"file": quarters(1990, 1991) + "1992,1,1\n", "add_up": ["quarter"]})


def test_a_quota_among_the_fleets_is_known_by_its_values_in_any_language(read):
    rows = "".join(
        f"{1990 + n},trawl,{90 + n}\n{1990 + n},Kiintiö,{100 + n // 3}\n" for n in range(9)
    )
    with pytest.raises(InputError, match="'Kiintiö' in column 'fleet' may not be a catch"):
        read("year,fleet,catch\n" + rows)


def test_a_subtotal_with_one_slip_is_asked_about_and_not_added(read):
    rows = "".join(
        f"{1990 + n},{n + 9},{n * n + 1},{n + n * n + 10 - 5 * (n == 3)}\n" for n in range(8)
    )
    with pytest.raises(InputError, match="'domestic' may be the sum of 'trawl', 'line'"):
        read("year,trawl,line,domestic\n" + rows)


def test_a_split_year_can_stand_for_its_second(read):
    table = {"file": "year,catch\n1998/99,1\n1999-2000,2\n2000/1,3\n", "split_year": "second"}
    assert read(table).years.tolist() == [1999, 2000, 2001]


def test_a_fleet_that_takes_half_of_every_catch_is_not_dropped_as_a_subtotal(read):
    rows = "".join(f"{1990 + n},{50 * n},{30 * n},{20 * n}\n" for n in range(1, 9))
    with pytest.raises(InputError, match="'trawl' may be the sum of 'line', 'seine'"):
        read("year,trawl,line,seine\n" + rows)
    table = {"file": "year,trawl,line,seine\n" + rows, "columns": ["trawl", "line", "seine"]}
    assert read(table).catch[0].tolist() == [50, 30, 20]


def test_a_unit_in_the_name_of_the_file_is_asked_about(read, tmp_path):
    (tmp_path / "landings_kg.csv").write_text("year,catch\n1990,2500\n")
    with pytest.raises(InputError, match=r"'landings_kg' mentions a unit.*\n.*units = .kg.*2\.5 t"):
        read(tmp_path / "landings_kg.csv")


def test_one_catch_in_two_units_is_not_offered_as_two_fleets(read):
    with pytest.raises(InputError) as asked:
        read("year,trawl (t),trawl (kg),line (t)\n1990,5,5000,2\n")
    assert 'columns = ["trawl (t)", "line (t)"]' in str(asked.value).splitlines()[1]
