"""The deflator of real-world AFNS paths: the state-price density of each date's own state.

    deflator(T) = P(0, T) q(X(T)) / p(X(T))

p is the real-world density of the yield factors and the stock at T, and q their density under the
T-forward measure. Both are normal. It is the mean, given X(T), of the deflator that accumulates
the market price of risk along the path, so it gives the same price to whatever X(T) pays. That one
is of no use here: its log has a variance of 12 to 150 at ten years. The house is left out for the
same reason, as its smooth index implies a Sharpe ratio above 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.variables import Array, Variable

AFNS_DEFLATOR = Variable(name="deflator", label="Deflator", unit="index")
HOUSE_IN_AFNS_STATE = 3  # its position; the stock comes after it
FEWEST_EFFECTIVE_DEFLATOR_PATHS = 1000
LEAST_EFFECTIVE_SHARE_FOR_DEFLATOR = 0.02


def state_moments(step: Step, start: Array, dates: int) -> tuple[Array, Array]:
    """Give the state's means (date, factor) and covariances (date, factor, factor), from date 1."""
    means = [start]
    covariances = [np.zeros_like(step.covariance)]
    for _ in range(dates):
        means.append(step.intercept + step.transition @ means[-1])
        covariances.append(step.covariance + step.transition @ covariances[-1] @ step.transition.T)
    return np.array(means[1:]), np.array(covariances[1:])


def log_bond_prices(means: Array, covariances: Array) -> Array:
    """Give ln P(0, T) = Var[I] / 2 - E[I] by date, from the risk-neutral state's moments.

    The last element of that state is I, the integral of the short rate.
    """
    return covariances[:, -1, -1] / 2 - means[:, -1]


@dataclass(frozen=True)
class Normals:
    """A normal distribution for each date."""

    mean: Array  # (date, factor)
    cholesky: Array  # (date, factor, factor)

    @property
    def covariance(self) -> Array:
        return self.cholesky @ self.cholesky.transpose(0, 2, 1)

    def log_density(self, x: Array) -> Array:
        """Give the log density (date, path) of x (date, factor, path), but for a constant."""
        whitened = np.linalg.inv(self.cholesky) @ (x - self.mean[..., None])
        half_log_det = np.log(self.cholesky.diagonal(axis1=1, axis2=2)).sum(axis=1)
        return -(whitened**2).sum(axis=1) / 2 - half_log_det[:, None]


class Deflator:
    """The deflator at `years`, which are one step apart. `income` is each price's income yield."""

    def __init__(
        self, state: Array, real_world: Step, risk_neutral: Step, years: Array, income: list[float]
    ) -> None:
        self.priced_factors = [i for i in range(len(state)) if i != HOUSE_IN_AFNS_STATE]
        self.real_world = self._marginal(*state_moments(real_world, state, len(years)))

        means, covariances = state_moments(risk_neutral, np.append(state, 0), len(years))
        self.log_bond_prices = log_bond_prices(means, covariances)
        means[:, HOUSE_IN_AFNS_STATE:-1] -= np.outer(years, income)
        # The forward measure weights by exp(-I), which lowers each mean by its covariance with I.
        self.forward = self._marginal(means - covariances[:, -1], covariances)

    def _marginal(self, means: Array, covariances: Array) -> Normals:
        """Give the distribution of the priced factors alone."""
        priced = self.priced_factors
        cholesky = np.linalg.cholesky(covariances[:, priced][:, :, priced])
        return Normals(means[:, priced], np.asarray(cholesky, float))

    def logs(self, states: Array) -> Array:
        """Give the log deflator (path, date) of states (factor, path, date)."""
        x = states[self.priced_factors].transpose(2, 0, 1)
        log_q = self.forward.log_density(x)
        log_p = self.real_world.log_density(x)
        return (self.log_bond_prices[:, None] + log_q - log_p).T

    def effective_share(self) -> float:
        """Give Kish's effective share of paths, (E w)^2 / E w^2, at the date where it is least.

        The weight w = q / p has mean 1. For p = N(a, A) and q = N(b, B), with C = 2 A - B,

            E w^2 = |A| / sqrt(|B| |C|) exp((b - a)' C^-1 (b - a)),

        and it is infinite unless C is positive definite.
        """
        A = self.real_world.covariance
        B = self.forward.covariance
        C = 2 * A - B
        if np.linalg.eigvalsh(C).min() <= 0:
            return 0.0
        gap = self.forward.mean - self.real_world.mean
        exponent = (gap * np.linalg.solve(C, gap[..., None])[..., 0]).sum(axis=1)
        log_A, log_B, log_C = (np.linalg.slogdet(matrix).logabsdet for matrix in (A, B, C))
        log_mean_square = log_A - (log_B + log_C) / 2 + exponent
        return float(np.exp(-log_mean_square.max()))

    def warnings(self, paths: int) -> Iterator[str]:
        share = self.effective_share()
        effective_paths = share * paths
        if (
            share < LEAST_EFFECTIVE_SHARE_FOR_DEFLATOR
            or effective_paths < FEWEST_EFFECTIVE_DEFLATOR_PATHS
        ):
            if share:
                how_few = f"in effect {effective_paths:,.0f} of {paths:,}"
            else:
                how_few = "its variance is infinite"
            yield (
                f"too few paths carry the deflator's weight: {how_few}, so prices are unreliable "
                "and tend to be low. Use more paths, fewer years, or risk-neutral paths"
            )
