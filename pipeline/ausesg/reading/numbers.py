"""The ways that people write numbers."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from ausesg.basics.errors import InputError
from ausesg.reading.sheets import UNSAVED, Cell

Decimal = Literal["point", "comma"]

_BLANKS = {"", "-", "--", "\u2013", "\u2014", ".", "..", "...", "#n/a"}
_BLANKS |= {"na", "n/a", "n.a.", "n.a", "nan", "null", "none", "np", "n.p."}
_BLANKS |= {"#na", "<na>", "nd", "n.d.", "n.y.a.", ":", "---"}
ERRORS = {"#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}  # of a spreadsheet
# What publishers print in place of a figure that they withhold.
MASKS = {"*", "**", "***", "..c", "[c]", "[x]", "confidential", "masked", "suppressed", "withheld"}
RECALCULATE = "is a formula without a saved value. Open the file in a spreadsheet, and save it."
_PLAIN = re.compile(r"(?:(?:-?[0-9]+(?:\.[0-9]+)?)?\|)*+")  # cells joined by bars
_MARKS: dict[Decimal, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_FORMS = {
    name: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,2})?"
    )
    for name, (mark, group) in _MARKS.items()
}


def is_blank(cell: Cell) -> bool:
    """Whether it marks a missing value. Market terminals add their reason to #N/A."""
    if not isinstance(cell, str):
        return False
    return cell.lower() in _BLANKS or cell in ERRORS or cell.startswith("#N/A ")


def _readings(cell: Cell) -> dict[Decimal, float]:
    """The cell's value under each decimal mark that fits it."""
    if isinstance(cell, float):
        return {"point": cell, "comma": cell}
    if not cell or not isinstance(cell, str):
        return {}
    text = re.sub(r"(?:AU?)?\$ ?| ?%", "", cell, count=1).replace("\u2212", "-")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    values: dict[Decimal, float] = {}
    for name, form in _FORMS.items():
        if form.fullmatch(text):
            digits = re.sub(r"[, '\u2019]" if name == "point" else r"[. '\u2019]", "", text)
            values[name] = float(digits.replace(",", "."))
    return values


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_readings(cell))


def is_value(cell: Cell) -> bool:
    return is_number(cell) or cell == UNSAVED


def parse_numbers(
    cells: Sequence[Cell],
    decimal: Decimal | None,
    neighbours: Iterable[Cell],
    comma_separated: bool,
    place: Callable[[int], str],
) -> list[float]:
    """Numbers as written, NaN for blanks.

    The decimal mark is the one that the column proves, else the one that the table's other
    cells (`neighbours`) prove. Only a comma-separated file may leave a point unproven.
    """
    written = [cell for cell in cells if not isinstance(cell, float)]
    joined = "|".join([*map(str, written), ""])
    plain = joined.count("|") == len(written) and _PLAIN.fullmatch(joined)
    if plain and (decimal or _proven(map(_readings, written))) == "point":  # the usual case, fast
        return [cell if isinstance(cell, float) else float(str(cell) or "nan") for cell in cells]
    readings = {cell: _readings(cell) for cell in dict.fromkeys(written) if not is_blank(cell)}

    def fault(cell: Cell, problem: str) -> InputError:
        return InputError(f"{place(cells.index(cell))}: {str(cell)!r} {problem}")

    decimal = decimal or _proven(readings.values())
    unclear = [c for c, own in readings.items() if len(own) > 1 and own["point"] != own["comma"]]
    if unclear and not decimal:
        decimal = _proven(map(_readings, neighbours))
        if not decimal and (not comma_separated or any("," in str(cell) for cell in unclear)):
            raise fault(
                unclear[0],
                "could hold a decimal mark or a thousands separator. Set `decimal: point` or "
                "`comma` on the source (--decimal to read it).",
            )
    mark = decimal or "point"
    for cell, values in readings.items():
        if cell == UNSAVED:
            raise InputError(f"{place(cells.index(cell))}: the cell {RECALCULATE}")
        if not values:
            raise fault(cell, "is not a number. Correct the cell, or leave it blank.")
        if mark not in values:
            raise fault(cell, f"has no decimal {mark}, as the rest do. Write all numbers one way.")
    numbers = {cell: values[mark] for cell, values in readings.items()}
    return [cell if isinstance(cell, float) else numbers.get(cell, math.nan) for cell in cells]


def _proven(readings: Iterable[dict[Decimal, float]]) -> Decimal | None:
    return next((next(iter(values)) for values in readings if len(values) == 1), None)
