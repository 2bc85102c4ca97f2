"""The matrices' entries, checked, as one correlation for each pair of assets."""

from collections.abc import Iterator
from statistics import median

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.matrices import Entry, Matrix, agrees_with
from ausesg.generators.economy.inputs.asset_table.vocabulary import PAST, says

Pairs = dict[frozenset[str], float]
_ROUNDING = 1e-3


def correlations(matrices: list[Matrix], volatilities: dict[str, float], account: Account) -> Pairs:
    """Covariances, and matrices of the past or of a stress, serve only if nothing is better."""
    best = min(map(_rank, matrices), default=None)
    seen: dict[frozenset[str], tuple[Entry, float]] = {}
    for matrix in matrices:
        if _rank(matrix) != best:
            continue
        account.settle(matrix.explained())
        for doubt in matrix.doubts:
            account.warn(doubt)
        if _is_not_the_forecast(matrix):
            account.warn(
                f"{matrix.entries[0].spot.place}: these correlations are titled as those of the "
                "past or of a stress, and are taken as the forecast, as the file has no others"
            )
        if matrix.is_covariance:
            values = _from_covariances(matrix.entries, volatilities, account)
        else:
            values = _as_decimals(matrix.entries)
        for entry, value in values:
            account.settle([entry.spot])
            _check(entry, value)
            other, earlier = seen.setdefault(frozenset((entry.row, entry.column)), (entry, value))
            if abs(value - earlier) > _ROUNDING:
                raise _disagreement(entry, value, other, earlier)
    return {pair: value for pair, (_, value) in seen.items() if len(pair) == 2}


def _rank(matrix: Matrix) -> tuple[bool, bool]:
    return _is_not_the_forecast(matrix), matrix.is_covariance


def _is_not_the_forecast(matrix: Matrix) -> bool:
    other = rf"({PAST}|stress\w*|crisis|tail|downside)(( \w+)? (correl\w*|covar\w*|risk|matrix)|$)"
    return any(says(title, other) for title in matrix.titles)


def _as_decimals(entries: list[Entry]) -> Iterator[tuple[Entry, float]]:
    """The diagonal shows the unit of those without a per cent sign, or else their size does."""
    bare = [entry for entry in entries if entry.spot.number and not entry.spot.percent]
    telling = [entry for entry in bare if entry.row == entry.column] or bare
    in_per_cent = bool(bare) and median(abs(_number(entry)) for entry in telling) > 2
    sizes = [abs(_number(entry)) for entry in entries]
    are_whole = all(size.is_integer() for size in sizes if size >= 1)
    for entry in entries:
        if in_per_cent and are_whole and not entry.spot.percent and 0 < abs(_number(entry)) < 1:
            raise InputError(
                f"{_subject(entry)} is {entry.spot.cell}, and the rest are in per cent. "
                "Write them all one way."
            )
        yield entry, round(_number(entry) / (100 if in_per_cent or entry.spot.percent else 1), 12)


def _from_covariances(
    entries: list[Entry], volatilities: dict[str, float], account: Account
) -> Iterator[tuple[Entry, float]]:
    """correlation = covariance / sqrt(the two variances), whatever their unit or period. An asset
    with no variance on the diagonal is left for the account to report."""
    variances = {entry.row: _number(entry) for entry in entries if entry.row == entry.column}
    place = entries[0].spot.place
    account.note(f"The correlations are worked out from the covariances at {place}.")
    if not agrees_with(variances, volatilities):
        account.warn(
            f"{place}: the covariances imply other volatilities than the table's. They give the "
            "correlations alone, and the table's volatilities stand"
        )
    for entry in entries:
        if min(variances.get(entry.row, 0), variances.get(entry.column, 0)) > 0:
            scale = (variances[entry.row] * variances[entry.column]) ** 0.5
            yield entry, round(_number(entry) / scale, 12)


def _number(entry: Entry) -> float:
    return entry.spot.number or 0.0


def _subject(entry: Entry) -> str:
    other = "itself" if entry.row == entry.column else entry.column
    return f"{entry.spot.place}: the correlation of {entry.row} with {other}"


def _check(entry: Entry, value: float) -> None:
    if entry.row == entry.column and abs(value - 1) > _ROUNDING:
        raise InputError(
            f"{_subject(entry)} is {value:g}, not 1. Correct it, or check that the columns are in "
            "the order of their headings. If they are covariances, say so in their title."
        )
    if entry.row != entry.column and abs(value) > 1:
        raise InputError(f"{_subject(entry)} is {value:g}. It must lie from -1 to 1.")


def _disagreement(entry: Entry, value: float, other: Entry, earlier: float) -> InputError:
    if entry.spot.sheet is other.spot.sheet:
        remedy = "Make them agree, or keep only one of them."
    else:
        remedy = "List the table's sheet and that of its correlations as `sheet`."
    return InputError(
        f"{_subject(entry)} is {value:g}, but it is {earlier:g} at {other.spot.place}. {remedy}"
    )
