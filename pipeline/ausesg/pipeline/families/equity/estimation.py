"""Fit the Academy's model to one share index, by maximum likelihood."""

from dataclasses import dataclass
from math import log1p

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ausesg.basics.errors import TooFewData, listing
from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.core.model import Estimate, FailedModel, estimates, judge
from ausesg.generators.core.variables import Array
from ausesg.generators.equity.funds import EquityFund, Funds
from ausesg.generators.equity.model import EquityModel
from ausesg.pipeline.families.equity.volatility_filter import Grid
from ausesg.pipeline.settings.params import Equity
from ausesg.pipeline.statistics.likelihood import infer, maximise

FEWEST_MONTHS = 60
# The likelihood says next to nothing about the bounds, so they are the Academy's US values.
BOUNDS = {"sigma_min": 0.0305, "sigma_plus": 0.30, "sigma_max": 0.7988}
# Open ranges of the volatility's parameters. The grid cannot resolve a smaller sigma_v.
RANGES = {"tau": (0.04, 0.6), "phi": (0.0, 1.0), "sigma_v": (0.07, 1.5), "rho": (-0.9, 0.9)}


@dataclass(frozen=True)
class EquityFit:
    model: EquityModel | FailedModel
    volatility: pd.DataFrame  # by month: the log return, and the filtered mean volatility
    comparison: pd.DataFrame  # with constant volatility


def fit_equity(closes: pd.Series, name: str, settings: Equity) -> EquityFit:
    """`closes` are month-end prices."""
    closes = closes.loc[closes.first_valid_index() : closes.last_valid_index()]
    if len(closes) > 1 and not closes.diff().count():
        raise TooFewData(f"{name} is quarterly, and the equity model needs monthly closes")
    if closes.isna().any() or len(closes) <= FEWEST_MONTHS:
        gaps = listing(closes.index[closes.isna()], 4)
        raise TooFewData(
            f"the equity model needs {FEWEST_MONTHS} monthly returns without a gap; {name} has "
            f"{max(len(closes) - 1, 0)}, and gaps in {gaps or 'none'}"
        )
    returns = np.log(closes).diff().iloc[1:]
    r, drift = returns.to_numpy(), settings.drift.model_dump()
    free = [term for term, value in drift.items() if value is None]
    low, high = np.array(list(RANGES.values())).T

    def values(x: Array) -> Array:
        return np.append(low + (high - low) * expit(x[:4]), x[4:])

    def grid(x: Array) -> tuple[EquityFund, Grid]:
        p = drift | dict(zip([*RANGES, *free], values(x).tolist(), strict=True))
        rho = p.pop("rho")
        fund = EquityFund.model_construct(None, **p, **BOUNDS, sigma_0=p["tau"])
        return fund, Grid(fund, rho)

    def contributions(x: Array) -> Array:
        return grid(x)[1].filter(r)[0]

    tau = np.clip(0.9 * r.std() * 12**0.5, 0.05, 0.5)
    starts = [
        np.append(logit((np.array(guess) - low) / (high - low)), np.zeros(len(free)))
        for guess in ([tau, 0.1, 0.15, -0.5], [tau, 0.4, 0.35, 0.0])
    ]
    optima = sorted((maximise(contributions, x) for x in starts), key=lambda o: -o.loglike)
    x, loglike = optima[0].x, optima[0].loglike
    inference, (fund, best) = infer(contributions, x), grid(x)
    volatility = best.filter(r)[1] @ best.volatility
    constant = -len(r) / 2 * (np.log(2 * np.pi * r.var()) + 1)
    comparison = pd.DataFrame(
        {
            "model": ["stochastic volatility", "constant volatility"],
            "parameters": [len(x), 2],
            "loglike": [loglike, constant],
        }
    )
    comparison["AIC"] = 2 * comparison["parameters"] - 2 * comparison["loglike"]
    comparison["SIC"] = np.log(len(r)) * comparison["parameters"] - 2 * comparison["loglike"]

    parameters = estimates([*RANGES, *free], values(x), inference.standard_errors(values, x))
    parameters |= {term: Estimate(value=v) for term, v in drift.items() if v is not None}
    growth, A = best.growth_rate() + settings.dividend_yield, fund.A
    if settings.expected_return is not None:
        A, growth = A + log1p(settings.expected_return) - growth, log1p(settings.expected_return)
        parameters["A"] = Estimate(value=A)
    parameters["expected return"] = Estimate(value=float(np.expm1(growth)))

    at_edge = [term for term, value in zip(RANGES, x, strict=False) if abs(value) > 5]
    wild = abs(A) > 1 or max(abs(fund.B), abs(fund.C)) > 50
    verdict = judge(
        ["the search did not converge"] * (not inference.converged and not at_edge)
        + ["the drift is implausible; fix B and C"] * wild,
        [f"{term} is at the edge of its range" for term in at_edge]
        + ["only one start reached this maximum"] * (optima[1].loglike < loglike - 0.5)
        + ["constant volatility fits as well, by AIC"] * (comparison["AIC"].idxmin() == 1),
    )
    about = {"label": "fitted equity model", "verdict": verdict, "parameters": parameters}
    table = pd.DataFrame({"log_return": returns, "volatility": volatility})
    if verdict.status == "fail":
        return EquityFit(FailedModel.model_validate(about), table, comparison)
    correlation = np.array([[1, best.rho], [best.rho, 1]])
    fund = EquityFund.model_validate(dict(fund) | {"A": A, "sigma_0": float(volatility[-1])})
    generator = {
        "start_date": f"{(closes.index[-1] + 1).start_time:%Y-%m-%d}",
        "stream": "fitted",
        "funds": Funds(equity_funds={name: fund}, correlation=correlation),
        "cholesky": lower_factor(correlation),
        "dividend_yield": settings.dividend_yield,
    }
    return EquityFit(EquityModel.model_validate(about | generator), table, comparison)
