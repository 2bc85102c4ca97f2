"""The risk-neutral model's parameters, set to match the real-world model's own volatilities.

docs/pricing.md has the model: G2++ rates, Gaussian inflation and lognormal assets.
"""

import numpy as np
from scipy.optimize import least_squares

from ausesg.generators.core.diffusion import decayed
from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.real_world.state import RealWorld, moments
from ausesg.generators.economy.risk_neutral.parameters import (
    Asset,
    Inflation,
    Rates,
    RiskNeutral,
    monthly_step,
)
from ausesg.generators.economy.variables import WITH_INCOME

# G2++'s speed a, a year, which is also that of inflation's trend. A level that never reverted would
# make discount factors at 60 years too skewed to average.
SLOW_REVERSION = 0.06
FAST_REVERSION_BOUNDS = 0.3, 3.0  # of G2++'s speed b
MATCHED_YIELD_MATURITIES = np.array([0.25, 1, 2, 3, 5, 7, 10])  # years
# By asset, the years over which its volatility over cash is measured. House indices are smooth by
# the month.
OWN_VOLATILITY_YEARS = {"ASX200": 1, "home_index": 10, "world_shares": 1, "world_shares_hedged": 1}
INCOME_YIELD_OF_PRICE = dict(WITH_INCOME.values())


def risk_neutral(world: RealWorld, Sigma: Array) -> RiskNeutral:
    """The risk-neutral model. Sigma is the fitted covariance of a month's ordinary shocks."""
    # Volatility is the usual one, whatever it has been of late.
    clustering = world.clustering.model_copy(update={"recent": np.zeros(len(world.shocks))})
    at_usual_volatility = world.model_copy(update={"clustering": clustering})
    # Rates and inflation start from a known state, with history's own shocks, not widened.
    as_fitted = at_usual_volatility.model_copy(
        update={"uncertainty": np.zeros_like(world.uncertainty), "cholesky": lower_factor(Sigma)}
    )
    _, covariances = moments(as_fitted, 120)

    def covariance_after(years: int, *readouts: str) -> Array:
        rows = [list(world.readouts).index(name) for name in readouts]
        return covariances[12 * years][np.ix_(rows, rows)]

    weights = world.shape(MATCHED_YIELD_MATURITIES)
    rates = _matching_rates(weights @ covariance_after(1, *world.factors) @ weights.T)
    inflation = _matching_inflation(
        variance_after_1=covariance_after(1, "CPI")[0, 0],
        variance_after_10=covariance_after(10, "CPI")[0, 0],
        correlation_with_rates=_correlations(covariance_after(10, "CPI", "long"))[0, 1],
    )
    return RiskNeutral(
        rates=rates,
        inflation=inflation,
        month=monthly_step(rates, inflation),
        CPI=float(np.exp(world.start("CPI"))),
        breakeven_maturities=np.array([curve.LONG_TERM]),
        breakeven=np.array([world.start("breakeven")]),
        assets={name: _asset(at_usual_volatility, name) for name in OWN_VOLATILITY_YEARS},
        cholesky=lower_factor(_correlations(covariance_after(1, *OWN_VOLATILITY_YEARS))),
    )


def neutral_warnings(model: RiskNeutral) -> list[str]:
    """A warning if the speed b ended on one of its bounds."""
    if np.isclose(model.rates.b, FAST_REVERSION_BOUNDS, atol=1e-3).any():
        return [
            "history does not settle its risk-neutral rate volatilities; price with swaption quotes"
        ]
    return []


def _matching_rates(yield_covariance: Array) -> Rates:
    """The G2++ whose yields have the nearest covariance after a year, by least squares.

    The yield at maturity tau loads (1 - e^(-k tau)) / (k tau) on a factor whose speed is k.
    """

    def misses(parameters: Array) -> Array:
        sigma, b, eta, rho = parameters
        k_tau = np.outer(MATCHED_YIELD_MATURITIES, [SLOW_REVERSION, b])
        loadings = decayed(k_tau, 1)  # (maturity, factor)
        rates = Rates(a=SLOW_REVERSION, sigma=sigma, b=b, eta=eta, rho=rho)
        implied = loadings @ rates.covariance(1) @ loadings.T
        return (implied - yield_covariance).ravel() / yield_covariance.mean()

    lowest_b, highest_b = FAST_REVERSION_BOUNDS
    solution = least_squares(  # each list is sigma, b, eta, rho
        misses,
        x0=[0.01, 0.7, 0.01, -0.5],
        bounds=([0.001, lowest_b, 0.001, -0.95], [0.1, highest_b, 0.1, 0.95]),
        x_scale=[0.01, 1, 0.01, 1],
    )
    sigma, b, eta, rho = solution.x.round(6).tolist()
    return Rates(a=SLOW_REVERSION, sigma=sigma, b=b, eta=eta, rho=rho)


def _matching_inflation(
    variance_after_1: float, variance_after_10: float, correlation_with_rates: float
) -> Inflation:
    """The volatilities of noise and trend that give ln CPI these variances after 1 and 10 years.

    Var ln CPI(t) = noise^2 t + trend^2 (t - 2 B(a) + B(2 a)) / a^2, where B(k) = (1 - e^-kt) / k.
    """
    a = SLOW_REVERSION
    t = np.array([1.0, 10.0])
    through_trend = (t - 2 * decayed(a, t) + decayed(2 * a, t)) / a**2
    squares = np.linalg.solve(
        np.column_stack([t, through_trend]), [variance_after_1, variance_after_10]
    )
    noise, trend = np.sqrt(squares.clip(1e-6)).tolist()
    return Inflation(
        reversion=a, trend=trend, noise=noise, correlation=float(correlation_with_rates)
    )


def _asset(world: RealWorld, name: str) -> Asset:
    """An asset at today's price and income yield, with its real-world volatility over cash."""
    income_yield = 0.0
    if name in INCOME_YIELD_OF_PRICE:
        income_yield = float(np.exp(world.start(INCOME_YIELD_OF_PRICE[name])))
    volatility = _volatility_over_cash(world, name, OWN_VOLATILITY_YEARS[name])
    return Asset(
        start=float(np.exp(world.start(name))),
        income_yield=income_yield,
        own_volatility=np.array([volatility]),
    )


def _volatility_over_cash(world: RealWorld, name: str, years: int) -> float:
    """The real-world volatility a year of ln(asset / cash), with all the risk that its paths have.

    ln cash becomes one more state, which adds a twelfth of the short rate each month.
    """
    transition = np.pad(world.transition, (0, 1))
    transition[-1] = np.append(world.readouts["short"] / 12, 1)
    jumps = world.jumps
    if jumps.crowding is not None:
        jumps = jumps.model_copy(update={"crowding": np.append(jumps.crowding, 0)})
    with_cash = world.model_copy(
        update={
            "state": np.append(world.state, 0),
            "uncertainty": np.pad(world.uncertainty, (0, 1)),
            "transition": transition,
            "impact": np.pad(world.impact, ((0, 1), (0, 0))),
            "jumps": jumps,
            "readouts": {name: np.append(world.readouts[name], -1)},
        }
    )
    _, covariances = moments(with_cash, 12 * years)
    return float(np.sqrt(covariances[-1, 0, 0] / years))


def _correlations(covariance: Array) -> Array:
    """The correlation matrix, made exactly symmetric."""
    deviations = np.sqrt(covariance.diagonal())
    return (covariance + covariance.T) / 2 / np.outer(deviations, deviations)
