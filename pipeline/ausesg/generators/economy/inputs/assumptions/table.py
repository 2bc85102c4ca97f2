"""Find the table of assets in a grid: its headings, its labels and its rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.assumptions.grid import Grid, Spot, has_numbers, texts
from ausesg.generators.economy.inputs.assumptions.headings import Column, column, kind_of, says
from ausesg.generators.economy.inputs.assumptions.names import meaning, variable

_LABELS = "assets?|class|name"
_FOOTNOTE = re.compile(r"(?i)(notes?|sources?|as (at|of))\b|[*^\u2020]")
_SUMMARY = re.compile(r"(?i)(sub-?|grand )?total( fund| portfolio)?|portfolio( total)?")


@dataclass(frozen=True)
class Row:
    label: str
    spots: list[Spot]
    group: str  # the heading that it stands under

    @property
    def name(self) -> str:
        return variable(self.label)


@dataclass(frozen=True)
class Table:
    labels: int  # the position of their column
    columns: list[Column]  # those to the right of it
    rows: list[Row]
    passed: list[str]  # labels without figures

    @property
    def place(self) -> str:
        return self.rows[0].spots[0].sheet.place


def find_tables(grid: Grid) -> Iterator[Table]:
    """Each starts at a heading for volatility, with one for returns beside it."""
    taken: set[Spot] = set()
    for i, row in enumerate(grid):
        for j, spot in enumerate(row):
            broken = f"{grid[i - 1][j].text} {spot.text}" if i and spot.text else ""
            heads = row[0] not in taken and "volatility" in map(kind_of, (spot.text, broken))
            if heads and (table := _table_at(grid, i, j)):
                taken.update(own[0] for own in grid[i : grid.index(table.rows[-1].spots)])
                yield table


def _table_at(grid: Grid, i: int, j: int) -> Table | None:
    below = range(i + 1, min(i + 8, len(grid)))
    first = next((k for k in below if _holds_figures(grid[k], j)), None)
    if first is None:
        return None
    body = [row for row in grid[first:] if has_numbers(row)]
    start = next(k for k, spot in enumerate(body[0]) if spot.text)
    top = i
    while top > max(i - 2, 0) and _is_upper_heading(grid[top - 1], start):
        top -= 1
    assets = {meaning(text) for row in body for text in texts(row[:j])}
    columns = [
        replace(own, kind=None) if meaning(own.heading) in assets else own
        for own in _columns(grid[top:first], start)
        if any(row[own.position].number is not None for row in body)
    ]
    if not {"return", "volatility"} <= {own.kind for own in columns}:
        return None
    figures = [own.position for own in columns if own.kind]
    labels = _label_column(grid[top:first], body, figures[0])
    rows, passed = _rows(grid, first, labels, figures)
    return Table(labels, [own for own in columns if own.position > labels], rows, passed)


def _holds_figures(row: list[Spot], j: int) -> bool:
    """Whether it has a label and then a number, as no row of headings has."""
    start = next((k for k, spot in enumerate(row[:j]) if spot.text), None)
    return start is not None and has_numbers(row[start : j + 2]) and not _counts(row, start)


def _counts(row: list[Spot], labels: int) -> bool:
    """Whether it is the heading 1, 2, 3 of a matrix."""
    numbers = [spot.number for spot in row[labels + 1 :] if spot.number is not None]
    unlabelled = not row[labels].text or says(row[labels].text, f"{_LABELS}|correl\\w*")
    return len(numbers) > 2 - unlabelled and numbers == list(range(1, len(numbers) + 1))


def _is_upper_heading(row: list[Spot], start: int) -> bool:
    return bool(texts(row[start + 1 :])) and not has_numbers(row)


def _columns(head: Grid, start: int) -> Iterator[Column]:
    """A merged cell leaves blanks to its right, so an upper heading spans those."""
    head = [row for row in head if any(spot.cell != "" for spot in row[start + 1 :])]
    spanning = ""
    for j in range(start + 1, len(head[0]) if head else 0):
        cells = [row[j].text or str(row[j].cell).removesuffix(".0") for row in head]
        if cells[0] or not any(cells):
            spanning = cells[0] if any(cells[1:]) else ""
        yield column(j, " ".join(filter(None, cells)), "" if cells[0] else spanning)


def _label_column(head: Grid, body: Grid, end: int) -> int:
    """Columns of groups, codes or benchmarks may stand beside it."""

    def merit(j: int) -> tuple[bool, bool, bool, int]:
        heading, cells = " ".join(row[j].text for row in head), texts([row[j] for row in body[:4]])
        different = len(set(cells)) == len(body[:4])
        worded = not all(map(str.isupper, cells)) and not says(heading, "code|index|benchmark")
        return worded, different, says(heading, _LABELS), j if not different else -j

    return max(range(end), key=merit)


def _rows(grid: Grid, first: int, labels: int, figures: list[int]) -> tuple[list[Row], list[str]]:
    rows: list[Row] = []
    passed: list[str] = []
    above = texts(grid[first - 1])
    group, after_headings = above[0] if len(above) == 1 else "", False
    for spots in grid[first:]:
        label, written = spots[labels].text, texts(spots)
        cells = [spots[j] for j in figures]
        if _counts(spots, labels) or (not has_numbers(cells) and _opens_matrix(spots, labels)):
            break
        if written and _FOOTNOTE.match(written[0]) and None in [spot.number for spot in cells[:2]]:
            continue
        if not has_numbers(cells) or _SUMMARY.fullmatch(label):
            after_headings = len(written) > 2
            if label and has_numbers(spots[labels:]) and not _SUMMARY.fullmatch(label):
                rows.append(Row(label, spots, group))
            elif written and not any(kind_of(spot.text) for spot in cells):
                group = written[0]
                passed.append(label or group)
            continue
        if not variable(label):
            spot = next(spot for spot in cells if spot.number is not None)
            raise InputError(f"{spot.place}: {spot.cell} belongs to no asset. Give its row a name.")
        repeated = any(variable(label) == row.name for row in rows)
        if repeated and (after_headings or spots[labels + 1].number in (1, 100)):
            break
        group, after_headings = next(iter(texts(spots[:labels])), group), False
        rows.append(Row(label, spots, group))
    return _told_apart(rows), passed


def _opens_matrix(row: list[Spot], labels: int) -> bool:
    written = texts(row)
    if written and not _FOOTNOTE.match(written[0]) and says(written[0], r"correl\w*"):
        return True
    headed = not row[labels].text or says(row[labels].text, _LABELS)
    return headed and len(written) > 1 and not any(kind_of(t) == "volatility" for t in written)


def _told_apart(rows: list[Row]) -> list[Row]:
    """A label such as "Australian" or "Hedged" needs the heading of its group."""
    names = Counter(row.name for row in rows)
    for i, row in enumerate(rows):
        vague = meaning(row.label) <= {"australian", "world", "hedged", "unhedged"}
        shared = names[row.name] > 1 and len({r.group for r in rows if r.name == row.name}) > 1
        if row.group and (vague or shared):
            rows[i] = replace(row, label=f"{row.label} {row.group}")
    seen: dict[str, Row] = {}
    for row in rows:
        if (other := seen.setdefault(row.name, row)) is not row:
            raise InputError(
                f"{row.spots[0].sheet.place}, rows {other.spots[0].row} and {row.spots[0].row}: "
                f"{other.label!r} and {row.label!r} both mean {row.name}. Rename or remove one."
            )
    return rows
