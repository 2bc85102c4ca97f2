"""The rows of the three layouts in CSV, under the names and dates of their description."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ausesg.basics.errors import InputError, listing
from ausesg.generators.scenario_files import csv_table, workbook
from ausesg.generators.scenario_files.csv_cells import Dates, Names, bare, is_same_id
from ausesg.generators.scenario_files.csv_table import (
    LABEL_COLUMN,
    NUMBER_COLUMN,
    PATH_COLUMN,
    Column,
    CsvTable,
)
from ausesg.generators.scenario_files.description import Description
from ausesg.generators.scenario_files.layouts import calibration_stamp, fund_file
from ausesg.generators.scenario_files.rows import COPY_AGAIN, Positions, Rows, as_floats
from ausesg.generators.scenarios.engine import Paths


def tidy_batches(path: Path, description: Description, wanted: Sequence[str]) -> Iterator[pa.Table]:
    """Batches with the columns path, date and the variables `wanted`."""
    table = csv_table.with_headings(path, "date")
    names = Names(["path", "date", *description.variable_names, "calibration_id"])
    meanings = [names.find(heading) for heading in table.headings]
    kinds = {
        "path": PATH_COLUMN,
        "date": LABEL_COLUMN,
        **dict.fromkeys(wanted, NUMBER_COLUMN),
        "calibration_id": LABEL_COLUMN,
    }
    columns = _find_columns(table, meanings, kinds, names.is_exact)
    days = description.future_days
    dates = Dates(path, days)
    stamp = calibration_stamp(description.calibration_id, description.synthetic)
    for batch in _counted_batches(table, columns, description.path_count * len(days)):
        _require_calibration(path, batch, stamp)
        texts, text_of_row = _labels(batch, "date")
        text_dates = dates.find(texts)
        if None in text_dates:
            stray = text_dates.index(None)
            raise InputError(
                f"{path}: has the date {texts[stray][:40]!r} in a row of path "
                f"{_first_path(batch, text_of_row == stray)}, which is none of its description's "
                f"dates, {days[0]} to {days[-1]}. {COPY_AGAIN}"
            )
        batch = batch.set_column(1, "date", pa.array(text_dates, pa.date32()).take(text_of_row))
        yield batch.drop_columns("calibration_id")


def wide_batches(path: Path, description: Description, days: Sequence[str]) -> Iterator[pa.Table]:
    """Batches with the columns path, variable and `days`."""
    table = csv_table.with_headings(path, "variable")
    keys = Names(["path", "variable"])
    heading_dates = Dates(path, days).find(table.headings)
    meanings = [
        keys.find(heading) if day is None else day.isoformat()
        for heading, day in zip(table.headings, heading_dates, strict=True)
    ]
    kinds = {"path": PATH_COLUMN, "variable": LABEL_COLUMN, **dict.fromkeys(days, NUMBER_COLUMN)}
    columns = _find_columns(table, meanings, kinds, is_exact=lambda heading: heading in kinds)
    names = Names(description.variable_names)
    row_count = description.path_count * len(description.variables)
    for batch in _counted_batches(table, columns, row_count):
        texts, text_of_row = _labels(batch, "variable")
        text_names = pa.array([names.find(text) or text for text in texts], pa.string())
        yield batch.set_column(1, "variable", text_names.take(text_of_row))


def academy(folder: Path, names: Sequence[str], numbers: Paths, month_count: int) -> Iterator[Rows]:
    """The funds' wealth. Their files are read in step, so that each block is soon whole."""
    funds = [
        _fund_rows(folder / fund_file(name), position, numbers, month_count)
        for position, name in enumerate(names)
    ]
    for batch_of_each_fund in zip_longest(*funds):
        yield from (rows for rows in batch_of_each_fund if rows is not None)


def _fund_rows(path: Path, key: int, numbers: Paths, month_count: int) -> Iterator[Rows]:
    """Wealth is the product of the growth factors. A row's place in the file tells its path."""
    columns = [
        Column(f"of month {month}", month, NUMBER_COLUMN) for month in range(month_count + 1)
    ]
    table = csv_table.without_headings(path, [column.name for column in columns])
    rows_read = 0
    for batch in csv_table.batches(table, columns):
        paths = numbers[rows_read : rows_read + len(batch)]
        if len(paths) < len(batch):
            raise InputError(f"{path}: has more than its {len(numbers):,} paths. {COPY_AGAIN}")
        rows_read += len(batch)
        wealth = as_floats(batch.columns).cumprod(axis=0)
        yield Rows(paths, np.full(len(paths), key), wealth[1:])


def _find_columns(
    table: CsvTable,
    meanings: Sequence[str | None],
    kinds: dict[str, pa.DataType],
    is_exact: Callable[[str], bool],
) -> list[Column]:
    """A column for each name in `kinds`, given the name that each heading stands for, if any.

    If several headings stand for one name, the one that is exactly as ausesg wrote it is taken.
    """
    positions = defaultdict(list)
    for position, meaning in enumerate(meanings):
        positions[meaning].append(position)
    if lacking := [name for name in kinds if name not in positions]:
        unknown_headings = (table.headings[position] for position in positions[None])
        unknown = [repr(heading[:40]) for heading in unknown_headings if heading]
        hint = f" It has the unknown heading {listing(unknown, 3)}." if unknown else ""
        raise InputError(
            f"{table.path}: lacks the column {listing(lacking, 3)}, which its description lists."
            f"{hint} {COPY_AGAIN}"
        )
    columns = []
    for name, kind in kinds.items():
        exact = [position for position in positions[name] if is_exact(table.headings[position])]
        first, *others = exact or positions[name]
        if others:
            raise InputError(
                f"{table.path}: has {name} twice, in columns {first + 1} and {others[0] + 1}. "
                "Delete or rename one of them."
            )
        columns.append(Column(name, first, kind))
    return columns


def _counted_batches(
    table: CsvTable, columns: Sequence[Column], described_rows: int
) -> Iterator[pa.Table]:
    """The table's batches. At their end, a table that is empty or that Excel cut is refused."""
    rows_read = 0
    for batch in csv_table.batches(table, columns):
        rows_read += len(batch)
        yield batch
    if not rows_read:
        raise InputError(f"{table.path}: has headings, and no rows under them. {COPY_AGAIN}")
    last_line = table.first_line - 1 + rows_read
    if rows_read < described_rows and last_line == workbook.MOST_SHEET_ROWS:
        raise InputError(
            f"{table.path}: stops after {last_line:,} lines, which is all that Excel keeps of a "
            f"file. Its description has {described_rows:,} rows. {COPY_AGAIN}"
        )


def _labels(batch: pa.Table, name: str) -> tuple[list[str], Positions]:
    """The column's different texts, and which of them each row has."""
    column = batch[name].combine_chunks()
    return column.dictionary.to_pylist(), column.indices.to_numpy()


def _first_path(batch: pa.Table, is_at_fault: NDArray[np.bool_]) -> int:
    """The path of the first row that is at fault."""
    return batch["path"][int(is_at_fault.argmax())].as_py()


def _require_calibration(path: Path, batch: pa.Table, expected: str) -> None:
    texts, text_of_row = _labels(batch, "calibration_id")
    for position, text in enumerate(texts):
        if is_same_id(text, expected):
            continue
        place = f"{path}: a row of path {_first_path(batch, text_of_row == position)}"
        if not bare(text):
            raise InputError(
                f"{place} has no calibration_id, which should be {expected}. {COPY_AGAIN}"
            )
        if expected.startswith(text):
            raise InputError(f"{place} has its calibration_id cut short, at {text!r}. {COPY_AGAIN}")
        raise InputError(
            f"{place} has the calibration_id {text[:40]!r}, and its description is of {expected}. "
            "Put the file's own description beside it, or correct the cell if it was edited."
        )
