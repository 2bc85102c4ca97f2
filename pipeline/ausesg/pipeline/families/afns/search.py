"""Starting values from the data, and the search over them."""

from collections.abc import Iterator

import numpy as np

from ausesg.generators.core.nelson_siegel import loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from ausesg.pipeline.statistics.likelihood import Optimum, maximise


def _cross_sections(data: Observations, decay: float) -> tuple[Array, Array]:
    """Least-squares factors (T, 3) and errors (T, m), NaN on dates with under four yields."""
    B, seen = loadings(decay, data.tau), ~np.isnan(data.yields)
    enough = seen.sum(axis=1) > 3
    factors = np.full((len(seen), 3), np.nan)
    design = seen[enough, :, None] * B
    normal = design.transpose(0, 2, 1) @ design
    factors[enough] = (
        np.linalg.pinv(normal) @ (np.nan_to_num(data.yields[enough]) @ B)[..., None]
    )[..., 0]
    return factors, data.yields - factors @ B.T


def best_decay(data: Observations) -> float:
    """The one, of a coarse grid, that fits the curves best."""
    grid = np.geomspace(0.1, 3, 12)
    return min(grid, key=lambda d: np.nanmean(_cross_sections(data, d)[1] ** 2))


def two_step(data: Observations, decay: float) -> Parameters:
    """Diebold and Li's estimate: a curve per date, then an AR(1) per factor."""
    factors, errors = _cross_sections(data, decay)
    dates = np.flatnonzero(~np.isnan(factors[:, 0]))
    mean, dt = factors[dates].mean(axis=0), np.diff(dates)[:, None] / 12
    centred = factors[dates] - mean
    variance = np.maximum(np.mean(np.diff(centred, axis=0) ** 2 / dt, axis=0), 1e-8)
    speeds = np.clip(variance / (2 * centred.var(axis=0) + 1e-12), 0.02, 5)
    drifts, volatilities = [], []
    for price in data.prices.T:
        seen = np.flatnonzero(~np.isnan(price))
        growth, years = np.diff(price[seen]), np.diff(seen) / 12
        rate = growth.sum() / years.sum()
        drifts.append(rate - mean[0] - mean[1])
        volatilities.append(max(np.sqrt(np.mean((growth - rate * years) ** 2 / years)), 1e-4))
    K = np.diag([*speeds, *np.zeros(len(drifts))])
    K[3:, :2] = -1
    sd = np.full(len(data.tau), max(np.sqrt(np.nanmean(errors**2)), 5e-5))
    Sigma = np.diag([*np.sqrt(variance), *volatilities])
    return Parameters(float(decay), K, np.array([*(speeds * mean), *drifts]), Sigma, sd)


def _stretches(count: int) -> Iterator[float]:
    """1, then further and further to either side."""
    return (1.5 ** ((i + 1) // 2 * (-1) ** i) for i in range(count))


def _hurried(p: Parameters, factor: int, speed: float) -> Parameters:
    """The same means, but one factor is volatile and reverts fast. Other modes lie that way."""
    scale = np.ones(len(p.K))
    scale[factor] = speed / p.K[factor, factor]
    # The level's volatility is held back most: its convexity grows with the square of maturity.
    volatility = np.minimum(np.sqrt(scale), 5 if factor else 2)[:, None]
    return p._replace(K=scale[:, None] * p.K, theta=scale * p.theta, Sigma=volatility * p.Sigma)


def search(
    data: Observations, correlated: bool, per_maturity: bool, starts: int
) -> tuple[Likelihood, list[Optimum], float]:
    """The optimum from each start, best first, and the independent model's log-likelihood."""
    likelihood = Likelihood(data, False, per_maturity)
    decay = best_decay(data)
    guesses = [two_step(data, s * decay) for s in _stretches(2 if correlated else starts)]
    found = _from_each(likelihood, guesses)
    nested = found[0].loglike
    if correlated:
        best = likelihood.unpack(found[0].x)
        speeds = np.geomspace(10, 40, starts // 2)
        hurried = [_hurried(best, factor, speed) for speed in speeds for factor in range(3)]
        likelihood = Likelihood(data, True, per_maturity)
        found = _from_each(likelihood, [best, guesses[0], *hurried])
    return likelihood, found, nested


def _from_each(likelihood: Likelihood, guesses: list[Parameters]) -> list[Optimum]:
    found = [maximise(likelihood, likelihood.pack(guess)) for guess in guesses]
    plain = [optimum for optimum in found if not _is_alias(likelihood.unpack(optimum.x))]
    return sorted(plain if len(plain) > 1 else found, key=lambda optimum: -optimum.loglike)


def _is_alias(p: Parameters) -> bool:
    """Whether the factors turn more than half a circle a month, which monthly data cannot tell
    from a slower turn (Phillips). Such a maximum can be the highest, and means nothing."""
    return bool(np.linalg.eigvals(p.K).imag.max() > 12 * np.pi)
