"""Text to a sheet, whether its cells are set apart by a separator or aligned with spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from ausesg.basics.errors import InputError
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_blank, is_number
from ausesg.reading.sheets import Sheet, check_cell_count, clean, make_sheet

_NumberedRows = list[tuple[int, list[str]]]  # each row's line in the file, and its cells

_CANDIDATE_SEPARATORS = "\t;|,"
_SEPARATOR_WHEN_ALIGNED = " "
_SAMPLED_CHARACTERS = 1_000_000
_SAMPLED_TEXT_ROWS = 60
_MOST_WORDS_IN_A_DATE = 5
_WORD_OR_QUOTATION = r'"[^"]*"|\S+'
_SINGLE_SPACED_WORDS = r"\S+(?: \S+)*"


def split_text(path: Path, text: str, dated: bool) -> Sheet:
    """The text's cells. Its first rows show the separator, by their dates or their numbers."""
    sample = text.lstrip("\r\n")[:_SAMPLED_CHARACTERS]
    separator = _separator_by_dates(sample) if dated else _separator_by_numbers(sample)
    _refuse_too_many_cells(path, text, separator)
    if separator == _SEPARATOR_WHEN_ALIGNED:
        rows = _split_aligned(path, text)
    else:
        rows = _split_delimited(path, text, separator)
    return make_sheet(path, None, rows, separator)


def _separator_by_dates(sample: str) -> str:
    """The one that leaves most dates in cells of their own. A space means aligned columns."""

    def has_date(row: list[str]) -> bool:
        return any(is_date(clean(cell)) for cell in row)

    def starts_with_number(row: list[str]) -> bool:
        return is_number(clean(next(filter(None, row))))

    rows_by_separator = {mark: _first_rows(sample, mark) for mark in _CANDIDATE_SEPARATORS}

    def merit(separator: str) -> tuple[int, int]:
        rows = rows_by_separator[separator]
        return sum(map(has_date, rows)), len(rows)

    best = max(rows_by_separator, key=merit)
    delimited_count = sum(
        has_date(row) or starts_with_number(row) for row in rows_by_separator[best]
    )
    lines = islice(filter(str.strip, _lines(sample)), _SAMPLED_TEXT_ROWS)
    aligned_count = sum(_is_data_row(_date_and_words(line[:100])) for line in lines)
    return _SEPARATOR_WHEN_ALIGNED if aligned_count > delimited_count else best


def _separator_by_numbers(sample: str) -> str:
    """The one that leaves most numbers in cells of their own."""

    def count_numbers(separator: str) -> int:
        return sum(is_number(clean(cell)) for row in _first_rows(sample, separator) for cell in row)

    return max(_CANDIDATE_SEPARATORS, key=count_numbers)


def _first_rows(sample: str, separator: str) -> list[list[str]]:
    """Those of the first rows that this separator splits into several cells."""
    try:
        rows = islice(filter(any, _csv_reader(sample, separator)), _SAMPLED_TEXT_ROWS)
        return [row for row in rows if len(row) > 1]
    except csv.Error:
        return []


def _refuse_too_many_cells(path: Path, text: str, separator: str) -> None:
    """Refuse a file as soon as it passes the limit, before any cell is kept."""
    rows = columns = 0
    for chunk in _chunks(text):
        unquoted = re.sub(r'"[^"\r\n]*"', "x", chunk)
        single_spaced = re.sub(" +", " ", unquoted)
        for line, repeats in Counter(single_spaced.splitlines()).items():
            if trimmed := line.rstrip(separator + " "):
                rows += repeats
                columns = max(columns, trimmed.count(separator) + 1)
        check_cell_count(path, rows, columns)


def _chunks(text: str) -> Iterator[str]:
    """Whole lines, a few at a time, so that a large file is never held twice."""
    return (chunk[0] for chunk in re.finditer(r"(?s).{1,65536}[^\r\n]*\r?\n?", text))


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(io.StringIO(chunk, newline="") for chunk in _chunks(text))


def _csv_reader(text: str, separator: str) -> Any:
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)


# Cells that a separator sets apart.


def _split_delimited(path: Path, text: str, separator: str) -> _NumberedRows:
    reader = _csv_reader(text, separator)
    rows = []
    line_number = 1
    try:
        for row in reader:
            spans_lines = reader.line_num > line_number
            if spans_lines and _swallows_dated_rows(row, separator):
                raise csv.Error("a quotation mark is not closed")
            if any(row):
                rows.append((line_number, row))
            line_number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {line_number}: {error}. Correct that row.") from None
    if separator == ",":
        _refuse_split_numbers(path, rows)
    return rows


def _swallows_dated_rows(row: list[str], separator: str) -> bool:
    """Whether a quoted cell runs on into lines that hold dates."""
    later_lines = (line for cell in row for line in cell.splitlines()[1:])
    return any(is_date(part.strip('" ')) for line in later_lines for part in line.split(separator))


def _refuse_split_numbers(path: Path, rows: _NumberedRows) -> None:
    """An unquoted 7,700 pushes the rest of its row along, into blank cells if there are any."""
    first_rows = [row for _, row in rows[:_SAMPLED_TEXT_ROWS]]
    top = next((i for i, row in enumerate(first_rows) if any(map(is_date, row))), 0)
    heading_width = max(map(len, first_rows[:top]), default=0)
    if not any(len(row) == heading_width for _, row in rows[top:]):
        return
    for line_number, row in rows[top:]:
        if len(row) <= heading_width:
            continue
        if split_number := re.search(r"(?<![^,])\d{1,3},\d{3}\b", ",".join(row)):
            raise InputError(
                f"{path}, row {line_number}: more values than headings. If {split_number[0]} is "
                "one number, put quotes around it."
            )


# Columns that are aligned with spaces.


class _Word(NamedTuple):
    text: str
    start: int  # in its line
    end: int


def _split_aligned(path: Path, text: str) -> _NumberedRows:
    """Each line's words as cells. Where a row lacks a value, their positions must show which."""
    lines = {
        number: line.expandtabs().rstrip()
        for number, line in enumerate(_lines(text), 1)
        if line.strip("-=_ \t\r\n")  # neither blank nor a ruler
    }
    has_year_column = any(re.match(r"(?i) *(year|yr) +(mo|q)", line) for line in lines.values())
    split_line = _words if has_year_column else _date_and_words
    rows = {number: split_line(line) for number, line in lines.items()}

    data_rows = {number: row for number, row in rows.items() if _is_data_row(row)}
    width = max(map(len, data_rows.values()), default=0)
    spans = _column_spans([row for row in data_rows.values() if len(row) == width])
    is_padded = any("  " in lines[number] for number in data_rows)
    first_data_line = min(data_rows, default=0)
    header_line = max((number for number in rows if number < first_data_line), default=None)

    numbered_rows = []
    for number, row in rows.items():
        if number not in data_rows and len(row) != width:  # headings may hold spaces
            phrases = _words(lines[number], _SINGLE_SPACED_WORDS)
            if len(phrases) > 1:
                row = phrases
        cells = [word.text for word in row] if len(row) == width else _place_words(row, spans)
        if number in data_rows:
            is_unclear = cells is None or (len(row) < width and not is_padded)
        elif number == header_line and cells:
            is_unclear = any(cells[1:]) and "" in cells[1:]  # only some columns are headed
        else:
            is_unclear = False
        if is_unclear:
            raise InputError(
                f"{path}, row {number}: {lines[number][:60]!r} does not line up with the {width} "
                "columns of other rows. Write NA for a missing value, or save the file as CSV."
            )
        numbered_rows.append((number, cells or [lines[number]]))
    return numbered_rows


def _words(line: str, pattern: str = _WORD_OR_QUOTATION) -> list[_Word]:
    return [_Word(word[0].strip('"'), *word.span()) for word in re.finditer(pattern, line)]


def _date_and_words(line: str) -> list[_Word]:
    """A line's words. A date at its start is one word, even if it holds spaces."""
    words = _words(line)
    for count in range(min(len(words) - 1, _MOST_WORDS_IN_A_DATE), 1, -1):
        start, end = words[0].start, words[count - 1].end
        opening = line[start:end]
        if is_date(opening) and "  " not in opening:
            return [_Word(opening, start, end), *words[count:]]
    return words


def _is_data_row(row: list[_Word]) -> bool:
    """Whether a value follows a date, or a number that could be one."""
    texts = [word.text for word in row]
    is_dated = any(map(is_date, texts[:2])) or any(map(is_number, texts[:1]))
    return is_dated and any(is_number(text) or is_blank(text) for text in texts[1:])


def _column_spans(full_rows: list[list[_Word]]) -> list[range]:
    """The positions in a line that each column covers."""
    return [
        range(min(word.start for word in column), max(word.end for word in column))
        for column in zip(*full_rows, strict=True)
    ]


def _place_words(row: list[_Word], spans: list[range]) -> list[str] | None:
    """Each word in the one column that it overlaps, or None unless each has one to itself."""
    cells = [""] * len(spans)
    for word in row:
        overlapped = [
            j for j, span in enumerate(spans) if word.start < span.stop and span.start < word.end
        ]
        if len(overlapped) != 1 or cells[overlapped[0]]:
            return None
        cells[overlapped[0]] = word.text
    return cells
