"""Layouts, and the faults that users of other readers have reported. All files are synthetic."""

import csv
import io
import random
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest

from ausesg import InputError
from ausesg.reading import sheets
from ausesg.reading.reader import DataFile
from helpers import command
from reader_files import EXPECTED, JAN, MAR, save, values

ROWS = [[day, 9.0, value] for day, value in EXPECTED.items()]
RBA = (
    "F0 RATES \u2013 X\nTitle,Rate,Rate\n{extra}Publication date,01-May-2020,01-May-2020\n"
    "{label},AAA,BBB\n"
)
RBA_DATA = (
    "31/01/2020,9,1.5\n29/02/2020,,2.25\n31/03/2020,9,1234.5\n30/04/2099,,\n30/04/2020\n,,\n\n"
)


TEXT_LAYOUTS = {
    "rba": (RBA.format(extra="", label="Series ID") + RBA_DATA, "BBB"),
    "rba in Windows-1252": (
        (RBA.format(extra="", label="Mnemonic") + RBA_DATA).encode("cp1252"),
        "BBB",
    ),
    "one metadata row more": (
        RBA.format(extra="No. Obs,2,3\n", label="Series ID") + RBA_DATA,
        "BBB",
    ),
    "metadata after the IDs": (
        RBA.format(extra="", label="Series ID") + "Count,2,3\n" + RBA_DATA,
        "BBB",
    ),
    "reworded label": (RBA.format(extra="", label="Our reference") + RBA_DATA, "bbb"),
    "blank columns": (
        ",Date,,x,\n,2020-01-31,,1.5,\n,2020-02-29,,2.25,\n,2020-03-31,,1234.5,\n",
        "x",
    ),
    "refinitiv": (
        'History\n\nExchange Date,Close\n31-Mar-2020,"1,234.50"\n29-Feb-2020,2.25\n'
        "31-Jan-2020,1.50\n",
        "close",
    ),
    "yahoo": (
        "Date,Close\n2020-01-31 00:00:00+11:00,1.5\n2020-02-03,null\n2020-02-28T13:00:00Z,2.25\n"
        "2020-03-31,1234.5\n",
        "Close",
    ),
    "yfinance": (
        "Price,Open,Close\nTicker,^X,^X\nDate,,\n2020-01-31,9,1.5\n2020-02-29,9,2.25\n"
        "2020-03-31,9,1234.5\n",
        "Close",
    ),
    "yfinance with two shares": (
        "Price,Close,Close\nTicker,^Y,^X\nDate,,\n2020-01-31,9,1.5\n2020-02-29,9,2.25\n"
        "2020-03-31,9,1234.5\n",
        "Close ^X",
    ),
    "investing": (
        '"Date","Price","Vol."\n"03/31/2020","1,234.50","1.2B"\n"02/29/2020","2.25",""\n'
        '"01/31/2020","1.50","9M"\n',
        "Price",
    ),
    "periods as columns": (
        "Area,Series,2020-01,2020-02,2020-03\nAU,M:AU,1.5,2.25,1234.5\nNZ,M:NZ,9,9,9\n",
        "M:AU",
    ),
    "sdmx": (
        "DATAFLOW,FREQ,REGION,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nX,M,1,2020-01,1.5,0\n"
        "X,M,2,2020-01,9,0\nX,M,1,2020-02,2.25,0\nX,M,1,2020-03,1.2345,3\n",
        "M.1",
    ),
    "sdmx with labels": (
        "FREQ:Frequency,AREA:Area,TIME_PERIOD:Period,OBS_VALUE:Value\n"
        "M: Monthly,AU: Oz,2020-M01,1.5\nM: Monthly,AU: Oz,2020-M02,2.25\n"
        "M: Monthly,AU: Oz,2020-M03,1234.5\n",
        "M:AU",
    ),
    "no header": ("43861\t9\t1.5\n43890\t9\t2.25\n43921\t9\t1234.5\n", "column_3"),
    "header repeated": (
        "Date,x\n2020-01-31,1.5\nDate,x\n2020-02-29,2.25\n2020-03-31,1234.5\n",
        "x",
    ),
}


@pytest.mark.parametrize("layout", TEXT_LAYOUTS)
def test_text_layouts(tmp_path, layout):
    content, series = TEXT_LAYOUTS[layout]
    assert values(save(tmp_path, content), series) == pytest.approx(EXPECTED)


ABS_INDEX = [
    ["Description", "Series ID", "Series Start", "Series End", "No. Obs."],
    ["GDP", "BBB", JAN, MAR, 3],
]
ABS_HEAD = [
    ["", "GDP", "GDP"],
    ["Series Start", JAN, JAN],
    ["No. Obs", 3, 3],
    ["Series ID", "AAA", "BBB"],
]
WORKBOOKS = {
    "abs": {
        "Index": ABS_INDEX,
        "Data1": [["Series ID", "CCC"], [JAN, 9]],
        "Data2": ABS_HEAD + ROWS,
    },
    "no sheet called Data": {"Read me": [["Released", JAN]], "Yields": ABS_HEAD + ROWS, "New": []},
    "text dates appended": {
        "Data": [*ABS_HEAD, ROWS[0], ["29/02/2020", "9", "2.25"], [43921, 9, "1,234.5"]]
    },
}


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls", "book.csv"])
@pytest.mark.parametrize("layout", WORKBOOKS)
def test_workbooks_under_any_name(tmp_path, layout, name):
    assert values(save(tmp_path, WORKBOOKS[layout], name), "BBB") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,x,x\n2020-01-31,1,2\n2020-02-29,1,2\n", "matches 2 different series"),
        ("Series ID,NEW\n2020-01-31,1\n2020-02-29,2\n", "no values for series 'x'.*NEW"),
        ("Date,x\n01/03/2020,1\n01/06/2020,2\n", "row 2.*day or the month first.*date_order"),
        ("Date,x\n31/01/2020,1\n02/29/2020,2\n", "row 3.*month first"),
        ("Date,x\n30/01/2020,1\n30/02/2020,2\n", "row 3.*not a date in the calendar"),
        ("Date,x\n2020-01-3l,1\n2020-02-29,2\n2020-03-31,2\n", "row 2.*is not a date"),
        ("Date,x\n2020-01-31,1\n,2\n2020-03-31,2\n", "row 3.*is not a date"),
        ("Date,x\n2020-01-31,1\n2020-02-29,2\nMarch '20?,3\n", "row 4.*is not a date"),
        ("Date;x\n2020-01-31;1.234\n2020-02-29;1.250\n", "row 2.*thousands separator.*decimal"),
        ("Date;x\n2020-01-31;1.5\n2020-02-29;1,5\n", "row 3.*one way"),
        ("Date,x\n2020-01-31,1\n2020-02-29,1,234.5\n", "row 3: more values than headings"),
        ("Date,x\n2020-01-31,1\n2020-02-29,2.5 est\n", "row 3, column x.*not a number"),
        ("Date,x\n2020-01-31,1\n2020-02-29,2.5\u00b9\n", "row 3, column x.*not a number"),
        ('Date,x,y\n2020-01-31,1,"a\n2020-02-29,2,b\n2020-03-31,2,c\n', "row 2.*not closed"),
        ("Date,area,x\n2020-01-31,a,1\n2020-01-31,b,2\n", "differ in area.*where"),
        ("A,B,x\n" + "".join(f"2020-01-2{i},2021-01-2{i},1\n" for i in range(4)), "date_column"),
        ("Date,x\nMar 2020 (p),3\n2020-02-29,2\n2020-01-31,1\n", "row 2.*is not a date"),
        ("Date,a,x,b\n2020-01-31,1,2,3\n2020-02-29,7,700,7750,\n", "row 3.*7,700 is one number"),
        ("Date,x\n24-03-25,1\n24-03-26,1\n24-04-02,1\n", "row 2.*year first"),
        ("<!DOCTYPE html><html>Access denied</html>", "web page"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "not a readable workbook"),
        ("", "no column of dates"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        values(save(tmp_path, content), "x")


def test_settings_settle_what_is_ambiguous(tmp_path):
    path = save(tmp_path, "Date;x\n01/03/2020;1.234\n01/06/2020;1.250\n")
    assert values(path, "x", date_order="day_first", decimal="comma")[date(2020, 6, 1)] == 1250
    assert values(path, "x", date_order="month_first", decimal="point")[date(2020, 1, 6)] == 1.25


def test_a_year_that_comes_first_and_a_named_date_column(tmp_path):
    path = save(tmp_path, "Date,x\n20-01-31,1.5\n20-02-29,2.25\n20-03-31,1234.5\n")
    assert values(path, "x", date_order="year_first", date_column="date") == EXPECTED
    with pytest.raises(InputError, match="no column 'day' holds dates"):
        values(path, "x", date_column="day")


def test_dates_that_a_spreadsheet_swapped_are_refused(tmp_path):
    days = [date(2020, 1, 1) + timedelta(i) for i in range(60)]
    cells = [date(2020, d.day, d.month) if d.day <= 12 else d.strftime("%d/%m/%Y") for d in days]
    with pytest.raises(InputError, match="swapped their day and month"):
        values(save(tmp_path, {"Data": [["Date", "x"], *([cell, 1] for cell in cells)]}), "x")


def test_what_is_left_out_is_reported(tmp_path):
    path = save(tmp_path, "Date,x\nToday,7\n2020-01-31,1\n2020-02-29,NA\n2020-03-31,2\nTotal,3\n")
    assert DataFile(path).read("x").notes == [
        "the 7 just above the data has no date, and was left out",
        "row 6, below the data, was left out as a note",
        "blank values skipped: 1",
    ]


def test_size_limits(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(sheets.MAX_DATA_FILE_BYTES + 1)
    with zipfile.ZipFile(
        tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(sheets.MAX_DATA_FILE_BYTES + 1))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "sparse.xlsx")
    for path in (*tmp_path.iterdir(), save(tmp_path, "x," * 30_000 + "\n1" * 1000)):
        with pytest.raises(InputError, match="over the limit"):
            DataFile(path)


DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%b %d, %Y", "%Y%m%d"]
DATE_FORMS += ["%A, %d %B %Y", "%Y/%m/%d %H:%M:%S", "%d%b%y"]


@pytest.mark.parametrize("seed", range(200))
def test_any_way_of_saving_gives_the_same_series(tmp_path, seed):
    rng = random.Random(seed)
    series = {
        date(1995, 1, 25) + timedelta(40 * i): rng.randint(-(10**6), 10**8) / 100 for i in range(12)
    }
    form, mark, sign = rng.choice(DATE_FORMS), rng.choice(".,"), rng.choice(["", "%", " %"])
    group = rng.choice(["", " ", "\u00a0", "'", "," if mark == "." else "."])
    case = rng.choice([str.upper, str.lower, str])
    rows = [
        [
            case(day.strftime(form)),
            f"{value:,.2f}".translate({44: group, 46: mark}) + sign,
            "caf\u00e9",
        ]
        for day, value in series.items()
    ]
    rng.shuffle(rows)
    rows = [[case("Date"), case("Home value"), "Remark"], *rows]
    rows = [row[::-1] for row in rows] if rng.random() < 0.3 else rows
    rows.insert(rng.randrange(len(rows)), rng.choice([[], ["", "", ""]]))
    rows = (
        [["Prices, as at today"], []][: rng.randrange(3)]
        + rows
        + [[], ["Source: us"]][: rng.randrange(3)]
    )
    text = io.StringIO()
    quoting, ending = (
        rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        rng.choice(["\n", "\r\n", "\r"]),
    )
    csv.writer(
        text, delimiter=rng.choice(",;\t|"), quoting=quoting, lineterminator=ending
    ).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
    assert values(save(tmp_path, text.getvalue().encode(encoding)), "home_value") == series


def test_the_read_command(tmp_path, capsys):
    path = save(
        tmp_path,
        "Date,State,Region,=x\n2020-01-31,NSW,a,1\n2020-01-31,nsw,b,2\n2020-01-31,NSW,c,\n"
        "2020-01-31,VIC,d,9\n",
    )
    assert command("read", path) == 0
    assert capsys.readouterr().out.splitlines()[1] == "'=x,2020-01-31,2020-01-31,3,"
    assert command("read", path, "--series", "=x", "--where", "state=NSW", "--average-rows") == 0
    assert capsys.readouterr().out == "date,value\n2020-01-31,1.5\n"
    assert "Choose from: NSW, VIC" in command(
        "read", path, "--series", "=x", "--where", "state=QLD"
    )
    assert "no such file" in command("read", path.with_name("absent.csv"))
