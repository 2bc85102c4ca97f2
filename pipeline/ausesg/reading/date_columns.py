"""Find the columns that hold dates. What a sheet states comes before a guess from its values."""

import re
from dataclasses import dataclass
from functools import cached_property

from ausesg.basics.errors import InputError
from ausesg.reading.codes import is_compact, join, spell_out
from ausesg.reading.dates import is_date, length
from ausesg.reading.layouts import DATE_LABEL, ID_LABEL, fold, label
from ausesg.reading.numbers import is_number, is_value
from ausesg.reading.sheets import HEAD, Cell, Sheet

_FINANCIAL = re.compile(r"fy|(financial|fiscal)year|yearend(ed|ing)(30)?june?")
_HAS_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_PLAIN = re.compile(
    r"(observation)?dates?\d?|(time)?period|(date)?time(stamp)?|(unix|epoch)(time(stamp)?)?|day"
    r"|week|mo|mon|month|mth|qtr|quarter|(calendar)?year|yr|year(month|mon)|yyyy(mm(dd)?|q)?"
    rf"|{_FINANCIAL.pattern}"
)


@dataclass(frozen=True, eq=False)
class Dates:
    position: int
    cells: list[Cell]
    top: int  # the row below its heading
    heading: str
    joined: tuple[int, ...] = ()  # the columns of months and days that complete a column of years

    @cached_property
    def rows(self) -> list[int]:
        return [i for i in range(self.top, len(self.cells)) if is_date(self.cells[i])]

    @cached_property
    def distinct(self) -> int:
        return len({self.cells[i] for i in self.rows})

    @property
    def days(self) -> int:
        """The most in one of its periods."""
        return length(self.cells[self.rows[-1]]) if self.rows else 0


def _word(cell: Cell) -> str:
    """A heading without its brackets, its unit and its marks: <DATE> and Date (UTC) are `date`."""
    return re.sub(r"(?<=.)[(\[:].*|\W", "", fold(cell)) if isinstance(cell, str) else ""


def is_plain(heading: Cell) -> bool:
    """Whether a heading says `date` or the like, and no more."""
    return bool(_PLAIN.fullmatch(_word(heading)))


def find_dates(sheet: Sheet, chosen: str | None) -> list[Dates]:
    if chosen:
        return _chosen(sheet, chosen)
    ids = _row_of_ids(sheet)
    found = []
    for j, name in enumerate(ids + [""] * (len(sheet.columns) - len(ids))):
        stated = bool(ID_LABEL.fullmatch(fold(name)))
        if (stated or name == "" or is_plain(name)) and (own := _dates(sheet, j, sure=stated)):
            found.append(own)
    parts = {j for own in found for j in own.joined}
    found = [own for own in found if own.position not in parts]
    return _first_column(sheet, found) + found or _after_a_ticker(sheet)


def _chosen(sheet: Sheet, name: str) -> list[Dates]:
    heads = [cells[:HEAD] for cells in sheet.columns]
    named = [j for j, head in enumerate(heads) if name in head]
    named = named or [j for j, head in enumerate(heads) if fold(name) in map(fold, head)]
    named = named or [j for j in range(len(heads)) if fold(name) == f"column{j + 1}"]
    if found := [own for j in named if (own := _dates(sheet, j, sure=True)) and own.rows]:
        return found
    tried = [label(cell) for j in named for cell in heads[j] if re.search(r"\d", label(cell))]
    detail = f"; it has {tried[0]!r}" if tried else ""
    raise InputError(
        f"{sheet.place}: no column {name!r} holds dates{detail}. "
        "Correct `date_column`, or write dates such as 2021-03-31."
    )


def _row_of_ids(sheet: Sheet) -> list[Cell]:
    """The row that names each series, and whose label stands above the dates."""
    for i, row in enumerate(sheet.rows[:HEAD]):
        at = next(j for j, cell in enumerate(row) if cell != "")
        below = sheet.columns[at][i + 1 : i + HEAD]
        if ID_LABEL.fullmatch(fold(row[at])) and any(map(is_date, below)):
            return row
    return []


def _first_column(sheet: Sheet, found: list[Dates]) -> list[Dates]:
    """With no better column, the first may hold dates as numbers, unless it has another heading."""
    varied = [own for own in found if own.distinct > 1]
    at = next((j for j, cells in enumerate(sheet.columns) if any(cells)), None)
    if at is None or any(at in (own.position, *own.joined) for own in found):
        return []
    if any(own.days == 1 and 2 * len(own.rows) >= len(sheet.rows) for own in varied):
        return []
    cells, own = sheet.columns[at], _dates(sheet, at, sure=True)
    if not own or not own.rows:
        return []
    stated = any(ID_LABEL.fullmatch(fold(cell)) for cell in cells[:HEAD])
    bare = not varied and (not own.heading or len(sheet.rows[own.top - 1]) == at + 1)
    compact = all(map(is_compact, filter(is_number, cells)))
    return [own] if stated or compact or (bare and not any(map(is_number, own.cells))) else []


def _after_a_ticker(sheet: Sheet) -> list[Dates]:
    """With no dates elsewhere, the first column of numbers may hold them, as 20210331."""
    at = next((j for j, cells in enumerate(sheet.columns) if any(map(is_number, cells))), None)
    if at is None or not (own := _dates(sheet, at, sure=True)):
        return []
    numbers = filter(is_number, sheet.columns[at])
    days = all(is_compact(cell) and len(label(cell)) >= 8 for cell in numbers)
    return [own] if days and own.rows else []


def _dates(sheet: Sheet, at: int, sure: bool) -> Dates | None:
    """A column as dates. Numbers count under a heading that says so, or among other dates."""
    cells = sheet.columns[at]
    headings = [
        i
        for i, cell in enumerate(cells[:HEAD])
        if (is_plain(cell) or DATE_LABEL.fullmatch(_word(cell)))
        and "frequency" not in map(fold, sheet.rows[i][:at][:2])
    ]
    top = next((i + 1 for i in headings if is_plain(cells[i])), min(headings, default=-1) + 1)
    if top and _first_date(sheet, at, cells[:top]) is None:  # or it is a note below the dates
        financial = bool(_FINANCIAL.fullmatch(_word(cells[top - 1])))
        whole = cells[:top] + spell_out(cells[top:], financial)
        return _year_and_month(sheet, at, top) or Dates(at, whole, top, label(cells[top - 1]))
    filled = list(filter(None, cells))
    sample = filled[:: len(filled) // 50 + 1]
    opens = at > 2 and not any(sheet.columns[at - 1]) and len(set(sample)) > 2  # a second table
    sure |= opens and all(map(is_compact, sample[1:]))
    if sure or sum(map(is_date, sample)) >= max(1, sum(map(is_number, sample))):
        cells = spell_out(cells)
        if (first := _first_date(sheet, at, cells)) is not None:
            while first and is_date(cells[first - 1]):
                first -= 1
            return Dates(at, cells, first, label(cells[first - 1]) if first else "")
    if opens and all(_HAS_YEAR.search(label(cell)) and not is_number(cell) for cell in sample[1:]):
        return Dates(at, cells, cells.index(filled[1]), label(filled[0]))  # in an unknown spelling
    return None


def _first_date(sheet: Sheet, at: int, cells: list[Cell]) -> int | None:
    """The first row with a date and a value. A date without one may be part of a title."""
    for i, cell in enumerate(cells):
        if is_date(cell) and any(is_value(c) for j, c in enumerate(sheet.rows[i]) if j != at):
            return i
    return None


def _year_and_month(sheet: Sheet, at: int, top: int) -> Dates | None:
    row = [_word(cell) for cell in sheet.rows[top - 1]]

    def beside(*names: str) -> int | None:
        near = sorted(range(max(at - 2, 0), min(at + 3, len(row))), key=lambda j: abs(j - at))
        return next((j for j in near if row[j] in names), None)

    month, quarter = beside("month", "mon", "mth", "mo", "mm"), beside("quarter", "qtr", "q")
    period = next((j for j in (month, quarter, beside("period")) if j is not None), None)
    if row[at] not in ("year", "yr", "yyyy", "calendaryear") or period is None:
        return None
    day = beside("day", "dd") if period == month else None
    years, periods = sheet.columns[at], sheet.columns[period]
    numbered = any(map(is_number, periods[top:]))  # which could be months or quarters
    if any(map(is_date, spell_out(periods[top:]))) or (numbered and row[period] == "period"):
        return None
    cells = join(years, periods, None if day is None else sheet.columns[day], period == quarter)
    own = Dates(at, cells, top, label(cells[top - 1]), (period,) if day is None else (period, day))
    return own if own.rows else None
