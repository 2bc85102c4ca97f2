"""Sheets, formats and formulas. All files are synthetic."""

import re
import zipfile

import pytest
import xlsxwriter

from ausesg import InputError
from ausesg.reading.reader import DataFile
from helpers import ROOT, command
from reader_files import EXPECTED, FEB, JAN, MAR, save, values

FORMATS = [
    ["Date", "plain", "mixed", "own", "quoted", "formula", "error"],
    [JAN, (1.5, "0.0_%"), 1.5, (0.015, "0.0%;[Red]-0.0%"), (1.5, '0.00"%"'), 1.5, 1.5],
    [FEB, 2.25, (0.0225, "0.00%"), (0.0225, "0%"), (2.25, r"0\%"), 2.25, 2.25],
    [MAR, 1234.5, (12.345, "0.00%"), (12.345, "#,##0.0 %"), "1234.5%", "=F3+1", "#REF!"],
]


@pytest.fixture(params=["formats.xls", "formats_in_small_sectors.xls", None])
def formats(request, tmp_path):
    """The same cells in each kind of workbook."""
    book = {"Notes": [["Synthetic"]], "Rates": FORMATS}
    return ROOT / "tests/cases" / request.param if request.param else save(tmp_path, book)


@pytest.mark.parametrize(
    ("series", "signs"), {"plain": 0, "mixed": 2, "own": 3, "quoted": 3}.items()
)
def test_a_percentage_is_read_as_it_is_shown(formats, series, signs):
    assert values(formats, series) == EXPECTED
    assert DataFile(formats).read(series).rows["percent"].sum() == signs


def test_text_that_is_formatted_as_a_percentage_is_refused(tmp_path):
    path = save(tmp_path, {"Data": [["Date", ("x", "0%")], [JAN, 4.7], [FEB, ("0.048", "0%")]]})
    with pytest.raises(InputError, match=r"row 3, column x: '0.048 .text, formatted as a perc"):
        values(path, "x")


def test_no_formula_or_error_is_left_out_in_silence(formats):
    with pytest.raises(InputError, match=r"row 4, column formula: .* without a saved value"):
        values(formats, "formula")
    assert DataFile(formats).read("error").notes == ["#REF! was left out, first in row 4"]


@pytest.mark.parametrize(
    "rows",
    [
        [[JAN, "=1+1"], [FEB, "=1+2"]],
        [[JAN, 1], [FEB, 2], ["=A3+31", 3]],
        [[JAN, 1], [FEB, 2], ["=A3+31", "=B3"]],
        [["=TODAY()", 1], ["=A2+1", 2]],
    ],
)
def test_formulas_anywhere(tmp_path, rows):
    with pytest.raises(InputError, match="formula without a saved value"):
        values(save(tmp_path, {"Data": [["Date", "x"], *rows]}), "x")


def test_a_saved_value_is_read_but_not_a_placeholder(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Date", "saved", "placeholder"])
        for i, (day, value) in enumerate(EXPECTED.items(), 1):
            sheet.write_row(i, 0, [str(day), None, f"={value}"])
            sheet.write_formula(i, 1, f"={value}", value=value)
    assert values(path, "saved") == EXPECTED
    with pytest.raises(InputError, match="formula without a saved value"):
        values(path, "placeholder")


def test_sheets_are_listed_and_chosen(tmp_path, capsys):
    book = {
        "Houses": [["Date", "x"], *map(list, EXPECTED.items())],
        "Units": [["Date", "x"], [JAN, 9], [FEB, 9]],
        "Land": [["Season", "x", "y"], ["Autumn 2020", 9, 9]],
        "Notes": [["Synthetic"]],
    }
    path = save(tmp_path, book)
    assert values(path, "x", sheet="houses") == EXPECTED
    assert "--sheet" in command("read", path, "--series", "x")
    assert "--sheet" in command("read", path, "--series", "x", "--average-rows")
    assert "'Autumn 2020' is not a date" in command("read", path, "--series", "y")
    assert "Did you mean Houses?" in command("read", path, "--sheet", "Huoses")
    assert command("read", path) == 0
    out, err = capsys.readouterr()
    assert "sheet 'Houses'" in out and "sheet 'Units'" in out
    assert err.count("Not listed") == 1 and "sheet 'Land', row 2" in err
    assert "Remove `sheet`" in command("read", save(tmp_path, "Date,x"), "--sheet", "Houses")


@pytest.mark.parametrize("share", [0.02, 0.3, 0.6])
def test_a_workbook_that_is_cut_short_is_refused(tmp_path, formats, share):
    raw = formats.read_bytes()
    with pytest.raises(InputError, match="not a readable workbook"):
        DataFile(save(tmp_path, raw[: int(share * len(raw))]))


def with_a_changed_header(folder, offset):
    """A workbook in which one byte of its sheet's own zip header differs from the directory's."""
    path = save(folder, {"Data": [["Date", "x"], *map(list, EXPECTED.items())]})
    with zipfile.ZipFile(path) as archive:
        header = archive.getinfo("xl/worksheets/sheet1.xml").header_offset
    raw = bytearray(path.read_bytes())
    raw[header + offset] ^= 1
    return save(folder, bytes(raw))


@pytest.mark.parametrize("offset", [10, 11, 12, 13])
def test_zip_headers_may_differ_in_the_time_of_saving(tmp_path, offset):
    assert values(with_a_changed_header(tmp_path, offset), "x") == EXPECTED


@pytest.mark.parametrize("offset", [0, 26, 30, 70], ids=["mark", "name's length", "name", "cells"])
def test_other_damage_to_a_zip_member_is_still_refused(tmp_path, offset):
    with pytest.raises(InputError, match="not a readable workbook"):
        DataFile(with_a_changed_header(tmp_path, offset))


def test_a_percentage_that_is_written_twice_is_scaled_once(tmp_path):
    path = save(tmp_path, {"Rates": FORMATS})
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet], count = re.subn(rb'<c r="D3".*?</c>', rb"\g<0>\g<0>", parts[sheet])
    assert count == 1
    with zipfile.ZipFile(path, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    assert values(path, "own") == EXPECTED
