"""The wide layout as a workbook: a sheet of scenarios, and one of their description."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.description import About

SCENARIOS, ABOUT = "scenarios", "about"  # the sheets
MOST_ROWS, MOST_CHARACTERS = 1_048_576, 32_767  # of a sheet, and of a cell


class _Outlet:
    """A stream that can be cut off from its target.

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


def write(target: IO[bytes], days: list[str], rows: Iterable[Sequence[Any]], about: About) -> None:
    """A row holds a path, a variable and its values. Rows wait on disk, beside the target."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    options = {"constant_memory": True, "use_zip64": True, "nan_inf_to_errors": True}
    with (
        TemporaryDirectory(dir=Path(target.name).parent, ignore_cleanup_errors=True) as scratch,
        closing(_Outlet(target)) as outlet,
    ):
        book = Workbook(outlet, options | {"tmpdir": scratch})
        try:
            _add_scenarios(book, days, rows)
            _add_description(book, about)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        finally:
            _close_scratch_files(book)


def _add_scenarios(book: Any, days: list[str], rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.add_worksheet(SCENARIOS)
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


def _add_description(book: Any, about: About) -> None:
    sheet = book.add_worksheet(ABOUT)
    sheet.set_column(0, 0, 22)
    for row, (key, value) in enumerate(about.items()):
        text = json.dumps(value)
        pieces = (text[at : at + MOST_CHARACTERS] for at in range(0, len(text), MOST_CHARACTERS))
        for column, piece in enumerate([key, *pieces]):
            sheet.write_string(row, column, piece)


def _close_scratch_files(book: Any) -> None:
    """xlsxwriter closes them only after a success. Until then they keep their room on the disk."""
    for sheet in book.worksheets():
        for stream in (sheet.row_data_fh, sheet.fh):
            with suppress(OSError):
                stream.close()


def read_sheet(path: Path, name: str) -> Iterator[list[Any]]:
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


def description_in(path: Path) -> str:
    """The sheet has a row per key. Its value is JSON, over as many cells as that needs."""
    rows = read_sheet(path, ABOUT)
    pairs = (f"{json.dumps(key)}: {''.join(map(str, rest))}" for key, *rest in rows if key)
    return "{" + ", ".join(pairs) + "}"
