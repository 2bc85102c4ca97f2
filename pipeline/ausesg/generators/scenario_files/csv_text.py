"""A text file of any size as runs of whole lines, in UTF-8 or an older code page."""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.rows import AGAIN

CHUNK = 2**22  # bytes, roughly
LONGEST_LINE = 2**24  # bytes


class Chunk(NamedTuple):
    line: int  # the number of its first line, as an editor shows it
    text: bytes

    @property
    def ended(self) -> bool:
        """Only a file's last line can lack a line end. It is then a chunk of its own."""
        return self.text.endswith((b"\n", b"\r"))

    def lines(self) -> Iterator[str]:
        return map(_decode, self.text.splitlines(keepends=True))


def chunks(path: Path, first_line: int = 1) -> Iterator[Chunk]:
    line = 1
    for text in _whole_lines(path):
        next_line = line + _count_line_ends(text)
        if line < first_line:
            text = b"".join(text.splitlines(keepends=True)[first_line - line :])
        if text:
            yield Chunk(max(line, first_line), text)
        line = next_line


def _whole_lines(path: Path) -> Iterator[bytes]:
    rest = b""
    for piece in _pieces(path):
        end = piece.rfind(b"\n") + 1
        if not end:  # a carriage return at the very end may be half of a Windows line end
            end = piece.rfind(b"\r", 0, -1) + 1
        if end:
            yield rest + memoryview(piece)[:end]
            rest = b""
        rest += piece[end:]
        if len(rest) > LONGEST_LINE:
            raise InputError(f"{path}: has no line ends, so is not a CSV file. {AGAIN}")
    yield from rest.splitlines(keepends=True)


def _pieces(path: Path) -> Iterator[bytes]:
    """Without a byte-order mark, and with UTF-16 or UTF-32 turned into UTF-8."""
    with path.open("rb") as stream:
        start = stream.read(4)
        stream.seek(len(codecs.BOM_UTF8) if start.startswith(codecs.BOM_UTF8) else 0)
        pieces = iter(lambda: stream.read(CHUNK), b"")
        if encoding := _wide_encoding(start):
            pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
        yield from pieces


def _wide_encoding(start: bytes) -> str | None:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1::2] == b"\0\0":  # R writes no mark
        return "utf-16-le"
    return "utf-16-be" if start[::2] == b"\0\0" else None


def _count_line_ends(text: bytes) -> int:
    """numpy counts several times faster than `bytes.count`."""
    codes = np.frombuffer(text, np.uint8)
    feeds = codes == ord("\n")
    count = np.count_nonzero(feeds)
    if b"\r" in text:
        returns = codes == ord("\r")
        count += np.count_nonzero(returns) - np.count_nonzero(returns[:-1] & feeds[1:])
    return int(count)


def _decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:  # Excel's plain CSV
        return line.decode("cp1252", "replace")
