"""The files that a command has read, so that it can refuse to write over any of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_FILES_READ: ContextVar[list[Path]] = ContextVar("files_read")


@contextmanager
def noting_inputs() -> Iterator[None]:
    """Keep a list of the files read in this block. Outside one, nothing is kept."""
    token = _FILES_READ.set([])
    try:
        yield
    finally:
        _FILES_READ.reset(token)


def note_input(path: Path) -> None:
    """Add a file to the list. Whatever opens a user's file calls this."""
    _FILES_READ.get([]).append(path)


def input_at(place: Path) -> Path | None:
    """An input that is this file or lies in this folder, by whatever name or link it was read."""
    place = place.resolve()  # `new/../a.csv` leads to a file as soon as `new` is made
    if not place.exists():
        return None
    for path in _FILES_READ.get([]):
        for file_or_folder in (path, *path.resolve().parents):
            if file_or_folder.exists() and file_or_folder.samefile(place):
                return path
    return None
