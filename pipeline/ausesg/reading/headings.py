"""Name a table's columns: by the headings above them, or by a name that stands beside them."""

import re
from collections import Counter
from dataclasses import replace

from ausesg.basics.errors import InputError
from ausesg.reading.date_columns import Dates, is_plain
from ausesg.reading.dates import is_date
from ausesg.reading.layouts import DATE_LABEL, ID_LABEL, Column, fold, label
from ausesg.reading.numbers import is_blank, is_number, is_value
from ausesg.reading.sheets import Cell, Sheet

_NAMES = re.compile(r"ticker|security|symbol|name|series|index|code|instrument|^(id|ric)$")
_SETTING = re.compile(r"(publication|start|end|from|to)date")


def name_columns(sheet: Sheet, dates: Dates, positions: list[int], top: int) -> list[Column]:
    """The columns of a table whose data start in row `top`. No column of values is left out."""
    columns = sheet.columns
    head = {j: [label(cell) for cell in columns[j][:top]] for j in (dates.position, *positions)}
    if not any(any(head[j]) for j in positions if j > dates.position or _has_values(columns[j])):
        head = {j: [] for j in head}  # titles at most, over a table without a header
    names = _names(head[dates.position], [head[j] for j in positions])
    last_headed = max((j for j in positions if any(head[j])), default=None)
    uses = Counter(fold(text) for j in positions for text in set(head[j]))
    found = []
    for j, name in zip(positions, names, strict=True):
        headings, cells = list(filter(None, head[j])), columns[j][top:]
        if not name and last_headed is not None:
            numbers = [i for i in dates.rows if i >= top and is_number(columns[j][i])]
            if numbers and sheet.separator and j > last_headed:
                raise InputError(
                    f"{sheet.place}, row {sheet.numbers[numbers[0]]}: more values than headings. "
                    f"Name the column, or put quotes around numbers that hold {sheet.separator!r}."
                )
            if not numbers or not (headings or (j > dates.position and "OBS_VALUE" not in names)):
                continue  # remarks, or the rows' own numbers
            name = next((text for text in reversed(headings) if uses[fold(text)] == 1), "")
        found.append(Column(name or f"column_{j + 1}", headings, cells, j))
    return found


def _has_values(cells: list[Cell]) -> bool:
    return any(map(is_value, cells))


def _names(labels: list[str], headings: list[list[str]]) -> list[str]:
    """Each column's name, from the heading row that best tells the columns apart."""

    def merit(i: int) -> tuple[object, ...]:
        cells = [heading[i] for heading in headings if heading[i]]
        return (
            bool(cells) and bool(ID_LABEL.fullmatch(fold(labels[i]))),
            len(cells) == len(headings) and _heads_the_dates(labels, i),
            len({cell for cell in cells if not is_date(cell)}),
            fold(labels[i]) != "ticker",
            i,
        )

    if not labels:
        return [""] * len(headings)
    best = max(range(len(labels)), key=merit)
    names = [heading[best] for heading in headings]
    if "ticker" in (folded := list(map(fold, labels))):
        row = folded.index("ticker")
        if len({heading[row] for heading in headings}) > 1:  # several shares side by side
            return [" ".join(filter(None, heading)) for heading in headings]
    return names


def _heads_the_dates(labels: list[str], i: int) -> bool:
    """Whether a row is the table's own header, and not a setting above it such as End Date."""
    setting = _SETTING.fullmatch(fold(labels[i])) or (
        any(fold(text) in ("date", "dates") for text in labels[i + 1 :])
    )
    return bool(DATE_LABEL.fullmatch(fold(labels[i]))) and not setting


def apply_names_beside(
    sheet: Sheet, dates: Dates, columns: list[Column], top: int, beside_another: bool
) -> list[Column]:
    """Market terminals write a ticker once, at its table's corner, and it holds for every row."""
    valued = [own for own in columns if _has_values(own.cells)]
    if not valued:
        return columns
    first = valued[0].position
    columns = [_filled_down(own, dates, top) if own.position < first else own for own in columns]
    flags = {own.position for own in columns if not _holds_names(own)}
    near = range(max(dates.position - 1, 0), first)
    corner = [lone_name(sheet, j, dates) for j in near if j not in flags]
    if beside_another:  # where a title over one table's dates is not the whole sheet's
        above = (i for i in range(top) if not any(sheet.columns[v.position][i] for v in valued))
        corner += [_name(sheet.columns[dates.position][i]) for i in above]
    if not (name := next((text for text in corner if text and not is_plain(text)), "")):
        return columns
    alone = len(valued) == 1 and not valued[0].headings
    return [
        replace(own, name=name if alone else own.name, headings=[name, *own.headings])
        if any(own is other for other in valued)
        else own
        for own in columns
    ]


def lone_name(sheet: Sheet, at: int, dates: Dates) -> str:
    """A name beside the first dated row or its header, with nothing beside the other dates."""
    if len(dates.rows) < 2:
        return ""
    cells, (first, *rest) = sheet.columns[at], dates.rows
    header = cells[first - 1] if first and dates.heading else ""
    return "" if any(cells[i] for i in rest) else _name(cells[first] or header)


def _name(cell: Cell) -> str:
    return "" if is_value(cell) or is_date(cell) or is_blank(cell) else label(cell)


def _holds_names(column: Column) -> bool:
    """Under another heading its words may be flags, each of which belongs to its own row."""
    return not column.headings or bool(_NAMES.search(fold(column.name)))


def _filled_down(column: Column, dates: Dates, top: int) -> Column:
    """Names that are written only where they change. The dates then start again with each."""
    names = list(filter(None, (column.cells[i - top] for i in dates.rows if i >= top)))
    once = len(names) == 1
    in_blocks = dates.distinct < len(dates.rows) and 2 * len(names) <= len(column.cells)
    of_names, leads = _holds_names(column), column.position < dates.position
    if not (
        _name(column.cells[0]) and ((once and of_names) or (in_blocks and (of_names or leads)))
    ):
        return column
    cells = column.cells[:1]
    for cell in column.cells[1:]:
        cells.append(cell or cells[-1])
    return replace(column, cells=cells)
