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

DEFLATOR = Variable(name="deflator", label="Deflator", unit="index")
HOUSE = 3  # its position in the state
FEWEST_EFFECTIVE, LEAST_SHARE = 1000, 0.02


@dataclass(frozen=True)
class Normals:
    """A normal distribution for each date."""

    mean: Array  # (date, factor)
    cholesky: Array  # (date, factor, factor)

    def log_density(self, x: Array) -> Array:
        """Of x (date, factor, path), but for a constant."""
        white = np.linalg.inv(self.cholesky) @ (x - self.mean[..., None])
        return (
            -(white**2).sum(axis=1) / 2
            - np.log(self.cholesky.diagonal(0, 1, 2)).sum(axis=1)[:, None]
        )


def _moments(step: Step, start: Array, dates: int) -> tuple[Array, Array]:
    means, covariances = [start], [0 * step.covariance]
    for _ in range(dates):
        means.append(step.intercept + step.transition @ means[-1])
        covariances.append(step.covariance + step.transition @ covariances[-1] @ step.transition.T)
    return np.array(means[1:]), np.array(covariances[1:])


class Deflator:
    def __init__(self, state: Array, real: Step, neutral: Step, years: Array, income: list[float]):
        """At these dates, which are one step apart. `income` is each price's yield."""
        self.priced = kept = [i for i in range(len(state)) if i != HOUSE]

        def normals(mean: Array, covariance: Array) -> Normals:
            factors = np.linalg.cholesky(covariance[:, kept][:, :, kept])
            return Normals(mean[:, kept], np.asarray(factors, float))

        self.real = normals(*_moments(real, state, len(years)))
        # The last state is I, the integral of the short rate. Weighting by exp(-I) moves each mean
        # by minus its covariance with I.
        mean, V = _moments(neutral, np.append(state, 0), len(years))
        self.log_bond = V[:, -1, -1] / 2 - mean[:, -1]
        mean[:, HOUSE:-1] -= np.outer(years, income)
        self.forward = normals(mean - V[:, -1], V)

    def logs(self, states: Array) -> Array:
        """(path, date), from states (factor, path, date)."""
        x = states[self.priced].transpose(2, 0, 1)
        return (self.log_bond[:, None] + self.forward.log_density(x) - self.real.log_density(x)).T

    def effective_share(self) -> float:
        """Kish's (E w)^2 / E w^2, at the date where it is least. For p = N(a, A) and q = N(b, B),

            E w^2 = |A| / sqrt(|B| |2 A - B|) exp((b - a)' (2 A - B)^-1 (b - a)),

        and it is infinite unless 2 A - B is positive definite.
        """
        A, B = (own.cholesky @ own.cholesky.transpose(0, 2, 1) for own in (self.real, self.forward))
        if np.linalg.eigvalsh(C := 2 * A - B).min() <= 0:
            return 0.0
        gap, (a, b, c) = (
            self.forward.mean - self.real.mean,
            (np.linalg.slogdet(M)[1] for M in (A, B, C)),
        )
        distance = (gap * np.linalg.solve(C, gap[..., None])[..., 0]).sum(axis=1)
        return float(np.exp(-(a - (b + c) / 2 + distance).max()))

    def warnings(self, paths: int) -> Iterator[str]:
        share = self.effective_share()
        if share < LEAST_SHARE or share * paths < FEWEST_EFFECTIVE:
            found = (
                f"in effect {share * paths:,.0f} of {paths:,}"
                if share
                else "its variance is infinite"
            )
            yield (
                f"too few paths carry the deflator's weight: {found}, so prices are unreliable and "
                "tend to be low. Use more paths, fewer years, or risk-neutral paths"
            )
