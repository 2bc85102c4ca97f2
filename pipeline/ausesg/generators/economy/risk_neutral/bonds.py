"""Risk-neutral prices of nominal and indexed zero-coupon bonds, in closed form."""

from collections.abc import Callable

import numpy as np

from ausesg.generators.core.diffusion import Step
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.variables import BOND

NOMINAL, REAL = np.array([0.0, 0, 0, -1, 0]), np.array([0.0, 0, 0, -1, 1])  # -I, and J - I


def exposures(step: Step, weights: Array, months: int) -> Array:
    """(1 + month, factor): row m is w' F^m, the slope of E[w' X(t + m)] in X(t)."""
    rows = [weights]
    for _ in range(months):
        rows.append(rows[-1] @ step.transition)
    return np.array(rows)


def fund_shock(step: Step) -> Array:
    """The unit vector u, such that the bond fund's log return over cash in a month moves by u . z.

    At the month's end the fund holds a bond with 12 BOND - 1 months to run.
    """
    exposure = exposures(step, NOMINAL, 12 * BOND - 1)[-1] @ step.cholesky
    return np.asarray(exposure / np.linalg.norm(exposure))


class Bonds:
    """Zero-coupon bonds whose discounted payoff at T is exp(w' X(T) - shift(T)).

    With V(m) = Var w' X(m) and R(m) today's maturity times yield, shift = V / 2 + R, and
    ln P(t, t + m) = w' (F^m - 1) X(t) + V(m) / 2 - shift(t + m) + shift(t).
    """

    def __init__(self, step: Step, weights: Array, yields: Callable[[Array], Array], months: int):
        rows, t = exposures(step, weights, months), np.arange(1, months + 1) / 12
        self.weights, self.slopes = weights, rows - weights
        self.variance = np.append(0, ((rows[:-1] @ step.cholesky) ** 2).sum(axis=1).cumsum())
        self.shift = self.variance / 2 + np.append(0, t * yields(t))

    def log_discount(self, X: Array, now: Array) -> Array:
        return np.tensordot(self.weights, X, 1) - self.shift[now, None]

    def log_price(self, X: Array, now: Array, months: int) -> Array:
        known = self.variance[months] / 2 - self.shift[now + months] + self.shift[now]
        return np.tensordot(self.slopes[months], X, 1) + known[:, None]
