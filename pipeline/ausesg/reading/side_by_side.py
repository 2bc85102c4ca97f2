"""Give each column to its own dates, where a sheet has several columns of them.

A column of dates either starts a table, or is subsidiary: it only says more about the rows of
another, such as each row's quarter, or the day on which it was paid.

A sheet's plan has a letter for each column: d for dates, v for values, t for text, and a space
for an empty one. Two tables side by side may be "dvv dv".
"""

import re
from itertools import pairwise

from ausesg.basics.errors import InputError, listing
from ausesg.reading.date_columns import DateColumn, is_date_heading
from ausesg.reading.dates import LONGEST_QUARTER_DAYS, covers
from ausesg.reading.headings import lone_name
from ausesg.reading.numbers import is_blank, is_number, is_value
from ausesg.reading.sheets import HEADING_ROW_LIMIT, Sheet, fold, label

_SERIES_METADATA_HEADING = re.compile(
    r"series(start|end)|realtime(start|end)|(last)?updated?|vintage"
)
_YEAR_LIKE_DIGITS = re.compile(r"(?<![:\d])\d{2,4}(?![:\d])")  # that are no part of a time
_LEAST_SHARE_OF_ROWS_DATED = 0.8

# Patterns in a plan.
_VALUES_COME_NEXT = re.compile("[t ]*v")
_DATES_COME_FIRST = re.compile("[t ]*d")
_ENDS_WITH_GAP_AFTER_VALUES = re.compile("v[t ]* t*$")


def assign_columns(
    sheet: Sheet, date_columns: list[DateColumn]
) -> list[tuple[DateColumn, list[int]]]:
    """Each table's dates, and the positions of its other columns."""
    if not any(dates.dated_rows for dates in date_columns):
        return []
    main = max(date_columns, key=_merit_as_main_dates)
    kept = [dates for dates in date_columns if dates is main or _could_date_a_table(dates)]
    while len(kept) > 1:  # drop the subsidiary columns one at a time, from the right
        plan = _plan(sheet, kept)
        others = [dates for dates in reversed(kept) if dates is not main]
        subsidiaries = (dates for dates in others if _is_subsidiary(sheet, plan, kept, dates))
        subsidiary = next(subsidiaries, None)
        if subsidiary is None:
            break
        kept.remove(subsidiary)

    boundaries = [_boundary(sheet, plan, left, right) for left, right in pairwise(kept)]
    spans = pairwise([0, *boundaries, len(sheet.columns)])
    date_positions = {j for dates in kept for j in dates.positions}
    return [
        (dates, [j for j in range(start, end) if j not in date_positions])
        for dates, (start, end) in zip(kept, spans, strict=True)
    ]


def _merit_as_main_dates(dates: DateColumn) -> tuple[bool, bool, int, int]:
    """The best dates vary and are no metadata, then are the most, then have the shortest period."""
    return (
        dates.distinct_count > 1,
        not _is_metadata(dates),
        len(dates.dated_rows),
        -dates.period_days,
    )


def _is_metadata(dates: DateColumn) -> bool:
    """Whether its heading, such as Series Start or Vintage, says that it describes the series."""
    return bool(_SERIES_METADATA_HEADING.fullmatch(fold(dates.heading)))


def _could_date_a_table(dates: DateColumn) -> bool:
    """Whether it holds dates that vary, in a known spelling or not."""
    cells = [cell for cell in dates.cells[dates.top :] if not is_blank(cell)]
    number_count = sum(map(is_number, cells))
    is_mostly_dates = len(dates.dated_rows) > number_count
    if dates.dated_rows and not is_date_heading(dates.heading):
        return is_mostly_dates and dates.distinct_count > 1
    sample = cells[:HEADING_ROW_LIMIT]
    with_years = [cell for cell in sample if _YEAR_LIKE_DIGITS.search(label(cell))]
    has_unknown_spelling = number_count == 0 and 2 * len(with_years) > len(sample)
    varies = len(set(cells)) > 1 or len(cells) == 1
    return (is_mostly_dates or has_unknown_spelling) and varies


def _plan(sheet: Sheet, date_columns: list[DateColumn]) -> str:
    top = min(dates.top for dates in date_columns)
    date_positions = {dates.position for dates in date_columns}
    joined_positions = {j for dates in date_columns for j in dates.joined_positions}

    def letter(j: int) -> str:
        if j in date_positions:
            return "d"
        if j in joined_positions:
            return "t"
        cells = sheet.columns[j][top:]
        if any(map(is_value, cells)):
            return "v"
        return "t" if any(cells) else " "

    return "".join(map(letter, range(len(sheet.columns))))


def _is_subsidiary(
    sheet: Sheet, plan: str, date_columns: list[DateColumn], dates: DateColumn
) -> bool:
    """Whether `dates` only says more about the rows of the table that it stands in."""
    index = date_columns.index(dates)
    is_leftmost = index == 0
    neighbour = date_columns[1] if is_leftmost else date_columns[index - 1]
    plan_before = plan[: dates.position]
    values_next = _VALUES_COME_NEXT.match(plan[dates.position + 1 :])

    if values_next and _ENDS_WITH_GAP_AFTER_VALUES.search(plan_before):
        return False  # it opens a table after a gap
    if values_next and _has_ticker(sheet, dates) and _has_ticker(sheet, date_columns[0]):
        return False  # each table has a ticker of its own
    if not dates.dated_rows:  # in an unknown spelling
        follows_other_dates = not is_leftmost and "v" not in plan_before
        if follows_other_dates or not values_next:
            return True
        return _filled_rows(dates) == _filled_rows(neighbour)
    if _is_metadata(dates):
        return True
    if dates.period_days > LONGEST_QUARTER_DAYS and dates.has_repeats:
        return True  # the year of each row
    if dates.joined_positions and not values_next:
        return True  # a year and a month that date no values
    if values_next and is_leftmost:
        return dates.period_days > neighbour.period_days and _covers_row_by_row(dates, neighbour)
    if _covers_row_by_row(dates, neighbour):
        return True
    to_the_right = date_columns[index + 1 :]
    if not values_next and to_the_right and _covers_row_by_row(dates, to_the_right[0]):
        return True
    if is_date_heading(dates.heading):
        return False

    # Under another heading, it is subsidiary if it dates only some rows.
    date_count = len(dates.dated_rows)
    rows_spanned = dates.dated_rows[-1] + 1 - dates.dated_rows[0]
    is_scattered = date_count < _LEAST_SHARE_OF_ROWS_DATED * rows_spanned
    is_short = date_count < _LEAST_SHARE_OF_ROWS_DATED * len(neighbour.dated_rows)
    next_cells = sheet.columns[dates.position + values_next.end()] if values_next else []
    dates_all_next_values = 0 < sum(map(is_value, next_cells[dates.top :])) <= date_count
    return is_scattered or (is_short and not dates_all_next_values)


def _has_ticker(sheet: Sheet, dates: DateColumn) -> bool:
    """Whether a name stands alone to the left of its first row."""
    return dates.position > 0 and lone_name(sheet, dates.position - 1, dates) != ""


def _filled_rows(dates: DateColumn) -> list[int]:
    return [i for i, cell in enumerate(dates.cells) if i >= dates.top and cell != ""]


def _covers_row_by_row(dates: DateColumn, other: DateColumn) -> bool:
    """Whether, in each of its rows, it names the other's date or that date's period."""
    if not other.dated_rows:
        return False
    return all(covers(dates.cells[i], other.cells[i]) for i in dates.dated_rows)


def _boundary(sheet: Sheet, plan: str, left: DateColumn, right: DateColumn) -> int:
    """The first column of the table on the right. If nothing shows it, the user must choose."""
    start = left.position + 1
    plan_between = plan[start : right.position]
    if not _DATES_COME_FIRST.match(plan):  # values come first, so only a gap can show where
        if gap := re.fullmatch("[vt]*( +)[vt]*", plan_between):
            return start + gap.start(1)
    elif "v" in plan_between and _VALUES_COME_NEXT.match(plan, right.position + 1):
        if gap := re.search(" [t ]*$", plan_between):
            return start + gap.start()
        if _has_ticker(sheet, left) and _has_ticker(sheet, right):
            return right.position - 1
        both_say_date = is_date_heading(left.heading) and is_date_heading(right.heading)
        if both_say_date or left.dated_rows != right.dated_rows:
            return right.position
    names = listing(dates.heading or f"column_{dates.position + 1}" for dates in (left, right))
    raise InputError(
        f"{sheet.place}: several columns hold dates ({names}). "
        "Set `date_column` on the source (--date-column to read it)."
    )
