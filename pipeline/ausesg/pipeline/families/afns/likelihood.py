"""The AFNS likelihood, as a function of a vector x of free parameters.

In order, x holds:

    ln lambda
    the three yield factors' means, in per cent
    the prices' theta, in per cent, if there are prices
    the yield factors' K: all of it by rows if they are correlated, or else the logs of its diagonal
    the free elements of Sigma by rows, in per cent
    the logs of the measurement errors beyond their floor: one, or one for each maturity
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.afns.model import AFNS_FACTORS, YIELD_FACTORS
from ausesg.generators.core.diffusion import discretise
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.afns.kalman import compiled, gaps_change, kalman_filter

LEAST_YIELD_ERROR = 1e-5  # a floor of 0.1 bp keeps the likelihood finite when a variance collapses


class Parameters(NamedTuple):
    """dX = (theta - K X) dt + Sigma dW, and yields are observed with independent errors."""

    decay: float  # lambda
    K: Array  # (factor, factor)
    theta: Array  # (factor,)
    Sigma: Array  # (factor, factor), lower triangular
    error_sd: Array  # (maturity,)


@dataclass(frozen=True)
class Observations:
    maturities: Array  # in years
    yields: Array  # (month, maturity)
    log_prices: Array  # (month, 2), or (month, 0) for the three-factor model

    def __post_init__(self) -> None:
        """Give all the arrays one type, so that the filter compiles only once."""
        for name in ("maturities", "yields", "log_prices"):
            object.__setattr__(self, name, np.array(getattr(self, name), float, order="C"))


class Likelihood:
    """Called with x, it gives each month's log-likelihood."""

    def __init__(self, data: Observations, correlated: bool, per_maturity: bool) -> None:
        self.data = data
        self.correlated = correlated
        self.per_maturity = per_maturity
        self.factor_count = YIELD_FACTORS + data.log_prices.shape[1]
        self._filter_data = (
            tuple(range(self.factor_count)),
            data.yields,
            data.log_prices,
            gaps_change(data.yields),
            gaps_change(np.hstack([data.yields, data.log_prices])),
        )
        if correlated:
            self._is_free_in_K = np.ones((YIELD_FACTORS, YIELD_FACTORS), dtype=bool)
        else:
            self._is_free_in_K = np.eye(YIELD_FACTORS, dtype=bool)
        self._is_free_in_Sigma = np.tri(self.factor_count, dtype=bool)
        self._is_free_in_Sigma[:YIELD_FACTORS, :YIELD_FACTORS] &= self._is_free_in_K

    def __call__(self, x: Array) -> Array:
        loglikes, _ = self.filter(x)
        return loglikes

    def filter(self, x: Array) -> tuple[Array, Array]:
        """Give each month's log-likelihood, and the filtered states (month, factor)."""
        maturities = self.data.maturities
        decay, K, theta, Sigma, error_sd = _unpack(
            x, self.factor_count, len(maturities), self.correlated
        )
        B = _compiled_loadings(decay, maturities)
        a = _compiled_convexity(decay, Sigma, maturities)
        c, F, Q = _compiled_discretise(K, theta, Sigma, 1 / 12)
        return kalman_filter(*self._filter_data, B, a, error_sd, c, F, Q)

    def pack(self, parameters: Parameters) -> Array:
        """Give the x that stands for these parameters."""
        decay, K, theta, Sigma, error_sd = parameters
        yield_K = K[:YIELD_FACTORS, :YIELD_FACTORS]
        free_K = yield_K[self._is_free_in_K]
        if not self.per_maturity:
            error_sd = np.sqrt(np.mean(error_sd**2, keepdims=True))
        return np.concatenate(
            [
                [np.log(decay)],
                100 * np.linalg.solve(yield_K, theta[:YIELD_FACTORS]),
                100 * theta[YIELD_FACTORS:],
                free_K if self.correlated else np.log(free_K),
                100 * Sigma[self._is_free_in_Sigma],
                np.log(np.maximum(error_sd - LEAST_YIELD_ERROR, LEAST_YIELD_ERROR / 100)),
            ]
        )

    def unpack(self, x: Array) -> Parameters:
        """Give the parameters that x stands for, with no negative diagonal in Sigma.

        The sign of a column of Sigma is arbitrary. Leaving it free in x lets a volatility settle
        at zero.
        """
        decay, K, theta, Sigma, error_sd = _unpack(
            x, self.factor_count, len(self.data.maturities), self.correlated
        )
        signs = np.where(Sigma.diagonal() < 0, -1, 1)
        return Parameters(decay, K, theta, Sigma * signs + 0.0, error_sd)  # -0.0 + 0.0 is 0.0

    def reported(self, x: Array) -> dict[str, float]:
        """Give the parameters under the names that users see."""
        decay, K, theta, Sigma, error_sd = self.unpack(x)
        factors = AFNS_FACTORS[: self.factor_count]
        if self.per_maturity:
            error_names = [f"error[{years:g}y]" for years in self.data.maturities]
        else:
            error_names = ["error"]
        return (
            {"lambda": decay}
            | _named_elements("K", K, self._is_free_in_K)
            | {f"theta[{factor}]": value for factor, value in zip(factors, theta, strict=True)}
            | {f"mean[{factors[i]}]": x[1 + i] / 100 for i in range(YIELD_FACTORS)}
            | _named_elements("Sigma", Sigma, self._is_free_in_Sigma)
            | dict(zip(error_names, error_sd, strict=False))
        )


def _named_elements(symbol: str, matrix: Array, is_free: NDArray[np.bool_]) -> dict[str, float]:
    return {
        f"{symbol}[{AFNS_FACTORS[row]},{AFNS_FACTORS[column]}]": matrix[row, column]
        for row, column in np.argwhere(is_free)
    }


# Each is compiled by itself: numba's cache would miss a change to a callee in another file.
_compiled_loadings = compiled(loadings)
_compiled_convexity = compiled(convexity)
_compiled_discretise = compiled(discretise)


@compiled
def _unpack(
    x: Array, factor_count: int, maturity_count: int, correlated: bool
) -> tuple[float, Array, Array, Array, Array]:
    """Read the fields of `Parameters` from x."""
    decay = math.exp(min(max(x[0], -7.0), 4.0))
    position = 1 + factor_count  # of the next element to read, after the means and drifts

    K = np.zeros((factor_count, factor_count))
    theta = np.zeros(factor_count)
    for i in range(YIELD_FACTORS):
        for j in range(YIELD_FACTORS):
            if correlated or i == j:
                K[i, j] = x[position] if correlated else math.exp(x[position])
                theta[i] += K[i, j] * x[1 + j] / 100  # theta = K times the means
                position += 1
    for i in range(YIELD_FACTORS, factor_count):  # a log price drifts at level + slope + theta
        K[i, 0] = K[i, 1] = -1.0
        theta[i] = x[1 + i] / 100

    Sigma = np.zeros((factor_count, factor_count))
    for i in range(factor_count):
        first_free_column = 0 if correlated or i >= YIELD_FACTORS else i
        for j in range(first_free_column, i + 1):
            Sigma[i, j] = x[position] / 100
            position += 1

    error_sd = np.empty(maturity_count)
    for i in range(maturity_count):
        if position + i < len(x):
            error_sd[i] = math.exp(x[position + i]) + LEAST_YIELD_ERROR
        else:  # one error serves all maturities
            error_sd[i] = error_sd[0]
    return decay, K, theta, Sigma, error_sd
