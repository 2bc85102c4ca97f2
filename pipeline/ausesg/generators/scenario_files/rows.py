"""From a scenario file's rows, in any order and layout, to whole blocks of paths in order.

A tidy row is a path on a date, and holds every variable. A wide row is a path of one variable, and
holds every date. So a row is known by its path and its *key*: the date, or the variable.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import parquet

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import Paths
from ausesg.generators.scenarios.randomness import BLOCK

VALUES_PER_BATCH = 2**20  # roughly
MOST_UNFINISHED_BYTES = 2**28  # of blocks that still lack rows, though two are always allowed
COPY_AGAIN = "Copy it again, or write it again with `ausesg simulate`."
Positions = NDArray[np.int64]


class Rows(NamedTuple):
    """A batch of a file's rows."""

    paths: Paths  # from 0
    keys: Positions  # of each row's key, among those that are wanted
    values: Array  # (column, row)
    unknown_names: frozenset[Any] = frozenset()  # of variables that the description does not list


def parquet_batches(files: Sequence[Path], columns: list[str]) -> Iterator[pa.RecordBatch]:
    for path in files:
        with parquet.ParquetFile(path, buffer_size=2**18, pre_buffer=False) as file:
            _require_columns(path, columns, file.schema_arrow.names)
            yield from file.iter_batches(VALUES_PER_BATCH // len(columns), columns=columns)


def sheet_batches(path: Path, sheet: Iterator[list[Any]], columns: list[str]) -> Iterator[pa.Table]:
    """Batches of a sheet's rows, of which the first holds the headings."""
    headings = [str(cell)[:10] for cell in next(sheet, [])]  # a date loses its time of day
    _require_columns(path, columns, headings)
    while rows := list(islice(sheet, VALUES_PER_BATCH // len(columns))):
        cells = dict(zip(headings, zip(*rows, strict=True), strict=True))
        yield pa.table({name: _blanks_as_none(cells[name]) for name in columns})


def _blanks_as_none(cells: Iterable[Any]) -> list[Any]:
    return [None if cell == "" else cell for cell in cells]


def _require_columns(path: Path, wanted: Iterable[str], headings: Sequence[str]) -> None:
    if lacking := [name for name in wanted if name not in headings]:
        raise InputError(
            f"{path}: lacks the column {listing(lacking, 3)}, which its description lists. "
            + COPY_AGAIN
        )


def tidy(path: Path, batches: Iterable[pa.RecordBatch], dates: pd.DatetimeIndex) -> Iterator[Rows]:
    """The rows of batches whose columns are path, date and the variables."""
    described_days = dates.to_numpy().astype("M8[D]")
    for batch in batches:
        days = batch["date"].cast(pa.date32()).to_numpy(zero_copy_only=False)
        positions, strays = _locate(days, among=described_days)
        if len(strays):
            raise InputError(
                f"{path}: has the date {strays[0]}, which its description does not. {COPY_AGAIN}"
            )
        yield Rows(path_numbers(batch), positions, as_floats(batch.columns[2:]))


def wide(
    path: Path, batches: Iterable[pa.RecordBatch], start: dict[str, float], wanted: Sequence[str]
) -> Iterator[Rows]:
    """The rows of batches whose columns are path, variable, time zero and the dates.

    `start` has the starting value of every variable. Only the rows of those `wanted` are kept.
    """
    position_of = {name: position for position, name in enumerate(wanted)}
    starts = np.array([start[name] for name in wanted])
    for batch in batches:
        names = batch["variable"].to_pylist()
        positions = np.array([position_of.get(name, -1) for name in names], int)
        is_wanted = positions >= 0
        positions = positions[is_wanted]
        paths = path_numbers(batch)[is_wanted]
        values = as_floats(batch.columns[2:])[:, is_wanted]
        wrong_starts = np.flatnonzero(~np.isclose(values[0], starts[positions], rtol=1e-6))
        if len(wrong_starts):
            row = wrong_starts[0]
            name = wanted[positions[row]]
            raise InputError(
                f"{path}: {name} does not start at {start[name]:.9g}, as its description says, but "
                f"at {values[0, row]:.9g} in path {paths[row] + 1}. One of the two has been "
                f"changed or rounded. {COPY_AGAIN}"
            )
        yield Rows(paths, positions, values[1:], frozenset(names).difference(start))


def path_numbers(batch: pa.RecordBatch) -> Paths:
    """Each row's path, counted from 0."""
    return batch["path"].cast(pa.int64()).fill_null(0).to_numpy() - 1


def as_floats(columns: Sequence[pa.Array]) -> Array:
    """The values (column, row). An empty cell is NaN."""
    return np.array(
        [column.cast(pa.float64()).to_numpy(zero_copy_only=False) for column in columns]
    )


def _locate(items: NDArray[Any], among: NDArray[Any]) -> tuple[Positions, NDArray[Any]]:
    """Each item's position in a sorted array, and the items that are not there."""
    positions = np.searchsorted(among, items).clip(max=len(among) - 1)
    return positions, items[among[positions] != items]


@dataclass(frozen=True)
class Expected:
    """The rows that a file must have: exactly one for each path and key."""

    file: Path
    numbers: Paths  # of its paths, from 0
    keys: Sequence[str]
    column_count: int  # of the values in a row

    @property
    def block_count(self) -> int:
        return -(-len(self.numbers) // BLOCK)


def in_order(
    read_rows: Callable[[], Iterator[Rows]], expected: Expected
) -> Iterator[tuple[Paths, Array]]:
    """Each block's path numbers and its values (column, path, key), in bounded memory.

    A file in path order is read once. In any other order, rows that are too far ahead to hold are
    passed over, and the file is read again for them.
    """
    next_block = 0
    while next_block < expected.block_count:
        next_block = yield from _read_once(read_rows(), expected, next_block)


def _read_once(
    batches: Iterator[Rows], expected: Expected, first_block: int
) -> Generator[tuple[Paths, Array], None, int]:
    """Yield the blocks from `first_block` that one reading can finish, and return the next."""
    block_bytes = (8 * expected.column_count + 4) * BLOCK * len(expected.keys)
    most_unfinished = max(2, MOST_UNFINISHED_BYTES // block_bytes)
    next_block = first_block
    end_block = expected.block_count  # the first that must wait for another reading
    unfinished: dict[int, _Block] = {}
    unknown_names: frozenset[Any] = frozenset()
    for rows in batches:
        unknown_names = unknown_names or rows.unknown_names
        for block, places, values in _split_by_block(rows, expected):
            if block >= next_block + most_unfinished:
                end_block = min(end_block, block)
            if not first_block <= block < end_block:
                continue
            if block < next_block:  # it had every row already
                raise _Block(expected, block).repeated_row_error(places[0])
            if block not in unfinished:
                unfinished[block] = _Block(expected, block)
            unfinished[block].add_rows(places, values)
            while next_block in unfinished and unfinished[next_block].is_whole():
                yield unfinished.pop(next_block).paths()
                next_block += 1
    if next_block < end_block:
        short_block = unfinished.get(next_block) or _Block(expected, next_block)
        raise short_block.missing_row_error(unknown_names)
    return next_block


def _split_by_block(rows: Rows, expected: Expected) -> Iterator[tuple[int, Positions, Array]]:
    """Each block that the rows touch, with their places in it and their values (column, row)."""
    path_positions, strays = _locate(rows.paths, among=expected.numbers)
    if len(strays):
        raise InputError(
            f"{expected.file}: has path {strays[0] + 1}, which its description does not. "
            + COPY_AGAIN
        )
    places_in_file = path_positions * len(expected.keys) + rows.keys
    values = rows.values
    if (np.diff(path_positions) < 0).any():
        order = np.argsort(places_in_file)
        places_in_file = places_in_file[order]
        values = values[:, order]
    blocks, places = np.divmod(places_in_file, BLOCK * len(expected.keys))
    block_starts = np.flatnonzero(np.diff(blocks, prepend=-1))
    for start, end in pairwise([*block_starts, len(places)]):
        yield int(blocks[start]), places[start:end], values[:, start:end]


class _Block:
    """The rows of one block of paths, as they arrive. Their places go by path, and then by key."""

    def __init__(self, expected: Expected, block: int) -> None:
        self.expected = expected
        self.numbers = expected.numbers[block * BLOCK : (block + 1) * BLOCK]
        row_count = len(self.numbers) * len(expected.keys)
        self.values = np.empty((expected.column_count, row_count))
        self.times_seen = np.zeros(row_count, np.int32)

    def add_rows(self, places: Positions, values: Array) -> None:
        if (np.diff(places) == 1).all():  # as ausesg writes them, and much quicker to copy
            self.values[:, places[0] : places[-1] + 1] = values
        else:
            self.values[:, places] = values
        np.add.at(self.times_seen, places, np.int32(1))
        repeated = places[self.times_seen[places] > 1]
        if len(repeated):
            raise self.repeated_row_error(repeated[0])

    def is_whole(self) -> bool:
        return bool(self.times_seen.all())

    def paths(self) -> tuple[Paths, Array]:
        """The paths' numbers, and their values (column, path, key)."""
        shape = self.expected.column_count, len(self.numbers), len(self.expected.keys)
        return self.numbers, self.values.reshape(shape)

    def repeated_row_error(self, place: int) -> InputError:
        return InputError(f"{self.expected.file}: has {self._row_at(place)} twice. {COPY_AGAIN}")

    def missing_row_error(self, unknown_names: frozenset[Any]) -> InputError:
        lacking = f"{self.expected.file}: lacks {self._row_at(int(self.times_seen.argmin()))}"
        if unknown_names:
            names = sorted(repr(str(name or "")[:40]) for name in unknown_names)
            return InputError(
                f"{lacking}, and has rows of {listing(names, 3)}, which its description does "
                f"not list. If a variable has been renamed, put its name back. {COPY_AGAIN}"
            )
        return InputError(
            f"{lacking}, so it has been cut short or filtered. Its description has "
            f"{len(self.expected.numbers):,} paths. {COPY_AGAIN}"
        )

    def _row_at(self, place: int) -> str:
        path, key = divmod(place, len(self.expected.keys))
        return f"the row of path {self.numbers[path] + 1} and {self.expected.keys[key]}"
