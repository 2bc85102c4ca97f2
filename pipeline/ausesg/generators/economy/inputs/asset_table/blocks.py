"""Find the blocks of figures whose rows name assets: beside the table, or anywhere else.

This is geometry alone. matrices.py decides what a block holds.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    Spot,
    counts_from_one,
    has_numbers,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.labels import NUMBERED, meaning
from ausesg.generators.economy.inputs.asset_table.vocabulary import CORRELATION, COVARIANCE, says

_MOST_ROWS_ABOVE = 4  # in which a block's headings and title are sought


@dataclass(frozen=True, eq=False)
class Line:
    """A row of a block."""

    label: Spot
    asset: str | None  # none if the label is not the table's
    spots: list[Spot]
    is_guessed: bool = False  # from an abbreviation


@dataclass(frozen=True, eq=False)
class Strip:
    """A column of a block."""

    position: int
    headings: list[Spot]  # from the top
    titles: list[str]  # the words that may say what it holds, nearest first
    cells: list[Spot]  # one for each line

    @property
    def place(self) -> str:
        return (self.headings[-1] if self.headings else self.cells[0]).place


@dataclass(frozen=True)
class Block:
    lines: list[Line]
    strips: list[Strip]
    numbered: dict[float, Line]  # for headings such as 1, 2, 3
    left_out: list[Line]  # at the user's wish, and so not among the lines
    numbering: list[Spot]  # the cells that only number its rows and columns


def find_blocks(grids: list[Grid], assets: TableAssets) -> Iterator[Block]:
    beside, end = _beside_the_table(assets)
    yield beside
    table = assets.table
    claimed = {spot for row in (*table.head, *(r.spots for r in table.rows)) for spot in row[:end]}
    for grid in grids:
        for j in range(len(grid[0])):
            for top, lines in _runs(grid, j, assets, claimed):
                if any(line.asset for line in lines):
                    yield _elsewhere(grid[:top], j, lines, assets)


def _beside_the_table(assets: TableAssets) -> tuple[Block, int]:
    """The table's other columns, and the position at which they end."""
    table, lines = assets.table, []
    for row in table.rows:
        name = assets.name_of_row.get(row.spots[0]) or assets.names.of(row.label)
        if row.spots[0] in assets.name_of_row or name not in assets.rows:
            lines.append(Line(row.spots[table.label_position], name, row.spots))
    first_figure = table.figure_columns[0].position
    end = _next_labels(lines, first_figure, assets)
    candidates = {
        column.position: [column.spanning]
        for column in table.figure_columns
        if column.position < end and (not column.kind or column.says(CORRELATION))
    }
    return _block(table.head, table.label_position, lines, candidates, assets), end


def _elsewhere(rows_above: Grid, j: int, lines: list[Line], assets: TableAssets) -> Block:
    end = _next_labels(lines, j + 1, assets)

    def is_heading(row: list[Spot]) -> bool:
        return not has_numbers(row[j + 1 : end]) or _is_heading_row(row[:end], j, assets)

    above = list(takewhile(is_heading, reversed(rows_above[-_MOST_ROWS_ABOVE:])))
    titles = [_besides_labels(row[j:end], assets) for row in above]
    further_left = (" ".join(texts(row[:j])) for row in above)
    titles += [title for title in further_left if says(title, f"{CORRELATION}|{COVARIANCE}")]
    titles.append(lines[0].label.sheet.name or "")
    return _block(above[::-1], j, lines, dict.fromkeys(range(j + 1, end), titles), assets)


def _block(
    above: Grid, j: int, lines: list[Line], titles: dict[int, list[str]], assets: TableAssets
) -> Block:
    """`titles` are by the position of each column that it may have. Its labels are in column j."""
    indices = _by_number([line.spots[: j + 1] for line in lines])
    numbered = {number: lines[index] for number, index in indices.items()}
    numbering = [spot for row in above for spot in row if abs(spot.number or 0) in numbered]
    numbering += [spot for line in lines for spot in line.spots[: j + 1] if spot.number in numbered]
    left_out = [line for line in lines if line.asset in assets.left_out]
    lines = [line for line in lines if line.asset not in assets.left_out]
    strips = []
    for position in titles:
        cells = [line.spots[position] for line in lines]
        if has_numbers(cells):
            # A triangle may have each name just above its diagonal.
            over_the_figures = takewhile(lambda spot: spot.number is None, cells)
            headings = [*(row[position] for row in above), *over_the_figures]
            headings = [spot for spot in headings if spot.shown]
            nearest = _besides_labels(headings, assets)
            strips.append(Strip(position, headings, [nearest, *titles[position]], cells))
    return Block(lines, strips, numbered, left_out, numbering)


def _besides_labels(spots: list[Spot], assets: TableAssets) -> str:
    """Their words, without those of an asset such as "Alternative beta"."""
    return " ".join(
        text for text in texts(spots) if says(text, CORRELATION) or not assets.named(text)
    )


def _by_number(margins: Grid) -> dict[float, int]:
    """Each row's index, by the number that it states, or else by its place."""
    stated = list(map(_stated_number, margins))
    if None in stated:
        return {index + 1: index for index in range(len(margins))}
    return {number: index for index, number in enumerate(stated) if number is not None}


def _stated_number(spots: list[Spot]) -> float | None:
    """As in "3. Cash", or in a cell of its own before the label."""
    if found := NUMBERED.match(spots[-1].text):
        return int(found[1])
    return next((spot.number for spot in spots[-2:] if spot.number), None)


def _next_labels(lines: list[Line], start: int, assets: TableAssets) -> int:
    """The position of the next column of labels, where another block begins."""
    width = len(lines[0].spots)
    for position in range(start, width):
        labels = texts(line.spots[position] for line in lines)
        if sum(bool(assets.named(text) or assets.abbreviated(text)) for text in labels) > 1:
            return position
    return width


def _runs(
    grid: Grid, j: int, assets: TableAssets, claimed: set[Spot]
) -> Iterator[tuple[int, list[Line]]]:
    """Each run of rows with labels in column j, and the index of its first row. A run ends at
    headings, at figures with no label, and where a label comes again."""
    top, lines, seen = 0, list[Line](), set[object]()
    for i, row in enumerate(grid):
        line = None if row[j] in claimed else _line(row, j, len(lines), assets)
        key = line and (line.asset or meaning(line.label.text))
        is_group = not line and row[j] not in claimed and not any(s.shown for s in row[j + 1 :])
        if lines and not is_group and (not line or key in seen):
            yield top, _with_abbreviations(lines, assets)
            lines, seen = [], set()
        if line:
            top = top if lines else i
            lines.append(line)
            seen.add(key)
    if lines:
        yield top, _with_abbreviations(lines, assets)


def _line(row: list[Spot], j: int, lines_so_far: int, assets: TableAssets) -> Line | None:
    label = row[j]
    if label.text:
        asset = assets.named(label.text)
        if _is_heading_row(row, j, assets) or not (asset or has_numbers(row[j + 1 :])):
            return None
        return Line(label, asset, row)
    # A matrix may have only the table's numbers for labels.
    opens_the_row = not any(spot.shown for spot in row[:j]) and not texts(row)
    if not opens_the_row or label.number != lines_so_far + 1:
        return None
    table = assets.table
    numbered = _by_number([table_row.spots[: table.label_position + 1] for table_row in table.rows])
    if label.number not in numbered:
        return None
    return Line(label, assets.named(table.rows[numbered[label.number]].label), row)


def _is_heading_row(row: list[Spot], j: int, assets: TableAssets) -> bool:
    beside, is_labelled = row[j + 1 :], bool(assets.named(row[j].text))
    if has_numbers(beside):
        return counts_from_one(beside) > 1 and not is_labelled
    return len(texts(beside)) > (1 if is_labelled else 0)


def _with_abbreviations(lines: list[Line], assets: TableAssets) -> list[Line]:
    """A label may be short only for an asset that has no other line."""
    taken = [line.asset for line in lines]
    guesses = [None if line.asset else assets.abbreviated(line.label.text, taken) for line in lines]
    return [
        replace(line, asset=guess, is_guessed=True) if guess and guesses.count(guess) == 1 else line
        for line, guess in zip(lines, guesses, strict=True)
    ]
