"""Black volatilities by term, of which the rates supply a part.

An option to T is priced on the variance of ln S(T) = I(T) + own shocks - duration (shocks to x).
A month that lies j months before T adds |(exposure of I)[j] - duration (exposure of x)|^2 through
the rates, and the asset's own volatility has to supply the rest.
"""

from collections.abc import Mapping

import numpy as np

from ausesg.models.diffusion import Step
from ausesg.models.economy.risk_neutral import NOMINAL, Asset, exposures
from ausesg.models.variables import Array

MONTHS = 12 * 60  # over which the volatilities are matched. After that the own volatility stays
DURATIONS = np.arange(0, 20, 0.25)


def _through_rates(step: Step, durations: Array, months: int) -> Array:
    """(duration, month): the variance that the rates add with each further month of term."""
    rows = exposures(step, -NOMINAL, months - 1) @ step.cholesky
    return ((rows - durations[:, None, None] * step.cholesky[0]) ** 2).sum(axis=2)


def black_volatilities(asset: Asset, step: Step, months: int) -> Array:
    """For terms of 1 to `months` months."""
    own = asset.own_volatility.take(np.arange(months), mode="clip") ** 2 / 12
    total = (own + _through_rates(step, np.array([asset.duration]), months)[0]).cumsum()
    return np.sqrt(12 * total / np.arange(1, months + 1))


def asked(terms: Mapping[float, float], months: int) -> Array:
    """Variance is linear in time between the terms, and the volatility flat outside them."""
    known, t = np.array([0.0, *sorted(terms)]), np.arange(1, months + 1) / 12
    variances = known * np.array([0.0, *(terms[term] for term in sorted(terms))]) ** 2
    return np.sqrt(np.interp(t, known, variances) / np.minimum(t, known[-1]))


def matched(asset: Asset, step: Step, terms: Mapping[float, float]) -> Asset:
    """With these Black volatilities, as far as they can be had.

    Over decades the rates alone can exceed a volatility such as 13%. An asset that falls when
    rates rise offsets them, so it gets the least duration that makes room, or that lasts longest.
    """
    total = asked(terms, MONTHS) ** 2 * np.arange(1, MONTHS + 1) / 12
    left = total - _through_rates(step, DURATIONS, MONTHS).cumsum(axis=1)
    own = np.maximum.accumulate(left.clip(0), axis=1)  # variance can only accumulate
    excess = (own - left) / total
    fits = (excess < 1e-9).cumprod(axis=1).sum(axis=1)  # months before the first that is missed
    best = int(np.argmax(fits))
    volatility = np.sqrt(12 * np.diff(own[best], prepend=0))
    return asset.model_copy(
        update={"duration": float(DURATIONS[best]), "own_volatility": volatility}
    )
