"""The table in a scenario CSV, whichever program saved it last: its headings, and its cells.

Arrow parses each chunk of lines. Where it cannot, the chunk is read again a cell at a time, which
passes over what is harmless and names the line of anything else.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from pyarrow import csv as arrow_csv

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.csv_numbers import decimal_mark, read_number, read_path_number
from ausesg.generators.scenario_files.csv_text import Chunk, chunks
from ausesg.generators.scenario_files.respelt import bare
from ausesg.generators.scenario_files.rows import AGAIN
from ausesg.reading.sheets import fold

SEPARATORS = ";\t|, "  # a comma or a space may also be part of a cell, so they are tried last
HEAD = 100  # lines in which the headings are sought, and then the decimal mark
PATH, NUMBER, LABEL = pa.int64(), pa.float64(), pa.dictionary(pa.int32(), pa.string())
_OPEN_QUOTE = "has a quotation mark that is not closed. Correct that line."


class Column(NamedTuple):
    name: str
    position: int
    kind: pa.DataType  # PATH, NUMBER or LABEL


@dataclass(frozen=True)
class CsvTable:
    path: Path
    separator: str
    headings: list[str]
    first_line: int  # of the values


def with_headings(path: Path, key: str) -> CsvTable:
    """Its headings are the first row that holds `path` and `key`. Titles may stand above it."""
    for number, line in enumerate(_head(path), 1):
        for separator in SEPARATORS:
            headings = _split(line, separator)
            if not {"path", key} <= {fold(bare(heading)) for heading in headings}:
                continue
            below = (_split(text, separator) for text in _head(path, number + 1))
            first_row = next(filter(any, below), [""])
            if separator == " " and not first_row[0].isdigit():
                continue  # a title that has the two words in it
            if _has_row_name(headings, first_row):
                headings = ["", *headings]
            return CsvTable(path, separator, headings, number + 1)
    first = next(filter(None, map(str.strip, _head(path))), None)
    if first is None:
        raise InputError(f"{path}: is empty. {AGAIN}")
    raise InputError(
        f"{path}: has no row of headings with `path` and `{key}`, which its description calls for. "
        f"It begins {first[:60]!r}. {AGAIN}"
    )


def without_headings(path: Path, headings: list[str]) -> CsvTable:
    """Its first row must have a cell for each of these."""
    first = next(_head(path), "")
    fitting = (mark for mark in SEPARATORS if len(_split(first, mark)) == len(headings))
    return CsvTable(path, next(fitting, ","), headings, 1)


def _head(path: Path, first_line: int = 1) -> Iterator[str]:
    lines = (line for chunk in chunks(path, first_line) for line in chunk.lines())
    return islice(lines, HEAD)


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell too long to be ours
        return [""]
    return [cell.strip() for cell in cells] or [""]


def _has_row_name(headings: list[str], row: list[str]) -> bool:
    """R's `write.table` starts each row with its number, and gives that no heading."""
    one_more = len(row) == len(headings) + 1
    return one_more and fold(headings[0]) == "path" and row[0].isdigit() and row[1].isdigit()


def batches(table: CsvTable, columns: Sequence[Column]) -> Iterator[pa.Table]:
    """Of these columns, in this order."""
    head = (_split(line, table.separator) for line in _head(table.path, table.first_line))
    whole_rows = (row for row in head if len(row) >= len(table.headings))
    numbers = (row[c.position] for row in whole_rows for c in columns if c.kind == NUMBER)
    mark = decimal_mark(numbers, table.separator)
    for chunk in chunks(table.path, table.first_line):
        if not chunk.ended:
            _require_whole_row(table, columns, chunk)
        batch = _by_arrow(table, columns, mark, chunk)
        if batch is None:
            batch = _cell_by_cell(table, columns, mark, chunk)
        if len(batch):
            yield batch


def _require_whole_row(table: CsvTable, columns: Sequence[Column], last: Chunk) -> None:
    """The file's last line has no line end. Half a number would still be a number."""
    line = next(last.lines())
    cells = _split(line, table.separator)
    if not any(cells):
        return
    if len(cells) < len(table.headings) or line.count('"') % 2:
        raise InputError(
            f"{table.path}: stops in the middle of a row, at line {last.line:,}, which is "
            f"{line[:60]!r}. {AGAIN}"
        )
    ends_in_a_value = any(c.kind == NUMBER and c.position == len(cells) - 1 for c in columns)
    if ends_in_a_value and not line.endswith('"'):
        raise InputError(
            f"{table.path}: has no line end after line {last.line:,}, so its last number, "
            f"{cells[-1]!r}, may have been cut short. If that is whole, add a line end after it in "
            f"a text editor. If not, the file stops in the middle of a row. {AGAIN}"
        )


def _by_arrow(
    table: CsvTable, columns: Sequence[Column], mark: str | None, chunk: Chunk
) -> pa.Table | None:
    """None if the chunk needs a closer look."""
    if mark is None:
        return None
    kinds = {str(column.position): column.kind for column in columns}
    try:
        batch = arrow_csv.read_csv(
            pa.BufferReader(chunk.text),
            arrow_csv.ReadOptions(
                column_names=list(map(str, range(len(table.headings)))),
                block_size=len(chunk.text) + 1,
                use_threads=False,
            ),
            arrow_csv.ParseOptions(delimiter=table.separator),
            arrow_csv.ConvertOptions(
                column_types=kinds, include_columns=list(kinds), decimal_point=mark
            ),
        )
    except pa.ArrowInvalid:
        return None
    if batch.column(0).null_count:  # a row of bare separators, or a path without a number
        return None
    return batch.rename_columns([column.name for column in columns])


def _cell_by_cell(
    table: CsvTable, columns: Sequence[Column], mark: str | None, chunk: Chunk
) -> pa.Table:
    rows = list(_rows(table, chunk))
    arrays = []
    for column in columns:
        if column.kind == LABEL:
            arrays.append(pa.array([cells[column.position] for _, cells in rows], LABEL))
            continue
        read = read_path_number if column.kind == PATH else read_number
        numbers = []
        for line, cells in rows:
            try:
                numbers.append(read(cells[column.position], mark))
            except ValueError as problem:
                raise InputError(
                    f"{table.path}: line {line:,} has {cells[column.position][:40]!r} in the "
                    f"column {column.name}, {problem}."
                ) from None
        arrays.append(pa.array(numbers, column.kind))
    return pa.table(arrays, [column.name for column in columns])


def _rows(table: CsvTable, chunk: Chunk) -> Iterator[tuple[int, list[str]]]:
    """Those that are not blank, each with the number of its line."""
    reader = csv.reader(chunk.lines(), delimiter=table.separator, skipinitialspace=True)
    width = len(table.headings)
    line = chunk.line
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                if any(table.headings[len(cells) :]) or any(map(str.strip, cells[width:])):
                    raise InputError(f"{table.path}: line {line:,} {_misfit(table, cells)}")
                yield line, cells
            line = chunk.line + reader.line_num
    except csv.Error:  # a cell of over 100,000 characters
        raise InputError(f"{table.path}: line {line:,} {_OPEN_QUOTE}") from None


def _misfit(table: CsvTable, cells: list[str]) -> str:
    """Why a row does not fit the headings, and the remedy."""
    width = len(table.headings)
    if "\n" in cells[-1] or "\r" in cells[-1]:
        return _OPEN_QUOTE
    if len(cells) > width:
        return (
            f"has {len(cells)} cells, and should have {width}. Remove those too many, and put "
            f"quotation marks round any number or text that holds {table.separator!r}."
        )
    if any(cells[0].count(separator) >= width - 1 for separator in SEPARATORS):
        return (
            "has the whole row in one cell. A spreadsheet does that if it expects another "
            f"separator. Import the original, and say that {table.separator!r} separates its cells."
        )
    return (
        f"has only {len(cells)} of the {width} cells of a row, and begins {cells[0][:40]!r}. If it "
        f"is a note, delete it. If not, the row has been cut short. {AGAIN}"
    )
