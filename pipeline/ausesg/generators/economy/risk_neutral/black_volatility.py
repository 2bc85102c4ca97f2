"""Black volatilities by term, of which the rates supply a part.

An option to T is priced on the variance of ln S(T) = I(T) + own shocks - duration (shocks to x).
The rates add more of it with each month of term, and the asset's own volatility supplies the rest.
Own shocks that are correlated with bonds also covary with I.
"""

from collections.abc import Mapping

import numpy as np

from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.risk_neutral.bonds import NOMINAL, exposures, fund_shock
from ausesg.generators.economy.risk_neutral.parameters import Asset

MONTHS = 12 * 60  # over which the volatilities are matched. After that the own volatility stays
DURATIONS = np.arange(0, 20, 0.25)
ONSETS = range(MONTHS, -1, -12)  # the latest first


def _through_rates(rows: Array, step: Step, durations: Array, onset: int) -> Array:
    """(duration, month): the variance that the rates add with each further month of term.

    With rows[j] the exposure of I to the shocks of j months before, and x that of the slow factor,
    month t adds |rows[t]|^2, and after the onset also D^2 |x|^2 - 2 D rows[t - onset] . x.
    """
    x, D = step.cholesky[0], durations[:, None]
    added = np.tile((rows**2).sum(axis=1), (len(D), 1))
    added[:, onset:] += D**2 * (x @ x) - 2 * D * (rows[: max(len(rows) - onset, 0)] @ x)
    return added


def _rows(step: Step, months: int) -> Array:
    return exposures(step, -NOMINAL, months - 1) @ step.cholesky


def black_volatilities(asset: Asset, step: Step, months: int) -> Array:
    """For terms of 1 to `months` months."""
    own, rows = _monthly(asset, months), _rows(step, months)
    rates = _through_rates(rows, step, np.array([asset.duration]), asset.onset)[0]
    shared = np.convolve(own, asset.with_bonds * rows @ fund_shock(step))[:months]
    return np.sqrt(12 * ((own**2 + rates).cumsum() + 2 * shared) / np.arange(1, months + 1))


def own_volatilities(asset: Asset, step: Step, months: int) -> Array:
    """Of the log return over cash, for terms of 1 to `months` months."""
    through_duration = asset.duration * step.cholesky[0, 0] * (np.arange(months) >= asset.onset)
    variances = _monthly(asset, months) ** 2 + through_duration**2
    return np.sqrt(12 * variances.cumsum() / np.arange(1, months + 1))


def _monthly(asset: Asset, months: int) -> Array:
    return np.asarray(asset.own_volatility.take(np.arange(months), mode="clip") / 12**0.5)


def asked(terms: Mapping[float, float], months: int) -> Array:
    """Variance is linear in time between the terms, and the volatility flat outside them."""
    known, t = np.array([0.0, *sorted(terms)]), np.arange(1, months + 1) / 12
    variances = known * np.array([0.0, *(terms[term] for term in sorted(terms))]) ** 2
    return np.sqrt(np.interp(t, known, variances) / np.minimum(t, known[-1]))


def with_own(asset: Asset, terms: Mapping[float, float]) -> Asset:
    """With these volatilities of the return over cash."""
    months = 1 if len(terms) == 1 else int(12 * max(terms)) + 2  # the last is past every term
    total = asked(terms, months) ** 2 * np.arange(1, months + 1)
    return asset.model_copy(update={"own_volatility": np.sqrt(np.diff(total, prepend=0).clip(0))})


def matched_as_correlated(asset: Asset, step: Step, terms: Mapping[float, float]) -> Asset:
    """With these Black volatilities, for as long as its correlation with bonds allows.

    With c[j] the covariance of I with an own shock of j months before, the variance to month t is
    the rates', plus the sum over s <= t of own[s]^2 + 2 own[s] c[t - s]: a quadratic in own[t].
    """
    total, rows = asked(terms, MONTHS) ** 2 * np.arange(1, MONTHS + 1) / 12, _rows(step, MONTHS)
    left, c = total - (rows**2).sum(axis=1).cumsum(), asset.with_bonds * rows @ fund_shock(step)
    own = np.zeros(MONTHS)
    for t in range(MONTHS):
        needed = left[t] - own[:t] @ (own[:t] + 2 * c[t:0:-1])
        own[t] = np.sqrt(c[0] ** 2 + needed) - c[0] if needed > 0 else 0
    return asset.model_copy(update={"own_volatility": 12**0.5 * own})


def matched(asset: Asset, step: Step, terms: Mapping[float, float]) -> Asset:
    """With these Black volatilities, for as long as they can be had.

    Over decades the rates alone can exceed a volatility such as 13%. An asset that falls when rates
    rise offsets them. So it gets a duration: from as late a year, and as small, as makes room.
    """
    total, rows = asked(terms, MONTHS) ** 2 * np.arange(1, MONTHS + 1) / 12, _rows(step, MONTHS)
    longest, best = -1, asset
    for onset in ONSETS:
        left = total - _through_rates(rows, step, DURATIONS, onset).cumsum(axis=1)
        own = np.maximum.accumulate(left.clip(0), axis=1)  # variance can only accumulate
        lasting = (own - left < 1e-9 * total).cumprod(axis=1).sum(axis=1)  # months until a miss
        if lasting[i := np.argmax(lasting)] > longest:
            longest, volatility = lasting[i], np.sqrt(12 * np.diff(own[i], prepend=0))
            found = {"duration": float(DURATIONS[i]), "onset": onset, "own_volatility": volatility}
            best = asset.model_copy(update=found)
        if longest == MONTHS:
            break
    return best
