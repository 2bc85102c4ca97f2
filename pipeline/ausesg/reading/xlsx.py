"""What calamine leaves out of an xlsx file: percentages, errors and formulas without values."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from ausesg.reading.sheets import UNSAVED, Mark, check_cells, check_size, percent_factors

_FAR = re.compile(rb'r="[A-Z](?:[A-Z]{2}|[A-Z]?\d{5})')  # past column ZZ or row 9,999
_FILLED = re.compile(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')

_TIME_IN_HEADER = 10  # bytes from the start of a zip member's own header


class Xlsx:
    def __init__(self, path: Path, raw: bytes) -> None:
        """Refuse what is small on disk but huge once unpacked, or once laid out as a grid."""
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()), "unpacks to")
            members = archive.infolist()
            self._parts = {member.filename.lower(): archive.read(member) for member in members}
        self.raw = _with_one_time(raw, members)
        for name, content in self._parts.items():
            if "worksheets/" in name and _FAR.search(content):
                found = _FILLED.findall(content)
                columns = max((_column(own.decode()) for own in {c for c, _ in found}), default=0)
                check_cells(path, max((int(row) for _, row in found), default=0), columns)
        book, styles = self._xml("xl/workbook.xml"), self._xml("xl/styles.xml")
        targets = {
            own.get("Id"): own.get("Target") for own in self._xml("xl/_rels/workbook.xml.rels")
        }
        self._sheets = [
            next(str(targets[value]) for key, value in sheet.items() if key.endswith("}id"))
            for sheet in book.iterfind("{*}sheets/{*}sheet")
        ]
        self._factors = percent_factors(
            [int(own.get("numFmtId", 0)) for own in styles.iterfind("{*}cellXfs/{*}xf")],
            {
                int(own.get("numFmtId", 0)): own.get("formatCode", "")
                for own in styles.iterfind("{*}numFmts/{*}numFmt")
            },
        )
        # A program that cannot calculate saves a 0, and asks the next one to do it.
        asks = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
        self._placeholder = "0" if asks else None

    def _xml(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._parts.get(name, b"<absent/>"))

    def marks(self, index: int) -> Iterator[tuple[int, int, Mark]]:
        """The row, column and mark of a sheet's cells that have one, counting from 0."""
        if not self._sheets:  # another kind of zipped workbook
            return
        content = self._parts["xl/" + self._sheets[index].lower().lstrip("/").removeprefix("xl/")]
        signs = [b"<f>", b"<f ", b":f>", b't="e"', *(b's="%d"' % own for own in self._factors)]
        if 0 not in self._factors and not any(sign in content for sign in signs):
            return
        row = 0
        for _, element in ElementTree.iterparse(io.BytesIO(content)):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 1)), 0
                for cell in element:
                    column = _column(cell.get("r", "").rstrip("0123456789")) or column + 1
                    if mark := self._mark(cell, element.tag.removesuffix("row")):
                        yield row - 1, column - 1, mark
                element.clear()

    def _mark(self, cell: ElementTree.Element, namespace: str) -> Mark | None:
        value, kind = cell.findtext(f"{namespace}v"), cell.get("t")
        if kind == "e":
            return value
        lacking = value in (None, self._placeholder) or (value == "" and kind != "str")
        if lacking and kind != "inlineStr" and cell.find(f"{namespace}f") is not None:
            return UNSAVED
        return self._factors.get(int(cell.get("s", 0))) if len(cell) else None


def _with_one_time(raw: bytes, members: list[zipfile.ZipInfo]) -> bytes:
    """The archive, with each member's time of saving as the archive's directory has it.

    A member is described twice, and calamine refuses an archive in which the two differ: its
    readers could see different contents. The time has no bearing on those, so it alone is mended.
    """
    mended = bytearray(raw)
    for member in members:
        year, month, day, hour, minute, second = member.date_time
        clock = hour << 11 | minute << 5 | second // 2
        calendar = (year - 1980) << 9 | month << 5 | day
        struct.pack_into("<HH", mended, member.header_offset + _TIME_IN_HEADER, clock, calendar)
    return bytes(mended)


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))
