"""The wide layout as a workbook: a sheet of scenarios, and one of their description."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import IO, Any

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.description import About

SCENARIOS, ABOUT = "scenarios", "about"  # the sheets
MOST_ROWS, MOST_CHARACTERS = 1_048_576, 32_767  # of a sheet, and of a cell


def write(target: IO[bytes], days: list[str], rows: Iterable[Sequence[Any]], about: About) -> None:
    """A row holds a path, a variable and its values. Rows wait on disk, beside the target."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    options = {"constant_memory": True, "use_zip64": True, "nan_inf_to_errors": True}
    book = Workbook(target, options | {"tmpdir": Path(target.name).parent})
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

    sheet = book.add_worksheet(ABOUT)
    sheet.set_column(0, 0, 22)
    for row, (key, value) in enumerate(about.items()):
        text = json.dumps(value)
        pieces = (text[at : at + MOST_CHARACTERS] for at in range(0, len(text), MOST_CHARACTERS))
        for column, piece in enumerate([key, *pieces]):
            sheet.write_string(row, column, piece)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps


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
