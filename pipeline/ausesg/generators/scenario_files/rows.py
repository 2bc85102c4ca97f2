"""A scenario file's rows, a batch at a time and in the file's own order, whatever its layout."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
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

BATCH = 2**20  # values, roughly
AGAIN = "Copy it again, or write it again with `ausesg simulate`."


class Rows(NamedTuple):
    """A tidy row is a path on a date, and holds every variable. A wide row is a path of one
    variable, and holds every date."""

    paths: Paths  # from 0
    keys: NDArray[np.int64]  # each row's date or variable, as its position among those wanted
    values: Array  # (column, row)
    unknown: frozenset[Any] = frozenset()  # the names of rows that the description does not list


def parquet_batches(files: Sequence[Path], columns: list[str]) -> Iterator[pa.RecordBatch]:
    for path in files:
        with parquet.ParquetFile(path, buffer_size=2**18, pre_buffer=False) as file:
            _require(path, columns, file.schema_arrow.names)
            yield from file.iter_batches(BATCH // len(columns), columns=columns)


def sheet_batches(path: Path, cells: Iterator[list[Any]], columns: list[str]) -> Iterator[pa.Table]:
    """From a sheet's rows, of which the first holds the headings."""
    headings = [str(cell)[:10] for cell in next(cells, [])]
    _require(path, columns, headings)
    while rows := list(islice(cells, BATCH // len(columns))):
        held = dict(zip(headings, zip(*rows, strict=True), strict=True))
        yield pa.table({name: [None if v == "" else v for v in held[name]] for name in columns})


def tidy(path: Path, batches: Iterable[pa.RecordBatch], dates: pd.DatetimeIndex) -> Iterator[Rows]:
    """From the columns path, date and the variables."""
    known = dates.to_numpy().astype("M8[D]")
    for batch in batches:
        days = batch["date"].cast(pa.date32()).to_numpy(zero_copy_only=False)
        at = np.searchsorted(known, days).clip(max=len(known) - 1)
        if len(strays := days[known[at] != days]):
            raise InputError(
                f"{path}: has the date {strays[0]}, which its description does not. {AGAIN}"
            )
        yield Rows(path_numbers(batch), at, numbers_in(batch.columns[2:]))


def wide(
    path: Path, batches: Iterable[pa.RecordBatch], start: dict[str, float], wanted: Sequence[str]
) -> Iterator[Rows]:
    """From the columns path, variable, time zero and the dates. `start` has every variable."""
    positions = {name: i for i, name in enumerate(wanted)}
    starts = np.array([start[name] for name in wanted])
    for batch in batches:
        names = batch["variable"].to_pylist()
        at = np.array([positions.get(name, -1) for name in names], int)
        kept = at >= 0
        at = at[kept]
        paths = path_numbers(batch)[kept]
        values = numbers_in(batch.columns[2:])[:, kept]
        wrong = np.flatnonzero(~np.isclose(values[0], starts[at], rtol=1e-6))
        if len(wrong):
            row = wrong[0]
            raise InputError(
                f"{path}: {wanted[at[row]]} does not start at {starts[at[row]]:.9g}, as its "
                f"description says, but at {values[0, row]:.9g} in path {paths[row] + 1}. One of "
                f"the two has been changed or rounded. {AGAIN}"
            )
        unknown = frozenset(names).difference(start)
        yield Rows(paths, at, values[1:], unknown)


def path_numbers(batch: pa.RecordBatch) -> Paths:
    return batch["path"].cast(pa.int64()).fill_null(0).to_numpy() - 1


def numbers_in(columns: Sequence[pa.Array]) -> Array:
    """An empty cell is NaN."""
    return np.array(
        [column.cast(pa.float64()).to_numpy(zero_copy_only=False) for column in columns]
    )


def _require(path: Path, wanted: Iterable[str], held: Sequence[str]) -> None:
    if lacking := [name for name in wanted if name not in held]:
        raise InputError(
            f"{path}: lacks the column {listing(lacking, 3)}, which its description lists. {AGAIN}"
        )
