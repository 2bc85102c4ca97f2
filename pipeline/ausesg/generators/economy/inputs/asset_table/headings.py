"""What a column's heading says that it holds, and which of several columns to take."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.grid import Grid, Spot
from ausesg.generators.economy.inputs.asset_table.options import Kind
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    ARITHMETIC,
    COMPOUND,
    CORRELATION,
    PART_OF_A_RETURN,
    PAST,
    PERIOD,
    REAL,
    VOLATILITY,
    YEARLY,
    kind_of,
    periods_a_year,
    says,
    words_of,
)

_OVER_BOTH = re.compile(r"(?i)returns?\W+(and )?(risk|vol\w*)s?\b|risk\W+(and )?returns?\b")
_QUALIFIER = rf"\d+ ?(y|yrs?|years?)?|{REAL}|nominal|gross|net|term|tax|{PAST}|{PERIOD}|{YEARLY}"


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    kind: Kind | None
    written: str  # the words directly above it
    spanning: str  # those of merged cells above it, which stand further left
    heading_spots: tuple[Spot, ...]

    def says(self, pattern: str) -> bool:
        return says(self.heading, pattern)

    @property
    def whole_heading(self) -> str:
        return f"{self.spanning} {self.written}".strip()

    @property
    def periods_a_year(self) -> int:
        return periods_a_year(self.whole_heading)


def columns_under(head: Grid, first: int) -> Iterator[Column]:
    """From the position `first`. A merged cell leaves blanks to its right, so it spans those."""
    spans = [""] * len(head)
    for position in range(first, len(head[0])):
        spots = [row[position] for row in head]
        cells = [spot.shown for spot in spots]
        top = next((level for level, cell in enumerate(cells) if cell), 0)
        for level in range(top, len(cells)):
            spans[level] = cells[level] if any(cells[level + 1 :]) else ""
        if any(cells[top + 1 :]):  # "Expected return and risk" leaves the kind to the row below
            cells[top] = spans[top] = _OVER_BOTH.sub("", cells[top]).strip()
        written, spanning = (" ".join(filter(None, part)) for part in (cells, spans[:top]))
        heading, kind = _read_together(written, spanning)
        yield Column(position, heading, kind, written, spanning, tuple(spots))


def _read_together(written: str, spanning: str) -> tuple[str, Kind | None]:
    """A heading such as "10 years" only qualifies the one that spans it."""
    whole, kind = f"{spanning} {written}".strip(), kind_of(written)
    if kind and kind_of(spanning) in (kind, None):
        return whole, kind
    if not kind and says(written, _QUALIFIER):
        return whole, kind_of(whole)
    return written, kind


def headed(columns: list[Column], asked: str) -> list[Column]:
    """Those with this very heading, or else those whose heading has all of its words."""
    wanted = words_of(asked)
    for part in ("whole_heading", "written"):
        if exact := [column for column in columns if words_of(getattr(column, part)) == wanted]:
            return exact
    return [column for column in columns if set(wanted) <= set(words_of(column.whole_heading))]


def the_column(columns: list[Column], asked: str, option: str, place: str) -> Column:
    found = headed(columns, asked)
    if len(found) == 1:
        return found[0]
    if len({column.whole_heading for column in found}) == 1:
        raise InputError(f"{place}: {len(found)} columns are headed {asked!r}. Rename all but one.")
    choices = (repr(column.whole_heading) for column in found or columns if column.written)
    raise InputError(
        f"{place}: {'several columns are' if found else 'no column is'} headed {asked!r}. "
        f"Give `{option}` one of: {listing(choices, 20)}."
    )


def best_column(columns: list[Column], kind: Kind, place: str) -> Column | None:
    """The model wants whole returns, forecast over ten years: nominal, compound, before fees."""
    rivals = [column for column in columns if column.kind == kind]
    newest = max((year for column in rivals for year in _years(column)), default=None)
    preferences: list[Callable[[Column], bool]] = [
        lambda column: not column.says(f"{PART_OF_A_RETURN}|{CORRELATION}"),
        lambda column: not column.says(PAST),
        lambda column: not column.says(REAL),
        lambda column: column.says(r"(10|ten) ?(y|yrs?|years?)?"),
        lambda column: not column.says(ARITHMETIC),
        lambda column: column.says(COMPOUND),
        lambda column: not column.says("net|after|post"),
        lambda column: newest in _years(column),
        lambda column: column.says("total"),
        lambda column: column.periods_a_year == 1,
        lambda column: column.says(VOLATILITY),  # and not just "risk"
        lambda column: not column.says("ratio"),
    ]
    for preferred in preferences:
        rivals = list(filter(preferred, rivals)) or rivals
    if len(rivals) > 1:
        raise InputError(
            f"{place}: several columns could hold the {kind} "
            f"({listing(repr(column.whole_heading) for column in rivals)}). Give the heading of "
            f"the one to use as `{kind}`."
        )
    return rivals[0] if rivals else None


def _years(column: Column) -> list[str]:
    return re.findall(r"\b20\d\d\b", column.heading)
