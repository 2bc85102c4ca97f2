"""The account of a file's figures. Each is used, or the user is told that it was not.

The other steps settle the cells that they read or explain. Whatever is left when the account is
closed brings a warning, unless it is plainly no assumption. So a layout that the reader does not
understand cannot pass in silence.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    Spot,
    counts_from_one,
    figures_in,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.headings import Column
from ausesg.generators.economy.inputs.asset_table.layout import Table, is_left_out
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.rows import is_footnote, is_total
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    CORRELATION,
    COVARIANCE,
    FEE,
    OTHER_FIGURES,
    RETURN,
    VOLATILITY,
    WEIGHTS,
    says,
)
from ausesg.reading.numbers import SPREADSHEET_ERRORS

_ASSUMPTIONS = f"{RETURN}|{VOLATILITY}|{FEE}|{CORRELATION}|{COVARIANCE}"
_IDENTIFIERS = r"no|number|id|code|year|date|horizon|order"
_MOST_PLACES = 5  # in one message


class Account:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._settled: set[Spot] = set()

    def warn(self, doubt: str) -> None:
        self.warnings.append(doubt)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def settle(self, spots: Iterable[Spot]) -> None:
        self._settled.update(spots)

    def unsettled(self, spots: Iterable[Spot]) -> list[Spot]:
        return [spot for spot in figures_in(spots) if spot not in self._settled]

    def close(
        self, table: Table, grids: list[Grid], options: Options, is_asset: Callable[[str], object]
    ) -> None:
        head = figures_in(spot for row in table.head for spot in row)
        self.settle(filter(_is_whole, head))  # headings such as 10 or 2026
        self._close_columns(table, options)
        self._close_other_rows(table)
        self._close_the_rest(grids, is_asset)

    def _close_columns(self, table: Table, options: Options) -> None:
        rivals, unknown = [], []
        for column in table.columns:
            left = self.unsettled(row.spots[column.position] for row in table.rows)
            self.settle(left)
            if not left or _only_identifies(column, left, table):
                continue
            is_split = column.position > table.label_position and left[0].sheet.separator == ","
            if is_split and not column.heading:  # as the second half of 15,5 would be
                raise InputError(
                    f"{left[0].place}: {left[0].cell} has no heading. Give its column one, or put "
                    "quotes around numbers that hold a comma."
                )
            shown = repr(column.whole_heading) if column.written else f"number {left[0].column}"
            kind = column.kind or _borrowed_kind(column)
            was_declined = is_left_out(column, options) or (kind and options.heading(kind))
            is_of_a_matrix = says(column.whole_heading, f"{CORRELATION}|{COVARIANCE}")
            if was_declined or (column.says(OTHER_FIGURES) and not kind and not is_of_a_matrix):
                self.note(f"The column {shown} is not used.")
            elif kind:
                rivals.append((kind, shown))
            else:
                unknown.append(shown)
        for kind in dict.fromkeys(kind for kind, _ in rivals):
            unused = listing(shown for other, shown in rivals if other == kind)
            self.warn(
                f"{table.place}: other columns could hold the {kind}, and are not used: {unused}. "
                f"To settle it, give a heading as `{kind}`, or map those to null in `names`"
            )
        if unknown:
            self.warn(
                f"{table.place}: these columns are not used: {listing(unknown)}. If one holds "
                "correlations, give its heading an asset in `names`. If not, map it to null there"
            )

    def _close_other_rows(self, table: Table) -> None:
        """Groups, totals, footnotes, and assets whose figures are not numbers."""
        passed = []
        for spots in table.other_rows:
            label = spots[table.label_position].text
            cells = [spots[column.position] for column in table.columns if column.kind]
            spoilt = [
                spot
                for spot in cells
                if spot.cell in SPREADSHEET_ERRORS or _is_a_spoilt_figure(spot)
            ]
            if label and spoilt and not is_footnote(spots):
                self.warn(
                    f"{spoilt[0].place}: {label!r} is left out, as {spoilt[0].cell!r} is not a "
                    "number. Write one number in each cell"
                )
            elif written := texts(spots):
                passed.append(repr((label or written[0])[:40]))
            if is_total(spots, table.label_position):
                self.settle(spots)
        if passed:
            self.note(f"Rows not read as assets: {listing(passed)}.")

    def _close_the_rest(self, grids: list[Grid], is_asset: Callable[[str], object]) -> None:
        doubtful, harmless = [], []
        for rows_above, patch in self._patches(grids):
            left = [spot for row in patch for spot in self.unsettled(row)]
            labels = [text for row in patch for text in texts(row)]
            above = [text for row in rows_above for text in texts(row)]
            shown = f"{len(left):,} from {left[0].place}"
            if nearest := [*labels, *above]:
                shown += f", near {nearest[0][:40]!r}"
            title = " ".join([left[0].sheet.name or "", *above])
            if _look_like_assumptions(left, title, labels, is_asset):
                doubtful.append(shown)
            else:
                harmless.append(shown)
        if doubtful:
            self.warn(
                "figures that look like assumptions or correlations are not used: "
                f"{_places(doubtful)}. If they should be, give their labels in `names`, "
                "and covariances their diagonal. If not, list the sheets to read as `sheet`"
            )
        if harmless:
            self.note(f"Other figures are not used: {_places(harmless)}.")

    def _patches(self, grids: list[Grid]) -> Iterator[tuple[Grid, Grid]]:
        """Neighbouring rows that have figures left, after the last two rows above them."""
        for grid in grids:
            rows_above: Grid = []
            for has_figures_left, rows in groupby(grid, lambda row: bool(self.unsettled(row))):
                if has_figures_left:
                    yield rows_above[-2:], list(rows)
                else:
                    rows_above = list(rows)


def _borrowed_kind(column: Column) -> Kind | None:
    """Of a heading such as "Fee drag" or "Excess return", which is not taken unless it is named."""
    if column.says(FEE):
        return "fee"
    return "return" if column.says("returns?") and not column.says(CORRELATION) else None


def _is_a_spoilt_figure(spot: Spot) -> bool:
    """Such as 4-6 or "c. 4%"."""
    return bool(re.search(r"\d", spot.text)) and not re.search(
        r"[^\W\d]{7}|20\d\d|ye?a?r", spot.text
    )


def _is_whole(spot: Spot) -> bool:
    return spot.number == round(spot.number or 0) and not spot.percent


def _only_identifies(column: Column, spots: list[Spot], table: Table) -> bool:
    """Whether it numbers or dates the rows."""
    if not all(map(_is_whole, spots)):
        return False
    is_in_the_margin = column.position < table.label_position and not column.written
    return is_in_the_margin or column.says(_IDENTIFIERS) or counts_from_one(spots) > 2


def _look_like_assumptions(
    spots: list[Spot], title: str, labels: list[str], is_asset: Callable[[str], object]
) -> bool:
    if says(title, WEIGHTS) and not says(title, _ASSUMPTIONS):
        return False
    if all(spot.number in range(1900, 2200) for spot in spots):  # years
        return False
    if not all(map(_is_whole, spots)) or any(map(is_asset, labels)):
        return True
    return says(" ".join([title, *labels]), _ASSUMPTIONS)


def _places(patches: list[str]) -> str:
    more = len(patches) - _MOST_PLACES
    shown = "; ".join(patches[:_MOST_PLACES])
    return f"{shown}; and in {more} more places" if more > 0 else shown
