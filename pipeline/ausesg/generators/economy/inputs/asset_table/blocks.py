"""Find the blocks of figures whose rows name assets: beside the table, or anywhere else.

This is geometry alone. matrices.py decides what a block holds.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    GridCell,
    counts_up_to,
    has_numbers,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    CORRELATION_WORDS,
    MATRIX_WORDS,
    NUMBER_BEFORE_A_LABEL,
    meaning,
    says,
)

_MOST_ROWS_ABOVE_A_BLOCK = 4  # in which its headings and title are sought


@dataclass(frozen=True, eq=False)
class BlockRow:
    label: GridCell
    asset: str | None  # none if the label is not the table's
    cells: list[GridCell]  # the grid's whole row
    is_guessed: bool = False  # whether the asset comes from an abbreviation


@dataclass(frozen=True, eq=False)
class BlockColumn:
    position: int
    headings: list[GridCell]  # from the top
    titles: list[str]  # the words that may say what it holds, nearest first
    cells: list[GridCell]  # one for each of the block's rows

    @property
    def place(self) -> str:
        return (self.headings[-1] if self.headings else self.cells[0]).place


@dataclass(frozen=True)
class Block:
    rows: list[BlockRow]
    columns: list[BlockColumn]
    row_by_number: dict[float, BlockRow]  # for headings such as 1, 2, 3
    rows_left_out: list[BlockRow]  # at the user's wish, and so not among `rows`
    numbering: list[GridCell]  # the cells that only number its rows and columns


def find_blocks(grids: list[Grid], assets: TableAssets) -> Iterator[Block]:
    """The table's other columns, and then each run of rows elsewhere that names an asset."""
    table = assets.table
    table_block, table_end = _block_beside_the_table(assets)
    yield table_block
    table_rows = [*table.head, *(row.cells for row in table.rows)]
    table_cells = {cell for row in table_rows for cell in row[:table_end]}
    for grid in grids:
        for label_position in range(len(grid[0])):
            for top, rows in _runs_of_rows(grid, label_position, assets, table_cells):
                if any(row.asset for row in rows):
                    yield _block_elsewhere(grid[:top], label_position, rows, assets)


def _block_beside_the_table(assets: TableAssets) -> tuple[Block, int]:
    """The table's other columns, and the position at which they end."""
    table = assets.table
    rows = []
    for row in table.rows:
        name = assets.name_of(row)
        if not name:  # the row is left out
            name = assets.names.of(row.label)
            if name in assets.row_by_name:  # for another row of that name
                continue
        rows.append(BlockRow(row.cells[table.label_position], name, row.cells))
    end = _next_label_position(rows, table.figure_columns[0].position, assets)
    titles_by_position = {
        column.position: [column.spanning]
        for column in table.figure_columns
        if column.position < end and (not column.kind or column.says(CORRELATION_WORDS))
    }
    return _block(table.head, table.label_position, rows, titles_by_position, assets), end


def _block_elsewhere(
    grid_above: Grid, label_position: int, rows: list[BlockRow], assets: TableAssets
) -> Block:
    """A run of rows, with the headings and titles that stand just above it."""
    start = label_position + 1
    end = _next_label_position(rows, start, assets)
    rows_above = []  # nearest first
    for row in reversed(grid_above[-_MOST_ROWS_ABOVE_A_BLOCK:]):
        if has_numbers(row[start:end]) and not _is_heading_row(row[:end], label_position, assets):
            break
        rows_above.append(row)
    titles = [_words_besides_labels(row[label_position:end], assets) for row in rows_above]
    titles_further_left = [" ".join(texts(row[:label_position])) for row in rows_above]
    titles += [title for title in titles_further_left if says(title, MATRIX_WORDS)]
    titles.append(rows[0].label.sheet.name or "")
    titles_by_position = dict.fromkeys(range(start, end), titles)
    return _block(rows_above[::-1], label_position, rows, titles_by_position, assets)


def _block(
    head: Grid,
    label_position: int,
    rows: list[BlockRow],
    titles_by_position: dict[int, list[str]],
    assets: TableAssets,
) -> Block:
    """The block of these rows, with each column in `titles_by_position` that holds numbers."""
    margins = [row.cells[: label_position + 1] for row in rows]
    row_by_number = {number: rows[index] for number, index in _index_by_number(margins).items()}
    numbering = [cell for row in head for cell in row if abs(cell.number or 0) in row_by_number]
    numbering += [cell for margin in margins for cell in margin if cell.number in row_by_number]
    rows_left_out = [row for row in rows if row.asset in assets.left_out]
    kept_rows = [row for row in rows if row.asset not in assets.left_out]
    columns = []
    for position, titles in titles_by_position.items():
        cells = [row.cells[position] for row in kept_rows]
        if not has_numbers(cells):
            continue
        # A triangle may have each name just above its diagonal.
        above_the_figures = takewhile(lambda cell: cell.number is None, cells)
        cells_above = [*(row[position] for row in head), *above_the_figures]
        headings = [cell for cell in cells_above if cell.shown]
        nearest_title = _words_besides_labels(headings, assets)
        columns.append(BlockColumn(position, headings, [nearest_title, *titles], cells))
    return Block(kept_rows, columns, row_by_number, rows_left_out, numbering)


def _words_besides_labels(cells: list[GridCell], assets: TableAssets) -> str:
    """Their words, without those of an asset such as "Alternative beta"."""
    return " ".join(
        text for text in texts(cells) if says(text, CORRELATION_WORDS) or not assets.asset_of(text)
    )


def _index_by_number(margins: Grid) -> dict[float, int]:
    """Each row's index by the number in its margin, or by its place if any row has no number."""
    numbers = [_number_in(margin) for margin in margins]
    if None in numbers:
        return {index + 1: index for index in range(len(margins))}
    return {number: index for index, number in enumerate(numbers) if number is not None}


def _number_in(margin: list[GridCell]) -> float | None:
    """A row's number, as in "3. Cash" or in the cell before. The margin ends with the label."""
    if numbered := NUMBER_BEFORE_A_LABEL.match(margin[-1].text):
        return int(numbered[1])
    return next((cell.number for cell in margin[-2:] if cell.number), None)


def _next_label_position(rows: list[BlockRow], start: int, assets: TableAssets) -> int:
    """The position of the next column of labels, where another block begins, or else the width."""
    width = len(rows[0].cells)
    for position in range(start, width):
        labels = [
            text
            for text in texts(row.cells[position] for row in rows)
            if assets.asset_of(text) or assets.asset_abbreviated_as(text)
        ]
        if len(labels) > 1:
            return position
    return width


def _runs_of_rows(
    grid: Grid, label_position: int, assets: TableAssets, table_cells: set[GridCell]
) -> Iterator[tuple[int, list[BlockRow]]]:
    """Each run of rows with labels in this column, after the index of its first row.

    A run ends at the table, at headings, at figures with no label, and where a label comes again.
    It goes on past the heading of a group, which has nothing beside it.
    """
    top = 0
    run: list[BlockRow] = []
    labels_in_run: set[str | frozenset[str]] = set()
    for index, cells in enumerate(grid):
        is_in_the_table = cells[label_position] in table_cells
        row = None if is_in_the_table else _block_row(cells, label_position, len(run), assets)
        if row:
            label = row.asset or meaning(row.label.text)
            ends_the_run = label in labels_in_run
        else:
            has_more = any(cell.shown for cell in cells[label_position + 1 :])
            ends_the_run = is_in_the_table or has_more
        if run and ends_the_run:
            yield top, _with_abbreviations_guessed(run, assets)
            run = []
            labels_in_run = set()
        if row:
            if not run:
                top = index
            run.append(row)
            labels_in_run.add(label)
    if run:
        yield top, _with_abbreviations_guessed(run, assets)


def _block_row(
    cells: list[GridCell], label_position: int, rows_so_far: int, assets: TableAssets
) -> BlockRow | None:
    """The row, if it has an asset's label, or any label and figures, or the next row's number."""
    label = cells[label_position]
    if label.text:
        asset = assets.asset_of(label.text)
        if _is_heading_row(cells, label_position, assets):
            return None
        if asset or has_numbers(cells[label_position + 1 :]):
            return BlockRow(label, asset, cells)
        return None

    # A matrix may have only the table's numbers for labels.
    opens_the_row = not any(cell.shown for cell in cells[:label_position])
    if not opens_the_row or texts(cells) or label.number != rows_so_far + 1:
        return None
    table = assets.table
    table_margins = [row.cells[: table.label_position + 1] for row in table.rows]
    index_by_number = _index_by_number(table_margins)
    if label.number not in index_by_number:
        return None
    table_row = table.rows[index_by_number[label.number]]
    return BlockRow(label, assets.asset_of(table_row.label), cells)


def _is_heading_row(cells: list[GridCell], label_position: int, assets: TableAssets) -> bool:
    """Whether the row has 1, 2, 3 or words where a block's row would have its figures."""
    beside_the_label = cells[label_position + 1 :]
    names_an_asset = bool(assets.asset_of(cells[label_position].text))
    if has_numbers(beside_the_label):
        return counts_up_to(beside_the_label) > 1 and not names_an_asset
    fewest_headings = 2 if names_an_asset else 1
    return len(texts(beside_the_label)) >= fewest_headings


def _with_abbreviations_guessed(rows: list[BlockRow], assets: TableAssets) -> list[BlockRow]:
    """A label may be short only for an asset that has no other row."""
    taken = [row.asset for row in rows]
    guesses = [
        None if row.asset else assets.asset_abbreviated_as(row.label.text, taken) for row in rows
    ]
    return [
        replace(row, asset=guess, is_guessed=True) if guess and guesses.count(guess) == 1 else row
        for row, guess in zip(rows, guesses, strict=True)
    ]
