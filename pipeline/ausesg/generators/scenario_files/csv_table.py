"""The table in a scenario CSV, whichever program saved it last: its headings, and its cells.

Arrow parses each chunk of lines. Where it cannot, the chunk is read again a cell at a time, which
passes over what is harmless and names the line of anything else.
"""

import codecs
import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.csv_cells import (
    bare,
    decimal_mark,
    read_number,
    read_path_number,
)
from ausesg.generators.scenario_files.rows import COPY_AGAIN
from ausesg.reading.sheets import fold

BYTES_PER_CHUNK = 2**22  # roughly
MOST_BYTES_IN_A_LINE = 2**24
OPENING_LINE_COUNT = 100  # in which the headings are sought, and then the decimal mark
SEPARATORS_TO_TRY = ";\t|, "  # a comma or a space may also be in a cell, so they come last
PATH_COLUMN = pa.int64()
NUMBER_COLUMN = pa.float64()
LABEL_COLUMN = pa.dictionary(pa.int32(), pa.string())
_UNCLOSED_QUOTE = "has a quotation mark that is not closed. Correct that line."


class Column(NamedTuple):
    name: str
    position: int
    kind: pa.DataType  # PATH_COLUMN, NUMBER_COLUMN or LABEL_COLUMN


@dataclass(frozen=True)
class CsvTable:
    path: Path
    separator: str
    headings: list[str]
    first_line: int  # of the values


class Chunk(NamedTuple):
    """A run of whole lines, in UTF-8 or an older code page."""

    first_line: int  # its number, as an editor shows it
    text: bytes

    @property
    def has_line_end(self) -> bool:
        """Only a file's last line can lack a line end. It is then a chunk of its own."""
        return self.text.endswith((b"\n", b"\r"))

    def lines(self) -> Iterator[str]:
        return map(_decode, self.text.splitlines(keepends=True))


def with_headings(path: Path, key: str) -> CsvTable:
    """The table under the first row that holds `path` and `key`. Titles may stand above that."""
    for line_number, line in enumerate(_opening_lines(path), 1):
        for separator in SEPARATORS_TO_TRY:
            headings = _split(line, separator)
            if not {"path", key} <= {fold(bare(heading)) for heading in headings}:
                continue
            rows_below = (_split(text, separator) for text in _opening_lines(path, line_number + 1))
            first_row = next(filter(any, rows_below), [""])
            if separator == " " and not first_row[0].isdigit():
                continue  # a title that has the two words in it
            if _has_row_name(headings, first_row):
                headings = ["", *headings]
            return CsvTable(path, separator, headings, line_number + 1)
    first_text = next(filter(None, map(str.strip, _opening_lines(path))), None)
    if first_text is None:
        raise InputError(f"{path}: is empty. {COPY_AGAIN}")
    raise InputError(
        f"{path}: has no row of headings with `path` and `{key}`, which its description calls for. "
        f"It begins {first_text[:60]!r}. {COPY_AGAIN}"
    )


def without_headings(path: Path, headings: list[str]) -> CsvTable:
    """The table whose first line is already a row, with a cell for each of these headings."""
    line = next(_opening_lines(path), "")
    for separator in SEPARATORS_TO_TRY:
        if len(_split(line, separator)) == len(headings):
            return CsvTable(path, separator, headings, first_line=1)
    return CsvTable(path, ",", headings, first_line=1)


def _opening_lines(path: Path, first_line: int = 1) -> Iterator[str]:
    lines = (line for chunk in chunks(path, first_line) for line in chunk.lines())
    return islice(lines, OPENING_LINE_COUNT)


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell too long to be ours
        return [""]
    return [cell.strip() for cell in cells] or [""]


def _has_row_name(headings: list[str], row: list[str]) -> bool:
    """R's `write.table` starts each row with its number, and gives that no heading."""
    if len(row) != len(headings) + 1:
        return False
    return fold(headings[0]) == "path" and row[0].isdigit() and row[1].isdigit()


def batches(table: CsvTable, columns: Sequence[Column]) -> Iterator[pa.Table]:
    """These columns in this order, a chunk of the file at a time."""
    mark = decimal_mark(_opening_numbers(table, columns), table.separator)
    for chunk in chunks(table.path, table.first_line):
        if not chunk.has_line_end:
            _require_whole_row(table, columns, chunk)
        batch = _by_arrow(table, columns, mark, chunk)
        if batch is None:
            batch = _cell_by_cell(table, columns, mark, chunk)
        if len(batch):
            yield batch


def _opening_numbers(table: CsvTable, columns: Sequence[Column]) -> Iterator[str]:
    """The cells of the first whole rows that should hold numbers."""
    positions = [column.position for column in columns if column.kind == NUMBER_COLUMN]
    for line in _opening_lines(table.path, table.first_line):
        cells = _split(line, table.separator)
        if len(cells) >= len(table.headings):
            yield from (cells[position] for position in positions)


def _require_whole_row(table: CsvTable, columns: Sequence[Column], last: Chunk) -> None:
    """Refuse a last line without a line end if it may be cut short: half a number is a number."""
    line = next(last.lines())
    cells = _split(line, table.separator)
    if not any(cells):
        return
    if len(cells) < len(table.headings) or line.count('"') % 2:
        raise InputError(
            f"{table.path}: stops in the middle of a row, at line {last.first_line:,}, which "
            f"is {line[:60]!r}. {COPY_AGAIN}"
        )
    ends_in_a_value = any(
        column.kind == NUMBER_COLUMN and column.position == len(cells) - 1 for column in columns
    )
    if ends_in_a_value and not line.endswith('"'):
        raise InputError(
            f"{table.path}: has no line end after line {last.first_line:,}, so its last number, "
            f"{cells[-1]!r}, may have been cut short. If that is whole, add a line end after it in "
            f"a text editor. If not, the file stops in the middle of a row. {COPY_AGAIN}"
        )


def _by_arrow(
    table: CsvTable, columns: Sequence[Column], mark: str | None, chunk: Chunk
) -> pa.Table | None:
    """The chunk as Arrow parses it, or None if it needs a closer look."""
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
        if column.kind == LABEL_COLUMN:
            arrays.append(pa.array([cells[column.position] for _, cells in rows], LABEL_COLUMN))
            continue
        read = read_path_number if column.kind == PATH_COLUMN else read_number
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
    """The chunk's rows that are not blank, each with the number of its line."""
    reader = csv.reader(chunk.lines(), delimiter=table.separator, skipinitialspace=True)
    width = len(table.headings)
    line = chunk.first_line
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                lacks_cells = any(table.headings[len(cells) :])
                has_extra_cells = any(map(str.strip, cells[width:]))
                if lacks_cells or has_extra_cells:
                    raise InputError(f"{table.path}: line {line:,} {_misfit(table, cells)}")
                yield line, cells
            line = chunk.first_line + reader.line_num
    except csv.Error:  # a cell of over 100,000 characters
        raise InputError(f"{table.path}: line {line:,} {_UNCLOSED_QUOTE}") from None


def _misfit(table: CsvTable, cells: list[str]) -> str:
    """Why a row does not fit the headings, and the remedy."""
    width = len(table.headings)
    if "\n" in cells[-1] or "\r" in cells[-1]:
        return _UNCLOSED_QUOTE
    if len(cells) > width:
        return (
            f"has {len(cells)} cells, and should have {width}. Remove those too many, and put "
            f"quotation marks round any number or text that holds {table.separator!r}."
        )
    if any(cells[0].count(separator) >= width - 1 for separator in SEPARATORS_TO_TRY):
        return (
            "has the whole row in one cell. A spreadsheet does that if it expects another "
            f"separator. Import the original, and say that {table.separator!r} separates its cells."
        )
    return (
        f"has only {len(cells)} of the {width} cells of a row, and begins {cells[0][:40]!r}. If it "
        f"is a note, delete it. If not, the row has been cut short. {COPY_AGAIN}"
    )


def chunks(path: Path, first_line: int = 1) -> Iterator[Chunk]:
    """A text file of any size, from this line on."""
    line = 1
    for text in _whole_lines(path):
        next_line = line + _count_line_ends(text)
        if line < first_line:
            text = b"".join(text.splitlines(keepends=True)[first_line - line :])
        if text:
            yield Chunk(max(line, first_line), text)
        line = next_line


def _whole_lines(path: Path) -> Iterator[bytes]:
    unfinished_line = b""
    for piece in _pieces(path):
        end = piece.rfind(b"\n") + 1
        if not end:  # a carriage return at the very end may be half of a Windows line end
            end = piece.rfind(b"\r", 0, -1) + 1
        if end:
            yield unfinished_line + memoryview(piece)[:end]
            unfinished_line = b""
        unfinished_line += piece[end:]
        if len(unfinished_line) > MOST_BYTES_IN_A_LINE:
            raise InputError(f"{path}: has no line ends, so is not a CSV file. {COPY_AGAIN}")
    yield from unfinished_line.splitlines(keepends=True)


def _pieces(path: Path) -> Iterator[bytes]:
    """The file's bytes without a byte-order mark, and with UTF-16 or UTF-32 turned into UTF-8."""
    with path.open("rb") as stream:
        start = stream.read(4)
        stream.seek(len(codecs.BOM_UTF8) if start.startswith(codecs.BOM_UTF8) else 0)
        pieces = iter(lambda: stream.read(BYTES_PER_CHUNK), b"")
        if encoding := _utf_16_or_32(start):
            pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
        yield from pieces


def _utf_16_or_32(start: bytes) -> str | None:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1::2] == b"\0\0":  # R writes no mark
        return "utf-16-le"
    return "utf-16-be" if start[::2] == b"\0\0" else None


def _count_line_ends(text: bytes) -> int:
    """numpy counts several times faster than `bytes.count`."""
    characters = np.frombuffer(text, np.uint8)
    feeds = characters == ord("\n")
    count = np.count_nonzero(feeds)
    if b"\r" in text:
        returns = characters == ord("\r")
        count += np.count_nonzero(returns) - np.count_nonzero(returns[:-1] & feeds[1:])
    return int(count)


def _decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:  # Excel's plain CSV
        return line.decode("cp1252", "replace")
