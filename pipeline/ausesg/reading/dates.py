"""The ways that people write a date. A month, a quarter or a year is dated its last day.

Most dates can be recognised by their cell alone. Those that look like numbers, or like other
dates, need their column to show what they are: `spell_out` rewrites them as the first kind.
"""

import calendar
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from ausesg.reading.numbers import SIGNED_DECIMAL_PATTERN
from ausesg.reading.sheets import Cell, label

DateOrder = Literal["day_first", "month_first", "year_first"]

# The parts of a written date, by the name of their group in the patterns below:
#   y, q, m, d         the year, and the quarter's number, the month and the day
#   first, second      the day and the month of 01/03/2020, in an order that the cell does not show
#   quarter, year      the word that makes it a quarter; `fy` or `cy`, which makes it a whole year
#   time, half, zone   the time of day, `a` or `p` for its half, and its zone or offset
DateParts = dict[str, str]

LONGEST_MONTH_DAYS = 31
LONGEST_QUARTER_DAYS = 92
LONGEST_YEAR_DAYS = 366

_ENGLISH_MONTHS = (
    "january february march april may june july august september october november december"
)
MONTH_NUMBER_BY_NAME = {
    spelling: number
    for number, name in enumerate(_ENGLISH_MONTHS.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_PLAIN_DASHES_AND_APOSTROPHE = str.maketrans("\u2010\u2013\u2014\u2212\u2019", "----'")


def _date_patterns() -> list[re.Pattern[str]]:
    """Every spelling that a cell alone can show, in lower case. The first that fits is taken."""
    yyyy = r"(?P<y>[12]\d{3})"
    year = r"(?P<y>[12]\d{3}|\d\d)"
    quarter = r"(?P<q>[1-4])"
    quarter_word = r"(?P<quarter>q|qtr\.?|quarter)"
    month = r"(?P<m>\d\d?)"
    month_name = rf"(?P<m>{'|'.join(MONTH_NUMBER_BY_NAME)})\.?"
    opening_month = r"(?P<quarter>jan(?=\W+mar)|apr(?=\W+jun)|jul(?=\W+sep)|oct(?=\W+dec))"
    day = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
    weekday = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    clock = r"(?P<time>\d\d?:\d\d(?:[:.][\d:.]*)?|\d\d?(?= ?[ap]))(?: ?(?P<half>[ap])\.?m\.?)?"
    zone = r"(?P<zone>z|ae[sd]t|(?:utc|gmt)(?:[-+]\d\d?(?::?\d\d)?)?|[-+]\d\d:?(?:\d\d)?)?"
    time = rf"(?:[ t,]+{clock} ?{zone})?"
    gap = r"[-/., ]+"
    join = r"[-/.,:_' ]*"  # which may be nothing
    patterns = [
        rf"{yyyy}[-/.] ?{month}[-/.] ?{day}\.?{time}",  # 2021-03-31
        rf"(?P<first>\d\d?)(?P<gap>[-/.])(?P<second>\d\d?)(?P=gap){year}{time}",  # 31/03/2021
        rf"{weekday}{day}(?: of)?[-/. ]*{month_name}[-/.,' ]*{year}{time}",  # 31-Mar-21
        rf"{weekday}{month_name}{gap}{day}{gap}{year}{time}",  # March 31, 2021
        rf"{yyyy}{join}{month_name}(?:{gap}(?:{day}|{quarter_word}))?",  # 2021 Mar
        rf"{month_name}(?:{join}{quarter_word})?{join}{year}",  # Mar-21, Mar Qtr 2021
        rf"{opening_month}\W+{month_name} {year}",  # Jan-Mar 2021
        rf"{quarter_word} end(?:ed|ing) {month_name} {year}",  # Quarter ended March 2021
        rf"{yyyy}(?:[- ]?m|[-/]){month}",  # 2021-03, 2021M03
        rf"{month}[-/]{yyyy}",  # 03/2021
        rf"{year}{join}{quarter_word} ?{quarter}",  # 2021-Q1
        rf"{quarter_word} ?{quarter}{join}{year}",  # Q1 21
        rf"{quarter}(?:st|nd|rd|th)? ?{quarter_word}{join}{year}",  # 1Q21
        rf"{yyyy}{join}{quarter} ?{quarter_word}",  # 2021 1Q
        # Chinese, Japanese and Korean mark the year, the month and the day, or the quarter.
        rf"{yyyy} ?[年년] ?{month} ?[月월](?: ?{day} ?[日일]{time})?",
        rf"{yyyy} ?[年년] ?第?{quarter} ?(?P<quarter>季度?|四半期|분기)",
        rf"(?P<year>fy|cy) ?(?:(?:\d\d){{1,2}}[-/])?{year}",  # FY21, FY 2020-21
    ]
    return [re.compile(pattern) for pattern in patterns]


_WRITTEN_DATE_PATTERNS = _date_patterns()


def is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or date_parts(cell) is not None


def date_parts(cell: Cell) -> DateParts | None:
    """The parts of the date, if the cell is text that spells one."""
    return _match_date(cell) if isinstance(cell, str) and 3 < len(cell) < 50 else None


@lru_cache(maxsize=2**16)
def _match_date(text: str) -> DateParts | None:
    if text.replace(".", "", 1).isdigit():
        return None
    text = " ".join(text.lower().translate(_PLAIN_DASHES_AND_APOSTROPHE).split())
    for pattern in _WRITTEN_DATE_PATTERNS:
        if match := pattern.fullmatch(text):
            return match.groupdict()
    return None


def written_day(parts: DateParts, order: DateOrder | None) -> date:
    """The day as it is written, whatever the time. It is a ValueError if there is no such day."""
    if order == "year_first" and "first" in parts and len(parts["y"]) == 2:
        parts = parts | {"y": parts["first"], "first": parts["y"]}
    year = int(parts["y"])
    if year < 100:
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        return date(year, first, second) if order == "month_first" else date(year, second, first)
    if "year" in parts:
        return date(year, 6, 30) if parts["year"] == "fy" else date(year, 12, 31)
    if "q" in parts:
        month = 3 * int(parts["q"])
    else:
        month = MONTH_NUMBER_BY_NAME.get(parts["m"]) or int(parts["m"])
    if parts.get("d"):
        return date(year, month, int(parts["d"]))
    _, last_day = calendar.monthrange(year, month)
    return date(year, month, last_day)


def days_in_period(cell: Cell) -> int:
    """The most days that the cell's period can have."""
    parts = date_parts(cell)
    if not parts or parts.get("d") or "first" in parts:
        return 1
    if "year" in parts:
        return LONGEST_YEAR_DAYS
    return LONGEST_QUARTER_DAYS if parts.get("quarter") else LONGEST_MONTH_DAYS


def covers(period: Cell, other: Cell) -> bool:
    """Whether the other cell names this period, or a day in it."""
    return any(
        0 <= (end - day).days < days_in_period(period)
        for end in _possible_days(period)
        for day in _possible_days(other)
    )


def _possible_days(cell: Cell) -> list[date]:
    """The cell's day under each order of day and month that gives one."""
    if isinstance(cell, date):
        return [date(cell.year, cell.month, cell.day)]
    days = []
    if parts := date_parts(cell):
        for order in ("day_first", "month_first"):
            with suppress(ValueError):
                days.append(written_day(parts, order))
    return days


# Dates that only their column can show. Each `_as_...` below is given the text of each cell. It
# returns the cells that it can spell out, or nothing if the column is not of its kind.

YEAR_FROM_1600_PATTERN = r"((?:1[6-9]|20)\d\d)"
_NUMERIC_TEXT = re.compile(SIGNED_DECIMAL_PATTERN)
_COMPACT_DATE = re.compile(
    r"((?:19|20)\d\d)([01]\d)(?:([0-3]\d)(?:[T ]?([0-2]\d):?([0-5]\d)[:\d]*(Z?))?)?"
)
_SPAN_OF_TWO_YEARS = re.compile(rf"{YEAR_FROM_1600_PATTERN} ?[-/\u2013] ?(\d\d|\d{{4}})")
_NUMERIC_PERIOD_SPELLINGS: dict[str, Callable[..., str]] = {
    rf"{YEAR_FROM_1600_PATTERN}\.?([1-4])": "{}Q{}".format,  # 20211, 2021.1
    rf"{YEAR_FROM_1600_PATTERN}\.(0[1-9]|1[012]?)": "{}-{:0<2}".format,  # 1871.1 is October
    rf"(0[1-9]|1[012])\.{YEAR_FROM_1600_PATTERN}": "{}/{}".format,  # 03.2021
    YEAR_FROM_1600_PATTERN: "CY{}".format,
}
_DAY_OF_SERIAL_ZERO = datetime(1899, 12, 30)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def spell_out(cells: list[Cell], financial: bool = False) -> list[Cell]:
    """A column that is known to hold dates, with each written so that it needs no context.

    With `financial`, a bare year is a financial year.
    """
    texts: dict[Cell, str] = {
        cell: label(cell) for cell in set(cells) if not isinstance(cell, date)
    }
    spelt = _as_financial_years(cells, texts) or _as_periods(cells, texts) or _as_unix_times(texts)
    if financial:
        spelt = {cell: label(text).replace("CY", "FY") for cell, text in spelt.items()}
    if not spelt:
        spelt = {cell: _serial_or_compact_date(text) or cell for cell, text in texts.items()}
    return [spelt.get(cell, cell) for cell in cells]


def spell_out_row(row: list[Cell]) -> list[Cell]:
    """A row that may hold periods. Numbers are years only if they count up or down by one."""
    texts = {cell: label(cell) for cell in row}
    years = {
        cell: text for cell, text in texts.items() if re.fullmatch(YEAR_FROM_1600_PATTERN, text)
    }
    steps = {int(right) - int(left) for left, right in pairwise(years.values())}
    counts_by_one = len(years) > 2 and steps in ({1}, {-1})
    spelt = _as_periods(row, years) if counts_by_one else _as_financial_years(row, texts)
    return [spelt.get(cell, cell) for cell in row]


def is_compact_date(cell: Cell) -> bool:
    """Whether it is like 202103 or 20210331, which a time may follow."""
    return bool(_COMPACT_DATE.fullmatch(label(cell)))


def _as_financial_years(cells: list[Cell], texts: dict[Cell, str]) -> dict[Cell, Cell]:
    """2010-11 is a financial year, and not November, if every such cell ends in its next year."""
    years: dict[Cell, Cell] = {}
    for cell, text in texts.items():
        if span := _SPAN_OF_TWO_YEARS.fullmatch(text):
            start, end = span.groups()
            next_year = str(int(start) + 1)
            if not next_year.endswith(end):
                return {}
            years[cell] = f"FY{next_year}"
    if len(years) < 2 or any(is_date(cell) for cell in cells if cell not in years):
        return {}
    return years


def _as_periods(cells: list[Cell], texts: dict[Cell, str]) -> dict[Cell, Cell]:
    """The spelling that fits nearly all numbers, in a column with next to no other dates."""
    numbers = {cell: text for cell, text in texts.items() if _NUMERIC_TEXT.fullmatch(text)}
    for pattern, spell in _NUMERIC_PERIOD_SPELLINGS.items():
        periods: dict[Cell, Cell] = {}
        for cell, text in numbers.items():
            if match := re.fullmatch(pattern, text):
                periods[cell] = spell(*match.groups())
        fits_nearly_all = len(periods) > max(1, 0.9 * len(numbers))
        if fits_nearly_all and sum(map(is_date, cells)) <= 1:
            return periods
    return {}


def _as_unix_times(texts: dict[Cell, str]) -> dict[Cell, Cell]:
    """Seconds since 1970, or thousandths of them, or less, if the latest is from 1973 to 2032."""
    numbers = {cell: float(text) for cell, text in texts.items() if _NUMERIC_TEXT.fullmatch(text)}
    latest = max(numbers.values(), default=0)
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 <= latest / per_second < 1.99e9 and not all(map(is_compact_date, numbers)):
            return {
                cell: f"{_UNIX_EPOCH + timedelta(seconds=ticks / per_second):%Y-%m-%dT%H:%M:%SZ}"
                for cell, ticks in numbers.items()
                if ticks > -4e9 * per_second  # from 1843
            }
    return {}


def _serial_or_compact_date(text: str) -> Cell | None:
    """A spreadsheet's serial number, or yyyymm, which the day and the time may follow."""
    if re.fullmatch(r"[1-7]\d{4}(\.\d+)?", text):
        return _DAY_OF_SERIAL_ZERO + timedelta(seconds=round(float(text) * 86400))
    compact = _COMPACT_DATE.fullmatch(text)
    if not compact:
        return None
    year, month, day, hour, minute, zone = compact.groups()
    try:
        date(int(year), int(month), int(day or 1))
    except ValueError:
        return None
    spelt = f"{year}-{month}"
    if day:
        spelt += f"-{day}"
    if hour:
        spelt += f"T{hour}:{minute}{zone}"
    return spelt
