"""What every layout comes down to: tables of dated rows, their columns, and the series in them.

An SDMX file holds many series in one long table. It is split into a table for each, under the key
that the publisher's API gives that series.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

from ausesg.basics.errors import InputError
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import Cell, Sheet, fold, label, spellings

# Folded headings of the columns that are no part of an SDMX key.
_SDMX_METADATA_OR_VALUES = re.compile(r"structure.*|action|dataflow.*|obs.*")
_SDMX_ATTRIBUTES = re.compile(
    r"(unitmult|breaks|coverage|title(ts|compl)?|decimals|collection|timeformat|compilation)(:.*)?"
)
_POWER_OF_TEN_BY_NAME = {
    "units": 0, "tens": 1, "hundreds": 2, "thousands": 3, "millions": 6, "billions": 9,
}  # fmt: skip


@dataclass(frozen=True)
class Column:
    name: str
    headings: list[str]  # every cell above the data, from the top
    cells: list[Cell]
    position: int = 0  # in the sheet

    @property
    def name_by_position(self) -> str:
        """Such as `column_2`."""
        return f"column_{self.position + 1}"


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of one sheet. With a `key`, they are the rows of one series of a long file."""

    sheet: Sheet
    row_numbers: list[int]  # as an editor shows them
    dates: list[Cell]
    columns: list[Column]
    key: str | None = None
    alias: str | None = None  # the key with, or without, its labels and attributes
    notes: tuple[str, ...] = ()  # on the rows that were left out
    missing_numbers: tuple[float, ...] = ()  # which the sheet says are missing values

    def place(self, index: int) -> str:
        """The file, the sheet and the row, as a message names them."""
        return f"{self.sheet.place}, row {self.row_numbers[index]}"

    def named(self, *names: str) -> list[Column]:
        """The columns that have any of these names."""
        wanted = set(map(fold, names))
        return [column for column in self.columns if spellings(column.name) & wanted]

    def take(self, indices: list[int]) -> "Table":
        """The table with only these rows."""
        return replace(
            self,
            row_numbers=[self.row_numbers[i] for i in indices],
            dates=[self.dates[i] for i in indices],
            columns=[
                replace(column, cells=[column.cells[i] for i in indices]) for column in self.columns
            ],
        )


@dataclass(frozen=True)
class Entry:
    """One series that a file offers."""

    table: Table
    column: Column

    @property
    def name(self) -> str:
        return self.table.key or self.column.name

    @property
    def title(self) -> str:
        """The words that describe it in a listing: its key's labels, or another of its headings."""
        if self.table.key:
            first_row = [column.cells[0] for column in self.table.columns]
            texts = [label(cell) for cell in first_row if not is_number(cell)]
            return "; ".join(text for text in texts if re.search("[a-z]{3}", text))
        headings = [text for text in self.column.headings if text != self.name]
        worded_headings = (text for text in headings if not is_number(text) and not is_date(text))
        return next(worded_headings, headings[0] if headings else "")

    @property
    def address(self) -> str:
        """What tells it from a series of the same name."""
        in_sheet = self.table.key or self.column.name_by_position
        sheet_name = self.table.sheet.name
        return in_sheet if sheet_name is None else f"{in_sheet} of sheet {sheet_name!r}"


def split_by_key(table: Table, date_position: int) -> list[Table]:
    """A table for each series of an SDMX table. Any other table stays whole."""
    if not table.named("OBS_VALUE"):
        return [table]
    values = table.named("OBS_VALUE")[0]
    key_columns = alias_columns = table.named("key", "series", "series id")[:1]
    if not key_columns:
        alias_columns = _describing_columns(table, values.position, date_position)
        names = dict(enumerate(column.name for column in alias_columns))
        key_columns = [alias_columns[j] for j in key_positions(names)]

    def key_in_row(columns: list[Column], i: int) -> str:
        return ".".join(code_of(column.cells[i]) for column in columns)

    rows_by_key = defaultdict(list)
    for i, date_cell in enumerate(table.dates):
        if date_cell != "" or is_number(values.cells[i]):
            rows_by_key[key_in_row(key_columns, i) or "OBS_VALUE"].append(i)
    return [
        replace(table.take(rows), key=key, alias=key_in_row(alias_columns, rows[0]))
        for key, rows in rows_by_key.items()
    ]


def _describing_columns(table: Table, values_position: int, date_position: int) -> list[Column]:
    """The columns that say which series a row belongs to, with any attributes among them."""
    columns = [
        column
        for column in table.columns
        if not _SDMX_METADATA_OR_VALUES.fullmatch(fold(column.name))
    ]
    if values_position > date_position:
        columns = [column for column in columns if column.position < date_position]
    if table.named("structure name"):  # each code is followed by its label
        columns = columns[::2]
    return columns


def key_positions(names: dict[int, str]) -> list[int]:
    """Of the columns with these names, those whose codes make a key: no attributes or labels."""
    names = {
        j: name for j, name in names.items() if not _SDMX_METADATA_OR_VALUES.fullmatch(fold(name))
    }
    if _labels_follow_codes(list(names.values())):
        names = {j: name for j, name in names.items() if name.isupper()}
    return [j for j, name in names.items() if not _SDMX_ATTRIBUTES.fullmatch(fold(name))]


def _labels_follow_codes(names: list[str]) -> bool:
    """Whether the headings are like FREQ, Frequency, AREA, Area."""
    if len(names) < 2 or not re.fullmatch("[A-Z_]+", names[0]) or names[1].isupper():
        return False
    return all(left.isupper() or right.isupper() for left, right in pairwise(names))


def code_of(cell: Cell) -> str:
    """The code in a cell that may be written as `code: label`."""
    return label(cell).split(":")[0]


def unit_multipliers(table: Table, rows: list[int]) -> list[float] | float:
    """What the values in these rows are to be multiplied by. Only a keyed table can say."""
    columns = table.named("UNIT_MULT", "Unit multiplier") if table.key else []
    if not columns:
        return 1.0
    multipliers = []
    for i in rows:
        code = fold(code_of(columns[0].cells[i])) or "0"
        if code in _POWER_OF_TEN_BY_NAME:
            power = _POWER_OF_TEN_BY_NAME[code]
        elif re.fullmatch(r"-?\d\d?", code):
            power = int(code)
        else:
            raise InputError(
                f"{table.place(i)}: unit multiplier {code!r} is unknown. "
                "Write it as a power of ten."
            )
        multipliers.append(10.0**power)
    return multipliers
