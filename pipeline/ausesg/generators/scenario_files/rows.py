"""A scenario file's rows, a batch at a time and in the file's own order, whatever its layout."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from ausesg.basics.errors import InputError, listing
from ausesg.basics.files import as_text
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.description import About
from ausesg.generators.scenario_files.formats import fund_file, stamp
from ausesg.generators.scenarios.engine import Paths

BATCH = 2**20  # values, roughly
AGAIN = "Copy it again, or write it again with `ausesg simulate`."


class Rows(NamedTuple):
    """A tidy row is a path on a date, and holds every variable. A wide row is a path of one
    variable, and holds every date."""

    paths: Paths  # from 0
    keys: NDArray[np.int64]  # each row's date or variable, as its position among those wanted
    values: Array  # (column, row)


def parquet_batches(files: Sequence[Path], columns: list[str]) -> Iterator[pa.RecordBatch]:
    for path in files:
        with parquet.ParquetFile(path, buffer_size=2**18, pre_buffer=False) as file:
            _require(path, columns, file.schema_arrow.names)
            yield from file.iter_batches(BATCH // len(columns), columns=columns)


def csv_batches(
    path: Path, types: dict[str, pa.DataType], header: bool = True
) -> Iterator[pa.RecordBatch]:
    """Of the columns that `types` names. Without a header, it must name them all, in order."""
    with path.open("rb") as stream:
        first = stream.readline(2**24).decode("utf-8-sig", "replace").splitlines()[:1]
        stream.seek(max(path.stat().st_size - 1, 0))
        if stream.read() not in (b"\n", b"\r"):  # half a number would still be a number
            raise InputError(f"{path}: stops in the middle of a row. {AGAIN}")
    if header:
        _require(path, types, next(csv.reader(first)))
    options = arrow_csv.ReadOptions(block_size=2**22, column_names=None if header else list(types))
    convert = arrow_csv.ConvertOptions(column_types=types, include_columns=list(types))
    with arrow_csv.open_csv(path, options, convert_options=convert) as reader:
        yield from reader


def sheet_batches(path: Path, cells: Iterator[list[Any]], columns: list[str]) -> Iterator[pa.Table]:
    """From a sheet's rows, of which the first holds the headings."""
    headings = [str(cell)[:10] for cell in next(cells, [])]
    _require(path, columns, headings)
    while rows := list(islice(cells, BATCH // len(columns))):
        held = dict(zip(headings, zip(*rows, strict=True), strict=True))
        yield pa.table({name: [None if v == "" else v for v in held[name]] for name in columns})


def tidy_csv_batches(path: Path, names: Sequence[str], about: About) -> Iterator[pa.RecordBatch]:
    types = {"path": pa.int64(), "date": pa.timestamp("s")}
    types |= {as_text(name): pa.float64() for name in names} | {"calibration_id": pa.string()}
    for batch in csv_batches(path, types):
        if others := set(batch["calibration_id"].unique().to_pylist()) - {stamp(about)}:
            raise InputError(
                f"{path}: holds rows of calibration {listing(others)}, and its description is of "
                f"{stamp(about)}. Put the file's own description beside it."
            )
        yield batch.drop_columns("calibration_id")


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
        yield Rows(path_numbers(batch), at, _numbers(batch.columns[2:]))


def wide(path: Path, batches: Iterable[pa.RecordBatch], start: dict[str, float]) -> Iterator[Rows]:
    """From the columns path, variable, time zero and the dates. `start` names the variables."""
    positions = {spelt: i for i, name in enumerate(start) for spelt in (as_text(name), name)}
    starts = np.array(list(start.values()))
    for batch in batches:
        at = np.array([positions.get(name, -1) for name in batch["variable"].to_pylist()], int)
        kept = at >= 0
        at, values = at[kept], _numbers(batch.columns[2:])[:, kept]
        if len(wrong := at[~np.isclose(values[0], starts[at], rtol=1e-6)]):
            raise InputError(
                f"{path}: {list(start)[wrong[0]]} does not start at {starts[wrong[0]]:g}, as its "
                f"description says. One of the two has been changed. {AGAIN}"
            )
        yield Rows(path_numbers(batch)[kept], at, values[1:])


def academy(folder: Path, names: Sequence[str], numbers: Paths, months: int) -> Iterator[Rows]:
    """Wealth is the product of the growth factors. A row's place in its file tells its path."""

    def fund(key: int, path: Path) -> Iterator[Rows]:
        done = 0
        for batch in csv_batches(path, {str(m): pa.float64() for m in range(months + 1)}, False):
            if len(paths := numbers[done : done + len(batch)]) < len(batch):
                raise InputError(f"{path}: has more than its {len(numbers):,} paths. {AGAIN}")
            done += len(batch)
            yield Rows(paths, np.full(len(paths), key), _numbers(batch.columns).cumprod(axis=0)[1:])

    funds = (fund(key, folder / fund_file(name)) for key, name in enumerate(names))
    return (rows for in_step in zip_longest(*funds) for rows in in_step if rows)


def path_numbers(batch: pa.RecordBatch) -> Paths:
    return batch["path"].cast(pa.int64()).fill_null(0).to_numpy() - 1


def _numbers(columns: Sequence[pa.Array]) -> Array:
    """An empty cell is NaN."""
    return np.array([own.cast(pa.float64()).to_numpy(zero_copy_only=False) for own in columns])


def _require(path: Path, wanted: Iterable[str], held: Sequence[str]) -> None:
    if lacking := [name for name in wanted if name not in held]:
        raise InputError(
            f"{path}: lacks the column {listing(lacking, 3)}, which its description lists. {AGAIN}"
        )
