"""Give each column to its own dates, where a sheet has several columns of them.

A sheet's plan has a letter for each column: d for dates, v for values, t for text, and a space
for an empty one. Two tables side by side may be "dvv dv".
"""

import re
from itertools import pairwise

from ausesg.basics.errors import InputError, listing
from ausesg.reading.date_columns import Dates, is_plain
from ausesg.reading.dates import covers
from ausesg.reading.headings import lone_name
from ausesg.reading.layouts import fold, label
from ausesg.reading.numbers import is_blank, is_number, is_value
from ausesg.reading.sheets import HEAD, Sheet

_ABOUT_THE_SERIES = re.compile(r"series(start|end)|realtime(start|end)|(last)?updated?|vintage")
_VALUES_NEXT = re.compile("[t ]*v")


def share_out(sheet: Sheet, found: list[Dates]) -> list[tuple[Dates, list[int]]]:
    """Each table's dates, and the positions of its other columns."""
    if not any(own.rows for own in found):
        return []
    main = max(found, key=_rank)
    kept = [own for own in found if own is main or _could_date(own)]
    while len(kept) > 1:
        plan = _plan(sheet, kept)
        extra = (d for d in kept[::-1] if d is not main and _is_subsidiary(d, kept, plan, sheet))
        if not (own := next(extra, None)):
            break
        kept.remove(own)
    cuts = [_cut(left, right, plan, sheet) for left, right in pairwise(kept)]
    taken = {j for own in kept for j in (own.position, *own.joined)}
    return [
        (own, [j for j in range(start, end) if j not in taken])
        for own, (start, end) in zip(kept, pairwise([0, *cuts, len(sheet.columns)]), strict=True)
    ]


def _rank(own: Dates) -> tuple[bool, bool, int, int]:
    about = _ABOUT_THE_SERIES.fullmatch(fold(own.heading))
    return own.distinct > 1, not about, len(own.rows), -own.days


def _could_date(own: Dates) -> bool:
    """Whether it holds dates that vary, in a known spelling or not."""
    below = [cell for cell in own.cells[own.top :] if not is_blank(cell)]
    numbers = sum(map(is_number, below))
    if own.rows and not is_plain(own.heading):
        return own.distinct > 1 and len(own.rows) > numbers
    years = sum(bool(re.search(r"(?<![:\d])\d{2,4}(?![:\d])", label(c))) for c in below[:HEAD])
    unknown = not numbers and 2 * years > len(below[:HEAD])
    return (len(own.rows) > numbers or unknown) and (len(set(below)) > 1 or len(below) == 1)


def _plan(sheet: Sheet, dates: list[Dates]) -> str:
    top = min(own.top for own in dates)
    letters = {j: "t" for own in dates for j in own.joined} | {own.position: "d" for own in dates}
    return "".join(
        letters.get(j)
        or ("v" if any(map(is_value, cells[top:])) else "t" if any(cells[top:]) else " ")
        for j, cells in enumerate(sheet.columns)
    )


def _is_subsidiary(own: Dates, dates: list[Dates], plan: str, sheet: Sheet) -> bool:
    """Whether it only says more about the rows of the table that it stands in."""
    i = dates.index(own)
    before, after = plan[: own.position], plan[own.position + 1 :]
    leads, plain = _VALUES_NEXT.match(after), is_plain(own.heading)
    if leads and re.search("v[t ]* t*$", before):
        return False  # it opens a table after a gap
    if leads and _is_named(own, sheet) and _is_named(dates[0], sheet):
        return False
    other = dates[i - 1] if i else dates[1]
    if not own.rows:  # in an unknown spelling
        return not leads or (i > 0 and "v" not in before) or _filled(own) == _filled(other)
    if _ABOUT_THE_SERIES.fullmatch(fold(own.heading)):
        return True
    if own.days > 92 and own.distinct < len(own.rows):
        return True  # the year of each row
    if own.joined and not leads:
        return True
    if leads and not i:
        return own.days > other.days and _covers(own, other)
    if any(_covers(own, near) for near in (other, *dates[i + 1 : i + 2 - bool(leads)])):
        return True
    scattered = len(own.rows) < 0.8 * (own.rows[-1] + 1 - own.rows[0])
    beside = sheet.columns[own.position + leads.end()][own.top :] if leads else []
    its_own = 0 < sum(map(is_value, beside)) <= len(own.rows)
    return not plain and (scattered or (len(own.rows) < 0.8 * len(other.rows) and not its_own))


def _is_named(own: Dates, sheet: Sheet) -> bool:
    """Whether a name stands alone to the left of its first row."""
    return bool(own.position and lone_name(sheet, own.position - 1, own))


def _filled(own: Dates) -> list[int]:
    return [i for i, cell in enumerate(own.cells) if i >= own.top and cell != ""]


def _covers(own: Dates, other: Dates) -> bool:
    """Whether, row by row, it names the other's date or its period."""
    return bool(other.rows) and all(covers(own.cells[i], other.cells[i]) for i in own.rows)


def _cut(left: Dates, right: Dates, plan: str, sheet: Sheet) -> int:
    """The first column of the table on the right."""
    start, between = left.position + 1, plan[left.position + 1 : right.position]
    if not re.match("[t ]*d", plan):  # values come first, so only a gap can show where
        if gap := re.fullmatch("[vt]*( +)[vt]*", between):
            return start + gap.start(1)
    elif "v" in between and _VALUES_NEXT.match(plan, right.position + 1):
        if gap := re.search(" [t ]*$", between):
            return start + gap.start()
        if _is_named(left, sheet) and _is_named(right, sheet):
            return right.position - 1
        if left.rows != right.rows or (is_plain(left.heading) and is_plain(right.heading)):
            return right.position
    names = listing(own.heading or f"column_{own.position + 1}" for own in (left, right))
    raise InputError(
        f"{sheet.place}: several columns hold dates ({names}). "
        "Set `date_column` on the source (--date-column to read it)."
    )
