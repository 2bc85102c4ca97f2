"""Numbers that stand for a missing value, because a sentence above the table says so."""

import re

from ausesg.reading.layouts import label
from ausesg.reading.sheets import HEAD, Sheet

_NUMBER = r"-?\d+(?:\.\d+)?"
_NUMBERS = rf"(?P<marks>{_NUMBER}(?:(?:,? or|,? and|,) {_NUMBER})*)"
_MISSING = r"(?:missing(?: data| values?| observations?)?|gaps|no data)"
_MARKED = r"(?:(?:are|is) )?(?:indicated|marked|denoted|shown|coded|represented) (?:by|as|with) "
_MEANS = r"(?:=|indicates?|marks?|denotes?|means?|represents?|stands? for)"
_STATEMENTS = [
    re.compile(rf"\b{_MISSING} {_MARKED}{_NUMBERS}(?! ?[\w%]|[.,]\d)"),
    # After a colon, 12 could be a count of them.
    re.compile(rf"\b{_MISSING} ?[:=,] ?(?=-|99){_NUMBERS}(?! ?[\w%]|[.,]\d)"),
    re.compile(rf"(?<![\w.,-]){_NUMBERS} ?{_MEANS} ?(?:a )?{_MISSING}\b"),
]


def stated_gaps(sheet: Sheet) -> tuple[float, ...]:
    """From a sentence such as "Missing data are indicated by -99.99 or -999"."""
    marks: list[float] = []
    for row in sheet.rows[:HEAD]:
        text = ", ".join(label(cell) for cell in row if cell != "")
        text = re.sub("[\"']", "", text.lower()).replace("\N{MINUS SIGN}", "-")
        for statement in _STATEMENTS:
            if found := statement.search(text):
                marks += map(float, re.findall(_NUMBER, found["marks"]))
    return tuple(dict.fromkeys(marks))
