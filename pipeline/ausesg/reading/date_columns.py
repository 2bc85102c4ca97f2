"""Find the columns that hold dates. What a sheet states comes before a guess from its values."""

import re
from dataclasses import dataclass
from functools import cached_property

from ausesg.basics.errors import InputError
from ausesg.reading.dates import days_in_period, is_compact_date, is_date, spell_out
from ausesg.reading.numbers import is_number, is_value
from ausesg.reading.sheets import HEADING_ROW_LIMIT, Cell, Sheet, fold, has_digit, label

# These match folded headings. The loose one also takes such headings as Exchange Date.
_SERIES_ID_LABEL = re.compile(r"(series|timeseries)?(id|ids|code|key|identifier)|mnemonic|series")
_FINANCIAL_YEAR_HEADING = re.compile(r"fy|(financial|fiscal)year|yearend(ed|ing)(30)?june?")
_PLAIN_DATE_HEADING = re.compile(
    r"(observation)?dates?\d?|(time)?period|(date)?time(stamp)?|(unix|epoch)(time(stamp)?)?|day"
    r"|week|mo|mon|month|mth|qtr|quarter|(calendar)?year|yr|year(month|mon)|yyyy(mm(dd)?|q)?"
    rf"|{_FINANCIAL_YEAR_HEADING.pattern}"
)
LOOSE_DATE_HEADING = re.compile(r".*(?<!to)date|(time)?period.*|month|quarter|day|time")

_YEAR_WITHIN_TEXT = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_CELLS_SAMPLED_FOR_DATES = 50


@dataclass(frozen=True, eq=False)
class DateColumn:
    position: int
    cells: list[Cell]  # one for each row of the sheet, with numeric dates spelt out
    top: int  # the row below its heading
    heading: str
    joined_positions: tuple[int, ...] = ()  # of the months and days that complete its years

    @property
    def positions(self) -> tuple[int, ...]:
        """All the columns of the sheet that it is made from."""
        return self.position, *self.joined_positions

    @cached_property
    def dated_rows(self) -> list[int]:
        return [i for i in range(self.top, len(self.cells)) if is_date(self.cells[i])]

    @cached_property
    def distinct_count(self) -> int:
        return len({self.cells[i] for i in self.dated_rows})

    @property
    def has_repeats(self) -> bool:
        return self.distinct_count < len(self.dated_rows)

    @property
    def period_days(self) -> int:
        """The most days in one of its periods, going by the last."""
        return days_in_period(self.cells[self.dated_rows[-1]]) if self.dated_rows else 0


def find_date_columns(sheet: Sheet, chosen: str | None) -> list[DateColumn]:
    """The columns that may hold dates, from left to right, or only those that the user chose."""
    if chosen:
        return _chosen_columns(sheet, chosen)
    series_ids = _row_of_series_ids(sheet)
    date_columns = []
    for j in range(len(sheet.columns)):
        series_id = series_ids[j] if j < len(series_ids) else ""
        under_id_label = is_id_label(series_id)
        is_a_series = series_id != "" and not under_id_label and not is_date_heading(series_id)
        if not is_a_series and (dates := _as_date_column(sheet, j, expect_dates=under_id_label)):
            date_columns.append(dates)
    joined = {j for dates in date_columns for j in dates.joined_positions}
    date_columns = [dates for dates in date_columns if dates.position not in joined]
    if first_column := _numeric_dates_in_first_column(sheet, date_columns):
        return [first_column, *date_columns]
    return date_columns or _numeric_dates_after_a_ticker(sheet)


def is_date_heading(heading: Cell) -> bool:
    """Whether a heading says `date` or the like, and no more."""
    return bool(_PLAIN_DATE_HEADING.fullmatch(_bare_heading(heading)))


def is_id_label(cell: Cell) -> bool:
    """Whether it labels the row or the column of series IDs, as Series ID and Mnemonic do."""
    return bool(_SERIES_ID_LABEL.fullmatch(fold(cell)))


def _bare_heading(cell: Cell) -> str:
    """A heading without its brackets, its unit and its marks: <DATE> and Date (UTC) are `date`."""
    return re.sub(r"(?<=.)[(\[:].*|\W", "", fold(cell)) if isinstance(cell, str) else ""


def _chosen_columns(sheet: Sheet, name: str) -> list[DateColumn]:
    """The columns with exactly this heading, or else nearly, or else at this position."""
    heads = [cells[:HEADING_ROW_LIMIT] for cells in sheet.columns]
    positions = (
        [j for j, head in enumerate(heads) if name in head]
        or [j for j, head in enumerate(heads) if fold(name) in map(fold, head)]
        or [j for j in range(len(heads)) if fold(name) == f"column{j + 1}"]
    )
    candidates = [_as_date_column(sheet, j, expect_dates=True) for j in positions]
    date_columns = [dates for dates in candidates if dates and dates.dated_rows]
    if date_columns:
        return date_columns
    tried = [label(cell) for j in positions for cell in heads[j] if has_digit(cell)]
    detail = f"; it has {tried[0]!r}" if tried else ""
    raise InputError(
        f"{sheet.place}: no column {name!r} holds dates{detail}. "
        "Correct `date_column`, or write dates such as 2021-03-31."
    )


def _row_of_series_ids(sheet: Sheet) -> list[Cell]:
    """The row that names each series, and whose label stands above the dates."""
    for i, row in enumerate(sheet.rows[:HEADING_ROW_LIMIT]):
        position = next(j for j, cell in enumerate(row) if cell != "")
        cells_below = sheet.columns[position][i + 1 : i + HEADING_ROW_LIMIT]
        if is_id_label(row[position]) and any(map(is_date, cells_below)):
            return row
    return []


def _numeric_dates_in_first_column(sheet: Sheet, others: list[DateColumn]) -> DateColumn | None:
    """With no better column, the first may hold dates as numbers, unless it has another heading."""
    position = next((j for j, cells in enumerate(sheet.columns) if any(cells)), None)
    if position is None or any(position in other.positions for other in others):
        return None
    varying_others = [other for other in others if other.distinct_count > 1]
    for other in varying_others:
        dates_most_rows = 2 * len(other.dated_rows) >= len(sheet.rows)
        if other.period_days == 1 and dates_most_rows:
            return None
    dates = _as_date_column(sheet, position, expect_dates=True)
    if not dates or not dates.dated_rows:
        return None

    cells = sheet.columns[position]
    if any(map(is_id_label, cells[:HEADING_ROW_LIMIT])):
        return dates
    if all(map(is_compact_date, filter(is_number, cells))):
        return dates
    # A cell with nothing to its right is the sheet's title, and no heading.
    has_heading = dates.heading and len(sheet.rows[dates.top - 1]) != position + 1
    if varying_others or has_heading or any(map(is_number, dates.cells)):
        return None
    return dates


def _numeric_dates_after_a_ticker(sheet: Sheet) -> list[DateColumn]:
    """With no dates elsewhere, the first column of numbers may hold them, as 20210331."""
    numeric_positions = (j for j, cells in enumerate(sheet.columns) if any(map(is_number, cells)))
    position = next(numeric_positions, None)
    if position is None:
        return []
    dates = _as_date_column(sheet, position, expect_dates=True)
    if not dates or not dates.dated_rows:
        return []
    numbers = filter(is_number, sheet.columns[position])
    all_are_days = all(is_compact_date(cell) and len(label(cell)) >= 8 for cell in numbers)
    return [dates] if all_are_days else []


def _as_date_column(sheet: Sheet, position: int, expect_dates: bool) -> DateColumn | None:
    """A column as dates, if its heading or its cells show that it holds them.

    Numbers count as dates under such a heading, among other dates, or with `expect_dates`.
    """
    cells = sheet.columns[position]
    heading_row = _row_of_date_heading(sheet, position)
    if heading_row is None:
        return _dates_without_heading(sheet, position, expect_dates)
    top = heading_row + 1
    if _first_row_with_date_and_value(sheet, position, cells[:top]) is not None:
        return _dates_without_heading(sheet, position, expect_dates)  # that was a note below them
    heading = cells[heading_row]
    is_financial = bool(_FINANCIAL_YEAR_HEADING.fullmatch(_bare_heading(heading)))
    spelt = cells[:top] + spell_out(cells[top:], is_financial)
    joined = _dates_in_several_columns(sheet, position, top)
    return joined or DateColumn(position, spelt, top, label(heading))


def _row_of_date_heading(sheet: Sheet, position: int) -> int | None:
    """The first row in which the column has a plain heading of dates, or else a loose one."""
    cells = sheet.columns[position][:HEADING_ROW_LIMIT]
    plain_rows = [i for i, cell in enumerate(cells) if is_date_heading(cell)]
    loose_rows = [
        i for i, cell in enumerate(cells) if LOOSE_DATE_HEADING.fullmatch(_bare_heading(cell))
    ]
    for i in plain_rows + loose_rows:
        row_labels = sheet.rows[i][:position][:2]
        if "frequency" not in map(fold, row_labels):  # where Quarter describes a series
            return i
    return None


def _dates_without_heading(sheet: Sheet, position: int, expect_dates: bool) -> DateColumn | None:
    """A column as dates, going by a sample of its cells."""
    cells = sheet.columns[position]
    filled = list(filter(None, cells))
    sample = filled[:: len(filled) // _CELLS_SAMPLED_FOR_DATES + 1]
    follows_a_gap = position > 2 and not any(sheet.columns[position - 1])
    opens_second_table = follows_a_gap and len(set(sample)) > 2
    if opens_second_table and all(map(is_compact_date, sample[1:])):
        expect_dates = True

    if expect_dates or sum(map(is_date, sample)) >= max(1, sum(map(is_number, sample))):
        cells = spell_out(cells)
        top = _first_row_with_date_and_value(sheet, position, cells)
        if top is not None:
            while top > 0 and is_date(cells[top - 1]):
                top -= 1
            heading = label(cells[top - 1]) if top > 0 else ""
            return DateColumn(position, cells, top, heading)
    if opens_second_table and all(map(_is_text_with_a_year, sample[1:])):  # an unknown spelling
        top = sheet.columns[position].index(filled[1])
        return DateColumn(position, cells, top, heading=label(filled[0]))
    return None


def _is_text_with_a_year(cell: Cell) -> bool:
    return bool(_YEAR_WITHIN_TEXT.search(label(cell))) and not is_number(cell)


def _first_row_with_date_and_value(sheet: Sheet, position: int, cells: list[Cell]) -> int | None:
    """A date without a value beside it may be part of a title, and so does not count."""
    for i, cell in enumerate(cells):
        if is_date(cell):
            other_cells = (other for j, other in enumerate(sheet.rows[i]) if j != position)
            if any(map(is_value, other_cells)):
                return i
    return None


def _dates_in_several_columns(sheet: Sheet, position: int, top: int) -> DateColumn | None:
    """A column headed Year, joined to one nearby of months or quarters, and perhaps of days."""
    headings = [_bare_heading(cell) for cell in sheet.rows[top - 1]]
    if headings[position] not in ("year", "yr", "yyyy", "calendaryear"):
        return None

    def nearest(*names: str) -> int | None:
        nearby = range(max(position - 2, 0), min(position + 3, len(headings)))
        matches = [j for j in nearby if headings[j] in names]
        return min(matches, key=lambda j: abs(j - position), default=None)

    month = nearest("month", "mon", "mth", "mo", "mm")
    quarter = nearest("quarter", "qtr", "q")
    period = next((j for j in (month, quarter, nearest("period")) if j is not None), None)
    if period is None:
        return None
    periods = sheet.columns[period]
    if any(map(is_date, spell_out(periods[top:]))):
        return None  # they need no year
    if headings[period] == "period" and any(map(is_number, periods[top:])):
        return None  # they could be months or quarters

    day = nearest("day", "dd") if period == month else None
    days = None if day is None else sheet.columns[day]
    cells = _join_date_parts(sheet.columns[position], periods, days, are_quarters=period == quarter)
    joined_positions = (period,) if day is None else (period, day)
    dates = DateColumn(position, cells, top, label(cells[top - 1]), joined_positions)
    return dates if dates.dated_rows else None


def _join_date_parts(
    years: list[Cell], periods: list[Cell], days: list[Cell] | None, are_quarters: bool
) -> list[Cell]:
    """Columns of years, of months or quarters, and of days, as one. A year holds until the next."""
    joined = []
    year = ""
    for i, (year_cell, period) in enumerate(zip(years, map(label, periods), strict=True)):
        year = label(year_cell) or year
        if are_quarters and period.isdigit():
            period = f"Q{period}"
        day = f"-{label(days[i])}" if days else ""
        joined.append(f"{year}-{period}{day}" if period and year.isdigit() else year_cell)
    return joined
