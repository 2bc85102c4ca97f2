"""Least squares with a constant, for several equations on the same regressors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array


@dataclass(frozen=True)
class Regression:
    coefficients: pd.DataFrame  # regressor by equation; the first is the intercept
    standard_errors: pd.DataFrame
    residuals: pd.DataFrame
    covariance: Array  # adjusted for degrees of freedom

    def table(self) -> pd.DataFrame:
        (regressors, equations), errors = self.coefficients.axes, self.standard_errors.to_numpy()
        beta, freedom = self.coefficients.to_numpy(), len(self.residuals) - len(regressors)
        return pd.DataFrame(
            {
                "equation": equations.repeat(len(regressors)),
                "regressor": list(regressors) * len(equations),
                "estimate": beta.T.ravel(),
                "standard_error": errors.T.ravel(),
                "p_value": 2 * stdtr(freedom, -abs(beta / errors).T.ravel()),
            }
        )


def regress(y: pd.DataFrame, x: pd.DataFrame) -> Regression:
    X = np.column_stack([np.ones(len(y)), x.to_numpy()])
    if np.linalg.matrix_rank(X / np.maximum(np.linalg.norm(X, axis=0), 1e-300), 1e-10) < X.shape[1]:
        raise InputError(
            f"the regressors {listing(x.columns)} are constant or repeat one another. "
            "Remove the transform of a series that is built from the others."
        )
    pseudo_inverse = np.linalg.pinv(X)
    beta = pseudo_inverse @ y.to_numpy()
    residuals = y.to_numpy() - X @ beta
    covariance = residuals.T @ residuals / (len(X) - X.shape[1])
    errors = np.sqrt(np.outer((pseudo_inverse**2).sum(axis=1), covariance.diagonal()))
    names = ["intercept", *x.columns]
    return Regression(
        pd.DataFrame(beta, names, y.columns),
        pd.DataFrame(errors, names, y.columns),
        pd.DataFrame(residuals, y.index, y.columns),
        covariance,
    )


def rows_needed(series: int, lags: int) -> int:
    """For a VAR whose residual covariance has full rank."""
    return lags + (series * lags + 1) + series


def autoregression(data: pd.DataFrame, lags: int, setting: str) -> Regression:
    """A VAR by least squares. `setting` names where the user chose the lags."""
    if len(data) < (needed := rows_needed(data.shape[1], lags)):
        raise InputError(
            f"too few rows: a VAR of {data.shape[1]} series with {lags} lags needs {needed} "
            f"quarters, and this sample has {len(data)}. In params.yaml change {setting}, or "
            "widen the window."
        )
    values, rows = data.to_numpy(), data.index[lags:]
    past = np.hstack([values[:, :0][lags:], *(values[lags - i : -i] for i in range(1, lags + 1))])
    names = [f"{name}, lag {i}" for i in range(1, lags + 1) for name in data]
    return regress(data.iloc[lags:], pd.DataFrame(past, rows, names))
