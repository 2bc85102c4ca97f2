"""The wide layout as a workbook: a sheet of scenarios, and one of their description."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ausesg.basics.errors import InputError

SCENARIOS, ABOUT = "scenarios", "about"  # the sheets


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
