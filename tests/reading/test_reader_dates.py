"""Dates and times as people and services write them. All files are synthetic."""

from datetime import date, datetime

import pytest

from ausesg import InputError
from ausesg.reading.reader import DataFile, Format
from reader_files import EXPECTED, as_workbook, save, values

QUARTERS = [date(2019, 9, 30), date(2019, 12, 31), date(2020, 3, 31)]
WEEK = [date(2023, 1, day) for day in (5, 6, 9)]  # Thursday, Friday and Monday
PERIODS = ["{:%b} Qtr {:%Y}", "{:%B} quarter {:%Y}", "{:%b}-Qtr-{:%y}", "{:%Y} {:%b} Qtr"]
PERIODS += ["{:%B}, {:%Y}", "{:%b} \u2019{:%y}", "{:%b}.{:%y}", "Quarter ended {:%B %Y}"]
PERIODS += ["Q{q} {:%y}", "Q{q}'{:%y}", "{q}Q{:%y}", "{q}Q {:%Y}", "{:%y}Q{q}", "{:%Y}.Q{q}"]
PERIODS += ["Quarter {q}, {:%Y}", "{:%Y} Qtr {q}", "{:%Y}\u2013{:%m}", "{:%Y} M{:%m}", "{:%m.%Y}"]
PERIODS += ["{:%Y}年{:%m}月{:%d}日", "{:%Y}년 {:%m}월", "{:%Y}年第{q}季度", "{:%Y. %m. %d.}"]
NUMBERS = ["{:%Y%m}", "{:%Y%m%d}", "{:%Y}{q}", "{:%Y}.{q}", "{:%Y.%m}", "{:%Y%m%d}1600"]
TIMES = ["T23:59:59Z", "T23:59:59.999+00:00", " 11:59 PM UTC", "T24:00:00Z", " 12:00:00 AM -05:00"]
TIMES += ["T16:00:00-04:00", " 4 pm AEST", " 06:00 GMT", " 18:00"]


def column(cells, heading="Date"):
    return f"{heading};x\n" + "".join(f"{cell};{i + 1}\n" for i, cell in enumerate(cells))


def spelt(form):
    return [form.format(day, day, day, q=day.month // 3) for day in QUARTERS]


@pytest.mark.parametrize("form", PERIODS + NUMBERS + ["{:%Y-%m-%d}" + time for time in TIMES])
def test_quarters(tmp_path, form):
    assert list(values(save(tmp_path, column(spelt(form))), "x")) == QUARTERS


@pytest.mark.parametrize("heading", ["<DATE>", "Period (end)", "yyyymm", "Quarter"])
@pytest.mark.parametrize("form", NUMBERS)
def test_numbers_in_a_workbook(tmp_path, form, heading):
    book = as_workbook(column(spelt(form), heading).replace(";", ","))
    assert list(values(save(tmp_path, book), "x")) == QUARTERS


@pytest.mark.parametrize(
    ("cells", "heading", "expected"),
    [
        (["1871.09", "1871.1", "1871.11"], "Date", ["1871-09-30", "1871-10-31", "1871-11-30"]),
        (["Jan-Mar 2019", "Apr-Jun 2019"], "Period", ["2019-03-31", "2019-06-30"]),
        (["201903", "201904"], "Reference", ["2019-03-31", "2019-04-30"]),
        (["2010-11", "2010-12", "2011-01"], "", ["2010-11-30", "2010-12-31", "2011-01-31"]),
        (["43861.75", "43890.25"], "Date", ["2020-01-31", "2020-02-29"]),
        (["0", "946684800"], "timestamp", ["1970-01-01", "2000-01-01"]),
        # Midnight in Sydney, where months are dated their first day.
        (["2019-03-31T13:00Z", "2019-04-30T14:00Z"], "Date", ["2019-04-01", "2019-05-01"]),
        (["2019-03-31 13:00", "2019-04-30 14:00"], "Date", ["2019-04-01", "2019-05-01"]),
    ],
)
def test_the_column_settles_what_a_cell_cannot(tmp_path, cells, heading, expected):
    assert list(map(str, values(save(tmp_path, column(cells, heading)), "x"))) == expected


@pytest.mark.parametrize(
    ("cells", "heading", "last"),
    [
        (["2000-01", "2001-02"], "Year", "2002-06-30"),
        (["1999/00", "2000/01"], "Season", "2001-06-30"),
        (["2018\u201319", "2019\u201320"], "", "2020-06-30"),
        (["2018-2019", "2019-2020"], "Year", "2020-06-30"),
        (["FY19", "FY 2019-20"], "When", "2020-06-30"),
        (["2019", "2020"], "Financial year", "2020-06-30"),
        (["2019", "2020"], "Year ended 30 June", "2020-06-30"),
        (["2019", "2020"], "TIME_PERIOD", "2020-12-31"),
    ],
)
def test_years_are_read_with_a_note(tmp_path, cells, heading, last):
    reading = DataFile(save(tmp_path, column(cells, heading))).read("x")
    assert str(reading.rows.index[-1].date()) == last
    assert "annual" in reading.notes[0]


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ([f"01/{day:02}/2023 11:00 PM +00:00" for day in (4, 5, 8)], ""),
        ([f"2023-01-{day:02} 6:00 p.m. -05:00" for day in (4, 5, 8)], ""),
        ([f"2023-01-{day:02} 13:00:00" for day in (4, 5, 8)], "UTC"),
        ([f"2023-01-{day:02} 16:10:00" for day in (5, 6, 9)], ""),
        ([f"2023-01-{day:02}T21:00:00Z" for day in (5, 6, 9)], "as written"),  # in New York
        ([f"{1672873200 + 86400 * i}" for i in (0, 1, 4)], ""),
        ([f"{1672873200 + 86400 * i}000" for i in (0, 1, 4)], ""),
    ],
)
def test_closes_fall_on_trading_days(tmp_path, cells, note):
    data = DataFile(save(tmp_path, column(cells)), Format(date_order="month_first"))
    reading = data.read("x")
    assert list(reading.rows.index.date) == WEEK
    assert len(reading.notes) == bool(note) and note in "".join(reading.notes)


def test_a_workbooks_times_follow_the_same_rule(tmp_path):
    rows = [[datetime(2023, 1, day, 23), 1] for day in (4, 5, 8)]
    assert list(values(save(tmp_path, {"Data": [["Date", "x"], *rows]}), "x")) == WEEK


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "Year,Month,x\n2020,1,1.5\n2020,2,2.25\n2020,3,1234.5",
        "Rates\nmonth,year,x\nJanuary,2020,1.5\nFebruary,2020,2.25\nMarch,2020,1234.5",
        "Year,Month,x\n2020,Jan,1.5\n,Feb,2.25\n,Mar,1234.5",
        "Year,Month,Day,x\n2020,1,31,1.5\n2020,2,29,2.25\n2020,3,31,1234.5",
        "Series,Year,Period,x\nA,2020,M01,1.5\nA,2020,M02,2.25\nA,2020,M03,1234.5",
        "Year,Month,Date,x\n2020,1,2020-01-31,1.5\n2020,2,2020-02-29,2.25\n2020,3,2020-03-31,1234.5",
    ],
)
def test_a_date_in_several_columns(tmp_path, text, workbook):
    assert values(save(tmp_path, as_workbook(text) if workbook else text), "x") == EXPECTED


@pytest.mark.parametrize("mark", ["", "Q"])
def test_year_and_quarter(tmp_path, mark):
    text = f"Year,Quarter,x\n2019,{mark}3,1\n2019,{mark}4,2\n2020,{mark}1,3"
    assert list(values(save(tmp_path, text), "x")) == QUARTERS


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["Autumn 2019", "Winter 2019"], "row 2: 'Autumn 2019' is not a date"),
        (["Q1 FY19", "Q2 FY19"], "row 2: 'Q1 FY19' is not a date"),
        (["2019.25", "2019.5"], "row 2: '2019.25' is not a date"),
        (["2019-11", "2019-12", "2019-20"], "row 4: '2019-20' is not a date in the calendar"),
        (["2019-11", "2019", "2019-12"], "row 3: '2019' is not a date"),
        (["2019-03-31T20:00Z", "2019-06-30T20:00Z"], "row 2.* March as written.* April in Sydney"),
    ],
)
def test_a_refusal_shows_the_cell(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        values(save(tmp_path, column(cells)), "x")
