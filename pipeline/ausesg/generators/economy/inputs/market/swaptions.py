"""At-the-money swaptions under G2++, and its fit to their normal volatilities.

The search works on the packed parameters: the logs of a, sigma, b and eta, and arctanh(rho).
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr

from ausesg.generators.core.diffusion import decayed
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.curve import Yields
from ausesg.generators.economy.inputs.market.schema import Swaption
from ausesg.generators.economy.risk_neutral.parameters import Rates

W_NODES, W_WEIGHTS = np.polynomial.hermite_e.hermegauss(10)  # for the mean over the normal w
# Each is a, sigma, b, eta and rho.
LOWEST_G2, HIGHEST_G2 = (0.01, 1e-4, 0.01, 1e-4, -0.99), (5, 0.2, 5, 0.2, 0.99)
OTHER_G2_STARTS = (0.03, 0.008, 0.3, 0.008, 0.0), (0.15, 0.015, 1.5, 0.01, -0.7)
# Basis points for a factor of e from history's fit. It settles what the quotes leave open.
PULL_TO_HISTORY = 0.003
PARAMETER_NUDGE = 1e-7  # for the loadings' slopes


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
        self.swaption_of = np.repeat(np.arange(len(quotes)), tenors)  # each payment
        self.first_payments = tenors.cumsum() - tenors
        last_payments = tenors.cumsum() - 1
        payments = np.arange(len(self.swaption_of))
        self.years_after_expiry = 1.0 + payments - self.first_payments[self.swaption_of]

        dates = self.expiries[self.swaption_of] + self.years_after_expiry
        log_growth_to_expiry = self.expiries * yields(self.expiries)
        forward_prices = np.exp(log_growth_to_expiry[self.swaption_of] - dates * yields(dates))
        annuities = self._by_swaption(forward_prices)
        swap_rates = (1 - forward_prices[last_payments]) / annuities
        self.flows = forward_prices * swap_rates[self.swaption_of]  # at their forward prices
        self.flows[last_payments] += forward_prices[last_payments]
        # The quadrature's weights add up to the sqrt(2 pi) that this lacks.
        self.price_per_volatility = annuities * self.expiries**0.5

    def volatilities(self, rates: Rates) -> Array:
        volatilities, _ = self.priced(_pack_rates(rates))
        return volatilities

    def priced(self, packed: Array) -> tuple[Array, Array]:
        """The normal volatilities, and their slopes (quote, parameter) in the packed parameters.

        The exercise boundary is optimal, so its own move adds nothing to a slope.
        """
        # The parameters as they are, and then with each nudged in turn.
        nudges = PARAMETER_NUDGE * np.eye(len(packed) + 1, len(packed), -1)
        every_p, every_q = self._loadings(packed + nudges)
        p, q = every_p[0], every_q[0]
        w = W_NODES[:, None]
        flows_given_w = self.flows * np.exp(-w * q - q**2 / 2)  # (w, payment)
        u = self._exercise_boundary(flows_given_w, p)
        d = -u[:, self.swaption_of] - p
        exercised = flows_given_w * ndtr(d)
        prices = W_WEIGHTS @ (ndtr(-u) - self._by_swaption(exercised))

        slopes_in_p = W_WEIGHTS @ (flows_given_w * np.exp(-(d**2) / 2)) / (2 * np.pi) ** 0.5
        slopes_in_q = W_WEIGHTS @ (exercised * (w + q))
        changes = slopes_in_p * (every_p[1:] - p) + slopes_in_q * (every_q[1:] - q)
        slopes = self._by_swaption(changes) / PARAMETER_NUDGE
        return prices / self.price_per_volatility, (slopes / self.price_per_volatility).T

    def _exercise_boundary(self, flows_given_w: Array, p: Array) -> Array:
        """The u (w, swaption) at which the coupon bond is worth 1: Newton's method, on its log."""
        u = np.zeros((len(W_NODES), len(self.expiries)))
        for _ in range(6):
            values = flows_given_w * np.exp(-u[:, self.swaption_of] * p - p**2 / 2)
            bond = self._by_swaption(values)
            step = np.log(bond) * bond / self._by_swaption(values * p)
            u += step
            if abs(step).max() < 1e-3:  # what is left is of order its square, and enters squared
                break
        return u

    def _loadings(self, packed_rows: Array) -> tuple[Array, Array]:
        """p and q (row, payment), turned so that u is what moves the swap most."""
        a, sigma, b, eta = np.exp(packed_rows.T[:4, :, None])
        rho = np.tanh(packed_rows[:, 4:])
        # The lower factor of the covariance of x and y at the expiry.
        xx = sigma * decayed(2 * a, self.expiries) ** 0.5
        yx = rho * sigma * eta * decayed(a + b, self.expiries) / xx
        yy = (eta**2 * decayed(2 * b, self.expiries) - yx**2) ** 0.5

        swaption = self.swaption_of
        on_x = decayed(a, self.years_after_expiry)
        on_y = decayed(b, self.years_after_expiry)
        first = on_x * xx[:, swaption] + on_y * yx[:, swaption]
        second = on_y * yy[:, swaption]
        of_swap = self._by_swaption(self.flows * np.array([first, second]))
        cosine, sine = (of_swap / np.hypot(*of_swap))[..., swaption]
        return first * cosine + second * sine, second * cosine - first * sine

    def _by_swaption(self, by_payment: Array) -> Array:
        """The sum over each one's payments."""
        return np.add.reduceat(by_payment, self.first_payments, axis=-1)


def normal_volatility(rates: Rates, yields: Yields, expiry: float, tenor: float) -> float:
    quote = Swaption.model_construct(expiry=expiry, tenor=tenor, volatility=0.0)
    return float(Grid([quote], yields).volatilities(rates)[0])


def fit_rates(quotes: Sequence[Swaption], yields: Yields, historic: Rates) -> Rates:
    """By least squares, from history's parameters and from two other shapes."""
    grid = Grid(quotes, yields)
    quoted = np.array([quote.volatility for quote in quotes])
    of_history = _pack_rates(historic)

    @lru_cache(1)  # the misses and their slopes share the work
    def priced(*packed: float) -> tuple[Array, Array]:
        return grid.priced(np.array(packed))

    def misses(packed: Array) -> Array:
        volatilities, _ = priced(*packed)
        return np.append(1e4 * (volatilities - quoted), PULL_TO_HISTORY * (packed - of_history))

    def slopes(packed: Array) -> Array:
        _, of_volatilities = priced(*packed)
        return np.vstack([1e4 * of_volatilities, PULL_TO_HISTORY * np.eye(len(packed))])

    bounds = _pack(LOWEST_G2), _pack(HIGHEST_G2)
    starts = of_history, *map(_pack, OTHER_G2_STARTS)
    fits = [least_squares(misses, start, slopes, bounds=bounds, max_nfev=150) for start in starts]
    best = min(fits, key=lambda fit: fit.cost).x
    a, sigma, b, eta = np.exp(best[:4]).tolist()
    if a > b:  # x is the slow factor
        a, sigma, b, eta = b, eta, a, sigma
    return Rates(a=a, sigma=sigma, b=b, eta=eta, rho=float(np.tanh(best[4])))


def at_bounds(rates: Rates) -> list[str]:
    """The names of the parameters that are."""
    packed = _pack_rates(rates)
    gaps = np.minimum(packed - _pack(LOWEST_G2), _pack(HIGHEST_G2) - packed)
    return [name for name, gap in zip(Rates.model_fields, gaps, strict=True) if gap < 0.01]


def _pack_rates(rates: Rates) -> Array:
    return _pack((rates.a, rates.sigma, rates.b, rates.eta, rates.rho))


def _pack(values: Sequence[float]) -> Array:
    return np.append(np.log(values[:4]), np.arctanh(values[4]))
