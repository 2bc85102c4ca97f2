"""Risk-neutral prices in closed form: nominal and indexed bonds, and options' Black volatilities.

An option to T is priced on the variance of ln S(T) = I(T) + own shocks - duration (shocks to x).
The rates add more of it with each month of term, and the asset's own volatility supplies the rest.
Own shocks that are correlated with bonds also covary with I.
"""

from collections.abc import Mapping

import numpy as np

from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.curve import Yields
from ausesg.generators.economy.risk_neutral.parameters import Asset, RiskNeutral
from ausesg.generators.economy.variables import (
    BOND_MATURITY,
    INDEXED_BOND_MATURITY,
    LONGEST_MATURITY,
)

# The weights w on X = (x, y, q, I, J) of a bond's discounted payoff: -I, and J - I if indexed.
NOMINAL_PAYOFF = np.array([0.0, 0, 0, -1, 0])
INDEXED_PAYOFF = np.array([0.0, 0, 0, -1, 1])
MATCHED_MONTHS = 12 * 60  # of a quoted Black volatility. After them the own volatility stays
DURATIONS_TRIED = np.arange(0, 20, 0.25)
ONSETS_TRIED = range(MATCHED_MONTHS, -1, -12)  # the latest first


def todays_prices(
    model: RiskNeutral, yields: Yields, payouts: dict[str, float], years: int
) -> Prices:
    """What the paths must reprice."""
    terms = np.arange(1, 12 * (years + LONGEST_MATURITY) + 1) / 12
    return Prices(
        yields=yields(terms),
        payouts=payouts,
        volatilities={
            name: black_volatilities(asset, model.month, 12 * years)
            for name, asset in model.assets.items()
        },
        breakeven=model.starting_breakeven(terms[: 12 * (years + INDEXED_BOND_MATURITY)]),
        real_term=INDEXED_BOND_MATURITY,
        rates=dict(model.rates),
        onsets={name: asset.onset for name, asset in model.assets.items() if asset.duration},
    )


class Bonds:
    """Zero-coupon bonds whose discounted payoff at T is exp(w' X(T) - shift(T)).

    With V(m) = Var w' X(m) and R(m) today's maturity times yield, shift = V / 2 + R, and
    ln P(t, t + m) = w' (F^m - 1) X(t) + V(m) / 2 - shift(t + m) + shift(t).
    """

    def __init__(self, step: Step, weights: Array, yields: Yields, months: int):
        on_factors = _exposures(step, weights, months)
        on_normals = on_factors[:-1] @ step.cholesky
        terms = np.arange(1, months + 1) / 12
        self.weights = weights
        self.slopes = on_factors - weights
        self.variance = np.append(0, (on_normals**2).sum(axis=1).cumsum())
        self.shift = self.variance / 2 + np.append(0, terms * yields(terms))

    def log_discount(self, X: Array, now: Array) -> Array:
        return np.tensordot(self.weights, X, 1) - self.shift[now, None]

    def log_price(self, X: Array, now: Array, months: int) -> Array:
        constant = self.variance[months] / 2 - self.shift[now + months] + self.shift[now]
        return np.tensordot(self.slopes[months], X, 1) + constant[:, None]


def _exposures(step: Step, weights: Array, months: int) -> Array:
    """(1 + month, factor): row m is w' F^m, the slope of E[w' X(t + m)] in X(t)."""
    rows = [weights]
    for _ in range(months):
        rows.append(rows[-1] @ step.transition)
    return np.array(rows)


def bond_fund_shock(step: Step) -> Array:
    """The unit vector u, such that the bond fund's log return over cash in a month moves by u . z.

    At the month's end the fund holds a bond with a month less than its maturity to run.
    """
    on_normals = _exposures(step, NOMINAL_PAYOFF, 12 * BOND_MATURITY - 1)[-1] @ step.cholesky
    return np.asarray(on_normals / np.linalg.norm(on_normals))


def black_volatilities(asset: Asset, step: Step, months: int) -> Array:
    """For terms of 1 to `months` months."""
    own_sd = asset.monthly_deviations(np.arange(months))
    cash_exposures = _cash_exposures(step, months)
    durations = np.array([asset.duration])
    from_rates = _variance_from_rates(cash_exposures, step, durations, asset.onset)[0]
    covariance = np.convolve(own_sd, _covariances_with_cash(asset, step, cash_exposures))[:months]
    variance = (own_sd**2 + from_rates).cumsum() + 2 * covariance
    return np.sqrt(12 * variance / np.arange(1, months + 1))


def own_volatilities(asset: Asset, step: Step, months: int) -> Array:
    """Of the log return over cash, for terms of 1 to `months` months."""
    each_month = np.arange(months)
    own_sd = asset.monthly_deviations(each_month)
    variances = own_sd**2 + asset.rate_deviations(step, each_month) ** 2
    return np.sqrt(12 * variances.cumsum() / np.arange(1, months + 1))


def interpolate_quotes(quotes: Mapping[float, float], months: int) -> Array:
    """Volatilities by month of term, from those by years. Variance is linear in time between the
    quotes, and the volatility is flat outside them."""
    knots = np.array([0.0, *sorted(quotes)])
    variances = knots * np.array([0.0, *(quotes[term] for term in sorted(quotes))]) ** 2
    terms = np.arange(1, months + 1) / 12
    return np.sqrt(np.interp(terms, knots, variances) / np.minimum(terms, knots[-1]))


def with_own_volatilities(asset: Asset, quotes: Mapping[float, float]) -> Asset:
    """With these volatilities of the return over cash."""
    months = 1 if len(quotes) == 1 else int(12 * max(quotes)) + 2  # the last is past every term
    summed_squares = interpolate_quotes(quotes, months) ** 2 * np.arange(1, months + 1)
    by_month = np.sqrt(np.diff(summed_squares, prepend=0).clip(0))
    return asset.model_copy(update={"own_volatility": by_month})


def with_black_volatilities(asset: Asset, step: Step, quotes: Mapping[float, float]) -> Asset:
    """With these Black volatilities, for as long as they can be had.

    Over decades the rates alone can exceed a volatility such as 13%. An asset that falls when rates
    rise offsets them. So it gets a duration: from as late a year, and as small, as makes room.
    """
    quoted_variance = _quoted_variance(quotes)
    cash_exposures = _cash_exposures(step, MATCHED_MONTHS)
    best, most_months_met = asset, -1
    for onset in ONSETS_TRIED:
        from_rates = _variance_from_rates(cash_exposures, step, DURATIONS_TRIED, onset)
        needed = quoted_variance - from_rates.cumsum(axis=1)  # (duration, month)
        own_variance = np.maximum.accumulate(needed.clip(0), axis=1)  # it can only accumulate
        is_met = own_variance - needed < 1e-9 * quoted_variance
        months_met = is_met.cumprod(axis=1).sum(axis=1)  # until the first miss
        choice = np.argmax(months_met)
        if months_met[choice] > most_months_met:
            most_months_met = months_met[choice]
            changes = {
                "duration": float(DURATIONS_TRIED[choice]),
                "onset": onset,
                "own_volatility": np.sqrt(12 * np.diff(own_variance[choice], prepend=0)),
            }
            best = asset.model_copy(update=changes)
        if most_months_met == MATCHED_MONTHS:
            break
    return best


def with_black_volatilities_and_no_duration(
    asset: Asset, step: Step, quotes: Mapping[float, float]
) -> Asset:
    """With these Black volatilities, for as long as its correlation with bonds allows.

    With c[j] the covariance of I with an own shock of j months before, the variance to month t is
    the rates', plus the sum over s <= t of sd[s]^2 + 2 sd[s] c[t - s]: a quadratic in sd[t].
    """
    cash_exposures = _cash_exposures(step, MATCHED_MONTHS)
    beyond_rates = _quoted_variance(quotes) - (cash_exposures**2).sum(axis=1).cumsum()
    c = _covariances_with_cash(asset, step, cash_exposures)
    sd = np.zeros(MATCHED_MONTHS)
    for t in range(MATCHED_MONTHS):
        needed = beyond_rates[t] - sd[:t] @ (sd[:t] + 2 * c[t:0:-1])
        if needed > 0:
            sd[t] = np.sqrt(c[0] ** 2 + needed) - c[0]
    return asset.model_copy(update={"own_volatility": 12**0.5 * sd})


def _quoted_variance(quotes: Mapping[float, float]) -> Array:
    """By month of term: the Black volatility squared, times the term in years."""
    volatilities = interpolate_quotes(quotes, MATCHED_MONTHS)
    return volatilities**2 * np.arange(1, MATCHED_MONTHS + 1) / 12


def _cash_exposures(step: Step, months: int) -> Array:
    """(month, normal): row j is the exposure of I, the log of cash, to the normals of j months
    before."""
    return _exposures(step, -NOMINAL_PAYOFF, months - 1) @ step.cholesky


def _covariances_with_cash(asset: Asset, step: Step, cash_exposures: Array) -> Array:
    """Entry j is the covariance of I with the asset's standard normal of j months before."""
    return asset.with_bonds * cash_exposures @ bond_fund_shock(step)


def _variance_from_rates(cash_exposures: Array, step: Step, durations: Array, onset: int) -> Array:
    """(duration, month): the variance that the rates add with each further month of term.

    With E the cash exposures, x the slow factor's and D a duration, month t adds |E[t]|^2, and
    after the onset also D^2 |x|^2 - 2 D E[t - onset] . x.
    """
    x = step.cholesky[0]
    D = durations[:, None]
    added = np.tile((cash_exposures**2).sum(axis=1), (len(D), 1))
    since_onset = cash_exposures[: max(len(cash_exposures) - onset, 0)]
    added[:, onset:] += D**2 * (x @ x) - 2 * D * (since_onset @ x)
    return added
