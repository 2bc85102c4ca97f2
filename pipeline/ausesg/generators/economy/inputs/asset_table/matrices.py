"""Which blocks are matrices of correlations or covariances, and whose each column is.

A column is an asset's if its heading names or numbers that asset, or if the asset's row has its
only 1. The figures are correlations if a title says so, or if they have the shape of a matrix.
Anything that is taken on less than that brings a warning.
"""

from collections.abc import Iterator
from functools import cached_property
from math import isclose
from typing import NamedTuple

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.blocks import Block, BlockColumn, BlockRow
from ausesg.generators.economy.inputs.asset_table.grid import (
    ONE_IN_EITHER_UNIT,
    GridCell,
    has_numbers,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    CORRELATION_WORDS,
    COVARIANCE_WORDS,
    OTHER_FIGURE_WORDS,
    WEIGHT_WORDS,
    abbreviates,
    benchmark,
    kind_of,
    label_in,
    meaning,
    says,
)

_WORDS_BY_BLOCK_SUBJECT = {
    "correlations": CORRELATION_WORDS,
    "covariances": COVARIANCE_WORDS,
    "holdings": rf"{WEIGHT_WORDS}|holdings?|exposures?|betas?|loadings?|share of",
}


class MatrixEntry(NamedTuple):
    row_asset: str
    column_asset: str
    number: float  # as written
    cell: GridCell

    @property
    def is_on_diagonal(self) -> bool:
        return self.row_asset == self.column_asset


class Matrix:
    """A block, read as a matrix. If it is none, it has no entries."""

    def __init__(self, block: Block, assets: TableAssets, volatilities: dict[str, float]) -> None:
        self._block = block
        self._assets = assets
        self._columns = [column for column in block.columns if _may_be_in_a_matrix(column)]
        self._row_assets = {row.asset for row in block.rows if row.asset}
        self.titles = {title for column in self._columns for title in column.titles}
        self.doubts: list[str] = []

        # First, what the headings alone say.
        self._asset_in_heading: dict[BlockColumn, str] = {}
        self._diagonal: dict[str, float] = {}
        for column in self._columns:
            if asset := self._asset_named_above(column):
                self._asset_in_heading[column] = asset
                if (number := self._number_at(asset, column)) is not None:
                    self._diagonal[asset] = number
        self.is_covariance = self._holds_covariances(volatilities)

        # Then the asset of each column that is read.
        self._asset_by_column: dict[BlockColumn, str] = {}
        for column in self._columns:
            if asset := self._asset_for(column):
                self._asset_by_column[column] = asset
        self.entries = list(self._entries())
        self._question_rows()

    def _asset_named_above(self, column: BlockColumn) -> str | None:
        """The asset that the column's heading names, perhaps over several rows, or numbers."""
        lines = texts(column.headings)
        for label in (" ".join(lines[-3:]), " ".join(lines[-2:]), *reversed(lines)):
            if asset := self._assets.asset_of(label):
                return asset
        row = self._row_numbered_by(column)
        return row.asset if row else None

    def _row_numbered_by(self, column: BlockColumn) -> BlockRow | None:
        number = column.headings[-1].number if column.headings else None
        return self._block.row_by_number.get(abs(number or 0))  # (1) reads as -1

    def _number_at(self, asset: str, column: BlockColumn) -> float | None:
        """The column's number in the asset's row, if it has one."""
        rows_and_cells = zip(self._block.rows, column.cells, strict=True)
        return next((cell.number for row, cell in rows_and_cells if row.asset == asset), None)

    def _holds_covariances(self, volatilities: dict[str, float]) -> bool:
        """Whether its title says so, or its diagonal has the table's volatilities, squared."""
        if all(number in ONE_IN_EITHER_UNIT for number in self._diagonal.values()):
            return False
        if any(says(title, COVARIANCE_WORDS) for title in self.titles):
            return True
        return len(self._diagonal) > 1 and variances_agree(self._diagonal, volatilities)

    def _asset_for(self, column: BlockColumn) -> str | None:
        """The asset whose correlations or covariances the column holds, if it holds any."""
        asset = self._asset_in_heading.get(column)
        if self.is_covariance:
            return asset
        subject = _subject(column)
        if subject == "covariances" and not self._diagonal:
            return None
        is_titled = subject == "correlations"

        # Its heading names an asset that has a row here, or that the user left out.
        if asset and (asset in self._row_assets or asset in self._assets.left_out):
            if is_titled or self._has_shape_of_a_matrix:
                return asset
            if asset in self._diagonal:  # with a figure that is no 1
                return None
            self.doubts.append(_taken_as_correlations(column, asset))
            return asset

        # Its only 1 shows whose it is, as for "Bonds" over the column of "Australian bonds".
        is_in_names = asset and _label_of(column) in self._assets.names
        is_plausible = asset or self._has_ones or (is_titled and not self._has_shape_of_a_matrix)
        row = self._row_with_the_one(column)
        if row and is_plausible and not is_in_names and self._is_on_diagonal(row, column):
            return row.asset

        # Its heading names one of the model's variables, which has no row here.
        if asset:
            if is_titled or is_in_names:
                return asset
            if not self._has_a_named_neighbour(column):
                return None
            if not self._has_shape_of_a_matrix:
                self.doubts.append(_taken_as_correlations(column, asset))
            return asset

        if is_titled or self._has_shape_of_a_matrix:
            return self._guess_asset(column, is_titled)
        return None

    @cached_property
    def _has_ones(self) -> bool:
        """Whether it has a 1 where a row and a column name one asset, or else a 1 in every row."""
        rows_with_ones = set(map(self._row_with_the_one, self._columns)) - {None}
        if len(rows_with_ones) == len(self._block.rows) > 1:
            return True
        return any(number in ONE_IN_EITHER_UNIT for number in self._diagonal.values())

    @cached_property
    def _has_shape_of_a_matrix(self) -> bool:
        """Whether it has ones on its diagonal, or else a diagonal that is left blank."""
        blank_count = 0
        for column in self._columns:
            asset = self._asset_in_heading.get(column)
            asset = asset or self._assets.asset_abbreviated_as(_label_of(column))
            if asset and asset in self._row_assets and self._number_at(asset, column) is None:
                blank_count += 1
        blanks_needed = min(2, len(self._block.rows) - 1)
        is_a_triangle = not self._diagonal and blank_count >= blanks_needed > 0
        return self._has_ones or is_a_triangle

    def _row_with_the_one(self, column: BlockColumn) -> BlockRow | None:
        """The row of the column's single largest figure, if that is 1 or 100%."""
        sizes = [abs(cell.number or 0) for cell in column.cells]
        largest = max(sizes)
        index = sizes.index(largest)
        cell = column.cells[index]
        is_one = cell.number == 100 or (cell.number == 1 and not cell.has_per_cent_sign)
        return self._block.rows[index] if is_one and sizes.count(largest) == 1 else None

    def _is_on_diagonal(self, row: BlockRow, column: BlockColumn) -> bool:
        """Whether the column's 1 is this row's correlation with itself, not a beta or the like."""
        if row.asset in self._assets_with_columns():
            return False
        label = _label_of(column)
        if not label or says(label, CORRELATION_WORDS):
            return len(self._columns) > 1
        heads_another_figure = kind_of(label) or says(label, OTHER_FIGURE_WORDS)
        return not heads_another_figure or abbreviates(label, row.label.text)

    def _assets_with_columns(self) -> set[str]:
        return {*self._asset_by_column.values(), *self._asset_in_heading.values()}

    def _has_a_named_neighbour(self, column: BlockColumn) -> bool:
        return any(abs(other.position - column.position) == 1 for other in self._asset_in_heading)

    def _guess_asset(self, column: BlockColumn, is_titled: bool) -> str | None:
        """The asset in a heading such as "Correlation with equities", or in an abbreviation."""
        label = _label_of(column)
        asset = benchmark(label) if is_titled else None
        asset = asset or self._assets.asset_abbreviated_as(label)
        if not asset or asset in self._assets_with_columns() or asset in self._assets.left_out:
            return None
        if self._number_at(asset, column) not in (None, *ONE_IN_EITHER_UNIT):
            return None
        self.doubts.append(_label_taken_as(column.place, label, asset))
        return asset

    def _entries(self) -> Iterator[MatrixEntry]:
        """The figures whose row and column are both of assets that the user wants."""
        wanted_columns = {
            column: asset
            for column, asset in self._asset_by_column.items()
            if asset not in self._assets.left_out
        }
        for row in self._block.rows:
            for column, column_asset in wanted_columns.items():
                cell = row.cells[column.position]
                if cell in column.headings or self._assets.asset_of(cell.text) == column_asset:
                    continue  # a triangle may have its names on its diagonal
                if row.asset and (number := cell.number_or_blank()) is not None:
                    yield MatrixEntry(row.asset, column_asset, number or 0.0, cell)  # never -0.0

    def _unknown_rows(self) -> list[BlockRow]:
        """The rows with figures of assets that the table does not have."""
        positions = [column.position for column in self._columns]
        return [
            row
            for row in self._block.rows
            if not row.asset and has_numbers(row.cells[position] for position in positions)
        ]

    def _question_rows(self) -> None:
        for row in self._block.rows:
            if row.asset and row.is_guessed:
                self.doubts.append(_label_taken_as(row.label.place, row.label.text, row.asset))
        if unknown_rows := self._unknown_rows():
            labels = listing((repr(row.label.shown) for row in unknown_rows), 6)
            self.doubts.append(
                f"{unknown_rows[0].label.place}: the correlations of {labels} are not used, as the "
                "table has no such asset. If it has one under another label, say so in `names`"
            )

    def explained_cells(self) -> Iterator[GridCell]:
        """Its cells that are no entries: numbering, and what its doubts or the user leave out."""
        unknown_rows = self._unknown_rows()
        unknown_meanings = {meaning(row.label.shown) for row in unknown_rows}
        for column in self._columns:
            if (
                self._row_numbered_by(column) in unknown_rows
                or meaning(_label_of(column)) in unknown_meanings
                or self._asset_by_column.get(column) in self._assets.left_out
            ):
                yield from column.cells
            elif column in self._asset_by_column:
                yield from (row.cells[column.position] for row in unknown_rows)
        for row in self._block.rows_left_out:
            yield from row.cells
        yield from self._block.numbering


def _subject(column: BlockColumn) -> str | None:
    """What the column holds, by the nearest of its titles that speaks of that."""
    for title in column.titles:
        for subject, words in _WORDS_BY_BLOCK_SUBJECT.items():
            if says(title, words):
                return subject
    return None


def _may_be_in_a_matrix(column: BlockColumn) -> bool:
    """Holdings are not, nor is an untitled constant, such as the inflation in each return."""
    subject = _subject(column)
    if subject:
        return subject != "holdings"
    numbers = {cell.number for cell in column.cells}
    is_constant = len(column.cells) > 1 and len(numbers) == 1 and numbers != {0}
    return not is_constant


def _label_of(column: BlockColumn) -> str:
    return label_in(column.headings[-1].shown) if column.headings else ""


def _taken_as_correlations(column: BlockColumn, asset: str) -> str:
    return (
        f"{column.place}: the figures under {_label_of(column)!r} are taken as correlations with "
        f"{asset}, though nothing says that they are. Put 'Correlation with' in the heading, "
        "or map it to null in `names`"
    )


def _label_taken_as(place: str, label: str, asset: str) -> str:
    return (
        f"{place}: the correlations of {label!r} are taken as those of {asset}. To settle it, "
        f"give `names`, such as {{{label}: {asset}}}"
    )


def variances_agree(variances: dict[str, float], volatilities: dict[str, float]) -> bool:
    """Whether they are the volatilities' squares to rounding, in any one unit."""
    shared_assets = [asset for asset in variances if asset in volatilities]
    if not shared_assets:
        return False

    def agrees(asset: str, divisor: int) -> bool:
        implied_volatility = abs(variances[asset] / divisor) ** 0.5
        return isclose(implied_volatility, volatilities[asset], rel_tol=0.1, abs_tol=0.005)

    divisors = (1, 100, 10_000)  # for decimals, per cents, and the squares of per cents
    return any(all(agrees(asset, divisor) for asset in shared_assets) for divisor in divisors)
