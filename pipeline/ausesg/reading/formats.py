"""Any file to its sheets. The content decides the format, never the name.

Text is split by text.py. A workbook is read by calamine, and then corrected by workbook_marks.py
so that its cells are as a spreadsheet shows them.
"""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ausesg.basics.errors import InputError, suggest
from ausesg.basics.inputs import note_input
from ausesg.reading.sheets import Sheet, check_byte_count, check_cell_count, fold, make_sheet
from ausesg.reading.text import split_text

_XLSX_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ENCODING_BY_BYTE_ORDER_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_sheets(
    path: Path, sheet: str | None = None, encoding: str | None = None, dated: bool = True
) -> list[Sheet]:
    """The file's sheets, or only the one that `sheet` names. A text file is one sheet.

    `dated` says that the rows sought have dates, which help to show a text's separator.
    """
    if not path.is_file():
        raise InputError(f"{path}: no such file. Save it there, or correct the name.")
    check_byte_count(path, path.stat().st_size, "is")
    note_input(path)
    raw = path.read_bytes()
    if raw.startswith((_XLSX_SIGNATURE, _XLS_SIGNATURE)):
        return _read_workbook(path, raw, sheet)
    if sheet is not None:
        raise InputError(f"{path}: this is text, and has no sheet {sheet!r}. Remove `sheet`.")
    return [_read_text(path, raw, encoding, dated)]


def _read_text(path: Path, raw: bytes, encoding: str | None, dated: bool) -> Sheet:
    text, is_guessed = _decode(path, raw, encoding)
    text = text.replace("\0", "")
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise InputError(f"{path}: this is a web page, not data. Download the file again.")
    return replace(split_text(path, text, dated), encoding_is_guessed=is_guessed)


def _decode(path: Path, raw: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    encoding = encoding or _wide_encoding(raw)
    if encoding:
        try:
            return raw.decode(encoding).removeprefix("\ufeff"), False
        except (UnicodeDecodeError, LookupError):
            raise InputError(
                f"{path}: cannot be read as {encoding}. Correct `encoding`, or save it as UTF-8."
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


def _wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark shows it, or a large share of zero bytes."""
    for mark, encoding in _ENCODING_BY_BYTE_ORDER_MARK.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:200]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if raw[0] else "utf-16-be"
    return None


def _read_workbook(path: Path, raw: bytes, chosen_sheet: str | None) -> list[Sheet]:
    from python_calamine import CalamineError  # a light install may lack it

    from ausesg.reading.workbook_marks import ERRORS_FROM_DAMAGE

    try:
        return list(_worksheets(path, raw, chosen_sheet))
    except InputError:
        raise
    except (CalamineError, *ERRORS_FROM_DAMAGE) as error:
        raise InputError(
            f"{path}: not a readable workbook ({error}). If it is cut short, download it again; "
            "if it is a zip archive or has a password, unpack it or save it without one."
        ) from None


def _worksheets(path: Path, raw: bytes, chosen_sheet: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    from ausesg.reading.workbook_marks import XlsMarks, XlsxMarks, apply_mark

    marks: XlsMarks | XlsxMarks
    if raw.startswith(_XLSX_SIGNATURE):
        marks = XlsxMarks(path, raw)
        raw = marks.mended_archive
    else:
        marks = XlsMarks(raw)
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if chosen_sheet is not None:
        names = [_match_sheet_name(path, names, chosen_sheet)]

    cells_so_far = 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        width = last_column + 1
        cells_so_far += (last_row + 1) * width
        check_cell_count(path, cells_so_far // width, width)
        grid = sheet.to_python(skip_empty_area=False)
        for row, column, mark in marks.in_sheet(book.sheet_names.index(name)):
            check_cell_count(path, row, column)
            apply_mark(grid, row, column, mark)
        yield make_sheet(path, name, enumerate(grid, 1))


def _match_sheet_name(path: Path, names: list[str], chosen: str) -> str:
    """The name that was chosen, or the only one that differs from it in case or spacing."""
    if chosen in names:
        return chosen
    alike = [name for name in names if fold(name) == fold(chosen)]
    if len(alike) != 1:
        raise InputError(f"{path}: no sheet {chosen!r}. {suggest(chosen, names)}")
    return alike[0]
