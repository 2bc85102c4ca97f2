"""Put a file's rows together as whole blocks of paths, in order and in bounded memory."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.rows import AGAIN, Rows
from ausesg.generators.scenarios.engine import Paths
from ausesg.generators.scenarios.randomness import BLOCK

MOST_HELD = 2**28  # bytes of unfinished blocks, though two are always allowed


class _Block:
    """The rows of some paths, as they arrive. Each must come exactly once."""

    def __init__(self, file: Path, numbers: Paths, keys: Sequence[str], columns: int) -> None:
        self.file, self.numbers, self.keys = file, numbers, keys
        self.values = np.empty((columns, len(numbers) * len(keys)))
        self.seen = np.zeros(len(numbers) * len(keys), np.int32)

    def take(self, cells: Paths, values: Array) -> None:
        in_a_run = (np.diff(cells) == 1).all()  # as ausesg writes them, and much quicker to copy
        self.values[:, slice(cells[0], cells[-1] + 1) if in_a_run else cells] = values
        np.add.at(self.seen, cells, np.int32(1))
        if len(twice := cells[self.seen[cells] > 1]):
            raise InputError(f"{self.file}: has {self.row(twice[0])} twice. {AGAIN}")

    def row(self, cell: int) -> str:
        path, key = divmod(cell, len(self.keys))
        return f"the row of path {self.numbers[path] + 1} and {self.keys[key]}"


def in_order(
    file: Path, read: Callable[[], Iterator[Rows]], numbers: Paths, keys: Sequence[str], width: int
) -> Iterator[tuple[Paths, Array]]:
    """Each block's path numbers and its values (column, path, key), where a row has `width`.

    A file in path order is read once. In any other order, rows that are too far ahead to hold are
    passed over, and the file is read again for them.
    """
    reach = max(2, MOST_HELD // ((8 * width + 4) * BLOCK * len(keys)))
    due, count = 0, -(-len(numbers) // BLOCK)

    def empty(block: int) -> _Block:
        return _Block(file, numbers[block * BLOCK : (block + 1) * BLOCK], keys, width)

    while due < count:
        first, end = due, count  # this reading finishes the blocks from first to before end
        held: dict[int, _Block] = {}
        unknown: frozenset[object] = frozenset()
        for rows in read():
            unknown = unknown or rows.unknown
            for block, cells, values in _by_block(file, rows, numbers, len(keys)):
                if block >= due + reach:
                    end = min(end, block)
                if not first <= block < end:
                    continue
                if block < due:
                    raise InputError(f"{file}: has {empty(block).row(cells[0])} twice. {AGAIN}")
                if block not in held:
                    held[block] = empty(block)
                held[block].take(cells, values)
                while due in held and held[due].seen.all():
                    whole, due = held.pop(due), due + 1
                    yield whole.numbers, whole.values.reshape(width, -1, len(keys))
        if due < end:
            short = held.get(due) or empty(due)
            lacking = f"{file}: lacks {short.row(int(short.seen.argmin()))}"
            if unknown:
                names = sorted(repr(str(name or "")[:40]) for name in unknown)
                raise InputError(
                    f"{lacking}, and has rows of {listing(names, 3)}, which its description does "
                    f"not list. If a variable has been renamed, put its name back. {AGAIN}"
                )
            raise InputError(
                f"{lacking}, so it has been cut short or filtered. Its description has "
                f"{len(numbers):,} paths. {AGAIN}"
            )


def _by_block(
    file: Path, rows: Rows, numbers: Paths, keys: int
) -> Iterator[tuple[int, Paths, Array]]:
    """Each block that the rows touch, their places in it, and their values."""
    at = np.searchsorted(numbers, rows.paths).clip(max=len(numbers) - 1)
    if len(strays := rows.paths[numbers[at] != rows.paths]):
        raise InputError(
            f"{file}: has path {strays[0] + 1}, which its description does not. {AGAIN}"
        )
    cells, values = at * keys + rows.keys, rows.values
    if (np.diff(at) < 0).any():
        order = np.argsort(cells)
        cells, values = cells[order], values[:, order]
    blocks, places = np.divmod(cells, BLOCK * keys)
    firsts = np.flatnonzero(np.diff(blocks, prepend=-1))
    for first, end in pairwise([*firsts, len(cells)]):
        yield int(blocks[first]), places[first:end], values[:, first:end]
