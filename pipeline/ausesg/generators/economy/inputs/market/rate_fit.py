"""Fit the risk-neutral rates to the market's swaptions, and say how well."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.curve import SHORT, Yields
from ausesg.generators.economy.inputs.market.schema import Swaption
from ausesg.generators.economy.risk_neutral.bonds import NOMINAL, Bonds
from ausesg.generators.economy.risk_neutral.parameters import Rates, RiskNeutral, monthly_step

SWAPTION_ERROR = 0.0005  # beyond which a fit gets a warning
# The file check finds these remarks in stored files by their words, so they must stay.
SWAPTION_MISSED = "the fit misses a swaption's volatility"
AT_A_BOUND = "the fit to the swaptions ends at a bound"
MOST_VARIANCE = 2.4  # of ln(discount factor): 100,000 paths then give a bond to 1%
# A fit can meet every quote, and be absurd where there are none. The 3-month yield's volatility
# is doubted above these multiples of the highest quote.
WILD, WILD_AT_A_BOUND = 2, 1.25


class Fitted(NamedTuple):
    model: RiskNeutral
    warnings: list[str]
    notes: list[str]


def quoted(own: RiskNeutral, quotes: Sequence[Swaption], yields: Yields, years: int) -> Fitted:
    """`yields` are those before any shift, so that a base set and its shifts share one fit."""
    own, warnings, notes = _fitted(own, quotes, yields) if quotes else Fitted(own, [], [])
    if Bonds(own.month, NOMINAL, yields, 12 * years).variance[-1] > MOST_VARIANCE:
        warnings.append(
            f"discount factors are so skewed by year {years} that prices need over 100,000 paths"
        )
    parameters = ", ".join(f"{name} {value:.4g}" for name, value in own.rates)
    return Fitted(own, warnings, [f"rates: {parameters}", *notes])


def _fitted(own: RiskNeutral, quotes: Sequence[Swaption], yields: Yields) -> Fitted:
    from ausesg.generators.economy.inputs.market import swaptions  # scipy is slow to load

    if len({(quote.expiry, quote.tenor) for quote in quotes}) < len(quotes):
        raise InputError("market: swaptions repeats an expiry and tenor. Give each once.")
    rates = swaptions.fit_rates(quotes, yields, own.rates)
    ours = swaptions.Grid(quotes, yields).volatilities(rates)
    errors = ours - [quote.volatility for quote in quotes]
    notes = [
        f"swaption {quote.expiry:g} into {quote.tenor:g} years: quoted "
        f"{1e4 * quote.volatility:.1f} bp, fitted {1e4 * fitted:.1f}, error {1e4 * error:+.1f}"
        for quote, fitted, error in zip(quotes, ours, errors, strict=True)
    ]
    warnings, bounded, monthly = [], swaptions.at_bounds(rates), _monthly_deviation(rates)
    if bounded:
        fault = f"{AT_A_BOUND} of {listing(bounded)}"
    else:
        fault = "the fit to the swaptions is poorly settled"
    unsettled = (
        f"{fault}, and gives the 3-month yield a standard deviation of {1e4 * monthly:.0f} bp in a "
        "month"
    )
    highest = max(quote.volatility for quote in quotes)
    if monthly * 12**0.5 > (WILD_AT_A_BOUND if bounded else WILD) * highest:
        warnings.append(f"{unsettled}. Leave out expiries under a year, or add short tenors")
    elif bounded:
        notes.append(unsettled)
    if abs(errors).max() > SWAPTION_ERROR:
        worst = quotes[int(np.argmax(abs(errors)))]
        warnings.append(
            f"{SWAPTION_MISSED} by {1e4 * abs(errors).max():.0f} bp, at "
            f"{worst.expiry:g} into {worst.tenor:g} years"
        )
    changes = {"rates": rates, "month": monthly_step(rates, own.inflation)}
    return Fitted(own.model_copy(update=changes), warnings, notes)


def _monthly_deviation(rates: Rates) -> float:
    """Of the 3-month yield, which loads (1 - e^-k tau) / (k tau) on a factor of speed k."""
    speeds = SHORT * np.array([rates.a, rates.b])
    loading = -np.expm1(-speeds) / speeds
    return float(np.sqrt(loading @ rates.covariance(1 / 12) @ loading))
