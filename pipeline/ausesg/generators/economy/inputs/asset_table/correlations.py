"""The entries of a file's matrices, checked, as one correlation for each pair of assets."""

from collections.abc import Iterator
from itertools import combinations
from statistics import median

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.blocks import find_blocks
from ausesg.generators.economy.inputs.asset_table.figures import StatedAssets
from ausesg.generators.economy.inputs.asset_table.grid import Grid
from ausesg.generators.economy.inputs.asset_table.matrices import (
    Matrix,
    MatrixEntry,
    variances_agree,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import PAST_WORDS, says
from ausesg.generators.economy.inputs.correlations import Correlation, Pair, collect_pairs

_TABLE_CORRELATION_TOLERANCE = 1e-3  # for rounding: from 1 on the diagonal, and across it
_PAST_OR_STRESS_TITLE_WORDS = (
    rf"({PAST_WORDS}|stress\w*|crisis|tail|downside)(( \w+)? (correl\w*|covar\w*|risk|matrix)|$)"
)


def read_correlations(
    grids: list[Grid], assets: TableAssets, volatilities: dict[str, float], account: Account
) -> dict[Pair, float]:
    """The correlations in the file's best matrices."""
    matrices = [Matrix(block, assets, volatilities) for block in find_blocks(grids, assets)]
    statements = (
        correlation
        for matrix in _best(matrices)
        for correlation in _read_matrix(matrix, volatilities, account)
    )
    return collect_pairs(statements, _TABLE_CORRELATION_TOLERANCE, _contradiction)


def _best(matrices: list[Matrix]) -> list[Matrix]:
    """A forecast is preferred to the past or a stress, and then correlations to covariances."""
    matrices = [matrix for matrix in matrices if matrix.entries]
    matrices = [matrix for matrix in matrices if not _is_past_or_stressed(matrix)] or matrices
    return [matrix for matrix in matrices if not matrix.is_covariance] or matrices


def _is_past_or_stressed(matrix: Matrix) -> bool:
    return any(says(title, _PAST_OR_STRESS_TITLE_WORDS) for title in matrix.titles)


def _read_matrix(
    matrix: Matrix, volatilities: dict[str, float], account: Account
) -> Iterator[Correlation]:
    """Each of the matrix's entries, as a decimal."""
    account.mark_explained(matrix.explained_cells())
    for doubt in matrix.doubts:
        account.warn(doubt)
    if _is_past_or_stressed(matrix):
        account.warn(
            f"{matrix.entries[0].cell.place}: these correlations are titled as those of the "
            "past or of a stress, and are taken as the forecast, as the file has no others"
        )
    if matrix.is_covariance:
        correlations = _from_covariances(matrix.entries, volatilities, account)
    else:
        correlations = _as_decimals(matrix.entries)
    for entry, correlation in correlations:
        account.mark_explained([entry.cell])
        if not entry.is_on_diagonal and abs(correlation) > 1:
            raise InputError(f"{_described(entry)} is {correlation:g}. It must lie from -1 to 1.")
        yield Correlation(entry.row_asset, entry.column_asset, correlation, source=entry)


def _as_decimals(entries: list[MatrixEntry]) -> Iterator[tuple[MatrixEntry, float]]:
    """The diagonal shows the unit of those without a per cent sign, or else their size does."""
    unsigned = [entry for entry in entries if entry.number and not entry.cell.has_per_cent_sign]
    evidence = [entry for entry in unsigned if entry.is_on_diagonal] or unsigned
    are_in_per_cent = bool(evidence) and median(abs(entry.number) for entry in evidence) > 2
    are_whole = all(entry.number.is_integer() for entry in entries if abs(entry.number) >= 1)
    for entry in entries:
        has_sign = entry.cell.has_per_cent_sign
        if are_in_per_cent and are_whole and not has_sign and 0 < abs(entry.number) < 1:
            raise InputError(
                f"{_described(entry)} is {entry.cell.content}, and the rest are in per cent. "
                "Write them all one way."
            )
        divisor = 100 if are_in_per_cent or has_sign else 1
        yield entry, round(entry.number / divisor, 12)


def _from_covariances(
    entries: list[MatrixEntry], volatilities: dict[str, float], account: Account
) -> Iterator[tuple[MatrixEntry, float]]:
    """correlation = covariance / sqrt(product of the two variances), in any unit or period.

    An asset with no variance on the diagonal is left for the account to report.
    """
    variances = {entry.row_asset: entry.number for entry in entries if entry.is_on_diagonal}
    place = entries[0].cell.place
    account.note(f"The correlations are worked out from the covariances at {place}.")
    if not variances_agree(variances, volatilities):
        account.warn(
            f"{place}: the covariances imply other volatilities than the table's. They give the "
            "correlations alone, and the table's volatilities stand"
        )
    for entry in entries:
        row_variance = variances.get(entry.row_asset, 0)
        column_variance = variances.get(entry.column_asset, 0)
        if min(row_variance, column_variance) > 0:
            yield entry, round(entry.number / (row_variance * column_variance) ** 0.5, 12)


def _contradiction(later: Correlation, earlier: Correlation | None) -> InputError:
    """Each correlation's source is its entry in a matrix."""
    entry = later.source
    if earlier is None:
        return InputError(
            f"{_described(entry)} is {later.value:g}, not 1. Correct it, or check that the columns "
            "are in the order of their headings. If they are covariances, say so in their title."
        )
    if entry.cell.sheet is earlier.source.cell.sheet:
        remedy = "Make them agree, or keep only one of them."
    else:
        remedy = "List the table's sheet and that of its correlations as `sheet`."
    return InputError(
        f"{_described(entry)} is {later.value:g}, but it is {earlier.value:g} at "
        f"{earlier.source.cell.place}. {remedy}"
    )


def _described(entry: MatrixEntry) -> str:
    other = "itself" if entry.is_on_diagonal else entry.column_asset
    return f"{entry.cell.place}: the correlation of {entry.row_asset} with {other}"


def add_correlations(
    stated: StatedAssets, correlations: dict[Pair, float], account: Account
) -> None:
    """State each correlation on the later of its two assets, and note the pairs that have none."""
    without_rows = sorted({name for pair in correlations for name in pair} - set(stated))
    blank_pairs = []
    for earlier, later in combinations([*without_rows, *stated], 2):
        pair = Pair((earlier, later))
        if pair in correlations:
            figures = stated.setdefault(later, {})
            figures.setdefault("correlation", {})[earlier] = correlations[pair]
        else:
            blank_pairs.append(f"{earlier} with {later}")
    if not correlations:
        account.note("The table gives no correlations.")
    elif blank_pairs:
        account.note(f"The table gives no correlation for {listing(blank_pairs, 6)}.")
