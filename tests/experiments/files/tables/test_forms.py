"""A table as people save it reads like a clean one, or is refused with its place."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.files.tables.cells import readings
from experiments.stocks.stock_data import DataSettings
from mse import InputError

CLEAN = "year,catch\n1997,1234.5\n1998,0\n1999,2500000\n"
FRAME = pd.DataFrame({"year": [1997, 1998, 1999], "catch": [1234.5, 0, 2500000]})
FRENCH = "Année;Captures\n1997;1\xa0234,5\n1998;0\n1999;2\xa0500\xa0000\n"

FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "French in Windows-1252": FRENCH.encode("cp1252"),
    "decomposed accents": FRENCH.replace("é", "e\u0301"),
    "thousands points": "yr;landings\n1997;1.234,5\n1998;0\n1999;2.500.000\n",
    "thousands commas": 'year,catch\n1997,"1,234.5"\n1998,0\n1999,"2,500,000"\n',
    "apostrophes": "year,catch\n1997,1'234.5\n1998,0\n1999,2'500'000\n",
    "exponents": "year,catch\n1997,1.2345E+03\n1998,0e0\n1999,2.5e6\n",
    "full-width digits": CLEAN.replace("1234.5", "１２３４．５"),
    "years with a decimal": "year,catch\n1997.0,1234.5\n1998.0,0\n1999.00,2500000\n",
    "titles": "Hake, by year\nYear,2020\n\n" + CLEAN,
    "separator line": "sep=;\n" + FRENCH,
    "notes": CLEAN + "\nTotal,2501234.5\nSource: logbooks, 2001\n1999 is provisional\n",
    "comments": CLEAN.replace("1998", "# closed, 12 months\n1998"),
    "header again": CLEAN.replace("1998", "year,catch\n1998"),
    "empty rows and columns": ",,,\n,year,,catch,\n,1997,,1234.5,\n,,,\n,1998,,0\n,1999,,2.5e6\n",
    "a million empty rows": CLEAN + ",,\n" * 1_000_000,
    "case and spaces": ' YEAR , "Catch" \n 1997 , 1234.5 \n1998,\t0\n1999,2500000\xa0\n',
    "unsorted": "catch,year\n2500000,1999\n1234.5,1997\n0,1998\n",
    "aligned with spaces": "year    catch\n1997   1234.5\n 1998        0\n1999  2500000 \n",
    "Markdown": "| year | catch |\n|---|--:|\n| 1997 | 1234.5 |\n| 1998 | 0 |\n| 1999 | 2.5e6 |\n",
    "R's row names": '"","year","catch"\n"1",1997,1234.5\n"2",1998,0\n"3",1999,2500000\n',
    "a row of units": "year,catch\n,kg\n1997,1234500\n1998,0\n1999,2500000000\n",
    "a column of notes": 'year,catch,notes\n1997,1234.5,"a, b\nc"\n1998,0,3\n1999,2500000\n',
    "R's write.table": '"year" "catch"\n"1" 1997 1234.5\n"2" 1998 0\n"3" 1999 2500000\n',
    "a sum in another language": CLEAN + "Yhteensä,2501234.5\n",
    "a date beside its year": FRAME.assign(date=["1/7/1997", "1/7/1998", "1/7/1999"]),
    "one of two tables, side by side": {
        "file": "year,index,,year,catch\n1990,1,,1997,1234.5\n1991,2,,1998,0\n1992,3,,1999,2.5e6\n",
        "year_column": "year #4",
    },
    "one of two tables, one above the other": {
        "file": "year,index\n1997,1\n\n" + CLEAN,
        "rows": [4, 7],
    },
    "frame indexed by dates": FRAME[["catch"]].set_axis(pd.to_datetime(["1997", "1998", "1999"])),
    "frame of years across": FRAME.set_index("year").T,
    "frame": FRAME,
    "frame as file": {"file": FRAME},
    "frame indexed by year": FRAME.set_index("year"),
    "frame with a nameless index": FRAME.set_index("year").rename_axis(None),
    "frame of nullable types": FRAME.convert_dtypes(),
    "frame of text": FRAME.astype(str),
    "series": FRAME.set_index("year")["catch"],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    found = read(FORMS[form])
    assert found.years.tolist() == [1997, 1998, 1999]
    assert found.catch.tolist() == [[1234.5], [0], [2500000]]
    assert found.fleets == ("fishery",)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('year,catch\n1997,"1,234"\n', "row 2, column 'catch': '1,234' could be read two ways"),
        ("year;catch\n1997;950\n1998;1.234\n", "row 3, column 'catch': '1.234' could be read two"),
        ("year\tcatch\n1997\t950\n1998\t1.234\n", "'1.234' could be read two ways"),
        ("year;catch\n1997;1,5\n1998;2,5\n1999;3.5\n", "row 4, .*'3.5' .* decimal mark is ','"),
        ("year,catch\n1997,1,234\n", "row 2, column 3: '234' has no heading"),
        ("title\n\nyear,catch\n1997,12 t\n", "row 4, column 'catch': '12 t' is not a number"),
        ("year,catch\n1997,12²\n", "'12²' is not a number"),
        ("year,catch\n1997,1_000\n", "'1_000' is not a number"),
        ("year,catch\n1997,1e308\n", "'1e308' is not a number"),
        ("year,catch\n1997,5%\n", "'5%' is not a number"),
        ("year,catch\n1997,5\n1998 (Jan-Jun),6\n", "row 3, column 'year': .* is not a year"),
        ("year,catch\n1990-1996,40\n1997,5\n", "'1990-1996' is not a year"),
        ("Jahr,catch\n19g6,4\n1997,5\n1998,6\n", "'19g6' is not a year"),
        ("year,catch\n1997,5\n\n19988,6\n", "'19988' is not a year"),
        (",1997,1998,199g\ncatch,5,6,7\n", "row 1, column 4: '199g' is not a year"),
        (",1997,1998\ncatch,5,x\n", "row 2, column '1998': 'x' is not a number"),
        ("year,catch\n1997,5\n#REF!,6\n", "'#REF!' is not a year"),
        ("year,catch\n1997,5\n,6\n", "row 3, column 'year': '' is not a year"),
        ("year,catch\n97,5\n98,6\n", "'97' is not a year"),
        ("year,catch\n1997.5,5\n", "'1997.5' is not a year"),
        ("year,catch\n1997,5\nOther area\n1998,6\n", "'Other area' is not a year"),
        ('year,catch,notes\n1997,5,"\n1998,6,"\n', "row 2: a quotation mark"),
        ("year trawl line\n1997 5 1\n1998   6\n", "row 3: there are 2 cells under 3 headings"),
        ("year,catch,Catch\n1997,5,6\n", "'catch' is not the sum of 'Catch #3'"),
        ("year,catch,year,index\n1997,5,1998,6\n", "two year columns"),
        ("1997,5\n1998,6\n", "the unit of 'column 2' is not clear"),
        ("age,catch\n1,5\n2,6\n", "no column or row holds years"),
        ("year,catch\n", "no row of data"),
        ("\n", "the table is empty"),
        pytest.param("year,catch\n" + "1997,5\n" * 100_001, "limit is 200,000 cells", id="long"),
        pytest.param("1 " * 10_001 + "\n", "lines of 20,000 characters", id="one long line"),
        pytest.param("year" + ",a" * 500 + "\n", "in 500 columns", id="wide"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(read, table, message):
    with pytest.raises(InputError, match=rf"^data\.catch: .*catch\.csv.*{message}"):
        read(table)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"file": 'year,catch\n1997,"1,234"\n', "decimal": "."}, 1234),
        ({"file": 'year,catch\n1997,"1,234"\n', "decimal": ","}, 1.234),
        ("year,catch\n1997,1.234\n", 1.234),
        ("year;catch\n1997;1,234\n1998;0,125\n", 1.234),
        ("year;catch;index\n1997;1.234;0,5\n", 1234),
    ],
)
def test_the_decimal_mark_is_stated_or_shown_by_other_cells(read, table, expected):
    assert read(table).catch[0, 0] == expected


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_a_number_reads_back_from_any_notation(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert readings(text) == {marks[1]: cents / 100}


def test_settings_that_hold_a_frame_can_be_saved_and_read_back():
    settings = DataSettings(catch=FRAME, index=FRAME.assign(index=[1, None, 2]))
    assert DataSettings.model_validate_json(settings.model_dump_json()) == settings
