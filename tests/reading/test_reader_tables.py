"""Which dates, rows and columns make a series. All files are synthetic."""

from itertools import zip_longest

import pytest

from ausesg import InputError
from helpers import command
from reader_files import EXPECTED, as_workbook, save, values

DAYS, X = "2020-01-31 2020-02-29 2020-03-31", "1.5 2.25 1234.5"
OTHER = "2012-01-31 2012-02-29 2012-03-31"
LONGER, Y = f"{OTHER} 2012-04-30 2012-05-31", "9 9 9 9 9"


def table(*columns):
    """Comma-separated text, from columns of words. An underscore is a blank cell."""
    rows = zip_longest(*map(str.split, columns), fillvalue="")
    return "\n".join(",".join(cell.strip("_") for cell in row) for row in rows)


LAYOUTS = {
    "a gap between": table(f"Month {LONGER}", f"y {Y}", "", f"When {DAYS}", f"x {X}"),
    "the longer on the right": table(f"Date {DAYS}", f"x {X}", "", f"Date {LONGER}", f"y {Y}"),
    "no gap": table(f"From {LONGER}", f"y {Y}", f"To {DAYS}", f"x {X}"),
    "no gap, one length": table(f"Date {OTHER}", "y 9 9 9", f"Date {DAYS}", f"x {X}"),
    "three tables": table(
        f"Date {OTHER}", "y 9 9 9", f"Date {DAYS}", f"x {X}", f"Date {LONGER}", f"z {Y}"
    ),
    "the first and third alike": table(
        f"Date {DAYS}", "y 9 9 9", f"Date {OTHER}", "z 9 9 9", f"Date {DAYS}", f"x {X}"
    ),
    "one lower down": table(f"Date {LONGER}", f"y {Y}", "", f"_ _ Date {DAYS}", f"_ _ x {X}"),
    "dates on the right": table(f"y {Y}", f"Date {LONGER}", "", f"x {X}", f"Date {DAYS}"),
    "a gap inside": table(f"Date {DAYS}", "", f"x {X}", f"Date {LONGER}", "", f"y {Y}"),
    "serial numbers": table(f"Date {LONGER}", f"y {Y}", "", "Date 43861 43890 43921", f"x {X}"),
    "months as numbers": table(f"Date {LONGER}", f"y {Y}", "Month 202001 202002 202003", f"x {X}"),
    "beside years": table("Year 2001 2002 2003 2004", "y 9 9 9 9", "", f"Date {DAYS}", f"x {X}"),
    "two rows of IDs": table(f"Mnemonic {LONGER}", f"y {Y}", "", f"Mnemonic {DAYS}", f"x {X}"),
    "each date's quarter": table(f"Date {DAYS}", "y 9 9 9", "Quarter 1Q20 1Q20 1Q20", f"x {X}"),
    "each date's year": table(f"Date {DAYS}", "y 9 9 9", "Year 2020 2020 2020", f"x {X}"),
    "each date's time": table(f"Date {DAYS}", "y 9 9 9", "Time 16:00 16:10 16:00", f"x {X}"),
    "a code and its label": table("TIME 2020-01 2020-02 2020-03", f"Time {DAYS}", f"x {X}"),
    "a few other dates": table(f"Date {DAYS}", "y 9 9 9", "Paid 2012-01-31 _ 2012-03-31", f"x {X}"),
    "a dated title": "As at,2024-05-20\n" + table(f"When {DAYS}", "FY FY20 FY20 FY20", f"x {X}"),
    "a year beside whole months": table(
        "Year 2020 2020 2020", "Month Jan-20 Feb-20 Mar-20", f"x {X}"
    ),
    "weekdays and a note": table("Day Fri Sat Tue (c)2021", f"Date {DAYS}", f"x {X}"),
    "under an unknown heading": table(
        f"Date {LONGER}", f"y {Y}", "", "Monat 202001 202002 202003", f"x {X}"
    ),
    "row numbers": table("_ 21000 21001 21002", "Month 2020-01 2020-02 2020-03", f"x {X}"),
    "vintages": table(f"realtime_start {OTHER}", f"date {DAYS}", f"x {X}"),
    "five digits": table(
        f"_ Frequency Ours {DAYS}", "_ Quarter y 21000 21137 21274", f"_ Quarter x {X}"
    ),
    "five digits under an ID": table(
        f"_ Mnemonic {DAYS}", "Date y 21000 21137 21274", f"Quarter x {X}"
    ),
    "tidy": table(f"date {DAYS} {OTHER}", "id x x x y y y", f"value {X} 9 9 9", "n 1 2 3 4 5 6"),
    "tidy, with spans": table(
        "series_id x x x y y y",
        f"date {DAYS} {OTHER}",
        f"value {X} 9 9 9",
        "series_start" + " 2020-01-31" * 3 + " 2012-01-31" * 3,
        "series_end" + " 2020-03-31" * 3 + " 2012-03-31" * 3,
    ),
    "periods across, twice": "Series,2012-01,2012-02,2012-03\ny,9,9,9\n\n"
    "Series,2020-01,2020-02,2020-03\nx,1.5,2.25,1234.5",
    "fred": table(f"observation_date {DAYS} 2020-04-30", f"x {X} ."),
}


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_series_keeps_its_own_dates(tmp_path, layout, workbook):
    text = LAYOUTS[layout]
    assert values(save(tmp_path, as_workbook(text) if workbook else text), "x") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(f"Date {OTHER}", "y 9 9 9", f"Paid {DAYS}", f"x {X}"), "Date, Paid.*date_column"),
        (table(f"Date {LONGER}", f"y {Y}", "", "Quarter I/2020 II/2020", "x 1 2"), "'I/2020' is"),
        (table(f"Date {LONGER}", f"y {Y}", "Quarter I/2020 II/2020", "x 1 2"), "'I/2020' is not"),
        (table(f"Date {OTHER}", "y 9 9 9", "", "Term I/2020 II/2020", "x 1 2"), "'I/2020' is not"),
        (table(f"Date {DAYS}", "x 1bp 2bp 3bp"), "row 2: '1bp' is not a number"),
        (table(f"Date {DAYS}", "y 9 9 9", "x 1bp 2bp 3bp"), "row 2, column x: '1bp' is not a"),
        (table(f"date {DAYS}", "id x x x", "a 1 2 3", "b 1 2 3"), "--where id=x"),
        ("Date        y    x\n2020-01-31 1 2\n2020-02-29 1\n", "row 3.*does not line up"),
        ("Date           x\n2020-01-31 7 000\n2020-02-29 7 100\n", "row 1.*does not line up"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        values(save(tmp_path, text), "x")


@pytest.mark.parametrize(
    "text",
    [
        "Rates, at 31/03/2020\nDate x\n2020-01-31 1.5\n2020-02-29 2.25\n2020-03-31 1234.5\n",
        "Month end    Cash rate        x\n-----------  ---------  -------\n"
        "31 Jan 2020          9     1.50\n29 Feb 2020                2.25\n"
        "31 Mar 2020          9  1,234.5\nSource: none\n",
        "           y       x\n  202001   9     1.5\n  202002  NA    2.25\n  202003   9  1234.5\n",
        "Year Month x\n2020 Jan   1.5\n2020 Feb   2.25\n2020 Mar   1234.5\n",
    ],
)
def test_aligned_text(tmp_path, text):
    assert values(save(tmp_path, text), "x") == EXPECTED


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize("title", ["", "Yields\n", "Yields\nPer cent\n", "Yields\n,Maturity\n"])
@pytest.mark.parametrize("corner", ["_", "Date", "Years"])
def test_maturities_as_headings(tmp_path, title, corner, workbook):
    text = title + table(f"{corner} {DAYS}", "0.25 9 9 9", f"0.50 {X}", "10 9 9 9")
    assert values(save(tmp_path, as_workbook(text) if workbook else text), "0.5") == EXPECTED


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("FREQ,AREA,UNIT_MULT,BREAKS,TITLE_TS", "M,{},0,,Prices"),
        ("FREQ,AREA,UNHEARD_OF", "M,{},7"),
        ("FREQ,Frequency,AREA,Area,UNIT_MULT,Multiplier,BREAKS", "M,Monthly,{},Oz,0,Units,"),
        (
            "STRUCTURE,STRUCTURE_ID,ACTION,FREQ,Frequency,AREA,Area",
            "flow,B:X,I,M,Monthly,{},Oz",
        ),
        ("FREQ:Frequency,AREA:Area,UNIT_MULT:Multiplier", "M: Monthly,{}: Oz,0: Units"),
    ],
)
def test_one_key_reads_long_and_wide_files(tmp_path, heading, row):
    rows = [
        f"{row.format(area)},{d:%Y-%m},{x}" for area in ("NZ", "AU") for d, x in EXPECTED.items()
    ]
    long = "\n".join([f"{heading},TIME_PERIOD,OBS_VALUE", *rows[1:]])
    wide = f"{heading},2020-01,2020-02,2020-03\n{row.format('NZ')},9,9,9\n{row.format('AU')},"
    assert values(save(tmp_path, long), "M:AU") == EXPECTED
    assert values(save(tmp_path, wide + X.replace(" ", ",")), "M:AU") == EXPECTED


def test_years_across(tmp_path):
    series = values(save(tmp_path, "Code,2018,2019,2020\nx,1,2,3\ny,4,5,6"), "x")
    assert list(map(str, series)) == ["2018-12-31", "2019-12-31", "2020-12-31"]


def test_one_heading_on_two_columns(tmp_path, capsys):
    path = save(tmp_path, table(f"Date {DAYS}", "x 9 9 9", f"x {X}", "lx 9 9 9", f"Lx {X}"))
    assert "(column_2, column_3)" in command("read", path, "--series", "x")
    assert "(column_2, column_3)" in command("read", path, "--series", "x", "--average-rows")
    assert values(path, "column_3") == values(path, "Lx") == EXPECTED
    assert command("read", path) == 0
    assert "x,2020-01-31,2020-03-31,3,column_3" in capsys.readouterr().out


def test_financial_years_with_no_values_beside_them_are_questioned(tmp_path):
    stray = "_ _ _ _ When 2010-11 2011-12 2012-13"
    path = save(tmp_path, table(f"Date {DAYS}", f"x {X}", "y 9 9 9", "", stray))
    with pytest.raises(InputError, match=r"several columns hold dates \(Date, When\)"):
        values(path, "x")
    assert values(path, "x", date_column="Date") == EXPECTED
