"""Find the columns that hold dates. What a sheet states comes before a guess from its values."""

import re
from dataclasses import dataclass
from functools import cached_property

from ausesg.errors import InputError
from ausesg.reading.codes import is_compact, join, spell_out
from ausesg.reading.dates import is_date
from ausesg.reading.layouts import DATE_LABEL, ID_LABEL, fold, label
from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import HEAD, Cell, Sheet

_FINANCIAL = re.compile(r"fy|(financial|fiscal)year|yearend(ed|ing)(30)?june?")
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
        return [i for i, cell in enumerate(self.cells) if is_date(cell)]

    @cached_property
    def distinct(self) -> int:
        return len({self.cells[i] for i in self.rows})


def _word(cell: Cell) -> str:
    """A heading without its brackets, its unit and its marks: <DATE> and Date (UTC) are `date`."""
    return re.sub(r"(?<=.)[(\[:].*|\W", "", fold(cell)) if isinstance(cell, str) else ""


def is_plain(heading: Cell) -> bool:
    """Whether a heading says `date` or the like, and no more."""
    return bool(_PLAIN.fullmatch(_word(heading)))


def find_dates(sheet: Sheet, chosen: str | None) -> list[Dates]:
    every = range(len(sheet.columns))
    if chosen:
        heads = [cells[:HEAD] for cells in sheet.columns]
        named = [j for j in every if chosen in heads[j]]
        named = named or [j for j in every if fold(chosen) in map(fold, heads[j])]
        if not (found := [own for j in named if (own := _dates(sheet, j, sure=True)).rows]):
            tried = [cell for j in named for cell in heads[j] if re.search(r"\d", label(cell))]
            raise InputError(
                f"{sheet.place}: no column {chosen!r} holds dates"
                + "".join(f"; it has {label(cell)!r}" for cell in tried[:1])
                + ". Correct `date_column`, or write dates such as 2021-03-31."
            )
        return found
    ids = _row_of_ids(sheet)
    found = []
    for j in every:
        stated = j < len(ids) and bool(ID_LABEL.fullmatch(fold(ids[j])))
        if stated or j >= len(ids) or ids[j] == "" or is_plain(ids[j]):
            own = _dates(sheet, j, sure=stated)
            if own.rows or is_plain(own.heading):
                found.append(own)
    parts = {j for own in found for j in own.joined}
    found = [own for own in found if own.position not in parts]
    if any(own.distinct > 1 for own in found) or not sheet.columns:
        return found
    return _first_column(sheet) or found


def _row_of_ids(sheet: Sheet) -> list[Cell]:
    """The row that names each series, and whose label stands above the dates."""
    for i, row in enumerate(sheet.rows[:HEAD]):
        at = next(j for j, cell in enumerate(row) if cell != "")
        below = sheet.columns[at][i + 1 : i + HEAD]
        if ID_LABEL.fullmatch(fold(row[at])) and any(map(is_date, below)):
            return row
    return []


def _first_column(sheet: Sheet) -> list[Dates]:
    """With no better column, the first may hold dates as numbers, unless it has another heading."""
    at = next(j for j, cells in enumerate(sheet.columns) if any(cells))
    cells, own = sheet.columns[at], _dates(sheet, at, sure=True)
    numbers = list(filter(is_number, cells))
    stated = any(ID_LABEL.fullmatch(fold(cell)) for cell in cells[:HEAD])
    bare = all(len(sheet.rows[i]) <= at + 1 or cells[i] == "" for i in range(own.top))
    proven = all(map(is_compact, numbers)) or (bare and all(not is_number(c) for c in own.cells))
    return [own] if own.distinct > 1 and (stated or proven) else []


def _dates(sheet: Sheet, at: int, sure: bool) -> Dates:
    """A column as dates. Numbers count under a heading that says so, or among other dates."""
    cells = sheet.columns[at]
    headings = [
        i
        for i, cell in enumerate(cells[:HEAD])
        if isinstance(cell, str)
        and (is_plain(cell) or DATE_LABEL.fullmatch(_word(cell)))
        and "frequency" not in map(fold, sheet.rows[i][:at][:2])
    ]
    if headings:
        top = next((i for i in headings if is_plain(cells[i])), headings[0]) + 1
        if joined := _year_and_month(sheet, at, top):
            return joined
        cells = spell_out(cells, financial=bool(_FINANCIAL.fullmatch(_word(cells[top - 1]))))
        return Dates(at, cells, top, label(cells[top - 1]))
    filled = list(filter(None, cells))
    sample = filled[:: len(filled) // 50 + 1]
    if not sure and sum(map(is_date, sample)) < max(1, sum(map(is_number, sample))):
        return Dates(at, [], 0, "")
    cells = spell_out(cells)
    top = next((i for i, cell in enumerate(cells) if is_date(cell)), 0)
    return Dates(at, cells, top, label(cells[top - 1]) if top else "")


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
    columns = sheet.columns
    cells = join(
        columns[at], columns[period], None if day is None else columns[day], period == quarter
    )
    if period not in (month, quarter) and any(map(is_number, columns[period])):
        return None  # months or quarters
    own = Dates(at, cells, top, label(cells[top - 1]), (period,) if day is None else (period, day))
    return own if own.rows else None
