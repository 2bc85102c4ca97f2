"""The risk-neutral model's parameters, from the real-world model's own volatilities."""

import numpy as np
from scipy.optimize import least_squares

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

# A level that never reverted would make discount factors at 60 years too skewed to average.
SLOW_REVERSION = 0.06
FAST_REVERSION = 0.3, 3.0  # its bounds
MATURITIES = np.array([0.25, 1, 2, 3, 5, 7, 10])
# Over how many years an asset's volatility over cash is measured. House indices are smooth by the
# month.
HORIZONS = {"ASX200": 1, "home_index": 10, "world_shares": 1, "world_shares_hedged": 1}
INCOME = dict(WITH_INCOME.values())


def risk_neutral(world: RealWorld, Sigma: Array) -> RiskNeutral:
    # Volatility is the usual one, whatever it has been of late.
    calm = world.clustering.model_copy(update={"recent": 0 * world.clustering.recent})
    usual = world.model_copy(update={"clustering": calm})
    # Rates and inflation start from a known state, with history's own shocks, not widened.
    known = usual.model_copy(
        update={
            "uncertainty": 0 * world.uncertainty,
            "cholesky": lower_factor(Sigma),
        }
    )
    covariances, position = moments(known, 120)[1], list(world.readouts).index

    def covariance(months: int, *names: str) -> Array:
        at = list(map(position, names))
        return covariances[months][np.ix_(at, at)]

    weights = world.shape(MATURITIES)
    rates = _rates(weights @ covariance(12, *world.factors) @ weights.T)
    inflation = _inflation(
        [covariance(months, "CPI")[0, 0] for months in (12, 120)], covariance(120, "CPI", "long")
    )
    assets = {
        name: Asset(
            start=float(np.exp(world.start(name))),
            income_yield=float(np.exp(world.start(INCOME[name]))) if name in INCOME else 0.0,
            own_volatility=np.array([_over_cash(usual, name, years)]),
        )
        for name, years in HORIZONS.items()
    }
    return RiskNeutral(
        rates=rates,
        inflation=inflation,
        month=monthly_step(rates, inflation),
        CPI=float(np.exp(world.start("CPI"))),
        breakeven_maturities=np.array([curve.LONG_TERM]),
        breakeven=np.array([world.start("breakeven")]),
        assets=assets,
        cholesky=lower_factor(_correlation(covariance(12, *HORIZONS))),
    )


def _over_cash(world: RealWorld, name: str, years: int) -> float:
    """The real-world volatility a year of ln(asset / cash), with all the risk that its paths have.

    Cash becomes one more state, which adds a twelfth of the short rate each month.
    """
    n = len(world.states)
    transition = np.pad(world.transition, (0, 1))
    transition[n] = np.append(world.readouts["short"] / 12, 1)
    crowding = None if world.jumps.crowding is None else np.append(world.jumps.crowding, 0)
    longer = {
        "state": np.append(world.state, 0),
        "uncertainty": np.pad(world.uncertainty, (0, 1)),
        "transition": transition,
        "impact": np.pad(world.impact, ((0, 1), (0, 0))),
        "jumps": world.jumps.model_copy(update={"crowding": crowding}),
        "readouts": {name: np.append(world.readouts[name], -1)},
    }
    return float(np.sqrt(moments(world.model_copy(update=longer), 12 * years)[1][-1, 0, 0] / years))


def neutral_warnings(model: RiskNeutral) -> list[str]:
    loose = "history does not settle its risk-neutral rate volatilities; price with swaption quotes"
    return [loose] * bool(np.isclose(model.rates.b, FAST_REVERSION, atol=1e-3).any())


def _correlation(covariance: Array) -> Array:
    scale = np.sqrt(covariance.diagonal())
    return (covariance + covariance.T) / 2 / np.outer(scale, scale)


def _rates(target: Array) -> Rates:
    """G2++ with the yields' covariance after a year. A yield loads (1 - e^-k tau) / (k tau)."""

    def misses(p: Array) -> Array:
        sigma, b, eta, rho = p
        k = np.array([SLOW_REVERSION, b])
        B = -np.expm1(-np.outer(MATURITIES, k)) / np.outer(MATURITIES, k)
        factors = Rates(a=SLOW_REVERSION, sigma=sigma, b=b, eta=eta, rho=rho).covariance(1)
        return (B @ factors @ B.T - target).ravel() / target.mean()

    bounds = [0.001, FAST_REVERSION[0], 0.001, -0.95], [0.1, FAST_REVERSION[1], 0.1, 0.95]
    found = least_squares(
        misses, [0.01, 0.7, 0.01, -0.5], bounds=bounds, x_scale=[0.01, 1, 0.01, 1]
    )
    sigma, b, eta, rho = found.x.round(6).tolist()
    return Rates(a=SLOW_REVERSION, sigma=sigma, b=b, eta=eta, rho=rho)


def _inflation(after_1_and_10: list[float], with_rates: Array) -> Inflation:
    """Var ln CPI(t) = noise^2 t + trend^2 (t - 2 B(a) + B(2 a)) / a^2, B(k) = (1 - e^-kt) / k."""
    a, t = SLOW_REVERSION, np.array([1.0, 10.0])
    through_trend = (t + 2 * np.expm1(-a * t) / a - np.expm1(-2 * a * t) / (2 * a)) / a**2
    variances = np.linalg.solve(np.column_stack([t, through_trend]), after_1_and_10)
    noise, trend = np.sqrt(variances.clip(1e-6)).tolist()
    return Inflation(
        reversion=a, trend=trend, noise=noise, correlation=float(_correlation(with_rates)[0, 1])
    )
