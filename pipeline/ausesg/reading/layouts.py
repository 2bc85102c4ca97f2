"""What every layout is made of: names, columns and tables."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ausesg.reading.sheets import Cell, Sheet

# Folded headings: of the row or column of series IDs, and of a column that only dates can fill.
ID_LABEL = re.compile(r"(series|timeseries)?(id|ids|code|key|identifier)|mnemonic|series")
DATE_LABEL = re.compile(r".*(?<!to)date|(time)?period.*|month|quarter|day|time")


def label(cell: Cell) -> str:
    """A cell as text. A code that a spreadsheet made 2.0 of is 2 again."""
    text = str(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


@lru_cache(maxsize=2**14, typed=True)
def fold(cell: Cell) -> str:
    """A name without its letter case, spaces and underscores."""
    return re.sub(r"[\s_]+", "", label(cell).casefold()).rstrip(".:")


def spellings(cell: Cell) -> set[str]:
    """A folded name, and both halves of one written as `code: label`."""
    return {fold(cell), *map(fold, label(cell).split(":", 1))} - {""}


@dataclass(frozen=True)
class Column:
    name: str
    headings: list[str]  # every cell above the data, from the top
    cells: list[Cell]
    position: int = 0

    @property
    def numbered(self) -> str:
        return f"column_{self.position + 1}"


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of one sheet. With a `key`, they are the rows of one series of a long file."""

    sheet: Sheet
    rows: list[int]
    dates: list[Cell]
    columns: list[Column]
    key: str | None = None
    alias: str | None = None  # the key with, or without, its labels and attributes
    notes: tuple[str, ...] = ()  # on the rows that were left out
    gaps: tuple[float, ...] = ()  # numbers that the sheet says are missing values

    def place(self, index: int) -> str:
        return f"{self.sheet.place}, row {self.rows[index]}"

    def named(self, *names: str) -> list[Column]:
        wanted = set(map(fold, names))
        return [column for column in self.columns if spellings(column.name) & wanted]

    def take(self, indices: list[int]) -> "Table":
        return replace(
            self,
            rows=[self.rows[i] for i in indices],
            dates=[self.dates[i] for i in indices],
            columns=[replace(c, cells=[c.cells[i] for i in indices]) for c in self.columns],
        )
