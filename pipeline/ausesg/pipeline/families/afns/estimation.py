"""Fit one AFNS model to a table of yields, and judge the fit."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ausesg.basics.errors import InputError, TooFewData, require_choice
from ausesg.generators.afns.model import (
    AFNS_FACTORS,
    AFNS_TYPES,
    SLOW_AFNS_PARAMETERS,
    YIELD_FACTORS,
)
from ausesg.generators.core.model import Verdict, judge
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from ausesg.pipeline.families.afns.search import Maxima, search
from ausesg.pipeline.statistics.likelihood import SAME_MAXIMUM_LOGLIKE_GAP, Inference, infer

FEWEST_MONTHS_FOR_AFNS = 36
FEWEST_PRICE_DATES_FOR_AFNS = FEWEST_MONTHS_FOR_AFNS // 3  # as a price may be quarterly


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
    _loglike_by_start: list[float] = field(repr=False)
    _estimate: Parameters = field(repr=False)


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
    yields = _with_a_row_a_month(_as_decimals_by_maturity(yields))
    return estimate(yields, prices=None, type=type, measurement_error=measurement_error, starts=4)


def _as_decimals_by_maturity(yields: pd.DataFrame) -> pd.DataFrame:
    """Check a user's values and columns, and give both as floats."""
    if not isinstance(yields, pd.DataFrame):
        raise InputError("yields must be a DataFrame with a column per maturity, in years.")
    try:
        yields = yields.astype(float).set_axis([float(name) for name in yields.columns], axis=1)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"yields must hold numbers, under columns that are maturities in years: {error}."
        ) from None
    if not yields.columns.is_unique or not all(0 < years <= 100 for years in yields.columns):
        raise InputError("yields: the columns must be distinct maturities in years, up to 100.")
    largest = yields.abs().max().max()
    if largest > 0.5:
        raise InputError(f"yields: found {largest:g}. Give decimals: 0.05 for 5%.")
    return yields


def _with_a_row_a_month(yields: pd.DataFrame) -> pd.DataFrame:
    """Put a user's dated rows in order, with a blank row for each missing month.

    Rows that are numbered upwards are taken to be consecutive months already.
    """
    if pd.api.types.is_numeric_dtype(yields.index) and yields.index.is_monotonic_increasing:
        return yields
    if not isinstance(yields.index, pd.DatetimeIndex | pd.PeriodIndex):
        try:
            yields = yields.set_axis(pd.to_datetime(yields.index.astype(str), format="ISO8601"))
        except ValueError:
            raise InputError(
                "yields: the index must hold dates, such as 2021-05-31, or count the months "
                "upwards."
            ) from None
    if not len(yields) or not isinstance(yields.index, pd.DatetimeIndex | pd.PeriodIndex):
        return yields
    months = pd.PeriodIndex(yields.index.strftime("%Y-%m"), freq="M")
    if months.has_duplicates:
        raise InputError(
            f"yields: {months[months.duplicated()][0]} has several rows. Average them by month."
        )
    return yields.set_axis(months).reindex(pd.period_range(months.min(), months.max()))


def estimate(
    yields: pd.DataFrame,
    prices: pd.DataFrame | None,
    type: str,
    measurement_error: str,
    starts: int,
) -> AfnsFit:
    """Fit three factors to yields (month, maturity), or five if there are prices too."""
    if prices is None:
        log_prices = pd.DataFrame(index=yields.index)
    else:
        yields, log_prices = _from_first_prices(yields, prices)
    months = int((yields.count(axis=1) > YIELD_FACTORS).sum())
    if months < FEWEST_MONTHS_FOR_AFNS:
        raise TooFewData(
            f"the curve has {months} months with four maturities or more; the AFNS model needs "
            f"{FEWEST_MONTHS_FOR_AFNS}"
        )

    data = Observations(yields.columns.to_numpy(), yields.to_numpy(), log_prices.to_numpy())
    with threadpool_limits(1, "blas"):
        maxima = search(
            data,
            correlated=type == "correlated",
            per_maturity=measurement_error == "per_maturity",
            starts=starts,
        )
        likelihood = maxima.likelihood
        best = maxima.optima[0]
        inference = infer(likelihood, best.x)

    parameters = likelihood.unpack(best.x)
    _, states = likelihood.filter(best.x)
    fitted = _yields_at(states, parameters, data.maturities)
    rmse_bp = 1e4 * float(np.sqrt(np.nanmean((fitted - data.yields) ** 2)))
    return AfnsFit(
        loglike=best.loglike,
        decay=parameters.decay,
        rmse_bp=rmse_bp,
        verdict=judge(
            _failures(parameters, maxima, inference, rmse_bp),
            _warnings(parameters, maxima, rmse_bp, months),
        ),
        parameters=_parameter_table(likelihood, best.x, inference),
        states=pd.DataFrame(states, yields.index, AFNS_FACTORS[: likelihood.factor_count]),
        fitted=pd.DataFrame(fitted, yields.index, yields.columns),
        _loglike_by_start=[optimum.loglike for optimum in maxima.optima],
        _estimate=parameters,
    )


def _from_first_prices(
    yields: pd.DataFrame, prices: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the yields and the log prices, from the first month that has both prices."""
    log_prices = np.log(prices.reindex(yields.index))
    months_with_both = log_prices.dropna().index
    if len(months_with_both) < FEWEST_PRICE_DATES_FOR_AFNS:
        raise TooFewData(
            f"the house and share indices share only {len(months_with_both)} dates with the "
            f"curve; the AFNS model needs {FEWEST_PRICE_DATES_FOR_AFNS}"
        )
    first = months_with_both[0]
    return yields.loc[first:], log_prices.loc[first:]


def _yields_at(states: Array, parameters: Parameters, maturities: Array) -> Array:
    """Give the model's yields (month, maturity) at states (month, factor)."""
    adjustment = convexity(parameters.decay, parameters.Sigma, maturities)
    return states[:, :YIELD_FACTORS] @ loadings(parameters.decay, maturities).T - adjustment


def _parameter_table(likelihood: Likelihood, x: Array, inference: Inference) -> pd.DataFrame:
    def values_at(point: Array) -> Array:
        return np.array(list(likelihood.reported(point).values()))

    names = list(likelihood.reported(x))
    columns = {
        "value": values_at(x),
        "standard_error": inference.standard_errors(values_at, x),
        "error_understated": [name in SLOW_AFNS_PARAMETERS for name in names],
    }
    return pd.DataFrame(columns, index=names)


def _failures(
    parameters: Parameters, maxima: Maxima, inference: Inference, rmse_bp: float
) -> Iterator[str]:
    """Give the reasons why the fit must not be used."""
    if not inference.converged:
        yield "the search did not end at a strict maximum"
    if maxima.optima[0].loglike < maxima.independent_loglike - 0.01:
        yield "its likelihood is below the independent model's, which it nests"
    if not 0.05 <= parameters.decay <= 5:
        yield f"lambda is {parameters.decay:.3g}, outside 0.05 to 5"
    if not rmse_bp <= 50:  # or is NaN
        yield f"the yield RMSE is {rmse_bp:.0f} bp, above 50"
    largest_volatility = np.linalg.norm(parameters.Sigma, axis=1).max()
    if largest_volatility > 0.6:
        yield f"a volatility is {largest_volatility:.0%} a year, above 60%"
    collapsed = _count_collapsed(parameters.error_sd)
    if collapsed:
        yield f"{collapsed} error variances collapsed; use a common measurement error"


def _count_collapsed(error_sd: Array) -> int:
    """Count the errors that are under a tenth of the median, or under 0.2 basis points."""
    if np.ptp(error_sd) == 0:  # one error serves all maturities
        return 0
    return int((error_sd < max(np.median(error_sd) / 10, 2e-5)).sum())


def _warnings(parameters: Parameters, maxima: Maxima, rmse_bp: float, months: int) -> Iterator[str]:
    """Give the reasons to doubt the fit."""
    best, second_best = maxima.optima[:2]
    if second_best.loglike < best.loglike - SAME_MAXIMUM_LOGLIKE_GAP:
        yield "only one start reached this maximum"
    if 20 < rmse_bp <= 50:
        yield f"the yield RMSE is {rmse_bp:.0f} bp, above 20"
    fastest = np.linalg.eigvals(parameters.K[:YIELD_FACTORS, :YIELD_FACTORS]).real.max()
    if fastest > 12:
        yield (
            f"a factor reverts within a month (speed {fastest:.0f} a year), which monthly data "
            "cannot pin down"
        )
    largest_volatility = np.linalg.norm(parameters.Sigma[:YIELD_FACTORS], axis=1).max()
    if largest_volatility > 0.05:
        yield f"a yield factor's volatility is {largest_volatility:.1%}, above 5%"
    if months < 180:
        yield f"{months} months are too few to pin down mean reversion"
