import struct
import zipfile

import openpyxl
import pandas as pd
import pytest

from mse import InputError

CATCH = pd.DataFrame({"Year": [1990, 1991], "Catch": [1.234, 20]})
INDEX = pd.DataFrame({"Year": [1990, 1991], "CPUE": [None, 0.5]})
NOTES = pd.DataFrame({"About": ["From logbooks"]})


def save(path, **sheets):
    with pd.ExcelWriter(path, engine="odf" if path.suffix == ".ods" else None) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return path


def with_cell(path, address, value):
    book = openpyxl.load_workbook(path)
    book.active[address] = value
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_named_sheets_are_read(read, tmp_path, suffix):
    path = save(tmp_path / f"stock.{suffix}", Catch=CATCH, Survey=INDEX)
    found = read({"file": path, "sheet": "catch"}, index={"file": path, "sheet": "Survey"})
    assert found.catch.tolist() == [[1.234], [20]]
    assert found.indices["index"].years.tolist() == [1991]
    assert found.indices["index"].values.tolist() == [0.5]


def test_the_only_sheet_with_a_table_needs_no_name_whatever_the_extension(read, tmp_path):
    path = save(tmp_path / "stock.xlsx", Notes=NOTES, Data=CATCH).rename(tmp_path / "stock.csv")
    assert read(path).catch.tolist() == [[1.234], [20]]


def test_a_sheet_that_is_in_doubt_is_asked_for(read, tmp_path):
    path = save(tmp_path / "stock.xlsx", Catch=CATCH, Survey=INDEX)
    with pytest.raises(InputError, match=r"say which sheet.*Catch, Survey"):
        read(path)
    with pytest.raises(InputError, match=r"no sheet 'Cach'.*Catch, Survey"):
        read({"file": path, "sheet": "Cach"})
    with pytest.raises(InputError, match="not a workbook"):
        read({"file": "year,catch\n1990,1\n", "sheet": "Catch"})


def test_an_error_cell_is_not_taken_for_a_missing_value(read, tmp_path):
    path = with_cell(save(tmp_path / "index.xlsx", Survey=INDEX), "C4", "#DIV/0!")
    with pytest.raises(InputError, match="sheet 'Survey', row 4, column 'CPUE': '#DIV/0!' is not"):
        read(index=path)


def test_a_stray_cell_far_away_is_refused_before_it_fills_memory(read, tmp_path):
    path = with_cell(save(tmp_path / "catch.xlsx", Catch=CATCH), "Z500000", 1)
    with pytest.raises(InputError, match="reaches cell Z500000"):
        read(path)


def test_a_damaged_workbook_is_refused(read, tmp_path):
    content = save(tmp_path / "catch.xlsx", Catch=CATCH).read_bytes()
    for damaged in (content[:500], content[:80] + bytes(40) + content[120:], b"\xd0\xcf\x11\xe0ab"):
        with pytest.raises(InputError, match="cannot be opened as a workbook"):
            read(damaged)


def with_part(path, member, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, part in (parts | {member: change(parts.get(member))}).items():
            new.writestr(name, part)
    return path


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            '<table:table-row table:number-rows-repeated="90000"><table:table-cell/>'
            "</table:table-row><table:table-row>"
            '<table:table-cell table:number-columns-repeated="999"/>'
            '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>',
            "reaches cell ALL90006",
        ),
        (
            '<table:table-row><table:table-cell office:value-type="string"><text:p>'
            '<text:s text:c="2000000000"/></text:p></table:table-cell></table:table-row>',
            "more than 100,000,000 characters",
        ),
    ],
)
def test_what_an_ods_file_repeats_is_counted_before_it_fills_memory(read, tmp_path, rows, message):
    end = b"</table:table>"
    path = save(tmp_path / "catch.ods", Catch=CATCH)
    with pytest.raises(InputError, match=message):
        read(with_part(path, "content.xml", lambda xml: xml.replace(end, rows.encode() + end)))


def test_the_empty_rows_that_libreoffice_saves_do_not_count(read, tmp_path):
    end = b"</table:table>"
    rows = (
        b'<table:table-row table:number-rows-repeated="1048000">'
        b'<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    path = save(tmp_path / "catch.ods", Catch=CATCH)
    with_part(path, "content.xml", lambda xml: xml.replace(end, rows + end))
    assert read(path).catch.tolist() == [[1.234], [20]]


def test_a_stray_cell_of_a_binary_workbook_is_refused_too(read, tmp_path):
    # The header of row 500,000, and a real number in column Z.
    records = struct.pack("<BBI", 0, 4, 499_999) + struct.pack("<BBIId", 5, 16, 25, 0, 1.0)
    path = save(tmp_path / "catch.xlsx", Catch=CATCH)
    with pytest.raises(InputError, match="reaches cell Z500000"):
        read(with_part(path, "xl/worksheets/sheet1.bin", lambda _: records))
