"""At-the-money swaptions under G2++, and its fit to their normal volatilities."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.curve import Yields
from ausesg.generators.economy.inputs.market.schema import Swaption
from ausesg.generators.economy.risk_neutral.parameters import Rates

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(10)
LOW, HIGH = (0.01, 1e-4, 0.01, 1e-4, -0.99), (5, 0.2, 5, 0.2, 0.99)  # a, sigma, b, eta, rho
PULL = 0.003  # basis points for a factor of e from history's fit: it settles what quotes leave open


def normal_volatility(rates: Rates, yields: Yields, expiry: float, tenor: float) -> float:
    """Brigo and Mercurio's exact price, over the annuity times sqrt(expiry / 2 pi).

    Under the expiry's forward measure, payment i's bond is its forward price times
    exp(-p u - q w - (p^2 + q^2) / 2), with u and w standard normal. The swaption pays 1 less the
    coupon bond. Given w, it is exercised above one value of u, and has a closed form.
    """
    tau, speeds = np.arange(1, tenor + 1), np.array([rates.a, rates.b])
    dates = expiry + np.append(0, tau)
    prices = np.exp(-dates * yields(dates))
    forwards = prices[1:] / prices[0]
    flows = forwards * ((1 - forwards[-1]) / forwards.sum() + (tau == tenor))

    covariance = rates.covariance(expiry)
    loadings = -np.expm1(-np.outer(tau, speeds)) / speeds @ np.linalg.cholesky(covariance)
    along = flows @ loadings / np.linalg.norm(flows @ loadings)  # u is what moves the swap most
    p, q = loadings @ along, loadings @ np.array([-along[1], along[0]])

    given = flows * np.exp(-np.outer(NODES, q) - q**2 / 2)  # (w, payment)
    u = np.zeros(len(NODES))
    for _ in range(6):  # Newton's method, on the coupon bond's log
        values = given * np.exp(-np.outer(u, p) - p**2 / 2)
        u += np.log(values.sum(axis=1)) * values.sum(axis=1) / (values @ p)
    payoff = ndtr(-u) - (given * ndtr(-u[:, None] - p)).sum(axis=1)
    return float(WEIGHTS @ payoff / (forwards.sum() * expiry**0.5))


def fit_rates(quotes: Sequence[Swaption], yields: Yields, historic: Rates) -> Rates:
    """By least squares, from history's parameters and from two other shapes."""

    def pack(values: Sequence[float]) -> Array:
        return np.append(np.log(values[:4]), np.arctanh(values[4]))

    def unpack(x: Array) -> Rates:
        values = [*np.exp(x[:4]).tolist(), float(np.tanh(x[4]))]
        return Rates(**dict(zip(Rates.model_fields, values, strict=True)))

    def misses(x: Array) -> Array:
        rates = unpack(x)
        errors = [
            normal_volatility(rates, yields, s.expiry, s.tenor) - s.volatility for s in quotes
        ]
        return np.append(1e4 * np.array(errors), PULL * (x - usual))

    usual, bounds = pack(list(dict(historic).values())), (pack(LOW), pack(HIGH))
    starts = usual, pack((0.03, 0.008, 0.3, 0.008, 0.0)), pack((0.15, 0.015, 1.5, 0.01, -0.7))
    fits = [least_squares(misses, x, bounds=bounds, max_nfev=150) for x in starts]
    best = unpack(min(fits, key=lambda found: found.cost).x)
    if best.a > best.b:  # x is the slow factor
        return Rates(a=best.b, sigma=best.eta, b=best.a, eta=best.sigma, rho=best.rho)
    return best
