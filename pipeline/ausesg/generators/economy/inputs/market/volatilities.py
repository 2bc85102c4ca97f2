"""Give the risk-neutral assets the market's volatilities and correlations."""

from collections.abc import Iterator

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.market.correlations import correlated
from ausesg.generators.economy.inputs.market.rate_fit import Fitted
from ausesg.generators.economy.inputs.market.schema import Market, Points
from ausesg.generators.economy.risk_neutral import black_volatility
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral

CLOSE_ENOUGH = 0.001  # of a Black volatility


def quoted(own: RiskNeutral, market: Market, years: int) -> Fitted:
    _require_assets(own, market)
    own, warnings = correlated(own, market.correlations) if market.correlations else (own, [])
    assets = dict(own.assets)
    for name, terms in market.own_volatilities.items():
        _require_rising_variance(f"own_volatilities.{name}", terms)
        assets[name] = black_volatility.with_own(assets[name], terms)
    for name, terms in market.volatilities.items():
        _require_rising_variance(f"volatilities.{name}", terms)
        # A duration would change a correlation with bonds, even one stated as zero.
        held = assets[name].with_bonds or "bonds" in _partners(market, name)
        match = black_volatility.matched_as_correlated if held else black_volatility.matched
        assets[name] = match(assets[name], own.month, terms)
    own = own.model_copy(update={"assets": assets})

    for name, terms in market.volatilities.items():
        if miss := _miss(own, name, terms, min(years, max(terms), black_volatility.MONTHS / 12)):
            raise InputError(
                f"market: {miss}. Raise it for the long terms, shorten the horizon, or give "
                "own_volatilities instead."
            )
        warnings += filter(None, [_miss(own, name, terms, years)])
    warnings += _durations(own, market, years)
    return Fitted(own, warnings, list(_notes(own, market, years)))


def _named(market: Market) -> set[str]:
    partners = (name for row in market.correlations.values() for name in row)
    return {*market.volatilities, *market.own_volatilities, *market.correlations, *partners}


def _partners(market: Market, name: str) -> set[str]:
    others = (other for other, row in market.correlations.items() if name in row)
    return {*market.correlations.get(name, ()), *others} - {name}


def _require_assets(own: RiskNeutral, market: Market) -> None:
    if lacking := sorted(_named(market) - {"bonds", *own.assets}):
        raise InputError(
            f"market: this calibration has no {listing(lacking)}. Leave it out, or use a newer "
            "calibration."
        )


def _require_rising_variance(key: str, terms: Points) -> None:
    variances = [term * terms[term] ** 2 for term in sorted(terms)]
    if variances != sorted(variances):
        raise InputError(
            f"market: {key} gives a longer option less variance than a shorter one, which no "
            "paths can. Correct the terms."
        )


def warning_of(name: str) -> str:
    """How a warning about an asset's volatility starts. The file check finds it by these words."""
    return f"volatilities.{name} is"


def _miss(own: RiskNeutral, name: str, terms: Points, years: float) -> str | None:
    months = max(int(12 * years), 1)
    ours = black_volatility.black_volatilities(own.assets[name], own.month, months)
    missed = np.flatnonzero(ours > black_volatility.asked(terms, months) + CLOSE_ENOUGH)
    if not len(missed):
        return None
    return (
        f"{warning_of(name)} less than the rates alone give it from {missed[0] / 12:.0f} years "
        f"on; at {years:g} years the paths have {ours[-1]:.1%}"
    )


def _durations(own: RiskNeutral, market: Market, years: int) -> Iterator[str]:
    for name, asset in own.assets.items():
        if asset.duration and asset.onset < 12 * years:
            diluted = " and weakens its stated correlations" if _partners(market, name) else ""
            yield (
                f"{warning_of(name)} met by giving it a duration after year "
                f"{asset.onset // 12}, which ties it to bonds{diluted}. European options are "
                "right, but for a payoff that also depends on rates, such as a guarantee on a "
                "variable-rate loan or a mixed fund, give own_volatilities instead"
            )


def _notes(own: RiskNeutral, market: Market, years: int) -> Iterator[str]:
    terms = sorted({min(term, years) for term in (1, 10, 30, 60)})
    for name, asset in own.assets.items():
        if asset.income_yield or name in (*market.income_yields, *_named(market)):
            black, over_cash = (
                listing(f"{values[12 * term - 1]:.1%} at {term}" for term in terms)
                for values in (
                    black_volatility.black_volatilities(asset, own.month, 12 * terms[-1]),
                    black_volatility.own_volatilities(asset, own.month, 12 * terms[-1]),
                )
            )
            yield f"{name}: income {asset.income_yield:.2%}; Black volatility by years {black}"
            yield f"{name}: own volatility, of the return over cash, by years {over_cash}"
        if asset.duration and asset.onset < 12 * years:
            yield (
                f"{name}: to keep its Black volatility, after year {asset.onset // 12} it falls "
                f"{asset.duration:g}% for each point that the rates' slow factor rises"
            )
