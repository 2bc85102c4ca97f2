"""Fit the risk-neutral model to the market's swaptions and Black volatilities, and say how well."""

from collections.abc import Iterator, Mapping

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.market.schema import Market, Swaption
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.risk_neutral import black_volatility
from ausesg.generators.economy.risk_neutral.bonds import NOMINAL, Bonds
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral, monthly_step

CLOSE_ENOUGH = 0.001  # of a Black volatility
SWAPTION_ERROR = 0.0005  # beyond which a fit gets a warning
MOST_VARIANCE = 2.4  # of ln(discount factor): 100,000 paths then give a bond to 1%


def quoted(model: EconomyModel, market: Market, years: int) -> EconomyModel:
    """The swaptions come first, as the assets' own volatilities depend on the rates'."""
    own = model.risk_neutral
    if market.swaptions:
        from ausesg.generators.economy.inputs.market.swaptions import (
            fit_rates,  # scipy is slow to load
        )

        if len({(quote.expiry, quote.tenor) for quote in market.swaptions}) < len(market.swaptions):
            raise InputError("market: swaptions repeats an expiry and tenor. Give each once.")
        rates = fit_rates(market.swaptions, model.starting_yields, own.rates)
        own = own.model_copy(update={"rates": rates, "month": monthly_step(rates, own.inflation)})
    for name, terms in market.volatilities.items():
        variances = [term * terms[term] ** 2 for term in sorted(terms)]
        if variances != sorted(variances):
            raise InputError(
                f"market: volatilities.{name} gives a longer option less variance than a shorter "
                "one, which no paths can. Correct the terms."
            )
        asset = black_volatility.matched(own.assets[name], own.month, terms)
        own = own.model_copy(update={"assets": own.assets | {name: asset}})
        if miss := _miss(own, name, terms, min(years, max(terms), black_volatility.MONTHS / 12)):
            raise InputError(
                f"market: {miss}. Raise it for the long terms, or shorten the horizon."
            )
    return model.model_copy(update={"risk_neutral": own})


def _miss(own: RiskNeutral, name: str, terms: Mapping[float, float], years: float) -> str | None:
    months = max(int(12 * years), 1)
    ours = black_volatility.black_volatilities(own.assets[name], own.month, months)
    missed = np.flatnonzero(ours > black_volatility.asked(terms, months) + CLOSE_ENOUGH)
    if not len(missed):
        return None
    return (
        f"volatilities.{name} is less than the rates alone give it from {missed[0] / 12:.0f} years "
        f"on; at {years:g} years the paths have {ours[-1]:.1%}"
    )


def _swaptions(model: EconomyModel, market: Market) -> list[tuple[Swaption, float]]:
    if not market.swaptions:
        return []
    from ausesg.generators.economy.inputs.market.swaptions import normal_volatility

    rates, yields = model.risk_neutral.rates, model.starting_yields
    return [(s, normal_volatility(rates, yields, s.expiry, s.tenor)) for s in market.swaptions]


def warnings(model: EconomyModel, market: Market, years: int) -> Iterator[str]:
    own = model.risk_neutral
    yield from filter(None, (_miss(own, *quote, years) for quote in market.volatilities.items()))
    worst = max((abs(ours - s.volatility) for s, ours in _swaptions(model, market)), default=0)
    if worst > SWAPTION_ERROR:
        yield f"the fit misses a swaption's volatility by {1e4 * worst:.0f} bp"
    if Bonds(own.month, NOMINAL, model.starting_yields, 12 * years).variance[-1] > MOST_VARIANCE:
        yield f"discount factors are so skewed by year {years} that prices need over 100,000 paths"


def notes(model: EconomyModel, market: Market, years: int) -> Iterator[str]:
    own = model.risk_neutral
    yield "rates: " + ", ".join(f"{name} {value:.4g}" for name, value in own.rates)
    for quote, ours in _swaptions(model, market):
        yield (
            f"swaption {quote.expiry:g} into {quote.tenor:g} years: "
            f"quoted {1e4 * quote.volatility:.1f} bp, fitted {1e4 * ours:.1f}, "
            f"error {1e4 * (ours - quote.volatility):+.1f}"
        )
    terms = sorted({min(term, years) for term in (1, 10, 30, 60)})
    for name, asset in own.assets.items():
        black = black_volatility.black_volatilities(asset, own.month, 12 * terms[-1])
        by_term = listing(f"{black[12 * term - 1]:.1%} at {term}" for term in terms)
        if name != "world_shares" or name in market.volatilities:
            yield f"{name}: income {asset.income_yield:.2%}; Black volatility by years {by_term}"
        if asset.duration and asset.onset < 12 * years:
            yield (
                f"{name}: to keep that volatility, after year {asset.onset // 12} it falls "
                f"{asset.duration:g}% for each point that the rates' slow factor rises. This moves "
                "the value of a payoff that also depends on rates"
            )
