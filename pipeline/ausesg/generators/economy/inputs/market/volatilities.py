"""Give the risk-neutral assets the market's volatilities and correlations.

A correlation is that of two funds' log returns over cash, in any month.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.basics.remarks import Code, Noted, Remark, as_remarks
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.correlations import Correlation, collect_pairs
from ausesg.generators.economy.inputs.market.schema import Market, Points
from ausesg.generators.economy.risk_neutral import prices
from ausesg.generators.economy.risk_neutral.parameters import Asset, RiskNeutral

BLACK_TOLERANCE = 0.001  # by which the paths may exceed a quoted Black volatility
REPAIRED_EIGENVALUE = 1e-3  # the least that a repair of the correlations aims for
MOST_REPAIRS = 500
Entries = dict[tuple[int, int], float]  # of a correlation matrix, by row and column


def fit_to_volatilities(model: RiskNeutral, market: Market, years: int) -> Noted[RiskNeutral]:
    if lacking := sorted(_named(market) - {"bonds", *model.assets}):
        raise InputError(
            f"market: this calibration has no {listing(lacking)}. Leave it out, or use a newer "
            "calibration."
        )
    correlated = _with_correlations(model, market.correlations)
    model = _with_volatilities(correlated.value, market)

    warnings = list(correlated.warnings)
    for name, quotes in market.volatilities.items():
        quoted_years = min(years, max(quotes), prices.MATCHED_MONTHS / 12)
        if miss := _miss(model, name, quotes, quoted_years):
            raise InputError(
                f"market: {miss}. Raise it for the long terms, shorten the horizon, or give "
                "own_volatilities instead."
            )
        if miss := _miss(model, name, quotes, years):  # beyond the last quote
            warnings.append(Remark(miss, Code.VOLATILITY_MISSED, name))
    warnings += _duration_warnings(model, market, years)
    return Noted(model, warnings, as_remarks(_notes(model, market, years)))


def _named(market: Market) -> set[str]:
    partners = (name for row in market.correlations.values() for name in row)
    return {*market.volatilities, *market.own_volatilities, *market.correlations, *partners}


def _partners(market: Market, name: str) -> set[str]:
    """Those with which this asset has a stated correlation."""
    others = (other for other, row in market.correlations.items() if name in row)
    return {*market.correlations.get(name, ()), *others} - {name}


def _with_correlations(
    model: RiskNeutral, stated: Mapping[str, Mapping[str, float]]
) -> Noted[RiskNeutral]:
    """With a warning if other pairs had to move, to make room for those that were stated."""
    if not stated:
        return Noted(model)
    names = ["bonds", *model.assets]
    entries = _stated_entries(names, stated)
    of_model = np.eye(len(names))
    of_model[1:, 1:] = model.cholesky @ model.cholesky.T
    matrix = _completed(of_model, entries)
    if matrix is None:
        blamed = listing(
            f"{names[j]} with {names[i]} at {value:g}"
            for (i, j), value in _fewest_in_conflict(of_model, entries).items()
        )
        raise InputError(
            f"market: correlations cannot hold together: {blamed}. Their matrix would not be "
            "positive definite. Bring one of them closer to zero."
        )

    factor = np.linalg.cholesky(matrix)
    assets = {
        name: asset.model_copy(update={"with_bonds": float(with_bonds)})
        for (name, asset), with_bonds in zip(model.assets.items(), factor[1:, 0], strict=True)
    }
    model = model.model_copy(update={"assets": assets, "cholesky": factor[1:, 1:]})
    has_moved = np.triu(abs(matrix - of_model) > 0.005)
    moved = listing(
        f"{names[j]} with {names[i]} from {of_model[i, j]:.2f} to {matrix[i, j]:.2f}"
        for i, j in np.argwhere(has_moved).tolist()
        if (i, j) not in entries
    )
    if not moved:
        return Noted(model)
    text = f"to make room for the market's correlations, others moved: {moved}"
    return Noted(model, [Remark(text, Code.CORRELATIONS_MOVED)])


def _stated_entries(names: list[str], stated: Mapping[str, Mapping[str, float]]) -> Entries:
    """Above the diagonal."""

    def refusal(later: Correlation, earlier: Correlation | None) -> InputError:
        if earlier is None:
            return InputError(
                f"market: correlations gives {later.name} a correlation of {later.value:g} with "
                "itself (a price and its total return are one asset). Remove it."
            )
        return InputError(
            f"market: correlations gives {later.name} with {later.other} both {earlier.value:g} "
            f"and {later.value:g}. Keep one."
        )

    statements = (
        Correlation(name, other, value)
        for name, row in stated.items()
        for other, value in row.items()
    )
    entries = {}
    for pair, value in collect_pairs(statements, 1e-9, refusal).items():
        i, j = sorted(map(names.index, pair))
        entries[i, j] = value
    return entries


def _completed(of_model: Array, entries: Entries) -> Array | None:
    """A positive definite matrix near the model's that has these entries, if there is one.

    By alternating projections: put the entries in, raise the smallest eigenvalues, and repeat.
    Unlike a user's assets' correlations, these are held exactly, as prices rest on them.
    """
    matrix = of_model.copy()
    for _ in range(MOST_REPAIRS):
        np.fill_diagonal(matrix, 1)
        for (i, j), value in entries.items():
            matrix[i, j] = matrix[j, i] = value
        eigenvalues, eigenvectors = np.linalg.eigh(matrix)
        if eigenvalues[0] > 1e-9:
            return matrix
        matrix = eigenvectors * np.maximum(eigenvalues, REPAIRED_EIGENVALUE) @ eigenvectors.T
    return None


def _fewest_in_conflict(of_model: Array, entries: Entries) -> Entries:
    """Drop each entry without which the others still cannot hold."""
    for place in list(entries):
        others = {other: value for other, value in entries.items() if other != place}
        if _completed(of_model, others) is None:
            entries = others
    return entries


def _with_volatilities(model: RiskNeutral, market: Market) -> RiskNeutral:
    assets = dict(model.assets)
    for name, quotes in market.own_volatilities.items():
        _require_rising_variance(f"own_volatilities.{name}", quotes)
        assets[name] = prices.with_own_volatilities(assets[name], quotes)
    for name, quotes in market.volatilities.items():
        _require_rising_variance(f"volatilities.{name}", quotes)
        asset = assets[name]
        # A duration would change a correlation with bonds, even one stated as zero.
        if asset.with_bonds or "bonds" in _partners(market, name):
            assets[name] = prices.with_black_volatilities_and_no_duration(
                asset, model.month, quotes
            )
        else:
            assets[name] = prices.with_black_volatilities(asset, model.month, quotes)
    return model.model_copy(update={"assets": assets})


def _require_rising_variance(key: str, quotes: Points) -> None:
    variances = [term * quotes[term] ** 2 for term in sorted(quotes)]
    if variances != sorted(variances):
        raise InputError(
            f"market: {key} gives a longer option less variance than a shorter one, which no "
            "paths can. Correct the terms."
        )


def _miss(model: RiskNeutral, name: str, quotes: Points, years: float) -> str | None:
    """What to say if the paths exceed the quoted Black volatility within so many years."""
    months = max(int(12 * years), 1)
    of_paths = prices.black_volatilities(model.assets[name], model.month, months)
    quoted = prices.interpolate_quotes(quotes, months)
    missed_months = np.flatnonzero(of_paths > quoted + BLACK_TOLERANCE)
    if not len(missed_months):
        return None
    return (
        f"volatilities.{name} is less than the rates alone give it from "
        f"{missed_months[0] / 12:.0f} years on; at {years:g} years the paths have "
        f"{of_paths[-1]:.1%}"
    )


def _has_duration(asset: Asset, years: int) -> bool:
    return bool(asset.duration) and asset.onset < 12 * years


def _duration_warnings(model: RiskNeutral, market: Market, years: int) -> Iterator[Remark]:
    for name, asset in model.assets.items():
        if _has_duration(asset, years):
            diluted = " and weakens its stated correlations" if _partners(market, name) else ""
            text = (
                f"volatilities.{name} is met by giving it a duration after year "
                f"{asset.onset // 12}, which ties it to bonds{diluted}. European options are "
                "right, but for a payoff that also depends on rates, such as a guarantee on a "
                "variable-rate loan or a mixed fund, give own_volatilities instead"
            )
            yield Remark(text, Code.DURATION_ADDED, name)


def _notes(model: RiskNeutral, market: Market, years: int) -> Iterator[str]:
    terms = sorted({min(term, years) for term in (1, 10, 30, 60)})
    months = 12 * terms[-1]

    def by_years(volatilities: Array) -> str:
        return listing(f"{volatilities[12 * term - 1]:.1%} at {term}" for term in terms)

    for name, asset in model.assets.items():
        if asset.income_yield or name in (*market.income_yields, *_named(market)):
            black = by_years(prices.black_volatilities(asset, model.month, months))
            over_cash = by_years(prices.own_volatilities(asset, model.month, months))
            yield f"{name}: income {asset.income_yield:.2%}; Black volatility by years {black}"
            yield f"{name}: own volatility, of the return over cash, by years {over_cash}"
        if _has_duration(asset, years):
            yield (
                f"{name}: to keep its Black volatility, after year {asset.onset // 12} it falls "
                f"{asset.duration:g}% for each point that the rates' slow factor rises"
            )
