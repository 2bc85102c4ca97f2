"""The words around a curve in its sheet, by how closely they belong to it."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import HEADING_ROW_LIMIT, Cell, Sheet, label


@dataclass(frozen=True)
class Wording:
    subject: str  # the name of one of the curve's columns
    headings: list[str]  # of the curve's own columns
    labels: list[str]  # in the curve's own rows
    titles: list[str]  # the sheet's name, and what stands above the table
    footnotes: list[str]
    lines: list[str]  # each row above and below the table, whole


def wording(
    sheet: Sheet,
    top: int,
    positions: Collection[int],
    all_figures: Collection[int],
    subject: str,
    labels: Iterable[Cell],
) -> Wording:
    """For the columns at `positions`, in a table whose figures start in row `top`.

    What heads the other columns of figures says nothing about these, and is left out.
    """
    headings: list[str] = []
    titles = [sheet.name or ""]
    for i, row in enumerate(sheet.rows[:top]):
        above = [row[j] for j in positions if j < len(row) and row[j] != ""]
        if above and is_row_of_headings(sheet, i, top):
            headings += map(label, above)
            if 0 not in all_figures:
                titles.append(label(row[0]))  # the table's corner
        else:
            titles.append(_line(row))
    footnotes = [
        _line(row) for row in sheet.rows[top:][-HEADING_ROW_LIMIT:] if not any(map(is_number, row))
    ]
    lines = [*map(_line, sheet.rows[:top]), *footnotes]
    distinct_labels = list(dict.fromkeys(map(label, labels)))
    return Wording(subject, headings, distinct_labels, titles, footnotes, lines)


def is_row_of_headings(sheet: Sheet, i: int, top: int) -> bool:
    """A cell that is alone in its row is a title, unless it is just above the figures."""
    return i == top - 1 or len(set(sheet.rows[i]) - {""}) > 1


def plain_words(text: str) -> str:
    """In lower case, with spaces for marks: ZeroRate and zero_rate are `zero rate`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+|%", spaced.lower()))


def _line(row: list[Cell]) -> str:
    return ", ".join(label(cell) for cell in row if cell != "")
