"""The account of a file's figures. Each is used, or the user is told that it was not.

The other steps mark the cells that they read or explain. Whatever is left when the account is
closed brings a warning, unless it is plainly no assumption. So a layout that the reader does not
understand cannot pass in silence.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    GridCell,
    counts_up_to,
    texts,
    with_numbers,
)
from ausesg.generators.economy.inputs.asset_table.layout import Table, is_left_out
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.rows_and_columns import (
    Column,
    is_footnote,
    is_total,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    CORRELATION_WORDS,
    FEE_WORDS,
    MATRIX_WORDS,
    OTHER_FIGURE_WORDS,
    RETURN_WORDS,
    VOLATILITY_WORDS,
    WEIGHT_WORDS,
    says,
)
from ausesg.reading.numbers import SPREADSHEET_ERRORS

AssetOfLabel = Callable[[str], str | None]
_ASSUMPTION_WORDS = f"{RETURN_WORDS}|{VOLATILITY_WORDS}|{FEE_WORDS}|{MATRIX_WORDS}"
_IDENTIFIER_WORDS = r"no|number|id|code|year|date|horizon|order"
_MOST_UNUSED_PLACES_LISTED = 5


class Account:
    """The warnings and notes so far, and the cells that need none."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._explained: set[GridCell] = set()

    def warn(self, doubt: str) -> None:
        self.warnings.append(doubt)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def mark_explained(self, cells: Iterable[GridCell]) -> None:
        self._explained.update(cells)

    def close(
        self, table: Table, grids: list[Grid], options: Options, asset_of: AssetOfLabel
    ) -> None:
        """Report every figure that is not yet explained."""
        for row in table.head:  # headings such as 10 or 2026
            self.mark_explained(cell for cell in row if cell.is_whole_number)
        self._report_columns(table, options)
        self._report_other_rows(table)
        self._report_figures_elsewhere(grids, asset_of)

    def _unexplained(self, cells: Iterable[GridCell]) -> list[GridCell]:
        return [cell for cell in with_numbers(cells) if cell not in self._explained]

    def _report_columns(self, table: Table, options: Options) -> None:
        """Report the table's unused columns: in a note if they are plainly no assumptions."""
        rivals_by_kind: dict[Kind, list[str]] = defaultdict(list)
        not_understood = []
        for column in table.columns:
            unused = self._unexplained(row.cells[column.position] for row in table.rows)
            self.mark_explained(unused)
            if not unused or _only_identifies_rows(column, unused, table):
                continue
            first = unused[0]
            _refuse_half_of_a_number(first, column, table)
            name = repr(column.whole_heading) if column.written else f"number {first.column_number}"
            kind = column.kind or _borrowed_kind(column)
            was_declined = is_left_out(column, options) or (kind and options.heading(kind))
            is_of_a_matrix = says(column.whole_heading, MATRIX_WORDS)
            is_no_assumption = column.says(OTHER_FIGURE_WORDS) and not kind and not is_of_a_matrix
            if was_declined or is_no_assumption:
                self.note(f"The column {name} is not used.")
            elif kind:
                rivals_by_kind[kind].append(name)
            else:
                not_understood.append(name)
        for kind, rivals in rivals_by_kind.items():
            self.warn(
                f"{table.place}: other columns could hold the {kind}, and are not used: "
                f"{listing(rivals)}. To settle it, give a heading as `{kind}`, or map those to "
                "null in `names`"
            )
        if not_understood:
            self.warn(
                f"{table.place}: these columns are not used: {listing(not_understood)}. If one "
                "holds correlations, give its heading an asset in `names`. If not, map it to null "
                "there"
            )

    def _report_other_rows(self, table: Table) -> None:
        """Report groups, totals, footnotes, and assets whose figures are not numbers."""
        passed_over = []
        for row in table.other_rows:
            label = row[table.label_position].text
            figure_cells = [row[column.position] for column in table.columns if column.kind]
            spoilt = [cell for cell in figure_cells if _is_a_spoilt_figure(cell)]
            if label and spoilt and not is_footnote(row):
                self.warn(
                    f"{spoilt[0].place}: {label!r} is left out, as {spoilt[0].content!r} is not a "
                    "number. Write one number in each cell"
                )
            elif words := texts(row):
                passed_over.append(repr((label or words[0])[:40]))
            if is_total(row, table.label_position):
                self.mark_explained(row)
        if passed_over:
            self.note(f"Rows not read as assets: {listing(passed_over)}.")

    def _report_figures_elsewhere(self, grids: list[Grid], asset_of: AssetOfLabel) -> None:
        doubtful_places = []
        harmless_places = []
        for rows_above, rows in self._runs_with_unexplained_figures(grids):
            unused = [cell for row in rows for cell in self._unexplained(row)]
            labels = [text for row in rows for text in texts(row)]
            words_above = [text for row in rows_above for text in texts(row)]
            place = f"{len(unused):,} from {unused[0].place}"
            if nearby_words := [*labels, *words_above]:
                place += f", near {nearby_words[0][:40]!r}"
            title = " ".join([unused[0].sheet.name or "", *words_above])
            if _look_like_assumptions(unused, title, labels, asset_of):
                doubtful_places.append(place)
            else:
                harmless_places.append(place)
        if doubtful_places:
            self.warn(
                "figures that look like assumptions or correlations are not used: "
                f"{_first_few(doubtful_places)}. If they should be, give their labels in `names`, "
                "and covariances their diagonal. If not, list the sheets to read as `sheet`"
            )
        if harmless_places:
            self.note(f"Other figures are not used: {_first_few(harmless_places)}.")

    def _runs_with_unexplained_figures(self, grids: list[Grid]) -> Iterator[tuple[Grid, Grid]]:
        """The last two rows above each such run of neighbouring rows, and then the run."""
        for grid in grids:
            rows_above: Grid = []
            for has_unexplained, rows in groupby(grid, lambda row: bool(self._unexplained(row))):
                if has_unexplained:
                    yield rows_above[-2:], list(rows)
                else:
                    rows_above = list(rows)


def _only_identifies_rows(column: Column, cells: list[GridCell], table: Table) -> bool:
    """Whether the column numbers or dates the rows."""
    if not all(cell.is_whole_number for cell in cells):
        return False
    is_in_the_margin = column.position < table.label_position and not column.written
    return is_in_the_margin or column.says(_IDENTIFIER_WORDS) or counts_up_to(cells) > 2


def _refuse_half_of_a_number(cell: GridCell, column: Column, table: Table) -> None:
    """Among commas, an unquoted 15,5 is two cells, and so the last column has no heading."""
    follows_the_labels = column.position > table.label_position
    if follows_the_labels and cell.sheet.separator == "," and not column.heading:
        raise InputError(
            f"{cell.place}: {cell.content} has no heading. Give its column one, or put quotes "
            "around numbers that hold a comma."
        )


def _borrowed_kind(column: Column) -> Kind | None:
    """The kind in a heading such as "Fee drag", which is not taken unless the user names it."""
    if column.says(FEE_WORDS):
        return "fee"
    if column.says("returns?") and not column.says(CORRELATION_WORDS):
        return "return"
    return None


def _is_a_spoilt_figure(cell: GridCell) -> bool:
    """Whether it was meant as a number, as #REF!, 4-6 and "c. 4%" were."""
    if cell.content in SPREADSHEET_ERRORS:
        return True
    has_a_long_word_or_year = re.search(r"[^\W\d]{7}|20\d\d|ye?a?r", cell.text)
    return bool(re.search(r"\d", cell.text)) and not has_a_long_word_or_year


def _look_like_assumptions(
    cells: list[GridCell], title: str, labels: list[str], asset_of: AssetOfLabel
) -> bool:
    if says(title, WEIGHT_WORDS) and not says(title, _ASSUMPTION_WORDS):
        return False
    if all(cell.could_be_a_year for cell in cells):
        return False
    if not all(cell.is_whole_number for cell in cells) or any(map(asset_of, labels)):
        return True
    return says(" ".join([title, *labels]), _ASSUMPTION_WORDS)


def _first_few(places: list[str]) -> str:
    listed = "; ".join(places[:_MOST_UNUSED_PLACES_LISTED])
    unlisted_count = len(places) - _MOST_UNUSED_PLACES_LISTED
    return f"{listed}; and in {unlisted_count} more places" if unlisted_count > 0 else listed
