"""Fit the risk-neutral rates to the market's swaptions, and say how well."""

from collections.abc import Sequence

import numpy as np

from ausesg.basics.errors import InputError, listing
from ausesg.basics.remarks import Code, Noted, Remark
from ausesg.generators.core.diffusion import decayed
from ausesg.generators.economy.curve import SHORT_TERM, Yields
from ausesg.generators.economy.inputs.market.schema import Swaption
from ausesg.generators.economy.risk_neutral.parameters import Rates, RiskNeutral, monthly_step
from ausesg.generators.economy.risk_neutral.prices import NOMINAL_PAYOFF, Bonds

SWAPTION_ERROR = 0.0005  # beyond which a fit gets a warning
MOST_DISCOUNT_VARIANCE = 2.4  # of its log: 100,000 paths then give a bond to 1%
# A fit can meet every quote, and be absurd where there are none. The 3-month yield's volatility
# is doubted above these multiples of the highest quote.
WILD_MULTIPLE, WILD_MULTIPLE_AT_A_BOUND = 2, 1.25


def fit_to_swaptions(
    model: RiskNeutral, quotes: Sequence[Swaption], yields: Yields, years: int
) -> Noted[RiskNeutral]:
    """`yields` are those before any shift, so that a base set and its shifts share one fit."""
    fit = _fit(model.rates, quotes, yields) if quotes else Noted(model.rates)
    if quotes:
        month = monthly_step(fit.value, model.inflation)
        model = model.model_copy(update={"rates": fit.value, "month": month})
    warnings = list(fit.warnings)
    if Bonds(model.month, NOMINAL_PAYOFF, yields, 12 * years).variance[-1] > MOST_DISCOUNT_VARIANCE:
        text = f"discount factors are so skewed by year {years} that prices need over 100,000 paths"
        warnings.append(Remark(text, Code.TOO_FEW_PATHS))
    parameters = ", ".join(f"{name} {value:.4g}" for name, value in model.rates)
    return Noted(model, warnings, [Remark(f"rates: {parameters}"), *fit.notes])


def _fit(historic: Rates, quotes: Sequence[Swaption], yields: Yields) -> Noted[Rates]:
    from ausesg.generators.economy.inputs.market import swaptions  # scipy is slow to load

    if len({(quote.expiry, quote.tenor) for quote in quotes}) < len(quotes):
        raise InputError("market: swaptions repeats an expiry and tenor. Give each once.")
    rates = swaptions.fit_rates(quotes, yields, historic)
    quoted = [quote.volatility for quote in quotes]
    fitted = swaptions.Grid(quotes, yields).volatilities(rates)
    errors = fitted - quoted
    notes = [
        Remark(
            f"swaption {quote.expiry:g} into {quote.tenor:g} years: quoted "
            f"{1e4 * quote.volatility:.1f} bp, fitted {1e4 * volatility:.1f}, "
            f"error {1e4 * error:+.1f}"
        )
        for quote, volatility, error in zip(quotes, fitted, errors, strict=True)
    ]
    settling = _how_settled(rates, swaptions.at_bounds(rates), max(quoted))
    warnings = list(settling.warnings)
    if abs(errors).max() > SWAPTION_ERROR:
        worst = quotes[int(np.argmax(abs(errors)))]
        text = (
            f"the fit misses a swaption's volatility by {1e4 * abs(errors).max():.0f} bp, at "
            f"{worst.expiry:g} into {worst.tenor:g} years"
        )
        warnings.append(Remark(text, Code.SWAPTION_MISSED))
    return Noted(rates, warnings, notes + settling.notes)


def _how_settled(rates: Rates, at_bounds: list[str], highest_quote: float) -> Noted[None]:
    """A warning if the 3-month yield is wild, or else a note if parameters are at their bounds."""
    if at_bounds:
        fault = f"the fit to the swaptions ends at a bound of {listing(at_bounds)}"
        code, wild_multiple = Code.SWAPTION_FIT_AT_BOUND, WILD_MULTIPLE_AT_A_BOUND
    else:
        fault = "the fit to the swaptions is poorly settled"
        code, wild_multiple = Code.SWAPTION_FIT_UNSETTLED, WILD_MULTIPLE
    monthly_sd = _monthly_deviation(rates)
    text = (
        f"{fault}, and gives the 3-month yield a standard deviation of {1e4 * monthly_sd:.0f} bp "
        "in a month"
    )
    if monthly_sd * 12**0.5 > wild_multiple * highest_quote:
        remedy = "Leave out expiries under a year, or add short tenors"
        return Noted(None, warnings=[Remark(f"{text}. {remedy}", code)])
    return Noted(None, notes=[Remark(text, code)] if at_bounds else [])


def _monthly_deviation(rates: Rates) -> float:
    """Of the 3-month yield, whose loading on a factor is its bond's exposure over its term."""
    loadings = decayed(np.array([rates.a, rates.b]), SHORT_TERM) / SHORT_TERM
    return float(np.sqrt(loadings @ rates.covariance(1 / 12) @ loadings))
