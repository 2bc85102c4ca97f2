"""Any file to rows of cells. The content decides the format, never the name."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from ausesg.errors import InputError
from ausesg.reading.dates import Cell, is_date

MAX_BYTES = 100_000_000
MAX_CELLS = 20_000_000
_TRIM = "Export only the rows and columns that you need."
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Sheet:
    place: str  # the file, and the sheet if it is a workbook
    rows: list[list[Cell]]  # without blank rows or trailing blank cells
    numbers: list[int]  # of each row, as an editor shows them
    separator: str | None = None


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Save it there, or correct the name.")
    _check_size(path, path.stat().st_size, "is")
    raw = path.read_bytes()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(path, raw)
    text = _decode(path, raw, encoding)
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise InputError(f"{path}: this is a web page, not data. Download the file again.")
    return [_read_delimited(path, text)]


def _check_size(path: Path, size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path}: {verb} {size / 1e6:,.0f} MB, over the limit of {MAX_BYTES / 1e6:.0f} MB. "
            + _TRIM
        )


def _check_cells(place: object, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{place}: spans {rows:,} rows by {columns:,} columns, over the limit of "
            f"{MAX_CELLS:,} cells. {_TRIM}"
        )


def _read_workbook(path: Path, raw: bytes) -> list[Sheet]:
    try:
        if raw.startswith(b"PK"):
            _check_archive(path, raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return [
            _sheet(
                f"{path}, sheet {name!r}",
                enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1),
            )
            for name in book.sheet_names
        ]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path}: not a readable workbook ({error}). If it is cut short, download it again; "
            "if it is a zip archive or has a password, unpack it or save it without one."
        ) from None


def _check_archive(path: Path, raw: bytes) -> None:
    """Refuse what is small on disk but huge once unpacked, or once laid out as a grid."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(path, sum(member.file_size for member in archive.infolist()), "unpacks to")
        filled = re.compile(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
        cells = 0
        for name in archive.namelist():
            content = archive.read(name)  # also proves the declared size
            if "worksheets/" in name and (found := filled.findall(content)):
                letters = max({column for column, _ in found}, key=lambda c: (len(c), c))
                columns = sum((byte - 64) * 26**i for i, byte in enumerate(reversed(letters)))
                rows = max(int(row) for _, row in found)
                cells += rows * columns
                _check_cells(path, cells // columns, columns)


def _decode(path: Path, raw: bytes, encoding: str | None) -> str:
    marked = next((code for mark, code in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if not marked and raw[:200].count(0) > len(raw[:200]) / 3:
        marked = "utf-16-le" if raw[0] else "utf-16-be"
    if named := encoding or marked:
        try:
            return raw.decode(named).removeprefix("\ufeff")
        except (UnicodeDecodeError, LookupError):
            raise InputError(
                f"{path}: cannot be read as {named}. Correct `encoding`, or save it as UTF-8."
            ) from None
    raw = raw.removeprefix(codecs.BOM_UTF8)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        # Lone accents and dashes mean Windows-1252, which detectors often mistake.
        if re.search(rb"[\x80-\xff]{4}", raw):
            from charset_normalizer import from_bytes

            if guess := from_bytes(raw).best():
                return str(guess)
        return raw.decode("cp1252", errors="replace")


def _read_delimited(path: Path, text: str) -> Sheet:
    text = text.replace("\0", "")

    def split(separator: str) -> Any:
        return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = [row for row in islice(filter(any, split(separator)), 60) if len(row) > 1]
        except csv.Error:
            return 0, 0
        return sum(any(is_date(_clean(cell)) for cell in row) for row in rows), len(rows)

    separator = max("\t;|,", key=score)
    reader = split(separator)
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
    return _sheet(str(path), rows, separator)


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


def _clean(cell: object) -> Cell:
    if isinstance(cell, str):
        if cell.isascii():
            return cell.strip()
        # A footnote mark must not become a digit of the number before it.
        cell = re.sub("[\u00b9\u00b2\u00b3\u2070-\u2079]", lambda mark: f"^{mark[0]}", cell)
        return unicodedata.normalize("NFKC", cell).replace("\u200b", "").strip()
    if isinstance(cell, date):
        return cell
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return str(cell)


def _sheet(
    place: str, numbered: Iterable[tuple[int, Sequence[object]]], separator: str | None = None
) -> Sheet:
    rows, numbers = [], []
    for number, raw in numbered:
        row = [_clean(cell) for cell in raw]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
    _check_cells(place, len(rows), max(map(len, rows), default=0))
    return Sheet(place, rows, numbers, separator)
