"""Find the tables of assets in a grid: which way they lie, and where their headings stand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    GridCell,
    are_empty,
    has_numbers,
    sheet_of,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.rows_and_columns import (
    MATRIX_TITLE_WORDS,
    Column,
    Row,
    columns_headed,
    columns_under,
    find_label_position,
    find_rows,
    is_numbered_heading,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    Names,
    has_return_and_volatility,
    is_only_a_heading,
    kind_of,
    label_in,
    meaning,
    says,
    words_of,
)
from ausesg.reading.sheets import Sheet

_MOST_TABLE_HEADING_ROWS = 8  # from the heading for volatility to the first row of figures
_MOST_ROWS_OVER_VOLATILITY = 2  # of further headings, above the one for volatility


@dataclass(frozen=True)
class Table:
    grid: Grid  # turned so that the assets are rows
    head: Grid  # its rows of headings
    columns: list[Column]  # all of them, by position
    label_position: int
    rows: list[Row]  # those of assets
    other_rows: Grid  # among and after those: groups, totals and footnotes
    has_stepped_headings: bool

    @property
    def sheet(self) -> Sheet:
        return sheet_of(self.grid)

    @property
    def place(self) -> str:
        return self.sheet.place

    @cached_property
    def figure_columns(self) -> list[Column]:
        """The columns after the labels that hold any numbers."""
        return [
            column
            for column in self.columns[self.label_position + 1 :]
            if has_numbers(row.cells[column.position] for row in self.rows)
        ]

    @cached_property
    def headings_and_labels(self) -> set[GridCell]:
        """The cells that head its figures, or label its assets and their groups."""
        cells = {cell for column in self.figure_columns for cell in column.heading_cells}
        for row in self.rows:
            cells.add(row.cells[self.label_position])
            cells.update(cell for cell in row.cells if cell.text == row.group)
        return cells


def find_tables(grids: list[Grid], options: Options) -> list[Table]:
    """The tables with assets down the page, or else across it, or else with their labels last."""
    for turn in (_as_it_lies, _transposed, _with_labels_first):
        tables = [table for grid in grids for table in _tables_in(turn(grid), options)]
        if tables:
            return tables
    return []


def _as_it_lies(grid: Grid) -> Grid:
    return grid


def _transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True) if not are_empty(column)]


def _with_labels_first(grid: Grid) -> Grid:
    """The grid with the column that has the most different texts moved to the front."""
    text_counts = [len(set(texts(column))) for column in zip(*grid, strict=True)]
    position = text_counts.index(max(text_counts))
    return [[row[position], *row[:position], *row[position + 1 :]] for row in grid]


def _tables_in(grid: Grid, options: Options) -> Iterator[Table]:
    """A table is sought at each heading for volatility that is not inside an earlier table."""
    unstepped_grid = _unstepped(grid)
    was_stepped = unstepped_grid is not None
    grid = unstepped_grid or grid
    last_row_taken = 0
    for index, row in enumerate(grid):
        for position, cell in enumerate(row):
            if index < last_row_taken or not cell.text:
                continue
            over_two_rows = f"{grid[index - 1][position].text} {cell.text}" if index else ""
            if not any(_heads_volatility(text, options) for text in (cell.text, over_two_rows)):
                continue
            if table := _table_at(grid, index, position, options, was_stepped):
                last_row_taken = grid.index(table.rows[-1].cells)
                yield table


def _heads_volatility(text: str, options: Options) -> bool:
    users_words = set(words_of(options.volatility or ""))
    return kind_of(text) == "volatility" or bool(users_words & set(words_of(text)))


def _table_at(
    grid: Grid, heading_row: int, volatility_position: int, options: Options, was_stepped: bool
) -> Table | None:
    """The table whose heading for volatility is in this cell, if it has returns and assets too."""
    first_row = _first_row_of_figures(grid, heading_row, volatility_position)
    if first_row is None:
        return None
    rows_with_numbers = [row for row in grid[first_row:] if has_numbers(row)]
    # The margin is the first column with words. No figure stands in it, or to its left.
    margin = next(position for position, cell in enumerate(rows_with_numbers[0]) if cell.text)
    top = _top_of_head(grid, heading_row, first_row, margin)
    head = [row for row in grid[top:first_row] if not are_empty(row[margin + 1 :])]
    if not head:
        return None
    columns = _columns(head, rows_with_numbers, margin, volatility_position, options)

    returns = _positions_for("return", columns[margin + 1 :], options)
    volatilities = _positions_for("volatility", columns[margin + 1 :], options)
    fees = _positions_for("fee", columns[margin + 1 :], options)
    if not returns or not volatilities:
        return None
    figure_positions = sorted({*returns, *volatilities, *fees})
    label_position = find_label_position(grid[top:first_row], grid[first_row:], figure_positions[0])
    kind_by_position = {position: columns[position].kind for position in figure_positions}
    rows, other_rows = find_rows(grid, first_row, label_position, kind_by_position)
    if not rows:
        return None
    return Table(grid, head, columns, label_position, rows, other_rows, was_stepped)


def _first_row_of_figures(grid: Grid, heading_row: int, volatility_position: int) -> int | None:
    """The first row below that has a label and then a number, as no row of headings has."""
    for index in range(heading_row + 1, min(heading_row + _MOST_TABLE_HEADING_ROWS, len(grid))):
        row = grid[index]
        with_words = [position for position in range(volatility_position) if row[position].text]
        if not with_words or is_numbered_heading(row, with_words[0]):
            continue
        if has_numbers(row[with_words[0] : volatility_position + 2]):
            return index
    return None


def _top_of_head(grid: Grid, heading_row: int, first_row: int, margin: int) -> int:
    """The first row of headings, which may be above that for volatility. A title is none."""
    highest = max(heading_row - _MOST_ROWS_OVER_VOLATILITY, 0)
    top = heading_row
    while top > highest and texts(grid[top - 1][margin + 1 :]) and not has_numbers(grid[top - 1]):
        top -= 1
    while _is_a_title(grid[top], grid[top + 1 : first_row]):
        top += 1
    return top


def _is_a_title(row: list[GridCell], rows_below: Grid) -> bool:
    """Whether it is a lone cell that only happens to stand over headings that are whole already."""
    filled_positions = [position for position, cell in enumerate(row) if cell.shown]
    if len(filled_positions) != 1:
        return False
    (lone_position,) = filled_positions
    lone_cell = row[lone_position]
    if says(lone_cell.text, MATRIX_TITLE_WORDS) or is_only_a_heading(lone_cell.shown):
        return False
    kind_by_position = {}
    for row_below in rows_below:
        for position, cell in enumerate(row_below):
            if kind := kind_of(cell.text):
                kind_by_position[position] = kind
    are_whole = has_return_and_volatility(kind_by_position.values())
    return are_whole and lone_position <= max(kind_by_position)


def _columns(
    head: Grid, body: Grid, margin: int, volatility_position: int, options: Options
) -> list[Column]:
    """All the columns. Those that cannot hold the model's figures have no kind."""
    columns = [
        *columns_under([row[: margin + 1] for row in head], first_position=0),
        *columns_under(head, first_position=margin + 1),
    ]
    label_meanings = {meaning(text) for row in body for text in texts(row[:volatility_position])}
    for position, column in enumerate(columns):
        is_an_asset = meaning(column.written) in label_meanings  # "Absolute return", in a matrix
        is_empty = not has_numbers(row[position] for row in body)
        if position <= margin or is_an_asset or is_empty or is_left_out(column, options):
            columns[position] = replace(column, kind=None)
    return columns


def is_left_out(column: Column, options: Options) -> bool:
    """Whether `names` maps the column's heading to nothing."""
    names = Names(options.names)
    spellings = (column.whole_heading, column.written, *texts(column.heading_cells[-1:]))
    return any(names.leave_out(text) or names.leave_out(label_in(text)) for text in spellings)


def _positions_for(kind: Kind, columns: list[Column], options: Options) -> list[int]:
    """The positions of the columns that could hold this kind of figure."""
    heading = options.heading(kind)
    named = columns_headed(columns, heading) if heading else []
    return [column.position for column in columns if column.kind == kind or column in named]


def _unstepped(grid: Grid) -> Grid | None:
    """The grid with its stepped headings moved into one row, or None if it has none.

    Stepped headings are merged cells of different widths, one above another, which all start over
    the labels. The lowest is the narrowest, so it belongs to the first column of figures.
    """
    for position in range(len(grid[0]) - 1):
        steps: list[int] = []  # their rows
        for index, row in enumerate(grid):
            if _could_be_a_step(row, position):
                is_a_title = not steps and not kind_of(row[position].text)
                if not is_a_title:
                    steps.append(index)
            elif _are_stepped_headings([grid[step] for step in steps], row, position):
                return _with_steps_in_one_row(grid, steps, position)
            else:
                steps = []
    return None


def _could_be_a_step(row: list[GridCell], position: int) -> bool:
    is_merged_text = bool(row[position].text) and row[position + 1].is_empty
    return is_merged_text and not has_numbers(row[position : position + 3])


def _are_stepped_headings(steps: Grid, row_below: list[GridCell], position: int) -> bool:
    """Whether they head returns and volatilities, with room and a column of figures for each."""
    beside = slice(position + 1, position + 1 + len(steps))
    return (
        has_return_and_volatility(kind_of(step[position].text) for step in steps)
        and all(are_empty(step[beside]) for step in steps)
        and has_numbers(row_below[beside])
        and beside.stop <= len(row_below)
    )


def _with_steps_in_one_row(grid: Grid, steps: list[int], position: int) -> Grid:
    grid = [list(row) for row in grid]
    top_row = grid[steps[0]]
    for new_position, step in enumerate(reversed(steps), position + 1):
        step_row = grid[step]
        top_row[new_position], step_row[position] = step_row[position], top_row[new_position]
    return grid
