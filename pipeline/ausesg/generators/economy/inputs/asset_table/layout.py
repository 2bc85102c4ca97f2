"""Find the table of assets in a grid: which way it lies, and where its headings stand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    Spot,
    has_numbers,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.headings import Column, columns_under, headed
from ausesg.generators.economy.inputs.asset_table.labels import Names, label_in, meaning
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.rows import (
    OVER_A_MATRIX,
    Row,
    find_labels,
    find_rows,
    numbers_a_matrix,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    is_only_a_heading,
    kind_of,
    says,
    words_of,
)
from ausesg.reading.sheets import Sheet

_MOST_HEADING_ROWS = 8


@dataclass(frozen=True)
class Table:
    grid: Grid  # turned so that the assets are rows
    head: Grid  # its rows of headings
    columns: list[Column]  # all of them, by position
    label_position: int
    rows: list[Row]
    other_rows: Grid  # among and after those: groups, totals and footnotes
    stepped: bool

    @property
    def sheet(self) -> Sheet:
        return self.grid[0][0].sheet

    @property
    def place(self) -> str:
        return self.sheet.place

    @cached_property
    def figure_columns(self) -> list[Column]:
        return [
            column
            for column in self.columns[self.label_position + 1 :]
            if has_numbers(row.spots[column.position] for row in self.rows)
        ]


def find_tables(grids: list[Grid], options: Options) -> list[Table]:
    """With the assets down the page. Failing that across it, or with their labels last."""
    for turn in (list, _transposed, _labels_first):
        if tables := [table for grid in grids for table in _tables_in(turn(grid), options)]:
            return tables
    return []


def _transposed(grid: Grid) -> Grid:
    columns = zip(*grid, strict=True)
    return [list(column) for column in columns if any(spot.cell != "" for spot in column)]


def _labels_first(grid: Grid) -> Grid:
    wordiest = max(range(len(grid[0])), key=lambda j: len(set(texts(row[j] for row in grid))))
    return [[row[wordiest], *row[:wordiest], *row[wordiest + 1 :]] for row in grid]


def _tables_in(grid: Grid, options: Options) -> Iterator[Table]:
    """Each has a heading for volatility, with one for returns beside it."""
    unstepped = _unstepped(grid)
    stepped, grid = unstepped is not None, unstepped or grid
    resume = 0
    for i, row in enumerate(grid):
        for j, spot in enumerate(row):
            if i < resume or not spot.text:
                continue
            over_two_rows = f"{grid[i - 1][j].text} {spot.text}" if i else ""
            if not any(_heads_volatility(text, options) for text in (spot.text, over_two_rows)):
                continue
            if table := _table_at(grid, i, j, options, stepped):
                resume = grid.index(table.rows[-1].spots)
                yield table


def _heads_volatility(text: str, options: Options) -> bool:
    asked = set(words_of(options.volatility or ""))
    return kind_of(text) == "volatility" or bool(asked & set(words_of(text)))


def _unstepped(grid: Grid) -> Grid | None:
    """Stepped headings are merged cells of different widths, one above another, which all start
    over the labels. The lowest is the narrowest, so it belongs to the first column of figures."""
    for j in range(len(grid[0]) - 1):
        steps: list[int] = []
        for i, row in enumerate(grid):
            if row[j].text and row[j + 1].cell == "" and not has_numbers(row[j : j + 3]):
                steps.append(i)
                continue
            while steps and not kind_of(grid[steps[0]][j].text):  # titles
                steps.pop(0)
            beside = [grid[step][j + 1 : j + 1 + len(steps)] for step in steps]
            if (
                {"return", "volatility"} <= {kind_of(grid[step][j].text) for step in steps}
                and all(spot.cell == "" for cells in beside for spot in cells)
                and has_numbers(row[j + 1 : j + 1 + len(steps)])
                and j + len(steps) < len(row)
            ):
                grid = [list(cells) for cells in grid]
                for width, step in enumerate(reversed(steps), 1):
                    top, lower = grid[steps[0]], grid[step]
                    top[j + width], lower[j] = lower[j], top[j + width]
                return grid
            steps = []
    return None


def _table_at(grid: Grid, i: int, j: int, options: Options, stepped: bool) -> Table | None:
    """The one whose heading for volatility is in row i and column j."""
    below = range(i + 1, min(i + _MOST_HEADING_ROWS, len(grid)))
    first = next((k for k in below if _holds_figures(grid[k], j)), None)
    if first is None:
        return None
    body = [row for row in grid[first:] if has_numbers(row)]
    margin = next(k for k, spot in enumerate(body[0]) if spot.text)
    top = i
    while top > max(i - 2, 0) and _is_upper_heading(grid[top - 1], margin):
        top -= 1
    while _is_a_title(grid[top], grid[top + 1 : first]):
        top += 1
    head = [row for row in grid[top:first] if any(spot.cell != "" for spot in row[margin + 1 :])]
    if not head:
        return None
    columns = [
        *columns_under([row[: margin + 1] for row in head], 0),
        *columns_under(head, margin + 1),
    ]
    labels = {meaning(text) for row in body for text in texts(row[:j])}
    for position, column in enumerate(columns):
        is_asset = meaning(column.written) in labels  # such as "Absolute return", in a matrix
        is_empty = not has_numbers(row[position] for row in body)
        if position <= margin or is_asset or is_empty or is_left_out(column, options):
            columns[position] = replace(column, kind=None)
    returns, volatilities, fees = (
        _positions(columns[margin + 1 :], kind, options) for kind in ("return", "volatility", "fee")
    )
    if not returns or not volatilities:
        return None
    figure_positions = sorted({*returns, *volatilities, *fees})
    label_position = find_labels(grid[top:first], grid[first:], figure_positions[0])
    kinds = {position: columns[position].kind for position in figure_positions}
    rows, other_rows = find_rows(grid, first, label_position, kinds)
    if not rows:
        return None
    return Table(grid, head, columns, label_position, rows, other_rows, stepped)


def is_left_out(column: Column, options: Options) -> bool:
    """Whether `names` maps its heading to nothing."""
    names = Names(options.names)
    spellings = (column.whole_heading, column.written, *texts(column.heading_spots[-1:]))
    return any(names.leave_out(text) or names.leave_out(label_in(text)) for text in spellings)


def _positions(columns: list[Column], kind: Kind, options: Options) -> list[int]:
    """Of the columns that could hold this kind of figure."""
    asked = options.heading(kind)
    named = headed(columns, asked) if asked else []
    return [column.position for column in columns if column.kind == kind or column in named]


def _holds_figures(row: list[Spot], j: int) -> bool:
    """Whether it has a label and then a number, as no row of headings has."""
    label = next((k for k, spot in enumerate(row[:j]) if spot.text), None)
    if label is None or numbers_a_matrix(row, label):
        return False
    return has_numbers(row[label : j + 2])


def _is_upper_heading(row: list[Spot], margin: int) -> bool:
    return bool(texts(row[margin + 1 :])) and not has_numbers(row)


def _is_a_title(row: list[Spot], rows_below: Grid) -> bool:
    """Whether it is a lone cell that only happens to stand over headings that are whole already."""
    filled = [j for j, spot in enumerate(row) if spot.shown]
    if len(filled) != 1 or says(row[filled[0]].text, OVER_A_MATRIX):
        return False
    if is_only_a_heading(row[filled[0]].shown):
        return False
    kinds = {
        j: kind_of(spot.text)
        for below in rows_below
        for j, spot in enumerate(below)
        if kind_of(spot.text)
    }
    return {"return", "volatility"} <= set(kinds.values()) and filled[0] <= max(kinds)
