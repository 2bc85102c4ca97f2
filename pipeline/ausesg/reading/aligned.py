"""Text whose columns are set apart by spaces."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ausesg.basics.errors import InputError
from ausesg.reading.dates import is_date
from ausesg.reading.numbers import is_blank, is_number


class Word(NamedTuple):
    text: str
    start: int
    end: int


def _find(line: str, pattern: str = r'"[^"]*"|\S+') -> list[Word]:
    return [Word(word[0].strip('"'), *word.span()) for word in re.finditer(pattern, line)]


def words(line: str) -> list[Word]:
    """A line's words. A date at its start is one word, even if it holds spaces."""
    found = _find(line)
    for count in range(min(len(found) - 1, 5), 1, -1):
        start, end = found[0].start, found[count - 1].end
        if is_date(line[start:end]) and "  " not in line[start:end]:
            return [Word(line[start:end], start, end), *found[count:]]
    return found


def is_data(row: list[Word]) -> bool:
    texts = [word.text for word in row]
    dated = any(map(is_date, texts[:2])) or any(map(is_number, texts[:1]))
    return dated and any(is_number(text) or is_blank(text) for text in texts[1:])


def split_aligned(path: Path, lines: Iterable[str]) -> list[tuple[int, list[str]]]:
    """Numbered rows. Where a row lacks a value, the others' positions must show which."""
    texts = {
        number: line.expandtabs().rstrip()
        for number, line in enumerate(lines, 1)
        if line.strip("-=_ \t\r\n")  # nor a ruler
    }
    apart = any(re.match(r"(?i) *(year|yr) +(mo|q)", line) for line in texts.values())
    rows = {number: _find(line) if apart else words(line) for number, line in texts.items()}
    data = {number: row for number, row in rows.items() if is_data(row)}
    width = max(map(len, data.values()), default=0)
    full = [row for row in data.values() if len(row) == width]
    spans = [
        range(min(word.start for word in column), max(word.end for word in column))
        for column in zip(*full, strict=True)
    ]
    padded = any("  " in texts[number] for number in data)
    first = min(data, default=0)
    heading = max((number for number in rows if number < first), default=None)
    split = []
    for number, row in rows.items():
        if number not in data and len(row) != width:  # headings may hold spaces
            phrases = _find(texts[number], r"\S+(?: \S+)*")
            row = phrases if len(phrases) > 1 else row
        cells = [word.text for word in row] if len(row) == width else _place(row, spans)
        if number in data:
            unclear = cells is None or (len(row) < width and not padded)
        else:
            unclear = number == heading and bool(cells and any(cells[1:]) and "" in cells[1:])
        if unclear:
            raise InputError(
                f"{path}, row {number}: {texts[number][:60]!r} does not line up with the {width} "
                "columns of other rows. Write NA for a missing value, or save the file as CSV."
            )
        split.append((number, cells or [texts[number]]))
    return split


def _place(row: list[Word], spans: list[range]) -> list[str] | None:
    """Each word in the one column that it overlaps, if there is one to itself."""
    cells = [""] * len(spans)
    for word in row:
        under = [
            j for j, span in enumerate(spans) if word.start < span.stop and span.start < word.end
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = word.text
    return cells
