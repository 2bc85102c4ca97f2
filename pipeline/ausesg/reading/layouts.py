"""Find the dated table in a sheet: dates down a column, or periods along a row."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest

from ausesg.errors import InputError, listing
from ausesg.reading.dates import Cell, is_date, numeric_date
from ausesg.reading.numbers import is_blank, is_number
from ausesg.reading.sheets import Sheet

_ID_LABEL = re.compile(r"(series|timeseries)?(id|ids|code|key|identifier)|mnemonic|series")
_DATE_LABEL = re.compile(r".*date|(time)?period.*|month|quarter|day|time")
_NOT_DIMENSIONS = re.compile(r"structure.*|action|dataflow.*|obs.*")
_ATTRIBUTES = re.compile(r"(unitmult|breaks|coverage|title|titlets|decimals)(:.*)?")


def label(cell: Cell) -> str:
    """A cell as text. A code that a spreadsheet made 2.0 of is 2 again."""
    text = str(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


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


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of one sheet. With a `key`, they are the rows of one series of a long file."""

    sheet: Sheet
    rows: list[int]
    dates: list[Cell]
    columns: list[Column]
    key: str | None = None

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


def find_tables(sheet: Sheet, date_column: str | None = None) -> list[Table]:
    columns = [list(cells) for cells in zip_longest(*sheet.rows, fillvalue="")]
    if any({"seriesstart", "seriesend"} <= set(map(fold, row)) for row in sheet.rows[:40]):
        return []  # the catalogue of an ABS workbook
    columns = [_decimal_months(cells) for cells in columns]
    counts = [_count_dates(cells, first=i == 0) for i, cells in enumerate(columns)]
    if any(counts[:1]) and any(_ID_LABEL.fullmatch(fold(cell)) for cell in columns[0][:40]):
        counts = counts[:1]  # the labels of the heading rows stand above the dates
    if max(counts, default=0) <= 1:
        for at, row in enumerate(sheet.rows[:40]):
            if len({cell for cell in row if is_date(cell)}) > 1:
                return _periods_across(sheet, at)
    if not any(counts):
        return []
    at = _date_column(sheet, columns, counts, date_column)
    table = _dates_down(sheet, columns, at)
    return [] if table is None else _split_by_key(table, at)


def _decimal_months(cells: list[Cell]) -> list[Cell]:
    """Under a heading of Date, 1871.01 is January and 1871.1 is October."""
    if "date" not in map(fold, cells[:40]):
        return cells
    months = {cell: f"{cell:.2f}".replace(".", "-") for cell in cells if isinstance(cell, float)}
    if all(re.fullmatch(r"[12]\d{3}-(0[1-9]|1[012])", month) for month in months.values()):
        return [months[cell] if isinstance(cell, float) else cell for cell in cells]
    return cells


def _count_dates(cells: list[Cell], first: bool) -> int:
    sample = cells[:: len(cells) // 200 + 1]
    titled = any(_DATE_LABEL.fullmatch(n) or _ID_LABEL.fullmatch(n) for n in map(fold, cells[:40]))
    if titled or (first and all(map(numeric_date, sample))):
        return sum(is_date(cell) or numeric_date(cell) is not None for cell in sample)
    return sum(map(is_date, sample))


def _date_column(
    sheet: Sheet, columns: list[list[Cell]], counts: list[int], chosen: str | None
) -> int:
    rivals = [i for i, count in enumerate(counts) if count > 0.8 * max(counts)]
    if chosen:
        rivals = [
            i
            for i, cells in enumerate(columns)
            if counts[i] and fold(chosen) in map(fold, cells[:40])
        ]
        if not rivals:
            raise InputError(
                f"{sheet.place}: no column {chosen!r} holds dates. Correct `date_column`."
            )
    varied = [i for i in rivals if len({c for c in columns[i][:5000] if is_date(c)}) > 1]
    if len(varied) > 1 and max(counts) > 2:
        names = listing(next(label(cell) for cell in columns[i] if cell != "") for i in varied)
        raise InputError(
            f"{sheet.place}: several columns hold dates ({names}). "
            "Set `date_column` on the source (--date-column to read it)."
        )
    return max(rivals, key=counts.__getitem__)


def _dates_down(sheet: Sheet, columns: list[list[Cell]], at: int) -> Table | None:
    dates = columns[at]

    def dated(i: int) -> bool:
        return is_date(dates[i]) or numeric_date(dates[i]) is not None

    def valued(i: int) -> bool:
        return any(is_number(cell) for j, cell in enumerate(sheet.rows[i]) if j != at)

    top = next((i for i in range(len(dates)) if dated(i) and valued(i)), None)
    if top is None:
        return None
    # A row of numbers with a broken or lost date is data, to be refused, and no heading.
    while top and (
        dated(top - 1)
        or (valued(top - 1) and re.search(r"\d" if top == 1 else r"\d|^$", label(dates[top - 1])))
    ):
        top -= 1
    head = [[label(cell) for cell in cells[:top]] for cells in columns]
    filled = [
        j for j, cells in enumerate(columns) if j != at and not all(map(is_blank, cells[top:]))
    ]
    found = []
    for j, name in zip(filled, _names(head[at], [head[j] for j in filled]), strict=True):
        cells = columns[j][top:]
        if name or not top:
            found.append(Column(name or f"column_{j + 1}", list(filter(None, head[j])), cells, j))
        elif sheet.separator and j > max((k for k in filled if any(head[k])), default=j):
            spill = [i for i in range(top, len(dates)) if dated(i) and is_number(columns[j][i])]
            if spill:
                raise InputError(
                    f"{sheet.place}, row {sheet.numbers[spill[0]]}: more values than headings. "
                    f"Name the column, or put quotes around numbers that hold {sheet.separator!r}."
                )
    return Table(sheet, sheet.numbers[top:], dates[top:], found)


def _names(labels: list[str], headings: list[list[str]]) -> list[str]:
    """Each column's name, from the heading row that best tells the columns apart."""

    def merit(i: int) -> tuple[object, ...]:
        cells = [heading[i] for heading in headings if heading[i]]
        return (
            bool(cells) and bool(_ID_LABEL.fullmatch(fold(labels[i]))),
            len(cells) == len(headings) and fold(labels[i]) != "publicationdate"
            and bool(_DATE_LABEL.fullmatch(fold(labels[i]))),
            len({cell for cell in cells if not is_date(cell)}),
            fold(labels[i]) != "ticker",
            i,
        )  # fmt: skip

    if not labels:
        return [""] * len(headings)
    best = max(range(len(labels)), key=merit)
    names = [heading[best] for heading in headings]
    if "ticker" in (folded := list(map(fold, labels))):
        row = folded.index("ticker")
        if len({heading[row] for heading in headings}) > 1:  # several shares side by side
            return [" ".join(filter(None, heading)) for heading in headings]
    return names


def _periods_across(sheet: Sheet, at: int) -> list[Table]:
    header = sheet.rows[at]
    periods = [j for j, cell in enumerate(header) if is_date(cell)]
    described = [j for j, cell in enumerate(header) if j not in periods and cell != ""] or [0]
    keys = [j for j in described if _ID_LABEL.fullmatch(fold(header[j]))] or described
    tables = []
    for number, row in zip(sheet.numbers[at + 1 :], sheet.rows[at + 1 :], strict=True):
        row = row + [""] * (len(header) - len(row))
        if kept := [j for j in periods if row[j] != ""]:
            columns = [Column(label(header[j]), [], [row[j]] * len(kept)) for j in described]
            columns.append(Column("OBS_VALUE", [], [row[j] for j in kept]))
            key = ".".join(label(row[j]) for j in keys)
            tables.append(
                Table(sheet, [number] * len(kept), [header[j] for j in kept], columns, key)
            )
    return tables


def _split_by_key(table: Table, date_position: int) -> list[Table]:
    """One table per series of an SDMX file, keyed as the publisher's API keys it."""
    if not table.named("OBS_VALUE"):
        return [table]
    keys = table.named("key", "series", "series id")[:1]
    if not keys:
        keys = [c for c in table.columns if not _NOT_DIMENSIONS.fullmatch(fold(c.name))]
        if table.named("OBS_VALUE")[0].position > date_position:
            keys = [column for column in keys if column.position < date_position]
        keys = list(takewhile(lambda column: not _ATTRIBUTES.fullmatch(fold(column.name)), keys))
        if table.named("structure name") or {"freq", "frequency"} <= {fold(c.name) for c in keys}:
            keys = keys[::2]  # each code is followed by its label
    groups, values = defaultdict(list), table.named("OBS_VALUE")[0].cells
    for i, cell in enumerate(table.dates):
        key = ".".join(label(column.cells[i]).split(":")[0] for column in keys)
        if cell != "" or is_number(values[i]):
            groups[key or "OBS_VALUE"].append(i)
    return [replace(table.take(indices), key=key) for key, indices in groups.items()]
