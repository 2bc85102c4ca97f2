"""Starting values from the data, and the search for the highest maximum from each of them."""

from typing import NamedTuple

import numpy as np

from ausesg.generators.afns.model import YIELD_FACTORS
from ausesg.generators.core.nelson_siegel import loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from ausesg.pipeline.statistics.likelihood import Optimum, maximise


class Maxima(NamedTuple):
    likelihood: Likelihood
    optima: list[Optimum]  # from each start, the best first
    independent_loglike: float  # the best of the independent type, which the correlated type nests


def search(data: Observations, correlated: bool, per_maturity: bool, starts: int) -> Maxima:
    """Maximise the likelihood from several starts.

    The independent type starts from two-step estimates at several values of lambda. The correlated
    type starts from the independent fit, from the first two-step estimate, and from copies of the
    independent fit in which one factor reverts fast, as higher maxima can lie there.
    """
    decays = _decays_around(best_decay(data), count=2 if correlated else starts)
    two_steps = [two_step(data, decay) for decay in decays]
    likelihood = Likelihood(data, correlated=False, per_maturity=per_maturity)
    optima = _maximise_from_each(likelihood, two_steps)
    independent_loglike = optima[0].loglike
    if correlated:
        independent = likelihood.unpack(optima[0].x)
        fast_copies = [
            _with_fast_factor(independent, factor, speed)
            for speed in np.geomspace(10, 40, starts // 2)
            for factor in range(YIELD_FACTORS)
        ]
        likelihood = Likelihood(data, correlated=True, per_maturity=per_maturity)
        optima = _maximise_from_each(likelihood, [independent, two_steps[0], *fast_copies])
    return Maxima(likelihood, optima, independent_loglike)


def _maximise_from_each(likelihood: Likelihood, starts: list[Parameters]) -> list[Optimum]:
    """Give the optima, the best first. Aliases are dropped if that leaves at least two."""
    optima = [maximise(likelihood, likelihood.pack(start)) for start in starts]
    genuine = [optimum for optimum in optima if not _is_alias(likelihood.unpack(optimum.x))]
    return sorted(genuine if len(genuine) > 1 else optima, key=lambda optimum: -optimum.loglike)


def _is_alias(parameters: Parameters) -> bool:
    """Say whether the factors oscillate through more than half a cycle a month.

    Monthly data cannot tell that from a slower cycle (Phillips). Such a maximum can be the highest,
    and means nothing.
    """
    return bool(np.linalg.eigvals(parameters.K).imag.max() > 12 * np.pi)


def _decays_around(decay: float, count: int) -> list[float]:
    """Give `decay` times 1.5 to the powers 0, -1, 1, -2, 2 and so on."""
    powers = sorted(range(-count, count), key=abs)[:count]
    return [1.5**power * decay for power in powers]


def _with_fast_factor(independent: Parameters, factor: int, speed: float) -> Parameters:
    """Give the same means, but with one factor that is volatile and reverts at `speed`."""
    speed_multiples = np.ones(len(independent.K))
    speed_multiples[factor] = speed / independent.K[factor, factor]
    # The level's volatility is held back most: its convexity grows with the square of maturity.
    is_level = factor == 0
    volatility_multiples = np.minimum(np.sqrt(speed_multiples), 2 if is_level else 5)
    return independent._replace(
        K=speed_multiples[:, None] * independent.K,
        theta=speed_multiples * independent.theta,
        Sigma=volatility_multiples[:, None] * independent.Sigma,
    )


def best_decay(data: Observations) -> float:
    """Give the lambda, on a coarse grid, that best fits the curves one by one."""

    def mean_squared_error(decay: float) -> float:
        _, errors = _fit_each_curve(data, decay)
        return float(np.nanmean(errors**2))

    return min(np.geomspace(0.1, 3, 12), key=mean_squared_error)


def two_step(data: Observations, decay: float) -> Parameters:
    """Give Diebold and Li's estimate: a curve for each month, then an AR(1) for each factor."""
    factors, errors = _fit_each_curve(data, decay)
    months = np.flatnonzero(~np.isnan(factors[:, 0]))
    means = factors[months].mean(axis=0)
    deviations = factors[months] - means
    years_apart = np.diff(months)[:, None] / 12
    variances = np.maximum(np.mean(np.diff(deviations, axis=0) ** 2 / years_apart, axis=0), 1e-8)
    # A factor's stationary variance is its shocks' variance over twice its speed.
    speeds = np.clip(variances / (2 * deviations.var(axis=0) + 1e-12), 0.02, 5)

    level, slope, _ = means
    price_thetas = []
    price_volatilities = []
    for log_price in data.log_prices.T:
        growth, volatility = _growth_and_volatility(log_price)
        price_thetas.append(growth - level - slope)
        price_volatilities.append(volatility)

    K = np.diag([*speeds, *np.zeros(len(price_thetas))])
    K[YIELD_FACTORS:, :2] = -1  # the log prices grow at the short rate
    return Parameters(
        decay=float(decay),
        K=K,
        theta=np.array([*(speeds * means), *price_thetas]),
        Sigma=np.diag([*np.sqrt(variances), *price_volatilities]),
        error_sd=np.full(len(data.maturities), max(np.sqrt(np.nanmean(errors**2)), 5e-5)),
    )


def _fit_each_curve(data: Observations, decay: float) -> tuple[Array, Array]:
    """Give least-squares factors (month, 3) and their errors (month, maturity).

    Both are NaN in a month with fewer than four yields.
    """
    B = loadings(decay, data.maturities)
    is_observed = ~np.isnan(data.yields)
    has_enough = is_observed.sum(axis=1) > YIELD_FACTORS
    # Each month's normal equations are X'X factors = X'y, where X is B without the missing rows.
    X = np.where(is_observed[has_enough, :, None], B, 0.0)
    XX = X.transpose(0, 2, 1) @ X
    Xy = np.nan_to_num(data.yields[has_enough]) @ B
    factors = np.full((len(data.yields), YIELD_FACTORS), np.nan)
    factors[has_enough] = (np.linalg.pinv(XX) @ Xy[..., None])[..., 0]
    return factors, data.yields - factors @ B.T


def _growth_and_volatility(log_price: Array) -> tuple[float, float]:
    """Give both a year, for a monthly log price that may have gaps."""
    months = np.flatnonzero(~np.isnan(log_price))
    changes = np.diff(log_price[months])
    years_apart = np.diff(months) / 12
    growth = changes.sum() / years_apart.sum()
    volatility = np.sqrt(np.mean((changes - growth * years_apart) ** 2 / years_apart))
    return growth, max(volatility, 1e-4)
