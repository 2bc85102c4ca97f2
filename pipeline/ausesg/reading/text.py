"""A text file to a sheet, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ausesg.basics.errors import InputError
from ausesg.reading.aligned import is_data, split_aligned, words
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import Sheet, check_cells, clean, make_sheet

_SEPARATORS = "\t;|,"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, raw: bytes, encoding: str | None, dated: bool) -> Sheet:
    text, is_guessed = _decode(path, raw, encoding)
    text = text.replace("\0", "")
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise InputError(f"{path}: this is a web page, not data. Download the file again.")
    start = text.lstrip("\r\n")[:1_000_000]
    separator = _separator(start) if dated else _separator_of_numbers(start)
    _count_cells(path, text, separator)
    if separator == " ":
        sheet = make_sheet(path, None, split_aligned(path, _lines(text)), separator)
    else:
        sheet = make_sheet(path, None, _split_delimited(path, text, separator), separator)
    return replace(sheet, is_guessed=is_guessed)


def _decode(path: Path, raw: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    marked = next((code for mark, code in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if not marked and raw[:200].count(0) > len(raw[:200]) / 3:
        marked = "utf-16-le" if raw[0] else "utf-16-be"
    if named := encoding or marked:
        try:
            return raw.decode(named).removeprefix("\ufeff"), False
        except (UnicodeDecodeError, LookupError):
            raise InputError(
                f"{path}: cannot be read as {named}. Correct `encoding`, or save it as UTF-8."
            ) from None
    raw = raw.removeprefix(codecs.BOM_UTF8)
    try:
        return raw.decode(), False
    except UnicodeDecodeError:
        # Lone accents and dashes mean Windows-1252, which detectors often mistake.
        if re.search(rb"[\x80-\xff]{4}", raw):
            from charset_normalizer import from_bytes

            if guess := from_bytes(raw).best():
                return str(guess), True
        return raw.decode("cp1252", errors="replace"), True


def _chunks(text: str) -> Iterator[str]:
    """Whole lines, a few at a time, so that a large file is never held twice."""
    return (chunk[0] for chunk in re.finditer(r"(?s).{1,65536}[^\r\n]*\r?\n?", text))


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(io.StringIO(chunk, newline="") for chunk in _chunks(text))


def _reader(text: str, separator: str) -> Any:
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)


def _first_rows(start: str, separator: str) -> list[list[str]]:
    try:
        return [r for r in islice(filter(any, _reader(start, separator)), 60) if len(r) > 1]
    except csv.Error:
        return []


def _separator_of_numbers(start: str) -> str:
    """The one that leaves most numbers in cells of their own."""

    def numbers(separator: str) -> int:
        return sum(is_number(clean(cell)) for row in _first_rows(start, separator) for cell in row)

    return max(_SEPARATORS, key=numbers)


def _separator(start: str) -> str:
    """The one that leaves most dates in cells of their own. A space means aligned columns."""

    def dated(row: list[str]) -> bool:
        return any(is_date(clean(cell)) for cell in row)

    split = {separator: _first_rows(start, separator) for separator in _SEPARATORS}
    best = max(split, key=lambda mark: (sum(map(dated, split[mark])), len(split[mark])))
    delimited = sum(dated(row) or is_number(clean(next(filter(None, row)))) for row in split[best])
    lines = islice(filter(str.strip, _lines(start)), 60)
    aligned = sum(is_data(words(line[:100])) for line in lines)
    return " " if aligned > delimited else best


def _count_cells(path: Path, text: str, separator: str) -> None:
    """Refuse a file as soon as it passes the limit, before any cell is kept."""
    rows = columns = 0
    for chunk in _chunks(text):
        bare = re.sub(" +", " ", re.sub(r'"[^"\r\n]*"', "x", chunk))
        for line, times in Counter(bare.splitlines()).items():
            if line := line.rstrip(separator + " "):
                rows += times
                columns = max(columns, line.count(separator) + 1)
        check_cells(path, rows, columns)


def _split_delimited(path: Path, text: str, separator: str) -> list[tuple[int, list[str]]]:
    reader = _reader(text, separator)
    rows, line = [], 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, separator):
                raise csv.Error("a quotation mark is not closed")
            if any(row):
                rows.append((line, row))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {line}: {error}. Correct that row.") from None
    if separator == ",":
        _refuse_split_numbers(path, rows)
    return rows


def _refuse_split_numbers(path: Path, rows: list[tuple[int, list[str]]]) -> None:
    """An unquoted 7,700 pushes the rest of its row along, into blank cells if there are any."""
    top = next((i for i, (_, row) in enumerate(rows[:60]) if any(map(is_date, row))), 0)
    width = max((len(row) for _, row in rows[:top]), default=0)
    if any(len(row) == width for _, row in rows[top:]):
        for line, row in rows[top:]:
            if len(row) > width and (
                found := re.search(r"(?<![^,])\d{1,3},\d{3}\b", ",".join(row))
            ):
                raise InputError(
                    f"{path}, row {line}: more values than headings. If {found[0]} is one number, "
                    "put quotes around it."
                )


def _swallows_rows(row: list[str], separator: str) -> bool:
    later_lines = (line for cell in row for line in cell.splitlines()[1:])
    return any(is_date(part.strip('" ')) for line in later_lines for part in line.split(separator))
