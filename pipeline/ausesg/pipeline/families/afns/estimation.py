"""Fit an AFNS model, and judge the fit."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ausesg.basics.errors import InputError, TooFewData, require_choice
from ausesg.generators.afns.model import (
    AFNS_TYPES,
    FACTORS,
    MATURITIES,
    PRICES,
    SLOW,
    YIELDS,
    AfnsModel,
    Steps,
    risk_neutral_steps,
)
from ausesg.generators.core.model import FailedModel, Verdict, estimates, judge
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.afns.likelihood import Observations, Parameters
from ausesg.pipeline.families.afns.search import search
from ausesg.pipeline.statistics.likelihood import Inference, Optimum, infer

FEWEST_MONTHS = 36


@dataclass(frozen=True, eq=False)
class AfnsFit:
    """The result of `fit_afns`. Read `verdict.status` before using the rest."""

    loglike: float
    decay: float
    rmse_bp: float
    verdict: Verdict
    parameters: pd.DataFrame = field(repr=False)  # value, standard_error and error_understated
    states: pd.DataFrame = field(repr=False)  # filtered
    fitted: pd.DataFrame = field(repr=False)  # yields at the filtered states
    _optima: list[float] = field(repr=False)
    _point: Parameters = field(repr=False)


def fit_afns(
    yields: pd.DataFrame, type: str = "independent", measurement_error: str = "common"
) -> AfnsFit:
    """Fit the three-factor AFNS model by Kalman-filter maximum likelihood.

    Args:
        yields: Monthly zero-coupon yields as decimals. The columns are maturities in years,
            and NaN is a missing value.
        type: "independent" or "correlated" factors.
        measurement_error: One error variance for all maturities ("common"), or "per_maturity".
    """
    require_choice("type", type, AFNS_TYPES)
    require_choice("measurement_error", measurement_error, ("common", "per_maturity"))
    return fit(_checked(yields), None, type, measurement_error, starts=4)


def _checked(yields: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(yields, pd.DataFrame):
        raise InputError("yields must be a DataFrame with a column per maturity, in years.")
    try:
        yields = yields.astype(float).set_axis([float(tau) for tau in yields.columns], axis=1)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"yields must hold numbers, under columns that are maturities in years: {error}."
        ) from None
    if not yields.columns.is_unique or not all(0 < tau <= 100 for tau in yields.columns):
        raise InputError("yields: the columns must be distinct maturities in years, up to 100.")
    if (largest := yields.abs().max().max()) > 0.5:
        raise InputError(f"yields: found {largest:g}. Give decimals: 0.05 for 5%.")
    dated = isinstance(yields.index, pd.DatetimeIndex | pd.PeriodIndex)
    counted = pd.api.types.is_numeric_dtype(yields.index) and yields.index.is_monotonic_increasing
    if not dated and not counted:
        try:
            yields = yields.set_axis(pd.to_datetime(yields.index.astype(str), format="ISO8601"))
        except ValueError:
            raise InputError(
                "yields: the index must hold dates, such as 2021-05-31, or count the months "
                "upwards."
            ) from None
    if len(yields) and isinstance(yields.index, pd.DatetimeIndex | pd.PeriodIndex):
        months = pd.PeriodIndex(yields.index.strftime("%Y-%m"), freq="M")
        if months.has_duplicates:
            raise InputError(
                f"yields: {months[months.duplicated()][0]} has several rows. Average them by month."
            )
        yields = yields.set_axis(months).reindex(pd.period_range(months.min(), months.max()))
    return yields


def fit(
    yields: pd.DataFrame,
    prices: pd.DataFrame | None,
    type: str,
    measurement_error: str,
    starts: int,
) -> AfnsFit:
    """Three factors, or with `prices` five, from the first month that has both prices."""
    logs = yields.iloc[:, :0]
    if prices is not None:
        logs = np.log(prices.reindex(yields.index))
        if len(both := logs.dropna()) < FEWEST_MONTHS // 3:
            raise TooFewData(
                f"the house and share indices share only {len(both)} dates with the curve; the "
                f"AFNS model needs {FEWEST_MONTHS // 3}"
            )
        yields, logs = yields.loc[both.index[0] :], logs.loc[both.index[0] :]
    if (months := int((yields.count(axis=1) > 3).sum())) < FEWEST_MONTHS:
        raise TooFewData(
            f"the curve has {months} months with four maturities or more; the AFNS model needs "
            f"{FEWEST_MONTHS}"
        )
    data = Observations(yields.columns.to_numpy(), yields.to_numpy(), logs.to_numpy())
    with threadpool_limits(1, "blas"):
        likelihood, optima, nested = search(
            data, type == "correlated", measurement_error == "per_maturity", starts
        )
        x = optima[0].x
        inference = infer(likelihood, x)
    p, states, reported = likelihood.unpack(x), likelihood.filter(x)[1], likelihood.reported(x)
    errors = inference.standard_errors(lambda y: np.array([*likelihood.reported(y).values()]), x)
    fitted = states[:, :3] @ loadings(p.decay, data.tau).T - convexity(p.decay, p.Sigma, data.tau)
    rmse_bp = 1e4 * float(np.sqrt(np.nanmean((fitted - data.yields) ** 2)))
    return AfnsFit(
        optima[0].loglike,
        p.decay,
        rmse_bp,
        _verdict(p, optima, nested, inference, rmse_bp, months),
        pd.DataFrame({"value": reported.values(), "standard_error": errors}, list(reported)).assign(
            error_understated=[name in SLOW for name in reported]
        ),
        pd.DataFrame(states, yields.index, FACTORS[: likelihood.n]),
        pd.DataFrame(fitted, yields.index, yields.columns),
        [optimum.loglike for optimum in optima],
        p,
    )


def _verdict(
    p: Parameters,
    optima: list[Optimum],
    nested: float,
    inference: Inference,
    rmse_bp: float,
    months: int,
) -> Verdict:
    best = optima[0].loglike
    volatility: Array = np.linalg.norm(p.Sigma, axis=1)
    fastest = np.linalg.eigvals(p.K[:3, :3]).real.max()
    collapsed = int((p.sd < max(np.median(p.sd) / 10, 2e-5)).sum()) if np.ptp(p.sd) else 0
    failures = {
        "the search did not end at a strict maximum": not inference.converged,
        "its likelihood is below the independent model's, which it nests": best < nested - 0.01,
        f"lambda is {p.decay:.3g}, outside 0.05 to 5": not 0.05 <= p.decay <= 5,
        f"the yield RMSE is {rmse_bp:.0f} bp, above 50": not rmse_bp <= 50,
        f"a volatility is {volatility.max():.0%} a year, above 60%": volatility.max() > 0.6,
        f"{collapsed} error variances collapsed; use a common measurement error": collapsed,
    }
    warnings = {
        "only one start reached this maximum": optima[1].loglike < best - 0.5,
        f"the yield RMSE is {rmse_bp:.0f} bp, above 20": 20 < rmse_bp <= 50,
        f"a factor reverts within a month (speed {fastest:.0f} a year), which monthly data "
        "cannot pin down": fastest > 12,
        f"a yield factor's volatility is {volatility[:3].max():.1%}, above 5%": (
            volatility[:3].max() > 0.05
        ),
        f"{months} months are too few to pin down mean reversion": months < 180,
    }
    return judge(
        *([why for why, holds in found.items() if holds] for found in (failures, warnings))
    )


def generator(result: AfnsFit, type: str, curve: pd.DataFrame) -> AfnsModel | FailedModel:
    """The fit, ready to simulate from its last filtered state."""
    p, table = result._point, result.parameters
    label = f"{len(p.K)}-factor {type} AFNS model"
    parameters = estimates(table.index, table["value"], table["standard_error"], SLOW)
    if result.verdict.status == "fail":
        return FailedModel(label=label, verdict=result.verdict, parameters=parameters)
    return build(p, result.states.iloc[-1].to_numpy(), curve).model_copy(
        update={"label": label, "verdict": result.verdict, "parameters": parameters}
    )


def build(p: Parameters, state: Array, curve: pd.DataFrame) -> AfnsModel:
    last = curve.iloc[-1]
    prices = PRICES[: len(p.K) - 3]
    return AfnsModel(
        label="AFNS model",
        start_date=f"{(curve.index[-1] + 1).start_time:%Y-%m-%d}",
        variables=YIELDS + prices,
        state=state,
        decay=p.decay,
        K=p.K,
        theta=p.theta,
        Sigma=p.Sigma,
        loadings=loadings(p.decay, MATURITIES),
        adjustment=convexity(p.decay, p.Sigma, MATURITIES),
        real_world=Steps.exact(p.K, p.theta, p.Sigma),
        risk_neutral=risk_neutral_steps(p.decay, p.Sigma),
        curve_maturities=last.index.to_numpy(float),
        curve_yields=last.to_numpy(),
        income_yields={price.name: 0.0 for price in prices},
    )


def fit_by_maturity(result: AfnsFit, curve: pd.DataFrame) -> pd.DataFrame:
    errors = 1e4 * (curve - result.fitted)
    table = {"mean_error_bp": errors.mean(), "rmse_bp": np.sqrt((errors**2).mean())}
    return pd.DataFrame(table).rename_axis("maturity_years").reset_index()
