"""What calamine leaves out of a workbook: percentages, errors and formulas without values.

Each is read from the file itself, as a mark on a cell. The layouts of an xls file are those of
Microsoft's specifications [MS-CFB] and [MS-XLS].
"""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from struct import iter_unpack, unpack_from
from typing import Any
from xml.etree import ElementTree

from ausesg.reading.numbers import is_number
from ausesg.reading.sheets import UNSAVED_FORMULA, Percent, check_byte_count, check_cell_count

Mark = str | int  # the text that a cell shows, or the factor by which it shows a percentage

ERRORS_FROM_DAMAGE = (
    zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error,
    EOFError, RuntimeError, LookupError, ValueError,
)  # fmt: skip
_BUILT_IN_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}


def apply_mark(grid: list[list[Any]], row: int, column: int, mark: Mark) -> None:
    """Make a cell what a spreadsheet shows. The grid grows if the cell lies outside it."""
    grid.extend([] for _ in range(row + 1 - len(grid)))
    cells = grid[row]
    cells.extend("" for _ in range(column + 1 - len(cells)))
    cell = cells[column]
    if isinstance(mark, str):
        cells[column] = mark
    elif type(cell) in (int, float):  # and not yet a Percent
        cells[column] = Percent(f"{cell * mark:.15g}")
    elif mark > 1 and isinstance(cell, str) and is_number(cell) and "%" not in cell:
        cells[column] += " (text, formatted as a percentage)"  # shown one way, calculated another


def _percent_factors(style_formats: list[int], format_codes: dict[int, str]) -> dict[int, int]:
    """By style, for those whose format shows a per cent sign. A quoted one scales nothing."""
    format_codes = _BUILT_IN_PERCENT_FORMATS | format_codes
    factors = {}
    for style, format_id in enumerate(style_formats):
        code = re.sub(r"[_*].|\[.*?\]", "", format_codes.get(format_id, ""))  # padding, colours
        if "%" in code:
            unquoted = re.sub(r'".*?"|\\.', "", code)
            factors[style] = 100 if "%" in unquoted else 1
    return factors


# An xlsx file is a zip archive of XML parts.

_DISTANT_CELL_XML = re.compile(rb'r="[A-Z](?:[A-Z]{2}|[A-Z]?\d{5})')  # past column ZZ or row 9,999
_FILLED_CELL_XML = re.compile(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_FORMULA_OR_ERROR_XML = (b"<f>", b"<f ", b":f>", b't="e"')
_TIME_OFFSET_IN_ZIP_HEADER = 10  # bytes from the start of a member's header


class XlsxMarks:
    """The marks in an xlsx file. One that would be too large once unpacked is refused."""

    def __init__(self, path: Path, raw: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = archive.infolist()
            check_byte_count(path, sum(member.file_size for member in members), "unpacks to")
            self._parts = {member.filename.lower(): archive.read(member) for member in members}
        self.mended_archive = _mend_times_of_saving(raw, members)
        self._refuse_huge_grids(path)

        book = self._xml("xl/workbook.xml")
        styles = self._xml("xl/styles.xml")
        links = self._xml("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target") for link in links}
        self._sheet_parts = [
            next(str(targets[value]) for key, value in sheet.items() if key.endswith("}id"))
            for sheet in book.iterfind("{*}sheets/{*}sheet")
        ]
        style_formats = [
            int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")
        ]
        format_codes = {
            int(number_format.get("numFmtId", 0)): number_format.get("formatCode", "")
            for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        self._factor_by_style = _percent_factors(style_formats, format_codes)
        # A program that cannot calculate saves a 0, and asks the next one to do it.
        asks_to_calculate = any(
            setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr")
        )
        self._placeholder = "0" if asks_to_calculate else None

    def in_sheet(self, index: int) -> Iterator[tuple[int, int, Mark]]:
        """The row, column and mark of a sheet's cells that have one, counting from 0."""
        if not self._sheet_parts:  # another kind of zipped workbook
            return
        part_name = self._sheet_parts[index].lower().lstrip("/").removeprefix("xl/")
        content = self._parts["xl/" + part_name]
        if not self._may_hold_marks(content):
            return
        row = 0
        for _, element in ElementTree.iterparse(io.BytesIO(content)):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 1))
                column = 0
                for cell in element:
                    column = _column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
                    if mark := self._mark_of(cell, namespace=element.tag.removesuffix("row")):
                        yield row - 1, column - 1, mark
                element.clear()

    def _refuse_huge_grids(self, path: Path) -> None:
        """Refuse a sheet whose few cells lie so far apart that its grid would be huge."""
        for name, content in self._parts.items():
            if "worksheets/" in name and _DISTANT_CELL_XML.search(content):
                cells = _FILLED_CELL_XML.findall(content)
                rows = (int(row) for _, row in cells)
                column_letters = {letters for letters, _ in cells}
                columns = (_column_number(letters.decode()) for letters in column_letters)
                check_cell_count(path, max(rows, default=0), max(columns, default=0))

    def _xml(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._parts.get(name, b"<absent/>"))

    def _may_hold_marks(self, content: bytes) -> bool:
        """A search of the bytes, which saves parsing most sheets. Style 0 need not be written."""
        signs = [*_FORMULA_OR_ERROR_XML, *(b's="%d"' % style for style in self._factor_by_style)]
        return 0 in self._factor_by_style or any(sign in content for sign in signs)

    def _mark_of(self, cell: ElementTree.Element, namespace: str) -> Mark | None:
        value = cell.findtext(f"{namespace}v")
        kind = cell.get("t")
        if kind == "e":  # an error
            return value
        lacks_value = value in (None, self._placeholder) or (value == "" and kind != "str")
        if lacks_value and kind != "inlineStr" and cell.find(f"{namespace}f") is not None:
            return UNSAVED_FORMULA
        return self._factor_by_style.get(int(cell.get("s", 0))) if len(cell) else None


def _mend_times_of_saving(raw: bytes, members: list[zipfile.ZipInfo]) -> bytes:
    """The archive, with each member's time of saving as the archive's directory has it.

    A member is described twice, and calamine refuses an archive in which the two differ: its
    readers could see different contents. The time has no bearing on those, so it alone is mended.
    """
    mended = bytearray(raw)
    for member in members:
        year, month, day, hour, minute, second = member.date_time
        packed_time = hour << 11 | minute << 5 | second // 2
        packed_date = (year - 1980) << 9 | month << 5 | day
        offset = member.header_offset + _TIME_OFFSET_IN_ZIP_HEADER
        struct.pack_into("<HH", mended, offset, packed_time, packed_date)
    return bytes(mended)


def _column_number(letters: str) -> int:
    """A is 1, AA is 27, and no letters are 0."""
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))


# An xls file holds a stream of records, each with a kind, a size and a body.


class _Kind:
    """The kinds of record that matter here."""

    BEGIN = 0x809
    END = 0x0A
    PASSWORD = 0x2F
    SHEET = 0x85
    FORMAT = 0x41E
    STYLE = 0xE0
    NUMBER = 0x203
    SHORT_NUMBER = 0x27E
    SHORT_NUMBERS = 0xBD
    TEXT = 0xFD
    FORMULA = 0x06
    BOOLEAN_OR_ERROR = 0x205


_XLS_CELL_KINDS = {
    _Kind.NUMBER, _Kind.SHORT_NUMBER, _Kind.SHORT_NUMBERS,
    _Kind.TEXT, _Kind.FORMULA, _Kind.BOOLEAN_OR_ERROR,
}  # fmt: skip
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_XLS_RESULT_IS_ERROR = 2
_XLS_RESULT_IS_EMPTY = 3


class XlsMarks:
    """The marks in an xls file."""

    def __init__(self, raw: bytes) -> None:
        self._stream = _workbook_stream(raw)
        self._sheet_offsets: list[int] = []
        style_formats = []
        format_codes = {}
        for kind, body in self._records(0):
            if kind == _Kind.PASSWORD:
                break
            if kind == _Kind.SHEET:
                self._sheet_offsets.append(unpack_from("<I", body)[0])
            elif kind == _Kind.STYLE:
                style_formats.append(unpack_from("<H", body, 2)[0])
            elif kind == _Kind.FORMAT:
                is_excel_97 = self._stream[5] == 6
                code = body[5:] if is_excel_97 else body[3:]
                code = code.replace(b"\0", b"")  # only its ASCII matters, in one byte or two
                format_codes[unpack_from("<H", body)[0]] = code.decode("latin-1")
        self._factor_by_style = _percent_factors(style_formats, format_codes)

    def in_sheet(self, index: int) -> Iterator[tuple[int, int, Mark]]:
        """The row, column and mark of a sheet's cells that have one, counting from 0."""
        empty_formulas = []
        was_calculated = False
        for kind, body in self._records(self._sheet_offsets[index]):
            if kind not in _XLS_CELL_KINDS:
                continue
            row, column, *styles = unpack_from("<3H", body)
            if kind == _Kind.SHORT_NUMBERS:
                styles = [style for style, _ in iter_unpack("<HI", body[4:-2])]
            elif kind == _Kind.BOOLEAN_OR_ERROR and body[7]:
                yield row, column, _XLS_ERRORS.get(body[6], "#N/A")
            elif kind == _Kind.FORMULA:
                result_type = body[6] if body[12:14] == b"\xff\xff" else None  # or it is a number
                if result_type == _XLS_RESULT_IS_ERROR:
                    yield row, column, _XLS_ERRORS.get(body[8], "#N/A")
                if result_type == _XLS_RESULT_IS_EMPTY:
                    empty_formulas.append((row, column, UNSAVED_FORMULA))
                else:
                    was_calculated = True
            for offset, style in enumerate(styles):
                if style in self._factor_by_style:
                    yield row, column + offset, self._factor_by_style[style]
        if not was_calculated:  # a program that cannot calculate saves every result as empty text
            yield from empty_formulas

    def _records(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """The records of the part that begins here, without those of the charts inside it."""
        depth = 0
        while offset + 4 <= len(self._stream):
            kind, size = unpack_from("<HH", self._stream, offset)
            offset += 4 + size
            if kind == _Kind.BEGIN:
                depth += 1
            elif kind == _Kind.END:
                depth -= 1
            if depth < 1:
                return
            if depth == 1:
                yield kind, self._stream[offset - size : offset]


def _workbook_stream(raw: bytes) -> bytes:
    """The records' bytes. An xls file is a small file system, whose files are chains of sectors."""
    header = unpack_from("<H16xI4xII4xI", raw, 30)
    size_exponent, directory_start, small_file_limit, small_table_start, next_list = header
    sector_size = 2 ** min(size_exponent, 12)
    sectors = _cut(raw[sector_size:], sector_size)

    # A table gives each sector's successor. The list of its own sectors begins in the header.
    table_sectors = _integers(raw[76:512])
    while next_list < len(sectors) and len(table_sectors) < len(sectors):
        *further_sectors, next_list = _integers(sectors[next_list])
        table_sectors += further_sectors
    successors = _integers(b"".join(sectors[i] for i in table_sectors if i < len(sectors)))

    directory = _cut(_follow_chain(sectors, successors, directory_start), 128)
    for name in ("workbook\0", "book\0"):
        for entry in directory:
            if entry.lower().startswith(name.encode("utf-16-le")):
                start, length = unpack_from("<II", entry, 116)
                if length < small_file_limit:  # such files share the root's, in sectors of 64 bytes
                    root_start = unpack_from("<I", directory[0], 116)[0]
                    root = _follow_chain(sectors, successors, root_start)
                    successors = _integers(_follow_chain(sectors, successors, small_table_start))
                    sectors = _cut(root, 64)
                return _follow_chain(sectors, successors, start)
    return b""


def _cut(raw: bytes, size: int) -> list[bytes]:
    return [raw[start : start + size] for start in range(0, len(raw), size)]


def _integers(raw: bytes) -> list[int]:
    return list(unpack_from(f"<{len(raw) // 4}I", raw))


def _follow_chain(sectors: Sequence[bytes], successors: Sequence[int], sector: int) -> bytes:
    """The bytes of the chain that starts at this sector. It also ends if it loops."""
    chain: dict[int, bytes] = {}
    while sector < len(sectors) and sector not in chain:
        chain[sector] = sectors[sector]
        sector = successors[sector]
    return b"".join(chain.values())
