"""The wide layout as a workbook: a sheet of scenarios, and one of their description."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.description import Description

SCENARIOS_SHEET = "scenarios"
DESCRIPTION_SHEET = "about"
MOST_SHEET_ROWS = 1_048_576
MOST_CELL_CHARACTERS = 32_767


def write(target: IO[bytes], rows: Iterable[Sequence[Any]], description: Description) -> None:
    """Write rows that each hold a path's number, a variable's name and its values from time zero.

    The rows wait on disk, beside the target.
    """
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    days = description.days_from_start
    options = {"constant_memory": True, "use_zip64": True, "nan_inf_to_errors": True}
    with (
        TemporaryDirectory(dir=Path(target.name).parent, ignore_cleanup_errors=True) as scratch,
        closing(_DetachableStream(target)) as stream,
    ):
        book = Workbook(stream, options | {"tmpdir": scratch})
        try:
            _add_scenarios(book, days, rows)
            _add_description(book, description)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        finally:
            _close_scratch_files(book)


def _add_scenarios(book: Any, days: list[str], rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.add_worksheet(SCENARIOS_SHEET)
    sheet.freeze_panes(1, 2)
    sheet.set_column(1, 1, 22)
    sheet.set_column(2, 1 + len(days), 12)
    heading = book.add_format({"bold": True, "num_format": "yyyy-mm-dd"})
    sheet.write_row(0, 0, ["path", "variable", *map(date.fromisoformat, days)], heading)
    for row, (path, name, *values) in enumerate(rows, 1):
        sheet.write_number(row, 0, path)
        sheet.write_string(row, 1, name)
        for column, value in enumerate(values, 2):
            sheet.write_number(row, column, value)


def _add_description(book: Any, description: Description) -> None:
    """A row per key. Its value is JSON, over as many cells as that needs."""
    sheet = book.add_worksheet(DESCRIPTION_SHEET)
    sheet.set_column(0, 0, 22)
    for row, (key, value) in enumerate(description.to_json().items()):
        sheet.write_string(row, 0, key)
        text = json.dumps(value)
        for column, start in enumerate(range(0, len(text), MOST_CELL_CHARACTERS), 1):
            sheet.write_string(row, column, text[start : start + MOST_CELL_CHARACTERS])


def _close_scratch_files(book: Any) -> None:
    """xlsxwriter closes them only after a success. Until then they keep their room on the disk."""
    for sheet in book.worksheets():
        for stream in (sheet.row_data_fh, sheet.fh):
            with suppress(OSError):
                stream.close()


class _DetachableStream:
    """A stream that stops writing to its target once it is closed.

    After a fault, xlsxwriter leaves its zip archive open. Python finishes the archive whenever it
    collects it, and would print a traceback if that wrote to a full disk or a closed file.
    """

    def __init__(self, target: IO[bytes]) -> None:
        self._target: IO[bytes] | None = target
        self._position = target.tell()

    def write(self, content: bytes) -> int:
        if self._target is not None:
            self._target.write(content)
        self._position += len(content)
        return len(content)

    def seek(self, position: int) -> None:
        if self._target is not None:
            self._target.seek(position)
        self._position = position

    def tell(self) -> int:
        return self._position

    def flush(self) -> None:
        if self._target is not None:
            self._target.flush()

    def close(self) -> None:
        self._target = None


def read_sheet(path: Path, name: str) -> Iterator[list[Any]]:
    """The cells of each of the sheet's rows."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
        if name not in book.sheet_names:
            raise InputError(
                f"{path}: has no sheet `{name}`, so it is not a workbook of scenarios as "
                "`ausesg simulate` writes them. Use the original, or write it again."
            )
        return iter(book.get_sheet_by_name(name).iter_rows())
    except CalamineError as error:
        raise ValueError(str(error)) from None


def description_text(path: Path) -> str:
    """The description as one JSON object, from its sheet."""
    entries = []
    for key, *cells in read_sheet(path, DESCRIPTION_SHEET):
        if key:
            value = "".join(map(str, cells))
            entries.append(f"{json.dumps(key)}: {value}")
    return "{" + ", ".join(entries) + "}"
