"""Fit the VAR, the cascade and the random walk."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.core.model import estimates, judge
from ausesg.generators.core.variables import Array, forward
from ausesg.generators.var.model import Follower, VarModel, VarSeries, roots
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.settings.params import Cascade, Var
from ausesg.pipeline.statistics.regression import Regression, autoregression, regress


@dataclass(frozen=True)
class VarFit:
    model: VarModel
    autoregression: Regression  # of all series, or of the cascade's first level
    second_level: Regression | None = None


def first_level(data: pd.DataFrame, second_level: list[str]) -> pd.DataFrame:
    for name in second_level:
        require_choice("params.yaml: cascade.second_level", name, data.columns)
    if len(set(second_level)) in (0, data.shape[1]):
        raise InputError("params.yaml: cascade.second_level must name some series, but not all.")
    return data.drop(columns=second_level)


def fit_var(panel: Panel, var: Var, setting: str = "var.lags or var.holdout") -> VarFit:
    fit = autoregression(panel.transformed(var.differenced), var.lags, setting)
    label = f"VAR({var.lags})"
    return VarFit(_model(label, panel, var.differenced, *_matrices(fit), [fit]), fit)


def fit_random_walk(panel: Panel) -> VarModel:
    """Independent steps with the historic covariance. Indices drift at their mean growth."""
    differenced = [v.name for v in panel.core if v.transform == "level"]
    fit = autoregression(panel.transformed(differenced), 0, "backtest.first_origin")
    c, _, covariance = _matrices(fit)
    c = c * [v.transform == "log_growth" for v in panel.core]
    return _model("random walk", panel, differenced, c, 0 * covariance[None], covariance, [fit])


def fit_cascade(
    panel: Panel, var: Var, cascade: Cascade, setting: str = "cascade.lags or var.holdout"
) -> VarFit:
    """The second level is alpha + beta x[t] + e. Substituting for x[t] gives a restricted VAR."""
    data = panel.transformed(var.differenced)
    upper = first_level(data, cascade.second_level)
    lower = data.drop(columns=upper.columns)
    first, second = autoregression(upper, cascade.lags, setting), regress(lower, upper)
    c, A, covariance = _matrices(first)
    n = data.shape[1]
    up, down = (np.eye(n)[:, data.columns.get_indexer(part.columns)] for part in (upper, lower))
    alpha, beta = second.coefficients.to_numpy()[0], second.coefficients.to_numpy()[1:].T
    through = up + down @ beta
    model = _model(
        "cascade",
        panel,
        var.differenced,
        through @ c + down @ alpha,
        through @ A @ up.T,
        through @ covariance @ through.T + down @ second.covariance @ down.T,
        [first, second],
    )
    return VarFit(model, first, second)


def _matrices(fit: Regression) -> tuple[Array, Array, Array]:
    beta, n = fit.coefficients.to_numpy(), len(fit.covariance)
    return beta[0], beta[1:].reshape(-1, n, n).transpose(0, 2, 1), fit.covariance


def _model(
    label: str,
    panel: Panel,
    differenced: list[str],
    c: Array,
    A: Array,
    covariance: Array,
    fits: list[Regression],
) -> VarModel:
    last, margins = panel.levels.iloc[-1], panel.margins().set_index("series")["margin"]
    table = pd.concat(fit.table() for fit in fits)
    scale = np.sqrt(covariance.diagonal())
    variances, directions = np.linalg.eigh(covariance / np.outer(scale, scale))
    if not variances[0] > 1e-10:
        names = [
            v.name
            for v, weight in zip(panel.core, directions[:, 0], strict=True)
            if abs(weight) > 0.01
        ]
        raise InputError(
            f"the series {listing(names)} determine one another. In the dataset description, "
            "remove the transform of one of them."
        )
    largest = roots(A)[0]
    return VarModel(
        label=label,
        verdict=judge(
            [f"it is unstable: the largest root is {largest:.3f}"] if largest >= 1 else [],
            [f"the largest root, {largest:.3f}, is close to 1"] if 0.99 <= largest < 1 else [],
        ),
        parameters=estimates(
            table["equation"] + " ~ " + table["regressor"],
            table["estimate"],
            table["standard_error"],
        ),
        start_date=panel.last_day,
        series=[
            VarSeries(
                **v.model_dump(include={"name", "label", "unit", "transform"}),
                differenced=v.name in differenced,
                start=last[v.name],
                start_transformed=forward(panel.levels[v.name].to_numpy(), v.transform)[-1],
            )
            for v in panel.core
        ],
        followers=[
            Follower(
                **v.model_dump(include={"name", "label", "unit", "follows"}),
                margin=margins[v.name],
                start=last[v.name],
            )
            for v in panel.variables
            if v.follows
        ],
        history=panel.transformed(differenced).to_numpy()[::-1][: len(A)],
        intercept=c,
        coefficients=A,
        covariance=covariance,
        cholesky=lower_factor(covariance),
    )
