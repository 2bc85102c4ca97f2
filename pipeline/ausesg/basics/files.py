"""Atomic writing, and reading of the YAML files that users edit."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ausesg.basics.errors import InputError
from ausesg.basics.inputs import note_input
from ausesg.basics.schema import Location, R, check_version, parse


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A binary stream whose content replaces `path` only once it is whole and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")  # hosts can share a pid
    try:
        with temporary.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write(path: Path, content: str | bytes) -> None:
    with atomic(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def write_json(path: Path, content: Any) -> None:
    """Write indented JSON with each row of numbers on one line."""
    text = json.dumps(content, indent=1, allow_nan=False)
    row_of_numbers = re.compile(r"\[\n[-+\d\s.,e]+\]")
    write(path, row_of_numbers.sub(lambda row: "".join(row[0].split()), text) + "\n")


def as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a CSV cell as a formula."""
    if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r")):
        return f"'{value}"
    return value


def load_yaml(path: Path) -> tuple[Any, Callable[[Location], str]]:
    """The file's content, and a function that names the file and the line of a key."""
    from ausesg.basics import yaml_text  # the generators start faster without it

    note_input(path)
    try:
        with path.open("rb") as stream:
            text = yaml_text.decode(path, stream.read(yaml_text.MAX_YAML_BYTES + 1))
    except FileNotFoundError:
        raise InputError(
            f"{path}: no such file. Check the name, and run from the folder of the workspace "
            "(`ausesg init DIR` makes one)."
        ) from None
    return yaml_text.load(path, text), yaml_text.locator(path, text)


def read_yaml(path: Path, kind: type[R], version: int = 1) -> R:
    """The file as a record of this kind. `version` is the newest format that can be read."""
    content, place = load_yaml(path)
    check_version(content, version, path)
    return parse(kind, content, place)
