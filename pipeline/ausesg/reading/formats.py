"""Any file to its sheets. The content decides the format, never the name."""

from pathlib import Path

from ausesg.basics.errors import InputError
from ausesg.basics.inputs import note_input
from ausesg.reading.sheets import Sheet, check_size
from ausesg.reading.text import read_text

_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_sheets(
    path: Path, sheet: str | None = None, encoding: str | None = None, dated: bool = True
) -> list[Sheet]:
    """`dated` says that the rows sought have dates, which help to show a text's separator."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Save it there, or correct the name.")
    check_size(path, path.stat().st_size, "is")
    note_input(path)
    raw = path.read_bytes()
    if raw.startswith(_WORKBOOKS):
        from ausesg.reading.workbooks import read_workbook  # a light install may lack calamine

        return read_workbook(path, raw, sheet)
    if sheet is not None:
        raise InputError(f"{path}: this is text, and has no sheet {sheet!r}. Remove `sheet`.")
    return [read_text(path, raw, encoding, dated)]
