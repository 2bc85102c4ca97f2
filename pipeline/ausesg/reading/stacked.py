"""Keep a table apart from those below it, as in Kenneth French's months with years underneath."""

import re
from dataclasses import replace
from itertools import pairwise

from ausesg.reading.codes import is_compact
from ausesg.reading.dates import is_date, length
from ausesg.reading.layouts import label
from ausesg.reading.numbers import is_value
from ausesg.reading.sheets import HEAD, Cell, Sheet

_YEAR = re.compile(r"(?:[CF]Y ?)?(?:1[6-9]|20)\d\d", re.IGNORECASE)


def first_table(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """Where years stand below shorter periods: the sheet without them, and a note that says so.

    Headings that are only repeated, as where two downloads were joined, do not end a table.
    """
    top = next((i for i, row in enumerate(sheet.rows[:HEAD]) if _has_figures(row)), None)
    if not top:
        return sheet, []
    at = next(j for j, cell in enumerate(sheet.rows[top]) if cell != "")
    periods = sheet.columns[at]
    top = next((i for i in range(top, len(periods))[:HEAD] if _is_within_a_year(periods[i])), None)
    if top is None:
        return sheet, []
    starts = [
        i
        for i in range(top + 1, len(periods))
        if _is_year(periods[i]) or periods[i] == periods[top]
        if _follows_headings(sheet, i, at)
    ]
    if not any(_is_year(periods[i]) for i in starts):
        return sheet, []
    ends = [_end_of_table_above(sheet, start) for start in starts]
    notes = [_left_out(sheet, start, end) for start, end in pairwise([*ends, len(periods)])]
    return replace(sheet, rows=sheet.rows[: ends[0]], numbers=sheet.numbers[: ends[0]]), notes


def _has_figures(row: list[Cell]) -> bool:
    """Whether a value stands after its first cell."""
    filled = [cell for cell in row if cell != ""]
    return any(map(is_value, filled[1:]))


def _is_year(cell: Cell) -> bool:
    return bool(_YEAR.fullmatch(label(cell)))


def _is_within_a_year(cell: Cell) -> bool:
    """Whether it names a day, a month or a quarter."""
    return is_compact(cell) or (is_date(cell) and length(cell) < 366)


def _follows_headings(sheet: Sheet, i: int, at: int) -> bool:
    """Whether row i has figures, and the one above has no period in column `at`, but words."""
    above = sheet.columns[at][i - 1]
    if _is_year(above) or _is_within_a_year(above):
        return False
    return _has_figures(sheet.rows[i]) and not _has_figures(sheet.rows[i - 1])


def _end_of_table_above(sheet: Sheet, start: int) -> int:
    """The first of the titles and headings over the row `start`."""
    while not _has_figures(sheet.rows[start - 1]):
        start -= 1
    return start


def _left_out(sheet: Sheet, start: int, end: int) -> str:
    title = ", ".join(label(cell) for cell in sheet.rows[start] if cell != "")
    return (
        f"rows {sheet.numbers[start]} to {sheet.numbers[end - 1]} are another table "
        f"({title[:60]!r}), and were left out. To read it, save it as a file of its own"
    )
