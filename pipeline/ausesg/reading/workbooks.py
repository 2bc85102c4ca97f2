"""A workbook to sheets, with its cells as a spreadsheet shows them."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ausesg.basics.errors import InputError, suggest
from ausesg.reading.layouts import fold
from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import Mark, Percent, Sheet, check_cells, make_sheet
from ausesg.reading.xls import Xls
from ausesg.reading.xlsx import Xlsx

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ParseError, struct.error),
    *(EOFError, RuntimeError, LookupError, ValueError),
)


def read_workbook(path: Path, raw: bytes, chosen: str | None) -> list[Sheet]:
    try:
        return list(_sheets(path, raw, chosen))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path}: not a readable workbook ({error}). If it is cut short, download it again; "
            "if it is a zip archive or has a password, unpack it or save it without one."
        ) from None


def _sheets(path: Path, raw: bytes, chosen: str | None) -> Iterator[Sheet]:
    source = Xlsx(path, raw) if raw.startswith(b"PK") else Xls(raw)
    if isinstance(source, Xlsx):
        raw = source.raw
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    names = [own.name for own in book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]
    cells = 0
    for name in names if chosen is None else [_choose(path, names, chosen)]:
        sheet = book.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (0, 0))
        cells += height * width
        check_cells(path, cells // width, width)
        grid = sheet.to_python(skip_empty_area=False)
        for row, column, mark in source.marks(book.sheet_names.index(name)):
            check_cells(path, row, column)
            _apply(grid, row, column, mark)
        yield make_sheet(path, name, enumerate(grid, 1))


def _choose(path: Path, names: list[str], chosen: str) -> str:
    alike = [chosen] if chosen in names else [name for name in names if fold(name) == fold(chosen)]
    if len(alike) != 1:
        raise InputError(f"{path}: no sheet {chosen!r}. {suggest(chosen, names)}")
    return alike[0]


def _apply(grid: list[list[Any]], row: int, column: int, mark: Mark) -> None:
    grid += ([] for _ in range(row + 1 - len(grid)))
    cells = grid[row]
    cells += [""] * (column + 1 - len(cells))
    if isinstance(mark, str):
        cells[column] = mark
    elif type(cells[column]) in (int, float):
        cells[column] = Percent(f"{cells[column] * mark:.15g}")
    elif mark > 1 and is_number(cells[column]) and "%" not in cells[column]:
        cells[column] += " (text, formatted as a percentage)"  # shown one way, calculated another
