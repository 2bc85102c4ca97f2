"""Fit the Academy's model to the share index, by maximum likelihood."""

from dataclasses import dataclass
from math import log1p

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ausesg.basics.errors import TooFewData, listing
from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.core.model import Estimate, FailedModel, Verdict, estimates, judge
from ausesg.generators.core.variables import Array
from ausesg.generators.equity.funds import EquityFund, Funds
from ausesg.generators.equity.model import EquityModel
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.equity.volatility_filter import VolatilityGrid
from ausesg.pipeline.families.fits import Fit, Fits, Outcome
from ausesg.pipeline.settings.params import Equity, Settings
from ausesg.pipeline.statistics.likelihood import (
    SAME_MAXIMUM_LOGLIKE_GAP,
    Inference,
    Optimum,
    infer,
    maximise,
)
from ausesg.pipeline.store import Result

FEWEST_MONTHS_FOR_EQUITY = 60
# The likelihood says next to nothing about the bounds, so they are the Academy's US values.
US_VOLATILITY_BOUNDS = {"sigma_min": 0.0305, "sigma_plus": 0.30, "sigma_max": 0.7988}
# The open range of each of the volatility's parameters. The grid cannot resolve a smaller sigma_v.
VOLATILITY_PARAMETER_RANGES = {
    "tau": (0.04, 0.6),
    "phi": (0.0, 1.0),
    "sigma_v": (0.07, 1.5),
    "rho": (-0.9, 0.9),
}
LOGIT_AT_EDGE_OF_RANGE = 5


@dataclass(frozen=True)
class EquityDetails(Result):
    """What the report shows of the fit."""

    folder = "equity/details"
    volatility: pd.DataFrame  # by month: the log return, and the filtered mean volatility
    comparison: pd.DataFrame  # with constant volatility


@dataclass(frozen=True)
class EquityFit:
    model: EquityModel | FailedModel
    details: EquityDetails


class EquityLikelihood:
    """The likelihood of monthly log returns, as a function of a free vector x.

    x holds the logit of each volatility parameter's place in its range, and then those of the
    drift's terms A, B and C that the settings leave as None.
    """

    def __init__(self, returns: Array, drift: dict[str, float | None]) -> None:
        self.returns = returns
        self.fixed_drift = {term: value for term, value in drift.items() if value is not None}
        self.free_drift = [term for term, value in drift.items() if value is None]
        self.names = [*VOLATILITY_PARAMETER_RANGES, *self.free_drift]
        self._low, self._high = np.array(list(VOLATILITY_PARAMETER_RANGES.values())).T

    def __call__(self, x: Array) -> Array:
        loglikes, _ = self.grid(x).filter(self.returns)
        return loglikes

    def values(self, x: Array) -> Array:
        """Give the parameters that x stands for, in the order of `names`."""
        logits, drift = np.split(x, [len(VOLATILITY_PARAMETER_RANGES)])
        return np.append(self._low + (self._high - self._low) * expit(logits), drift)

    def grid(self, x: Array) -> VolatilityGrid:
        values = self.fixed_drift | dict(zip(self.names, self.values(x).tolist(), strict=True))
        rho = values.pop("rho")
        # The fund is not validated, as the search may pass beyond the limits of a user's fund.
        fund = EquityFund.model_construct(
            None, **values, **US_VOLATILITY_BOUNDS, sigma_0=values["tau"]
        )
        return VolatilityGrid(fund, rho)

    def starts(self) -> list[Array]:
        """Give two starting points: a volatility that moves slowly, and one that moves fast."""
        tau = np.clip(0.9 * self.returns.std() * 12**0.5, 0.05, 0.5)
        guesses = np.array([[tau, 0.1, 0.15, -0.5], [tau, 0.4, 0.35, 0.0]])
        logits = logit((guesses - self._low) / (self._high - self._low))
        return [np.append(start, np.zeros(len(self.free_drift))) for start in logits]


def run(data: Data, settings: Settings) -> Outcome:
    """Fit the model, or say why it is skipped."""
    key = "equity.fitted"
    index_name = data.dataset.stock
    try:
        result = fit_equity(data.prices["stock_month_end"], index_name, settings.equity)
    except TooFewData as lack:
        return Fits(skipped={key: lack.reason}), None
    fit = Fit(model=result.model, series=[index_name], period="month")
    return Fits({key: fit}), result.details


def fit_equity(closes: pd.Series, name: str, settings: Equity) -> EquityFit:
    """Fit one fund, called `name`, to month-end prices."""
    returns = _monthly_log_returns(closes, name)
    likelihood = EquityLikelihood(returns.to_numpy(), settings.drift.model_dump())
    optima = [maximise(likelihood, start) for start in likelihood.starts()]
    optima.sort(key=lambda optimum: -optimum.loglike)
    best = optima[0]
    inference = infer(likelihood, best.x)

    grid = likelihood.grid(best.x)
    _, filtered_chances = grid.filter(likelihood.returns)
    volatility = filtered_chances @ grid.volatility
    details = EquityDetails(
        volatility=pd.DataFrame({"log_return": returns, "volatility": volatility}),
        comparison=_against_constant_volatility(best, likelihood.returns),
    )
    parameters = _parameters(likelihood, best.x, inference, grid.growth_rate(), settings)
    # Paths start from the last filtered volatility, and an expected return may have replaced A.
    fund = grid.fund.model_copy(
        update={"A": parameters["A"].value, "sigma_0": float(volatility[-1])}
    )
    verdict = _verdict(fund, optima, inference, details.comparison)

    label = "fitted equity model"
    if verdict.status == "fail":
        return EquityFit(FailedModel(label=label, verdict=verdict, parameters=parameters), details)
    correlation = np.array([[1, grid.rho], [grid.rho, 1]])
    validated_fund = EquityFund.model_validate(dict(fund))
    model = EquityModel(
        label=label,
        verdict=verdict,
        parameters=parameters,
        start_date=f"{(returns.index[-1] + 1).start_time:%Y-%m-%d}",
        stream="fitted",
        funds=Funds(equity_funds={name: validated_fund}, correlation=correlation),
        cholesky=lower_factor(correlation),
        dividend_yield=settings.dividend_yield,
    )
    return EquityFit(model, details)


def _monthly_log_returns(closes: pd.Series, name: str) -> pd.Series:
    closes = closes.loc[closes.first_valid_index() : closes.last_valid_index()]
    if len(closes) > 1 and closes.diff().isna().all():
        raise TooFewData(f"{name} is quarterly, and the equity model needs monthly closes")
    return_count = max(len(closes) - 1, 0)
    if closes.isna().any() or return_count < FEWEST_MONTHS_FOR_EQUITY:
        gaps = listing(closes.index[closes.isna()], 4)
        raise TooFewData(
            f"the equity model needs {FEWEST_MONTHS_FOR_EQUITY} monthly returns without a gap; "
            f"{name} has {return_count}, and gaps in {gaps or 'none'}"
        )
    return np.log(closes).diff().iloc[1:]


def _against_constant_volatility(best: Optimum, returns: Array) -> pd.DataFrame:
    """Give the information criteria of the fit, and of independent normal returns."""
    normal_loglike = -len(returns) / 2 * (np.log(2 * np.pi * returns.var()) + 1)
    table = pd.DataFrame(
        {
            "model": ["stochastic volatility", "constant volatility"],
            "parameters": [len(best.x), 2],
            "loglike": [best.loglike, normal_loglike],
        }
    )
    table["AIC"] = 2 * table["parameters"] - 2 * table["loglike"]
    table["SIC"] = np.log(len(returns)) * table["parameters"] - 2 * table["loglike"]
    return table


def _parameters(
    likelihood: EquityLikelihood,
    x: Array,
    inference: Inference,
    price_growth: float,
    settings: Equity,
) -> dict[str, Estimate]:
    """Give the estimates, the fixed terms of the drift, and the long-run expected return.

    If the settings state an expected return, A is moved to meet it.
    """
    errors = inference.standard_errors(likelihood.values, x)
    parameters = estimates(likelihood.names, likelihood.values(x), errors)
    parameters |= {term: Estimate(value=value) for term, value in likelihood.fixed_drift.items()}
    log_growth = price_growth + settings.dividend_yield
    if settings.expected_return is not None:
        stated_log_growth = log1p(settings.expected_return)
        parameters["A"] = Estimate(value=parameters["A"].value + stated_log_growth - log_growth)
        log_growth = stated_log_growth
    parameters["expected return"] = Estimate(value=float(np.expm1(log_growth)))
    return parameters


def _verdict(
    fund: EquityFund, optima: list[Optimum], inference: Inference, comparison: pd.DataFrame
) -> Verdict:
    best, second_best = optima
    logits = zip(VOLATILITY_PARAMETER_RANGES, best.x, strict=False)
    at_edge = [name for name, value in logits if abs(value) > LOGIT_AT_EDGE_OF_RANGE]

    failures = []
    if not inference.converged and not at_edge:
        failures.append("the search did not converge")
    if abs(fund.A) > 1 or max(abs(fund.B), abs(fund.C)) > 50:
        failures.append("the drift is implausible; fix B and C")

    warnings = [f"{name} is at the edge of its range" for name in at_edge]
    if second_best.loglike < best.loglike - SAME_MAXIMUM_LOGLIKE_GAP:
        warnings.append("only one start reached this maximum")
    if comparison["model"][comparison["AIC"].idxmin()] == "constant volatility":
        warnings.append("constant volatility fits as well, by AIC")
    return judge(failures, warnings)
