"""Name a table's columns: by the headings above them, or by a name that stands beside them."""

import re
from collections import Counter
from dataclasses import replace

from ausesg.basics.errors import InputError
from ausesg.reading.date_columns import LOOSE_DATE_HEADING, DateColumn, is_date_heading, is_id_label
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_blank, is_number, is_value
from ausesg.reading.sheets import Cell, Sheet, fold, label
from ausesg.reading.tables import Column

# These match folded headings.
_HEADING_OVER_NAMES = re.compile(
    r"ticker|security|symbol|name|series|index|code|instrument|^(id|ric)$"
)
_DATE_SETTING_LABEL = re.compile(r"(publication|start|end|from|to)date")


def name_columns(sheet: Sheet, dates: DateColumn, positions: list[int], top: int) -> list[Column]:
    """The columns of a table whose data start in row `top`. No column of values is left out."""
    above = _texts_above(sheet, dates, positions, top)
    names = _names_from_best_row(above[dates.position], [above[j] for j in positions])
    last_headed = max((j for j in positions if any(above[j])), default=None)
    columns_with_heading = Counter(fold(text) for j in positions for text in set(above[j]))
    columns = []
    for j, name in zip(positions, names, strict=True):
        cells = sheet.columns[j]
        headings = list(filter(None, above[j]))
        if not name and last_headed is not None:  # the table's header skips this column
            numeric_rows = [i for i in dates.dated_rows if i >= top and is_number(cells[i])]
            if not numeric_rows:
                continue  # it holds remarks
            if sheet.separator and j > last_headed:
                raise InputError(
                    f"{sheet.place}, row {sheet.row_numbers[numeric_rows[0]]}: more values than "
                    "headings. Name the column, or put quotes around numbers that hold "
                    f"{sheet.separator!r}."
                )
            if not headings and (j < dates.position or "OBS_VALUE" in names):
                continue  # it numbers the rows
            unshared = [text for text in headings if columns_with_heading[fold(text)] == 1]
            name = unshared[-1] if unshared else ""
        columns.append(Column(name or f"column_{j + 1}", headings, cells[top:], j))
    return columns


def _texts_above(
    sheet: Sheet, dates: DateColumn, positions: list[int], top: int
) -> dict[int, list[str]]:
    """By position, the cells above the data. There are none if the table has only titles."""
    above = {
        j: [label(cell) for cell in sheet.columns[j][:top]] for j in (dates.position, *positions)
    }
    has_header = any(
        any(above[j]) for j in positions if j > dates.position or _has_values(sheet.columns[j])
    )
    return above if has_header else {j: [] for j in above}


def _has_values(cells: list[Cell]) -> bool:
    return any(map(is_value, cells))


def _names_from_best_row(row_labels: list[str], headings_by_column: list[list[str]]) -> list[str]:
    """Each column's name, from the heading row that best tells the columns apart.

    `row_labels` are the cells above the dates, which say what each heading row holds.
    """
    if not row_labels:
        return [""] * len(headings_by_column)
    folded_labels = list(map(fold, row_labels))
    if "ticker" in folded_labels:
        ticker_row = folded_labels.index("ticker")
        tickers = {headings[ticker_row] for headings in headings_by_column}
        if len(tickers) > 1:  # several shares side by side
            return [" ".join(filter(None, headings)) for headings in headings_by_column]

    def merit(i: int) -> tuple[bool, bool, int, bool, int]:
        """The first of these that differs decides. Failing all else, the lowest row is best."""
        texts = [headings[i] for headings in headings_by_column if headings[i]]
        holds_ids = bool(texts) and is_id_label(row_labels[i])
        is_full_header = len(texts) == len(headings_by_column) and _heads_dates(folded_labels, i)
        distinct_names = len({text for text in texts if not is_date(text)})
        return holds_ids, is_full_header, distinct_names, folded_labels[i] != "ticker", i

    best_row = max(range(len(row_labels)), key=merit)
    return [headings[best_row] for headings in headings_by_column]


def _heads_dates(folded_labels: list[str], i: int) -> bool:
    """Whether row i is the table's header, and not a setting above it such as End Date."""
    if _DATE_SETTING_LABEL.fullmatch(folded_labels[i]):
        return False
    if any(lower_label in ("date", "dates") for lower_label in folded_labels[i + 1 :]):
        return False
    return bool(LOOSE_DATE_HEADING.fullmatch(folded_labels[i]))


def apply_names_beside(
    sheet: Sheet, dates: DateColumn, columns: list[Column], top: int, beside_another: bool
) -> list[Column]:
    """The columns, with a ticker that is written once applied to all of its rows.

    Market terminals write it at the table's corner. It becomes a heading of each column of
    values, and the name of the only one if that has no heading.
    """
    value_columns = [column for column in columns if _has_values(column.cells)]
    if not value_columns:
        return columns
    value_positions = [column.position for column in value_columns]
    columns = [
        _fill_names_down(column, dates, top) if column.position < value_positions[0] else column
        for column in columns
    ]

    flag_positions = {column.position for column in columns if not _may_hold_names(column)}
    corner_positions = range(max(dates.position - 1, 0), value_positions[0])
    candidates = [lone_name(sheet, j, dates) for j in corner_positions if j not in flag_positions]
    if beside_another:  # then a title over this table's dates is not the whole sheet's
        for i in range(top):
            if not any(sheet.columns[j][i] for j in value_positions):
                candidates.append(_as_name(sheet.columns[dates.position][i]))
    ticker = next((text for text in candidates if text and not is_date_heading(text)), None)
    if ticker is None:
        return columns

    def with_ticker(column: Column) -> Column:
        is_named_by_ticker = len(value_columns) == 1 and not column.headings
        name = ticker if is_named_by_ticker else column.name
        return replace(column, name=name, headings=[ticker, *column.headings])

    return [
        with_ticker(column) if column.position in value_positions else column for column in columns
    ]


def lone_name(sheet: Sheet, position: int, dates: DateColumn) -> str:
    """A name beside the first dated row or its header, with nothing beside the other dates."""
    if len(dates.dated_rows) < 2:
        return ""
    cells = sheet.columns[position]
    first_row, *later_rows = dates.dated_rows
    if any(cells[i] for i in later_rows):
        return ""
    beside_header = cells[first_row - 1] if first_row > 0 and dates.heading else ""
    return _as_name(cells[first_row] or beside_header)


def _as_name(cell: Cell) -> str:
    """The cell's text if it could be a name, or else nothing."""
    return "" if is_value(cell) or is_date(cell) or is_blank(cell) else label(cell)


def _may_hold_names(column: Column) -> bool:
    """Under another heading its words may be flags, each of which belongs to its own row."""
    return not column.headings or bool(_HEADING_OVER_NAMES.search(fold(column.name)))


def _fill_names_down(column: Column, dates: DateColumn, top: int) -> Column:
    """The column with its blanks filled, if it has names that are written only where they change.

    There is then one name, or the dates start again with each.
    """
    if not _as_name(column.cells[0]):
        return column
    names = [column.cells[i - top] for i in dates.dated_rows if i >= top and column.cells[i - top]]
    is_in_blocks = dates.has_repeats and 2 * len(names) <= len(column.cells)
    if _may_hold_names(column):
        should_fill = len(names) == 1 or is_in_blocks
    else:
        should_fill = is_in_blocks and column.position < dates.position
    if not should_fill:
        return column
    cells = column.cells[:1]
    for cell in column.cells[1:]:
        cells.append(cell or cells[-1])
    return replace(column, cells=cells)
