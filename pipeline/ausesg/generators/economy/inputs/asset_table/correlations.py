"""The entries of a file's matrices, checked, as one correlation for each pair of assets."""

from collections.abc import Iterable, Iterator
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

CorrelationByPair = dict[frozenset[str], float]
_TABLE_CORRELATION_TOLERANCE = 1e-3  # for rounding: from 1 on the diagonal, and across it
_PAST_OR_STRESS_TITLE_WORDS = (
    rf"({PAST_WORDS}|stress\w*|crisis|tail|downside)(( \w+)? (correl\w*|covar\w*|risk|matrix)|$)"
)


def read_correlations(
    grids: list[Grid], assets: TableAssets, volatilities: dict[str, float], account: Account
) -> CorrelationByPair:
    """The correlations in the file's best matrices."""
    matrices = [Matrix(block, assets, volatilities) for block in find_blocks(grids, assets)]
    return _collect_pairs(
        entry_and_correlation
        for matrix in _best(matrices)
        for entry_and_correlation in _read_matrix(matrix, volatilities, account)
    )


def _best(matrices: list[Matrix]) -> list[Matrix]:
    """A forecast is preferred to the past or a stress, and then correlations to covariances."""
    matrices = [matrix for matrix in matrices if matrix.entries]
    matrices = [matrix for matrix in matrices if not _is_past_or_stressed(matrix)] or matrices
    return [matrix for matrix in matrices if not matrix.is_covariance] or matrices


def _is_past_or_stressed(matrix: Matrix) -> bool:
    return any(says(title, _PAST_OR_STRESS_TITLE_WORDS) for title in matrix.titles)


def _read_matrix(
    matrix: Matrix, volatilities: dict[str, float], account: Account
) -> Iterator[tuple[MatrixEntry, float]]:
    """Each of the matrix's entries, with its correlation as a decimal."""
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
        _refuse_impossible(entry, correlation)
        yield entry, correlation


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


def _refuse_impossible(entry: MatrixEntry, correlation: float) -> None:
    if entry.is_on_diagonal and abs(correlation - 1) > _TABLE_CORRELATION_TOLERANCE:
        raise InputError(
            f"{_described(entry)} is {correlation:g}, not 1. Correct it, or check that the columns "
            "are in the order of their headings. If they are covariances, say so in their title."
        )
    if not entry.is_on_diagonal and abs(correlation) > 1:
        raise InputError(f"{_described(entry)} is {correlation:g}. It must lie from -1 to 1.")


def _collect_pairs(correlations: Iterable[tuple[MatrixEntry, float]]) -> CorrelationByPair:
    """The first correlation of each pair of different assets. Any later one must agree with it."""
    first_by_pair: dict[frozenset[str], tuple[MatrixEntry, float]] = {}
    for entry, correlation in correlations:
        pair = frozenset((entry.row_asset, entry.column_asset))
        first_entry, first_correlation = first_by_pair.setdefault(pair, (entry, correlation))
        if abs(correlation - first_correlation) > _TABLE_CORRELATION_TOLERANCE:
            raise _disagreement(entry, correlation, first_entry, first_correlation)
    return {pair: correlation for pair, (_, correlation) in first_by_pair.items() if len(pair) == 2}


def _disagreement(
    entry: MatrixEntry, correlation: float, first_entry: MatrixEntry, first_correlation: float
) -> InputError:
    if entry.cell.sheet is first_entry.cell.sheet:
        remedy = "Make them agree, or keep only one of them."
    else:
        remedy = "List the table's sheet and that of its correlations as `sheet`."
    return InputError(
        f"{_described(entry)} is {correlation:g}, but it is {first_correlation:g} at "
        f"{first_entry.cell.place}. {remedy}"
    )


def _described(entry: MatrixEntry) -> str:
    other = "itself" if entry.is_on_diagonal else entry.column_asset
    return f"{entry.cell.place}: the correlation of {entry.row_asset} with {other}"


def add_correlations(
    stated: StatedAssets, correlations: CorrelationByPair, account: Account
) -> None:
    """State each correlation on the later of its two assets, and note the pairs that have none."""
    without_rows = sorted({name for pair in correlations for name in pair} - set(stated))
    blank_pairs = []
    for earlier, later in combinations([*without_rows, *stated], 2):
        pair = frozenset((earlier, later))
        if pair in correlations:
            figures = stated.setdefault(later, {})
            figures.setdefault("correlation", {})[earlier] = correlations[pair]
        else:
            blank_pairs.append(f"{earlier} with {later}")
    if not correlations:
        account.note("The table gives no correlations.")
    elif blank_pairs:
        account.note(f"The table gives no correlation for {listing(blank_pairs, 6)}.")
