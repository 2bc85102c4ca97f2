"""At-the-money swaptions under G2++, and its fit to their normal volatilities."""

from collections.abc import Sequence
from functools import lru_cache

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
NUDGE = 1e-7  # of the packed parameters, for the loadings' slopes


class Grid:
    """Swaptions that are priced together. Their fixed payments lie end to end on one axis.

    Under the expiry's forward measure, payment i's bond is its forward price times
    exp(-p u - q w - (p^2 + q^2) / 2), with u and w standard normal. The swaption pays 1 less the
    coupon bond. Given w, it is exercised above one value of u, and has a closed form. That is
    Brigo and Mercurio's exact price; over the annuity times sqrt(expiry / 2 pi), it is the
    normal volatility.
    """

    def __init__(self, quotes: Sequence[Swaption], yields: Yields) -> None:
        self.expiries = np.array([quote.expiry for quote in quotes])
        tenors = np.array([int(quote.tenor) for quote in quotes])
        self.owner = np.repeat(np.arange(len(quotes)), tenors)  # each payment's swaption
        self.firsts, lasts = tenors.cumsum() - tenors, tenors.cumsum() - 1
        self.tau = 1.0 + np.arange(len(self.owner)) - self.firsts[self.owner]

        dates, to_expiry = (
            self.expiries[self.owner] + self.tau,
            self.expiries * yields(self.expiries),
        )
        forwards = np.exp(to_expiry[self.owner] - dates * yields(dates))
        annuities = self._total(forwards)
        self.flows = forwards * ((1 - forwards[lasts]) / annuities)[self.owner]
        self.flows[lasts] += forwards[lasts]
        self.scale = annuities * self.expiries**0.5

    def volatilities(self, rates: Rates) -> Array:
        return self.priced(_pack(list(dict(rates).values())))[0]

    def priced(self, x: Array) -> tuple[Array, Array]:
        """The normal volatilities, and their slopes (quote, parameter) in the packed parameters.

        The exercise boundary is optimal, so its own move adds nothing to a slope.
        """
        ps, qs = self._loadings(x + NUDGE * np.eye(len(x) + 1, len(x), -1))
        p, q, w = ps[0], qs[0], NODES[:, None]
        given = self.flows * np.exp(-w * q - q**2 / 2)  # (w, payment)
        u = np.zeros((len(NODES), len(self.expiries)))
        for _ in range(6):  # Newton's method, on the coupon bond's log
            values = given * np.exp(-u[:, self.owner] * p - p**2 / 2)
            bond = self._total(values)
            u += (step := np.log(bond) * bond / self._total(values * p))
            if abs(step).max() < 1e-3:  # what is left is of order its square, and enters squared
                break
        d = -u[:, self.owner] - p
        exercised = given * ndtr(d)
        prices = WEIGHTS @ (ndtr(-u) - self._total(exercised))

        in_p = WEIGHTS @ (given * np.exp(-(d**2) / 2)) / (2 * np.pi) ** 0.5
        in_q = WEIGHTS @ (exercised * (w + q))
        slopes = self._total(in_p * (ps[1:] - p) + in_q * (qs[1:] - q)) / NUDGE
        return prices / self.scale, (slopes / self.scale).T

    def _loadings(self, xs: Array) -> tuple[Array, Array]:
        """p and q (row of xs, payment), turned so that u is what moves the swap most."""
        (a, sigma, b, eta), rho = np.exp(xs.T[:4, :, None]), np.tanh(xs[:, 4:])

        def decayed(speed: Array, years: Array) -> Array:
            return -np.expm1(-speed * years) / speed

        # The lower factor of the covariance of x and y at the expiry.
        xx = sigma * decayed(2 * a, self.expiries) ** 0.5
        yx = rho * sigma * eta * decayed(a + b, self.expiries) / xx
        yy = (eta**2 * decayed(2 * b, self.expiries) - yx**2) ** 0.5
        on_x, on_y, i = decayed(a, self.tau), decayed(b, self.tau), self.owner
        first, second = on_x * xx[:, i] + on_y * yx[:, i], on_y * yy[:, i]
        along = self._total(self.flows * np.array([first, second]))
        cosine, sine = (along / np.hypot(*along))[..., i]
        return first * cosine + second * sine, second * cosine - first * sine

    def _total(self, by_payment: Array) -> Array:
        return np.add.reduceat(by_payment, self.firsts, axis=-1)


def normal_volatility(rates: Rates, yields: Yields, expiry: float, tenor: float) -> float:
    quote = Swaption.model_construct(expiry=expiry, tenor=tenor, volatility=0.0)
    return float(Grid([quote], yields).volatilities(rates)[0])


def fit_rates(quotes: Sequence[Swaption], yields: Yields, historic: Rates) -> Rates:
    """By least squares, from history's parameters and from two other shapes."""
    grid, quoted = Grid(quotes, yields), np.array([quote.volatility for quote in quotes])
    priced = lru_cache(1)(lambda *x: grid.priced(np.array(x)))  # misses and slopes share the work

    def misses(x: Array) -> Array:
        return np.append(1e4 * (priced(*x)[0] - quoted), PULL * (x - usual))

    def slopes(x: Array) -> Array:
        return np.vstack([1e4 * priced(*x)[1], PULL * np.eye(len(x))])

    usual, bounds = _pack(list(dict(historic).values())), (_pack(LOW), _pack(HIGH))
    starts = usual, _pack((0.03, 0.008, 0.3, 0.008, 0.0)), _pack((0.15, 0.015, 1.5, 0.01, -0.7))
    fits = [least_squares(misses, x, slopes, bounds=bounds, max_nfev=150) for x in starts]
    best = min(fits, key=lambda found: found.cost).x
    (a, sigma, b, eta), rho = np.exp(best[:4]).tolist(), float(np.tanh(best[4]))
    if a > b:  # x is the slow factor
        a, sigma, b, eta = b, eta, a, sigma
    return Rates(a=a, sigma=sigma, b=b, eta=eta, rho=rho)


def at_bounds(rates: Rates) -> list[str]:
    x = _pack(list(dict(rates).values()))
    gaps = np.minimum(x - _pack(LOW), _pack(HIGH) - x)
    return [name for name, gap in zip(Rates.model_fields, gaps, strict=True) if gap < 0.01]


def _pack(values: Sequence[float]) -> Array:
    return np.append(np.log(values[:4]), np.arctanh(values[4]))
