"""The ways that people write a number, and a missing value."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from ausesg.basics.errors import InputError
from ausesg.reading.sheets import HEADING_ROW_LIMIT, UNSAVED_FORMULA, Cell, Sheet, row_as_text

Decimal = Literal["point", "comma"]

SPREADSHEET_ERRORS = {"#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}
UNSAVED_FORMULA_PROBLEM = (
    "is a formula without a saved value. Open the file in a spreadsheet, and save it."
)
_MISSING_VALUE_MARKS = {
    "", "-", "--", "---", "\u2013", "\u2014", ".", "..", "...", ":",
    "na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "null", "none",
    "np", "n.p.", "nd", "n.d.", "n.y.a.",
}  # fmt: skip
_PUBLISHERS_MASKS = {
    "*", "**", "***", "..c", "[c]", "[x]", "confidential", "masked", "suppressed", "withheld",
}  # fmt: skip
_PLAIN_NUMBERS_BETWEEN_BARS = re.compile(r"(?:(?:-?[0-9]+(?:\.[0-9]+)?)?\|)*+")


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    """With this decimal mark. A space or an apostrophe may also separate the thousands."""
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} '\u2019]\d{{3}})+)"
    exponent = r"(?:[eE][-+]?\d{1,2})?"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+){exponent}")


_NUMBER_PATTERN_BY_DECIMAL: dict[Decimal, re.Pattern[str]] = {
    "point": _number_pattern(".", thousands=","),
    "comma": _number_pattern(",", thousands="."),
}


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_possible_values(cell))


def is_value(cell: Cell) -> bool:
    """Whether it is a number, or a formula that was saved without one."""
    return is_number(cell) or cell == UNSAVED_FORMULA


def is_blank(cell: Cell) -> bool:
    """Whether it marks a missing value. Market terminals add their reason to #N/A."""
    if not isinstance(cell, str):
        return False
    return (
        cell.lower() in _MISSING_VALUE_MARKS
        or cell in SPREADSHEET_ERRORS
        or cell.startswith("#N/A ")
    )


def is_masked(cell: Cell) -> bool:
    """Whether it is what a publisher prints in place of a figure that it withholds."""
    return isinstance(cell, str) and cell.lower() in _PUBLISHERS_MASKS


def parse_numbers(
    cells: Sequence[Cell],
    decimal: Decimal | None,
    neighbours: Iterable[Cell],
    comma_separated: bool,
    place: Callable[[int], str],
) -> list[float]:
    """A column's numbers as written, with NaN for blanks. `place` names a cell for a message.

    The decimal mark is the one that the column proves, else the one that the table's other
    cells (`neighbours`) prove. Only a comma-separated file may leave a point unproven.
    """
    texts = [cell for cell in cells if not isinstance(cell, float)]
    if _are_plain_numbers(texts, decimal):  # the usual case, fast
        return [cell if isinstance(cell, float) else float(str(cell) or "nan") for cell in cells]

    def fault(cell: Cell, problem: str) -> InputError:
        return InputError(f"{place(cells.index(cell))}: {str(cell)!r} {problem}")

    possible = {cell: _possible_values(cell) for cell in dict.fromkeys(texts) if not is_blank(cell)}
    decimal = decimal or _proven_decimal(possible.values())
    ambiguous = [
        cell
        for cell, values in possible.items()
        if len(values) > 1 and values["point"] != values["comma"]
    ]
    if ambiguous and not decimal:
        decimal = _proven_decimal(map(_possible_values, neighbours))
        may_assume_point = comma_separated and not any("," in str(cell) for cell in ambiguous)
        if not decimal and not may_assume_point:
            raise fault(
                ambiguous[0],
                "could hold a decimal mark or a thousands separator. Set `decimal: point` or "
                "`comma` on the source (--decimal to read it).",
            )
    mark = decimal or "point"

    for cell, values in possible.items():
        if cell == UNSAVED_FORMULA:
            raise InputError(f"{place(cells.index(cell))}: the cell {UNSAVED_FORMULA_PROBLEM}")
        if not values:
            raise fault(cell, "is not a number. Correct the cell, or leave it blank.")
        if mark not in values:
            raise fault(cell, f"has no decimal {mark}, as the rest do. Write all numbers one way.")
    numbers = {cell: values[mark] for cell, values in possible.items()}
    return [cell if isinstance(cell, float) else numbers.get(cell, math.nan) for cell in cells]


def _are_plain_numbers(texts: Sequence[Cell], decimal: Decimal | None) -> bool:
    """Whether each is empty or like -12.5, and the point is known to be the decimal mark."""
    joined = "|".join([*map(str, texts), ""])
    if joined.count("|") != len(texts) or not _PLAIN_NUMBERS_BETWEEN_BARS.fullmatch(joined):
        return False
    return (decimal or _proven_decimal(map(_possible_values, texts))) == "point"


def _possible_values(cell: Cell) -> dict[Decimal, float]:
    """The cell's value under each decimal mark that fits it. 1.234 has two, and a word has none."""
    if isinstance(cell, float):
        return {"point": cell, "comma": cell}
    if not cell or not isinstance(cell, str):
        return {}
    text = re.sub(r"(?:AU?)?\$ ?| ?%", "", cell, count=1).replace("\N{MINUS SIGN}", "-")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    values: dict[Decimal, float] = {}
    for decimal, pattern in _NUMBER_PATTERN_BY_DECIMAL.items():
        if pattern.fullmatch(text):
            thousands = r"[, '\u2019]" if decimal == "point" else r"[. '\u2019]"
            values[decimal] = float(re.sub(thousands, "", text).replace(",", "."))
    return values


def _proven_decimal(possible_values: Iterable[dict[Decimal, float]]) -> Decimal | None:
    """The decimal mark of the first cell that fits only one."""
    for values in possible_values:
        if len(values) == 1:
            return next(iter(values))
    return None


# Sentences that say which numbers stand for a missing value.

SIGNED_DECIMAL_PATTERN = r"-?\d+(?:\.\d+)?"
_GAP_NUMBERS = (
    rf"(?P<marks>{SIGNED_DECIMAL_PATTERN}(?:(?:,? or|,? and|,) {SIGNED_DECIMAL_PATTERN})*)"
)
_GAP_NOUN = r"(?:missing(?: data| values?| observations?)?|gaps|no data)"
_IS_MARKED_BY = (
    r"(?:(?:are|is) )?(?:indicated|marked|denoted|shown|coded|represented) (?:by|as|with) "
)
_STANDS_FOR = r"(?:=|indicates?|marks?|denotes?|means?|represents?|stands? for)"
_GAP_STATEMENTS = [
    re.compile(rf"\b{_GAP_NOUN} {_IS_MARKED_BY}{_GAP_NUMBERS}(?! ?[\w%]|[.,]\d)"),
    # After a colon, 12 could be a count of them.
    re.compile(rf"\b{_GAP_NOUN} ?[:=,] ?(?=-|99){_GAP_NUMBERS}(?! ?[\w%]|[.,]\d)"),
    re.compile(rf"(?<![\w.,-]){_GAP_NUMBERS} ?{_STANDS_FOR} ?(?:a )?{_GAP_NOUN}\b"),
]


def stated_missing_numbers(sheet: Sheet) -> tuple[float, ...]:
    """The numbers in a sentence such as "Missing data are indicated by -99.99 or -999"."""
    numbers: list[float] = []
    for row in sheet.rows[:HEADING_ROW_LIMIT]:
        text = re.sub("[\"']", "", row_as_text(row).lower()).replace("\N{MINUS SIGN}", "-")
        for pattern in _GAP_STATEMENTS:
            if statement := pattern.search(text):
                numbers += map(float, re.findall(SIGNED_DECIMAL_PATTERN, statement["marks"]))
    return tuple(dict.fromkeys(numbers))
