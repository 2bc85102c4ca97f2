"""Our own CSV, saved again by Excel, R or pandas, reads back or is refused for its true cause.

The files in resaved/ are synthetic, and so are the edits that stand for those programs here.
"""

import csv
import io
import json
import random
import re
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError, read_scenarios
from ausesg.generators.scenario_files import csv_table, workbook
from helpers import command

pytestmark = pytest.mark.xdist_group("resaved_csv")
LAYOUTS = ["csv", "wide"]
ISO = re.compile(r"\d{4}-\d\d-\d\d")
DATE_STYLES = [
    *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d.%m.%Y"),
    *("%d-%b-%y", "%b-%y", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y 0:00", "%Y-%m-%dT00:00:00Z"),
    *("X%Y.%m.%d", "X%d.%m.%Y", "serial"),
]


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for layout in LAYOUTS:
        flags = "--years 12 --paths 4 --frequency year --seed 3 --variables CPI,shares,cash"
        out = folder / f"{layout}.csv"
        assert command("simulate", "economy", *flags.split(), "--format", layout, "--out", out) == 0
    return folder


class Copy:
    """A file to edit, with its description beside it."""

    def __init__(self, original, folder):
        self.path = Path(shutil.copy(original, folder))
        self.sidecar = Path(shutil.copy(f"{original}.json", folder))
        self.text = original.read_text()
        self.expected = read_scenarios(original).to_frame()

    def rows(self):
        return list(csv.reader(self.text.splitlines()))

    def read(self, content):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_scenarios(self.path).to_frame()

    def assert_reads(self, content):
        pd.testing.assert_frame_equal(self.read(content), self.expected, check_exact=True)

    def assert_refused(self, content, cause):
        with pytest.raises(InputError, match=f"(?s){self.path.name}: .*{cause}"):
            self.read(content)


@pytest.fixture
def tidy(originals, tmp_path):
    return Copy(originals / "csv.csv", tmp_path)


@pytest.fixture
def wide(originals, tmp_path):
    return Copy(originals / "wide.csv", tmp_path)


@pytest.fixture(params=LAYOUTS)
def either(request, originals, tmp_path):
    return Copy(originals / f"{request.param}.csv", tmp_path)


def joined(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def restyled(cell, date_style, mark):
    if not ISO.fullmatch(cell):
        return cell.replace(".", mark)
    day = date.fromisoformat(cell)
    if date_style == "serial":
        return str((day - date(1899, 12, 30)).days)
    return day.strftime(date_style)


def saved_at_random(rows, draw):
    date_style, mark = draw.choice(DATE_STYLES), draw.choice(".,")
    headings, *body = ([restyled(cell, date_style, mark) for cell in row] for row in rows)
    draw.shuffle(body)
    rows = [list(map(draw.choice([str, str.upper, "{} ".format]), headings)), *body]
    if draw.random() < 0.3:
        order = draw.sample(range(len(headings)), len(headings))
        rows = [[row[i] for i in order] for row in rows]
    if draw.random() < 0.3:
        rows = [[number or "", *row] for number, row in enumerate(rows)]
    if draw.random() < 0.3:
        rows = [[*row, ""] for row in rows]
    for _ in range(draw.randrange(3)):
        blank = draw.choice([[], ["  "], [""] * len(rows[-1])])
        rows.insert(draw.randint(0, len(rows)), blank)
    if draw.random() < 0.3:
        rows.insert(0, ["Scénarios by path and date or variable", "2026"])
    text = joined(
        rows,
        delimiter=draw.choice(",;\t|"),
        lineterminator=draw.choice(["\n", "\r\n", "\r"]),
        quoting=draw.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    )
    return text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


@pytest.mark.parametrize("name", ["excel_dates.csv", "resaved.csv"])
def test_wide_files_from_excel_and_r(name):
    found = read_scenarios(Path(__file__).parent / "resaved" / name)
    np.testing.assert_allclose(found.shares.iloc[-1], [1.290926, 1.500066, 1.441883], atol=1e-6)


@pytest.mark.slow
def test_any_mix_of_savings_gives_the_same_values(either, monkeypatch):
    draw = random.Random(1)
    for _ in range(150):
        monkeypatch.setattr(csv_table, "BYTES_PER_CHUNK", draw.choice([777, 2**22]))
        either.assert_reads(saved_at_random(either.rows(), draw))


@pytest.mark.slow
def test_a_file_cut_anywhere_is_refused_or_has_every_digit(either):
    draw = random.Random(2)
    for _ in range(20):
        content = saved_at_random(either.rows(), draw)
        for lost in draw.sample(range(1, 40), 6) + draw.sample(range(1, len(content)), 3):
            try:
                found = either.read(content[:-lost])
            except InputError:
                continue
            pd.testing.assert_frame_equal(found, either.expected, check_exact=True)


@pytest.mark.slow
def test_a_last_line_without_its_end_is_read_only_if_no_number_can_be_short(tidy, wide):
    tidy.assert_reads(tidy.text.rstrip())
    tidy.assert_refused(tidy.text[:-5], "stops in the middle of a row, at line 49")
    tidy.assert_refused(joined(tidy.rows())[:-5], "calibration_id cut short")
    wide.assert_reads(joined(wide.rows(), quoting=csv.QUOTE_ALL).rstrip())
    wide.assert_refused(wide.text.rstrip(), "no line end after line 13, .* may have been cut short")


def test_pandas_index_and_rs_row_names_are_passed_over(either):
    table = pd.read_csv(either.path, engine="pyarrow")
    either.assert_reads(table.to_csv())
    either.assert_reads(table.astype({"path": float}).to_csv(index=False))
    for separator in " ,\t":  # as write.table has them, with no heading
        either.assert_reads(table.to_csv(sep=separator, index_label=False))


def test_spaces_after_the_separators_do_no_harm(either):
    either.assert_reads(either.text.replace(",", ", "))


@pytest.mark.parametrize("saved", ["as it was", "by Excel in Germany"])
def test_a_sound_file_is_never_read_a_cell_at_a_time(either, monkeypatch, saved):
    monkeypatch.delattr(csv_table, "_cell_by_cell")
    monkeypatch.setattr(csv_table, "BYTES_PER_CHUNK", 500)
    rows = [[restyled(cell, "%d.%m.%Y", ",") for cell in row] for row in either.rows()]
    german = joined(rows, delimiter=";", lineterminator="\r\n")
    either.assert_reads(either.text if saved == "as it was" else german)
    assert max(len(chunk.text) for chunk in csv_table.chunks(either.path)) < 1000


@pytest.mark.slow
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_fault_is_placed_on_its_line_whatever_the_chunks(tidy, monkeypatch, line_end):
    draw = random.Random(3)
    for _ in range(30):
        monkeypatch.setattr(csv_table, "BYTES_PER_CHUNK", draw.randint(20, 400))
        rows = tidy.rows()
        spoilt = draw.randrange(1, len(rows))
        rows[spoilt][3] = "high"
        text = joined([["Title"], [], *rows], lineterminator=line_end)
        tidy.assert_refused(text, f"line {spoilt + 3} has 'high' in the column shares")


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        (3, "4.65%", "line 4 has '4.65%' .* may have lost digits"),
        (3, "1,234.57", "may have lost digits"),
        (3, "1,234", "other numbers have a decimal point"),
        (3, "10.116.010.382", "expects a decimal comma"),
        (3, "#DIV/0!", "a spreadsheet's error"),
        (3, "1_0", "not a number"),
        (0, "1.5", "line 4 has '1.5' in the column path, which is not a path's number"),
        (0, "", "not a path's number"),
        (0, "1,001", "thousands separator"),
    ],
)
def test_a_cell_that_is_no_plain_number_is_named(either, column, cell, cause):
    rows = either.rows()
    rows[3][column] = cell
    either.assert_refused(joined(rows), cause)


@pytest.mark.parametrize("cell", ["", "NA", "#N/A"])
@pytest.mark.parametrize("last_line", [[], [" "]], ids=["by Arrow", "by cell"])
def test_a_missing_value_is_nan(either, cell, last_line):
    rows = either.rows()
    rows[3][3] = cell
    assert either.read(joined([*rows, last_line])).isna().sum().sum() == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: [], "is empty"),
        (lambda rows: rows[:1], "has headings, and no rows"),
        (lambda rows: rows[1:], "has no row of headings"),
        (lambda rows: [rows[0], *rows], "line 2 has 'path' .* units, headings or totals"),
        (lambda rows: [*rows, ["Source: us"]], "only 1 of the .* 'Source: us'. If it is a note"),
        (lambda rows: [*rows[:2], [*rows[2], "7"], *rows[3:]], "line 3 has .* too many"),
        (lambda rows: [rows[0], *([",".join(row)] for row in rows[1:])], "whole row in one cell"),
        (lambda rows: [[*row, row[3]] for row in rows], "twice, in columns 4 and"),
        (
            lambda rows: [[*rows[0][:3], "mine", *rows[0][4:]], *rows[1:]],
            "lacks the column .* unknown heading 'mine'",
        ),
    ],
)
def test_a_table_out_of_shape_is_refused_for_that(either, change, cause):
    either.assert_refused(joined(change(either.rows())), cause)


def test_a_quotation_mark_left_open_is_named(tidy):
    tidy.assert_refused(joined(tidy.rows()).replace("\n2,", '\n2,"', 1), "line 14 has a quotation")


def test_a_file_that_excel_could_not_hold_is_refused_for_that(either, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_SHEET_ROWS", 10)
    either.assert_refused(joined(either.rows()[:10]), "all that Excel keeps")
    either.assert_refused(joined(either.rows()[:9]), "cut short or filtered")


def test_a_mark_that_may_part_thousands_is_not_guessed(tidy):
    headings, *body = tidy.rows()
    body = [[*row[:2], "1,234", "1", "1", row[-1]] for row in body]
    tidy.assert_refused(joined([headings, *body], delimiter="\t"), "decimal mark or a thousands")


def test_a_point_among_decimal_commas_is_refused(either):
    rows = [[restyled(cell, "%d.%m.%Y", ",") for cell in row] for row in either.rows()]
    rows[-1][3] = "1.234"
    either.assert_refused(joined(rows, delimiter=";"), "other numbers have a decimal comma")


def test_a_date_that_is_not_described_is_shown_as_it_is_written(tidy):
    text = tidy.text.replace("2,2027-12-31", "2,30/12/2027")
    tidy.assert_refused(text, "'30/12/2027' in a row of path 2, which is none of")


def test_rows_and_columns_may_be_added_but_a_variable_not_renamed(tidy, wide):
    headings, *body = tidy.rows()
    tidy.assert_reads(joined([["Shares", *headings], *(["0.5", *row] for row in body)]))
    rows = wide.rows()
    wide.assert_reads(joined([*rows, ["1", "mine", *rows[1][2:]]]))
    wide.assert_refused(wide.text.replace("shares", "stocks"), "and has rows of 'stocks'")


def test_a_file_whose_id_became_a_number_is_read(tidy):
    about = json.loads(tidy.sidecar.read_text())
    tidy.sidecar.write_text(json.dumps(about | {"calibration_id": "1234567890123456"}))
    tidy.assert_reads(tidy.text.replace(f'"{about["calibration_id"]}"', "1.23457E+15"))


def test_the_academys_files_may_be_saved_with_decimal_commas(tmp_path):
    flags = "--years 1 --paths 3 --format academy --out"
    assert command("simulate", "equity", *flags.split(), tmp_path / "a") == 0
    expected = read_scenarios(tmp_path / "a").to_frame()
    for fund in (tmp_path / "a").glob("*.csv"):
        fund.write_text(fund.read_text().replace(",", ";").replace(".", ","))
    pd.testing.assert_frame_equal(read_scenarios(tmp_path / "a").to_frame(), expected)


@pytest.mark.slow
def test_the_check_reads_a_file_that_excel_has_saved(either):
    rows = [[restyled(cell, "%d/%m/%y", ",") for cell in row] for row in either.rows()]
    either.path.write_text(joined(rows, delimiter=";"), "utf-8-sig")
    assert command("check", either.path) == 0
