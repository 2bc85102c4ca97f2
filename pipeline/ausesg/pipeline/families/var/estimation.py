"""Least-squares fits of the VAR, the cascade, and the random walk that backtests compare with."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.core.model import Verdict, estimates, judge
from ausesg.generators.core.variables import Array, forward
from ausesg.generators.var.model import Follower, VarModel, VarSeries, roots
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.settings.params import Cascade, Var
from ausesg.pipeline.statistics.regression import Regression, autoregression, regress
from ausesg.pipeline.store import Result

NEARLY_UNSTABLE_ROOT = 0.99


@dataclass(frozen=True)
class VarFit:
    model: VarModel
    autoregression: Regression  # of all series, or of the cascade's first level
    second_level: Regression | None = None


class Dynamics(NamedTuple):
    """x[t] = c + A[0] x[t-1] + ... + A[p-1] x[t-p] + a shock with this covariance."""

    c: Array  # (series,)
    A: Array  # (lag, series, series)
    covariance: Array  # (series, series)


def fit_var(panel: Panel, var: Var, setting: str = "var.lags or var.holdout") -> VarFit:
    """Fit the VAR. `setting` names what the user must change if the sample is too short."""
    regression = autoregression(panel.transformed(var.differenced), var.lags, setting)
    model = _model(f"VAR({var.lags})", panel, var.differenced, _dynamics(regression), [regression])
    return VarFit(model, regression)


def fit_cascade(
    panel: Panel, var: Var, cascade: Cascade, setting: str = "cascade.lags or var.holdout"
) -> VarFit:
    """Fit a VAR to the first level u[t], and alpha + beta u[t] + e[t] to the second level.

    Substituting the first into the second gives a restricted VAR of all the series.
    """
    data = panel.transformed(var.differenced)
    first_series = first_level(data, cascade.second_level)
    second_series = data.drop(columns=first_series.columns)
    first_fit = autoregression(first_series, cascade.lags, setting)
    second_fit = regress(second_series, first_series)

    first = _dynamics(first_fit)
    alpha = second_fit.coefficients.to_numpy()[0]
    beta = second_fit.coefficients.to_numpy()[1:].T
    # These put a level's series in their places among all: x = to_first u + to_second (second).
    identity = np.eye(data.shape[1])
    to_first = identity[:, data.columns.get_indexer(first_series.columns)]
    to_second = identity[:, data.columns.get_indexer(second_series.columns)]
    response = to_first + to_second @ beta  # of x to u
    restricted = Dynamics(
        c=response @ first.c + to_second @ alpha,
        A=response @ first.A @ to_first.T,
        covariance=response @ first.covariance @ response.T
        + to_second @ second_fit.covariance @ to_second.T,
    )
    model = _model("cascade", panel, var.differenced, restricted, [first_fit, second_fit])
    return VarFit(model, first_fit, second_fit)


def first_level(data: pd.DataFrame, second_level: list[str]) -> pd.DataFrame:
    """Give the series on the cascade's first level."""
    for name in second_level:
        require_choice("params.yaml: cascade.second_level", name, data.columns)
    if len(set(second_level)) in (0, data.shape[1]):
        raise InputError("params.yaml: cascade.second_level must name some series, but not all.")
    return data.drop(columns=second_level)


def fit_random_walk(panel: Panel) -> VarModel:
    """Fit independent steps with the historic covariance. Only indices drift, at their mean."""
    differenced = [variable.name for variable in panel.core if variable.transform == "level"]
    steps = autoregression(panel.transformed(differenced), lags=0, setting="backtest.first_origin")
    is_index = [variable.transform == "log_growth" for variable in panel.core]
    dynamics = Dynamics(
        c=np.where(is_index, _dynamics(steps).c, 0.0),
        A=np.zeros((1, *steps.covariance.shape)),
        covariance=steps.covariance,
    )
    return _model("random walk", panel, differenced, dynamics, [steps])


def _dynamics(regression: Regression) -> Dynamics:
    coefficients = regression.coefficients.to_numpy()  # the intercepts, then a block for each lag
    count = len(regression.covariance)
    by_lag = coefficients[1:].reshape(-1, count, count).transpose(0, 2, 1)
    return Dynamics(c=coefficients[0], A=by_lag, covariance=regression.covariance)


def _model(
    label: str,
    panel: Panel,
    differenced: list[str],
    dynamics: Dynamics,
    regressions: list[Regression],
) -> VarModel:
    """Give the generator with these dynamics, which starts from the panel's last quarter."""
    _require_distinct_shocks(panel, dynamics.covariance)
    table = pd.concat(regression.table() for regression in regressions)
    names = table["equation"] + " ~ " + table["regressor"]
    latest_first = panel.transformed(differenced).to_numpy()[::-1]
    return VarModel(
        label=label,
        verdict=_stability_verdict(dynamics.A),
        parameters=estimates(names, table["estimate"], table["standard_error"]),
        start_date=panel.last_day,
        series=_modelled_series(panel, differenced),
        followers=_followers(panel),
        history=latest_first[: len(dynamics.A)],
        intercept=dynamics.c,
        coefficients=dynamics.A,
        covariance=dynamics.covariance,
        cholesky=lower_factor(dynamics.covariance),
    )


def _require_distinct_shocks(panel: Panel, covariance: Array) -> None:
    """Refuse series of which some combination has no variance, and name them."""
    variances, combinations = np.linalg.eigh(_correlation(covariance))  # the smallest is first
    if variances[0] > 1e-10:
        return
    weights = zip(panel.core, combinations[:, 0], strict=True)
    names = [variable.name for variable, weight in weights if abs(weight) > 0.01]
    raise InputError(
        f"the series {listing(names)} determine one another. In the dataset description, "
        "remove the transform of one of them."
    )


def _correlation(covariance: Array) -> Array:
    deviations = np.sqrt(covariance.diagonal())
    return covariance / np.outer(deviations, deviations)


def _stability_verdict(A: Array) -> Verdict:
    largest = roots(A)[0]
    if largest >= 1:
        return judge(failures=[f"it is unstable: the largest root is {largest:.3f}"])
    if largest >= NEARLY_UNSTABLE_ROOT:
        return judge(warnings=[f"the largest root, {largest:.3f}, is close to 1"])
    return judge()


def _modelled_series(panel: Panel, differenced: list[str]) -> list[VarSeries]:
    series = []
    for variable in panel.core:
        levels = panel.levels[variable.name].to_numpy()
        series.append(
            VarSeries(
                **variable.model_dump(include={"name", "label", "unit", "transform"}),
                differenced=variable.name in differenced,
                start=levels[-1],
                start_transformed=forward(levels, variable.transform)[-1],
            )
        )
    return series


def _followers(panel: Panel) -> list[Follower]:
    margins = panel.margins().set_index("series")["margin"]
    return [
        Follower(
            **variable.model_dump(include={"name", "label", "unit", "follows"}),
            margin=margins[variable.name],
            start=panel.levels[variable.name].iloc[-1],
        )
        for variable in panel.variables
        if variable.follows
    ]


# The full sample against the training set


@dataclass(frozen=True)
class Sample:
    """The tables of the VAR, or of the cascade's first level, fitted to one sample."""

    model: VarModel
    coefficients: pd.DataFrame
    covariance: pd.DataFrame
    correlation: pd.DataFrame
    residuals: pd.DataFrame
    second_level: pd.DataFrame | None  # the coefficients of the cascade's second level


@dataclass(frozen=True)
class Study:
    """One model's fits to the "full" sample and to the "training" set."""

    samples: dict[str, Sample]
    holdout: pd.DataFrame  # the training fit's errors on the later quarters
    roots: pd.DataFrame  # a column for each sample


@dataclass(frozen=True)
class Studies(Result):
    folder = "var/details"
    studies: dict[str, Study]  # "var" and "cascade"


def study_fits(panel: Panel, var: Var, fit_to: Callable[[Panel], VarFit]) -> Study:
    """Fit one model to both samples, and measure the training fit's errors on the hold-out."""
    data = panel.transformed(var.differenced)
    holdout_quarters = max(1, round(var.holdout * len(data)))
    training_set = panel.first(len(panel.window) - holdout_quarters)
    fits = {"full": fit_to(panel), "training": fit_to(training_set)}
    return Study(
        samples={sample: _sample_tables(fit) for sample, fit in fits.items()},
        holdout=_holdout_errors(fits["training"].model, data.iloc[-holdout_quarters:]),
        roots=pd.DataFrame({sample: roots(fit.model.coefficients) for sample, fit in fits.items()}),
    )


def _sample_tables(fit: VarFit) -> Sample:
    regression = fit.autoregression
    names = regression.residuals.columns
    return Sample(
        model=fit.model,
        coefficients=regression.table(),
        covariance=pd.DataFrame(regression.covariance, names, names),
        correlation=pd.DataFrame(_correlation(regression.covariance), names, names),
        residuals=regression.residuals,
        second_level=fit.second_level.table() if fit.second_level else None,
    )


def _holdout_errors(trained: VarModel, actual: pd.DataFrame) -> pd.DataFrame:
    """Give the RMSE and MAE of one forecast of the whole hold-out. The last row pools them all."""
    errors = trained.forecast(len(actual)) - actual.to_numpy()
    return pd.DataFrame(
        {
            "series": [*actual.columns, "overall"],
            "rmse": np.sqrt([*(errors**2).mean(axis=0), (errors**2).mean()]),
            "mae": [*abs(errors).mean(axis=0), abs(errors).mean()],
        }
    )
