"""What calamine leaves out of an xls file: percentages, errors and formulas without values.

The layouts are those of Microsoft's specifications [MS-CFB] and [MS-XLS].
"""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

from ausesg.reading.sheets import UNSAVED, Mark, percent_factors

_BEGIN, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_CELLS = _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _TEXT, _FORMULA, _CONSTANT = (
    0x203, 0x27E, 0xBD, 0xFD, 0x06, 0x205,
)  # fmt: skip
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Xls:
    def __init__(self, raw: bytes) -> None:
        self._stream = _workbook_stream(raw)
        self._sheets: list[int] = []
        formats, codes = [], {}
        for kind, body in self._records(0):
            if kind == _PASSWORD:
                break
            if kind == _SHEET:
                self._sheets += unpack_from("<I", body)
            elif kind == _STYLE:
                formats.append(unpack_from("<H", body, 2)[0])
            elif kind == _FORMAT:  # only its ASCII matters, in one byte or two
                text = body[5 if self._stream[5] == 6 else 3 :].replace(b"\0", b"")
                codes[unpack_from("<H", body)[0]] = text.decode("latin-1")
        self._factors = percent_factors(formats, codes)

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """The records of the part that begins here, without those of the charts inside it."""
        depth = 0
        while at + 4 <= len(self._stream):
            kind, size = unpack_from("<HH", self._stream, at)
            at += 4 + size
            depth += (kind == _BEGIN) - (kind == _END)
            if depth < 1:
                return
            if depth == 1:
                yield kind, self._stream[at - size : at]

    def marks(self, index: int) -> Iterator[tuple[int, int, Mark]]:
        """The row, column and mark of a sheet's cells that have one, counting from 0."""
        empty, calculated = [], False
        for kind, body in self._records(self._sheets[index]):
            if kind not in _CELLS:
                continue
            row, column, *styles = unpack_from("<3H", body)
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
            if kind == _SHORT_NUMBERS:
                styles = [style for style, _ in iter_unpack("<HI", body[4:-2])]
            elif result == 2 or (kind == _CONSTANT and body[7]):
                yield row, column, _ERRORS.get(body[8 if result else 6], "#N/A")
            elif result == 3:
                empty.append((row, column, UNSAVED))
            calculated |= kind == _FORMULA and result != 3
            for offset, style in enumerate(styles):
                if style in self._factors:
                    yield row, column + offset, self._factors[style]
        if not calculated:  # a program that cannot calculate saves every result as empty text
            yield from empty


def _workbook_stream(raw: bytes) -> bytes:
    """An xls file is a small file system, whose files are chains of sectors."""
    shift, directory, cutoff, small_table, more = unpack_from("<H16xI4xII4xI", raw, 30)
    size = 2 ** min(shift, 12)
    sectors = _cut(raw[size:], size)
    listed = _numbers(raw[76:512])
    while more < len(sectors) and len(listed) < len(sectors):
        *further, more = _numbers(sectors[more])
        listed += further
    table = _numbers(b"".join(sectors[i] for i in listed if i < len(sectors)))
    entries = _cut(_follow(sectors, table, directory), 128)
    for name in ("workbook\0", "book\0"):
        for entry in entries:
            if entry.lower().startswith(name.encode("utf-16-le")):
                first, length = unpack_from("<II", entry, 116)
                if length < cutoff:  # short files share the root's, in sectors of 64 bytes
                    root = _follow(sectors, table, unpack_from("<I", entries[0], 116)[0])
                    sectors, table = _cut(root, 64), _numbers(_follow(sectors, table, small_table))
                return _follow(sectors, table, first)
    return b""


def _cut(raw: bytes, size: int) -> list[bytes]:
    return [raw[at : at + size] for at in range(0, len(raw), size)]


def _numbers(raw: bytes) -> list[int]:
    return list(unpack_from(f"<{len(raw) // 4}I", raw))


def _follow(sectors: Sequence[bytes], table: Sequence[int], at: int) -> bytes:
    chain: dict[int, bytes] = {}
    while at < len(sectors) and at not in chain:
        chain[at] = sectors[at]
        at = table[at]
    return b"".join(chain.values())
