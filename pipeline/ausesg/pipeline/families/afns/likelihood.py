"""The AFNS likelihood as a function of a vector of free parameters."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.afns.model import FACTORS
from ausesg.generators.core.diffusion import discretise
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.afns.kalman import compiled, kalman_filter, new_patterns

LEAST_ERROR = 1e-5  # a floor of 0.1 bp keeps the likelihood finite when a variance collapses


class Parameters(NamedTuple):
    decay: float
    K: Array  # (n, n)
    theta: Array  # (n,)
    Sigma: Array  # (n, n), lower triangular
    sd: Array  # (m,), of the measurement errors


@dataclass(frozen=True)
class Observations:
    tau: Array
    yields: Array  # (T, m)
    prices: Array  # (T, 0) or (T, 2), in logs

    def __post_init__(self) -> None:
        for name in ("tau", "yields", "prices"):  # one array type, so that the filter compiles once
            object.__setattr__(self, name, np.array(getattr(self, name), float, order="C"))


# Each is compiled by itself: numba's cache would miss a change to a callee in another file.
_loadings, _convexity, _discretise = map(compiled, (loadings, convexity, discretise))


@compiled
def _unpack(x: Array, n: int, m: int, correlated: bool) -> tuple[float, Array, Array, Array, Array]:
    K, theta, Sigma, sd = np.zeros((n, n)), np.zeros(n), np.zeros((n, n)), np.empty(m)
    at = 1 + n
    for i in range(n):
        if i >= 3:
            K[i, 0], K[i, 1], theta[i] = -1.0, -1.0, x[1 + i] / 100
        for j in range(3 if i < 3 else 0):
            if correlated or i == j:
                K[i, j] = x[at] if correlated else math.exp(x[at])
                theta[i] += K[i, j] * x[1 + j] / 100
                at += 1
    for i in range(n):
        for j in range(0 if correlated or i >= 3 else i, i + 1):
            Sigma[i, j] = x[at] / 100
            at += 1
    for i in range(m):
        sd[i] = math.exp(x[at + i]) + LEAST_ERROR if at + i < len(x) else sd[0]
    return math.exp(min(max(x[0], -7.0), 4.0)), K, theta, Sigma, sd


class Likelihood:
    """The free vector holds ln lambda; the factors' means and the prices' drifts, in per cent;
    K (in logs, if diagonal); Sigma, in per cent; and the log measurement errors."""

    def __init__(self, data: Observations, correlated: bool, per_maturity: bool) -> None:
        self.data, self.correlated, self.per_maturity = data, correlated, per_maturity
        self.n = 3 + data.prices.shape[1]
        patterns = new_patterns(data.yields, data.prices)
        self._fixed = tuple(range(self.n)), data.yields, data.prices, patterns
        self._free_K = np.eye(3, dtype=bool) | correlated
        self._free_Sigma = np.tri(self.n, dtype=bool)
        self._free_Sigma[:3, :3] &= self._free_K

    def unpack(self, x: Array) -> Parameters:
        p = Parameters(*_unpack(x, self.n, len(self.data.tau), self.correlated))
        # A column's sign is arbitrary. Leaving it free lets a volatility settle at zero.
        return p._replace(Sigma=p.Sigma * np.where(p.Sigma.diagonal() < 0, -1, 1) + 0.0)

    def pack(self, p: Parameters) -> Array:
        kappa = p.K[:3, :3][self._free_K]
        sd = p.sd if self.per_maturity else np.sqrt(np.mean(p.sd**2, keepdims=True))
        return np.concatenate(
            [
                [np.log(p.decay)],
                100 * np.linalg.solve(p.K[:3, :3], p.theta[:3]),
                100 * p.theta[3:],
                kappa if self.correlated else np.log(kappa),
                100 * p.Sigma[self._free_Sigma],
                np.log(np.maximum(sd - LEAST_ERROR, LEAST_ERROR / 100)),
            ]
        )

    def filter(self, x: Array) -> tuple[Array, Array]:
        """Each date's log-likelihood, and the filtered states."""
        tau = self.data.tau
        decay, K, theta, Sigma, sd = _unpack(x, self.n, len(tau), self.correlated)
        B, a = _loadings(decay, tau), _convexity(decay, Sigma, tau)
        c, F, Q = _discretise(K, theta, Sigma, 1 / 12)
        return kalman_filter(*self._fixed, B, a, sd, c, F, Q)

    def __call__(self, x: Array) -> Array:
        return self.filter(x)[0]

    def reported(self, x: Array) -> dict[str, float]:
        """The parameters that a reader knows, by name."""
        p, names = self.unpack(x), FACTORS[: self.n]
        errors = [f"error[{tau:g}y]" for tau in self.data.tau] if self.per_maturity else ["error"]

        def entries(symbol: str, matrix: Array, free: NDArray[np.bool_]) -> dict[str, float]:
            return {f"{symbol}[{names[i]},{names[j]}]": matrix[i, j] for i, j in np.argwhere(free)}

        return (
            {"lambda": p.decay}
            | entries("K", p.K, self._free_K)
            | {f"theta[{name}]": value for name, value in zip(names, p.theta, strict=True)}
            | {f"mean[{names[i]}]": x[1 + i] / 100 for i in range(3)}
            | entries("Sigma", p.Sigma, self._free_Sigma)
            | dict(zip(errors, p.sd, strict=False))
        )
