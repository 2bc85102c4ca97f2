"""Find the correlations, wherever they stand: rows that name assets, under headings that do."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile
from typing import Any

from ausesg.basics.errors import InputError, suggest
from ausesg.generators.economy.inputs.assumptions import names
from ausesg.generators.economy.inputs.assumptions.grid import Grid, Spot, has_numbers, texts
from ausesg.generators.economy.inputs.assumptions.headings import OTHER, kind_of, says
from ausesg.generators.economy.inputs.assumptions.table import Table

CORRELATION = r"correl\w*|corr"
_NOT_CORRELATIONS = r"covar\w*|weights?|allocations?|saa"
_PREFIX = re.compile(rf"(?i)^(?:{CORRELATION})[\W_]+(?:(?:with|to|vs)[\W_]+)?")


@dataclass(frozen=True)
class Entry:
    row: str
    column: str
    spot: Spot


class Finder:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.figures = {
            row.spots[own.position] for row in table.rows for own in table.columns if own.kind
        }
        self.labels = {row.spots[table.labels]: row.name for row in table.rows}
        self.asset = cache(self._asset)

    def _asset(self, text: str) -> str | None:
        """The asset that a heading means: by its name, another spelling, its code, or in short."""
        rows, name = self.table.rows, names.variable(text)
        if not name or any(row.name == name for row in rows):
            return name or None
        for found in (
            [row for row in rows if names.meaning(row.label) == names.meaning(text)],
            [row for row in rows if text in texts(row.spots[: self.table.labels + 2])],
            [row for row in rows if name not in names.OWN and names.abbreviates(text, row.label)],
        ):
            if len(found) == 1:
                return found[0].name
        return name if name in names.OWN else None

    def matrices(self, grid: Grid) -> Iterator[list[Entry]]:
        for j in range(len(grid[0])):
            for run in self._runs(grid, j):
                if entries := self._entries(grid, run, j):
                    yield entries

    def _runs(self, grid: Grid, j: int) -> Iterator[dict[int, str]]:
        """Rows that name assets in this column. A run ends where an asset comes again."""
        run: dict[int, str] = {}
        for i, row in enumerate(grid):
            name = self.labels.get(row[j]) or self.asset(row[j].text) or self._numbered(grid, i, j)
            beside = row[j + 1 :]
            headings = sum(bool(self.asset(text)) for text in texts(beside)) > 1
            if run and (name in run.values() or (headings and not has_numbers(beside))):
                yield run
                run = {}
            if name and has_numbers(beside) and (row[j] in self.labels or not _has_text(beside)):
                run[i] = name
        if run:
            yield run

    def _numbered(self, grid: Grid, i: int, j: int) -> str | None:
        """The asset of a row that has only its number: 1, 2, 3 down the first filled column."""
        number, count = grid[i][j].number or 0, len(self.table.rows)
        if number not in range(1, count + 1) or any(spot.cell != "" for spot in grid[i][:j]):
            return None
        top = max(i + 1 - int(number), 0)
        counts = [row[j].number for row in grid[top : top + count]] == list(range(1, count + 1))
        return self.table.rows[int(number) - 1].name if counts and not texts(grid[i]) else None

    def _entries(self, grid: Grid, run: dict[int, str], j: int) -> list[Entry]:
        first = min(run)
        nearest = reversed(grid[max(first - 4, 0) : first])
        above = list(takewhile(lambda row: not self._is_data(row, j), nearest))[::-1]
        title = " ".join([grid[0][0].sheet.name or "", *(t for row in above for t in texts(row))])
        elsewhere = grid[first][j] not in self.labels
        if elsewhere and says(title, _NOT_CORRELATIONS) and not says(title, CORRELATION):
            return []
        headings = self._headings(grid, run, j, above)
        columns = self._columns(grid, run, j, headings)
        if elsewhere and columns:
            self._refuse_strangers(grid, run, j, columns)
        return [
            Entry(name, other, grid[i][k])
            for i, name in run.items()
            for k, other in columns.items()
            if self.asset(grid[i][k].text) != other and grid[i][k].figure() is not None
        ]

    def _is_data(self, row: list[Spot], j: int) -> bool:
        return bool(self.asset(row[j].text)) and has_numbers(row)

    def _headings(self, grid: Grid, run: dict[int, str], j: int, above: Grid) -> dict[int, Spot]:
        """Of each column of numbers, up to the next column of labels."""
        headings = {}
        for k in range(j + 1, len(grid[0])):
            cells = [grid[i][k] for i in run]
            if sum(bool(self.asset(spot.text)) for spot in cells) > 1:
                break
            if has_numbers(cells) and cells[0] not in self.figures:
                top = next(i for i in run if grid[i][k].number is not None)
                # A triangle may have each name just above its diagonal.
                over = [row[k] for row in (*above, *grid[min(run) : top]) if row[k].cell != ""]
                over = [spot for spot in over if spot.text or spot.number is not None]
                named = [spot for spot in over if self.asset(spot.text)]
                if len(over) > 1 and self.asset(wrapped := " ".join(texts(over[-2:]))):
                    named = [replace(over[-1], cell=wrapped)]
                headings[k] = (named or over or [Spot("", cells[0].sheet, cells[0].row, k + 1)])[-1]
        return headings

    def _columns(
        self, grid: Grid, run: dict[int, str], j: int, headings: dict[int, Spot]
    ) -> dict[int, str]:
        """Each column's asset: by its name, else its number, else where its 1 stands."""
        stated = {_stated_number(grid[i][: j + 1]): name for i, name in run.items()}
        numbered: dict[Any, str] = dict(enumerate(run.values(), 1)) if None in stated else stated
        columns, unknown = {}, []
        ones = {k: _diagonal({name: grid[i][k] for i, name in run.items()}) for k in headings}
        for k, spot in headings.items():
            name = self.asset(_PREFIX.sub("", spot.text))
            if name and ones[k] and name not in run.values():
                unknown.append(k)  # "Bonds" over the column of "Australian bonds"
            elif name := name or numbered.get(abs(spot.number or 0)):  # (1) reads as -1
                columns[k] = name
            elif says(spot.text, CORRELATION) or not (kind_of(spot.text) or says(spot.text, OTHER)):
                unknown.append(k)
        for k in unknown:
            beside = k - 1 in columns or k + 1 in columns or ones.get(k + 1)
            if (name := ones[k]) and beside and name not in columns.values():
                columns[k] = name
        lacking = set(run.values()) - set(columns.values())
        for k in unknown:
            if k not in columns and lacking and len(columns) > 1 and {k - 1, k + 1} & set(columns):
                raise self._stranger(headings[k])

        def is_building_block(k: int) -> bool:
            """Returns are often shown as inflation or cash, plus a premium."""
            values = {grid[i][k].number for i in run}
            constant = len(run) > 1 and len(values) == 1 and max(abs(v or 0) for v in values) > 0
            alone = columns[k] not in run.values() and not {k - 1, k + 1} & set(columns)
            return (constant or alone) and not says(headings[k].text, CORRELATION)

        return {k: name for k, name in columns.items() if not is_building_block(k)}

    def _refuse_strangers(
        self, grid: Grid, run: dict[int, str], j: int, columns: dict[int, str]
    ) -> None:
        for i in range(max(min(run) - 1, 0), min(max(run) + 2, len(grid))):
            cells = [grid[i][k] for k in columns]
            small = all(abs(spot.number or 0) <= 1 or spot.percent for spot in cells)
            unknown = grid[i][j].text and not self.asset(grid[i][j].text)
            if unknown and has_numbers(cells) and (small or i > min(run)):
                raise self._stranger(grid[i][j])

    def _stranger(self, spot: Spot) -> InputError:
        choices = suggest(spot.text, [row.label for row in self.table.rows])
        return InputError(
            f"{spot.place}: the correlations under or beside {spot.text!r} belong to no asset of "
            f"the table. Name it as the table does, or remove them. {choices}"
        )


def _diagonal(column: dict[str, Spot]) -> str | None:
    """The asset whose row has the column's only 1, if that is its largest number."""
    sizes = {name: abs(spot.number or 0) for name, spot in column.items()}
    largest = [name for name, size in sizes.items() if size == max(sizes.values())]
    return largest[0] if len(largest) == 1 and sizes[largest[0]] in (1, 100) else None


def _has_text(beside: list[Spot]) -> bool:
    """Whether another label comes before the row's first number."""
    return bool(next(spot for spot in beside if spot.text or spot.number is not None).text)


def _stated_number(spots: list[Spot]) -> float | None:
    found = names.NUMBERED.match(spots[-1].text)
    return int(found[1]) if found else next((s.number for s in spots[-2:] if s.number), None)
