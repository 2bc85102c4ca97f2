"""The rows of the three layouts in CSV, under the names and dates of their description."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa

from ausesg.basics.errors import InputError, listing
from ausesg.generators.scenario_files import csv_table, workbook
from ausesg.generators.scenario_files.csv_table import LABEL, NUMBER, PATH, Column, CsvTable
from ausesg.generators.scenario_files.description import About
from ausesg.generators.scenario_files.formats import fund_file, stamp
from ausesg.generators.scenario_files.respelt import Dates, Names, bare, is_same_id
from ausesg.generators.scenario_files.rows import AGAIN, Rows, numbers_in
from ausesg.generators.scenarios.engine import Paths


def tidy_batches(
    path: Path, about: About, wanted: Sequence[str], days: Sequence[str]
) -> Iterator[pa.Table]:
    """With the columns path, date and the variables `wanted`."""
    table = csv_table.with_headings(path, "date")
    names = Names(["path", "date", *_variables(about), "calibration_id"])
    meanings = [names.find(heading) for heading in table.headings]
    kinds = {"path": PATH, "date": LABEL} | dict.fromkeys(wanted, NUMBER)
    columns = _columns(table, meanings, kinds | {"calibration_id": LABEL}, names.is_exact)
    dates = Dates(path, days)
    for batch in _batches(table, columns, _path_count(about) * len(days)):
        _require_calibration(path, batch, stamp(about))
        texts, codes = _labels(batch, "date")
        found = dates.find(texts)
        if None in found:
            stray = found.index(None)
            raise InputError(
                f"{path}: has the date {texts[stray][:40]!r} in a row of path "
                f"{_first_path(batch, codes == stray)}, which is none of its description's dates, "
                f"{days[0]} to {days[-1]}. {AGAIN}"
            )
        batch = batch.set_column(1, "date", pa.array(found, pa.date32()).take(codes))
        yield batch.drop_columns("calibration_id")


def wide_batches(path: Path, about: About, days: Sequence[str]) -> Iterator[pa.Table]:
    """With the columns path, variable and `days`."""
    table = csv_table.with_headings(path, "variable")
    keys = Names(["path", "variable"])
    meanings = [
        keys.find(heading) if day is None else day.isoformat()
        for heading, day in zip(table.headings, Dates(path, days).find(table.headings), strict=True)
    ]
    kinds = {"path": PATH, "variable": LABEL} | dict.fromkeys(days, NUMBER)
    columns = _columns(table, meanings, kinds, lambda heading: heading in kinds)
    names = Names(_variables(about))
    for batch in _batches(table, columns, _path_count(about) * len(about["variables"])):
        texts, codes = _labels(batch, "variable")
        found = [names.find(text) or text for text in texts]
        yield batch.set_column(1, "variable", pa.array(found, pa.string()).take(codes))


def academy(folder: Path, names: Sequence[str], numbers: Paths, months: int) -> Iterator[Rows]:
    """Wealth is the product of the growth factors. A row's place in its file tells its path."""
    columns = [Column(f"of month {month}", month, NUMBER) for month in range(months + 1)]

    def fund(key: int, path: Path) -> Iterator[Rows]:
        table = csv_table.without_headings(path, [column.name for column in columns])
        done = 0
        for batch in csv_table.batches(table, columns):
            paths = numbers[done : done + len(batch)]
            if len(paths) < len(batch):
                raise InputError(f"{path}: has more than its {len(numbers):,} paths. {AGAIN}")
            done += len(batch)
            wealth = numbers_in(batch.columns).cumprod(axis=0)
            yield Rows(paths, np.full(len(paths), key), wealth[1:])

    funds = (fund(key, folder / fund_file(name)) for key, name in enumerate(names))
    return (rows for in_step in zip_longest(*funds) for rows in in_step if rows)


def _variables(about: About) -> list[str]:
    return [variable["name"] for variable in about["variables"]]


def _path_count(about: About) -> int:
    return about["subset"] or about["paths"]


def _columns(
    table: CsvTable,
    meanings: Sequence[str | None],
    kinds: dict[str, pa.DataType],
    is_exact: Callable[[str], bool],
) -> list[Column]:
    """`meanings` has what each heading stands for. One that is as ausesg wrote it comes first."""
    positions = defaultdict(list)
    for position, meaning in enumerate(meanings):
        positions[meaning].append(position)
    if lacking := [name for name in kinds if name not in positions]:
        unknown = [repr(table.headings[i][:40]) for i in positions[None] if table.headings[i]]
        instead = f" It has the unknown heading {listing(unknown, 3)}." if unknown else ""
        raise InputError(
            f"{table.path}: lacks the column {listing(lacking, 3)}, which its description lists."
            f"{instead} {AGAIN}"
        )
    columns = []
    for name, kind in kinds.items():
        exact = [i for i in positions[name] if is_exact(table.headings[i])]
        first, *others = exact or positions[name]
        if others:
            raise InputError(
                f"{table.path}: has {name} twice, in columns {first + 1} and {others[0] + 1}. "
                "Delete or rename one of them."
            )
        columns.append(Column(name, first, kind))
    return columns


def _batches(table: CsvTable, columns: Sequence[Column], row_count: int) -> Iterator[pa.Table]:
    """Of a table that should have `row_count` rows."""
    found = 0
    for batch in csv_table.batches(table, columns):
        found += len(batch)
        yield batch
    if not found:
        raise InputError(f"{table.path}: has headings, and no rows under them. {AGAIN}")
    if found < row_count and table.first_line - 1 + found == workbook.MOST_ROWS:
        raise InputError(
            f"{table.path}: stops after {workbook.MOST_ROWS:,} lines, which is all that Excel "
            f"keeps of a file. Its description has {row_count:,} rows. {AGAIN}"
        )


def _labels(batch: pa.Table, name: str) -> tuple[list[str], Paths]:
    """The column's different texts, and which of them each row has."""
    column = batch[name].combine_chunks()
    return column.dictionary.to_pylist(), column.indices.to_numpy()


def _first_path(batch: pa.Table, among: Paths) -> int:
    return batch["path"][int(among.argmax())].as_py()


def _require_calibration(path: Path, batch: pa.Table, expected: str) -> None:
    texts, codes = _labels(batch, "calibration_id")
    for code, text in enumerate(texts):
        if is_same_id(text, expected):
            continue
        place = f"{path}: a row of path {_first_path(batch, codes == code)}"
        if not bare(text):
            raise InputError(f"{place} has no calibration_id, which should be {expected}. {AGAIN}")
        if expected.startswith(text):
            raise InputError(f"{place} has its calibration_id cut short, at {text!r}. {AGAIN}")
        raise InputError(
            f"{place} has the calibration_id {text[:40]!r}, and its description is of {expected}. "
            "Put the file's own description beside it, or correct the cell if it was edited."
        )
