"""Series whose names stand in odd places, or are missing from a row of headings."""

import re

import pytest

from ausesg import InputError
from ausesg.reading.reader import DataFile
from reader_files import EXPECTED, FEB, JAN, MAR, as_workbook, save, values

ROWS = [f"{day},{value}" for day, value in EXPECTED.items()]
OTHER = [f"{day},{value}" for day, value in zip(EXPECTED, (7, 8, 9), strict=True)]
FIRST = ("AAA Index", "", "")
SECOND = ("BBB Index", "", "")
BLANK = ("", "", "")


def lines(*columns):
    return "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))


TICKERS = {
    "after a gap": lines(SECOND, OTHER, BLANK, FIRST, ROWS),
    "without a gap": lines(SECOND, OTHER, FIRST, ROWS),
    "alone": lines(FIRST, ROWS),
    "between a title and a note": "Prices\n" + lines(FIRST, ROWS) + "Source: synthetic\n",
    "after the date": lines(map(str, EXPECTED), FIRST, map(str, EXPECTED.values())),
    "under a header": "Security,Date,Last\n" + lines(FIRST, ROWS),
    "beside the header": "BBB Index,Date,Last,,AAA Index,Date,Last\n"
    + lines(BLANK, OTHER, BLANK, BLANK, ROWS),
    "over the dates": "BBB Index,,,AAA Index\nDate,Last,,Date,Last\n" + lines(OTHER, BLANK, ROWS),
    "stacked": "Security,Date,Last\n" + lines(SECOND, OTHER) + lines(FIRST, ROWS),
    "stacked, without a header": lines(FIRST, ROWS) + lines(SECOND, OTHER),
}


def names(path):
    return [entry.name for entry in DataFile(path).entries]


@pytest.mark.parametrize("form", [str, as_workbook])
@pytest.mark.parametrize("layout", TICKERS)
def test_a_name_that_is_written_once_holds_for_all_of_its_rows(layout, form, tmp_path):
    assert values(save(tmp_path, form(TICKERS[layout])), "AAA Index") == EXPECTED


def test_such_a_name_is_listed_and_the_columns_number_still_serves(tmp_path):
    path = save(tmp_path, TICKERS["after a gap"])
    assert names(path) == ["BBB Index", "AAA Index"]
    assert values(path, "column_7") == EXPECTED


def test_a_filter_notes_the_rows_that_have_no_name(tmp_path):
    path = save(tmp_path, "Flag,Date,Last\n" + lines(("revised", "", ""), ROWS))
    reading = DataFile(path).read("Last", {"Flag": "revised"})
    assert list(reading.rows.index.date) == [JAN]
    assert reading.notes == ["rows left out, as Flag is blank in them: 2"]


@pytest.mark.parametrize("form", [str, as_workbook])
@pytest.mark.parametrize(
    ("head", "name"),
    [
        ("Line,Total,A,B\nSeries ID,,X1,X2", "Total"),
        ("Line,Close,Close,B\nSeries ID,,X1,X2", "column_"),
        ("Date,,X1,X2", "column_"),
    ],
)
def test_a_column_without_a_name_in_the_header_is_still_offered(head, name, form, tmp_path):
    path = save(tmp_path, form(f"{head}\n" + lines(ROWS, "123", "456")))
    first, *others = names(path)
    assert first.startswith(name)
    assert others == ["X1", "X2"]
    assert values(path, first) == EXPECTED


@pytest.mark.parametrize("form", [str, as_workbook])
@pytest.mark.parametrize("header", ["Dates", "Date", ""])
@pytest.mark.parametrize(
    "settings", ["Start Date,43861\nEnd Date,43921", "Start Date,2020-01-31\nEnd Date,2020-03-31"]
)
def test_settings_above_the_header_name_nothing(settings, header, form, tmp_path):
    text = f"{settings}\n\n,AAA Index\n{header},Last Price\n" + lines(ROWS)
    path = save(tmp_path, form(text))
    assert [(e.name, e.title) for e in DataFile(path).entries] == [("Last Price", "AAA Index")]
    assert values(path, "AAA Index") == EXPECTED


@pytest.mark.parametrize("start", ["QQQ", "QQQ,D"])
def test_compact_dates_may_follow_a_ticker(start, tmp_path):
    text = "".join(f"{start},{day:%Y%m%d},{value}\n" for day, value in EXPECTED.items())
    assert values(save(tmp_path, text), "QQQ") == EXPECTED
    with pytest.raises(InputError, match="not a date"):
        DataFile(save(tmp_path, "QQQ,201003,5\nQQQ,201104,6\n"))
    with pytest.raises(InputError, match="row 1: '' is not a date"):
        values(save(tmp_path, f"{start},,7\n{text}"), "QQQ")


@pytest.mark.parametrize("mask", ["*", "[c]", "Suppressed"])
def test_a_masked_value_is_left_out_with_a_note(mask, tmp_path):
    path = save(tmp_path, f"Date,Assets\n{JAN},{mask}\n{FEB},2\n{MAR},{mask}\n")
    reading = DataFile(path).read("Assets")
    assert list(reading.rows["value"]) == [2]
    assert reading.notes == ["values masked by the publisher: 2, first in row 2"]


def test_each_date_column_that_a_refusal_offers_is_accepted(tmp_path):
    later = ("2020-02-03", "2020-03-03", "2020-04-03")
    path = save(tmp_path, lines(map(str, EXPECTED), later, map(str, EXPECTED.values())))
    with pytest.raises(InputError, match="several columns hold dates") as refusal:
        DataFile(path)
    first, second = re.findall(r"column_\d", str(refusal.value).split("hold dates")[1])
    assert values(path, "column_3", date_column=first) == EXPECTED
    assert tuple(map(str, values(path, "column_3", date_column=second))) == later
