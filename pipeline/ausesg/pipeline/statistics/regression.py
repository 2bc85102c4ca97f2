"""Least squares with a constant, for several equations on the same regressors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ausesg.basics.errors import InputError, listing
from ausesg.generators.core.variables import Array


@dataclass(frozen=True)
class Regression:
    coefficients: pd.DataFrame  # (regressor, equation); the first regressor is the intercept
    standard_errors: pd.DataFrame  # (regressor, equation)
    residuals: pd.DataFrame  # (date, equation)
    covariance: Array  # of the residuals, adjusted for degrees of freedom

    def table(self) -> pd.DataFrame:
        """Give a row for each coefficient, with the p-value of its two-sided t test."""
        regressors, equations = self.coefficients.axes
        estimates = self.coefficients.to_numpy().T.ravel()
        errors = self.standard_errors.to_numpy().T.ravel()
        degrees_of_freedom = len(self.residuals) - len(regressors)
        return pd.DataFrame(
            {
                "equation": equations.repeat(len(regressors)),
                "regressor": list(regressors) * len(equations),
                "estimate": estimates,
                "standard_error": errors,
                "p_value": 2 * stdtr(degrees_of_freedom, -abs(estimates / errors)),
            }
        )


def regress(outcomes: pd.DataFrame, regressors: pd.DataFrame) -> Regression:
    """Fit Y = X beta + e, where Y holds the outcomes, and X a constant and the regressors."""
    Y = outcomes.to_numpy()
    X = np.column_stack([np.ones(len(Y)), regressors.to_numpy()])
    if not _has_independent_columns(X):
        raise InputError(
            f"the regressors {listing(regressors.columns)} are constant or repeat one another. "
            "Remove the transform of a series that is built from the others."
        )
    pseudo_inverse = np.linalg.pinv(X)
    beta = pseudo_inverse @ Y
    residuals = Y - X @ beta
    covariance = residuals.T @ residuals / (len(X) - X.shape[1])
    unit_variances = (pseudo_inverse**2).sum(axis=1)  # the diagonal of (X'X)^-1
    errors = np.sqrt(np.outer(unit_variances, covariance.diagonal()))
    names = ["intercept", *regressors.columns]
    return Regression(
        coefficients=pd.DataFrame(beta, names, outcomes.columns),
        standard_errors=pd.DataFrame(errors, names, outcomes.columns),
        residuals=pd.DataFrame(residuals, outcomes.index, outcomes.columns),
        covariance=covariance,
    )


def _has_independent_columns(X: Array) -> bool:
    unit_columns = X / np.maximum(np.linalg.norm(X, axis=0), 1e-300)
    return bool(np.linalg.matrix_rank(unit_columns, tol=1e-10) == X.shape[1])


def autoregression(data: pd.DataFrame, lags: int, setting: str) -> Regression:
    """Fit a VAR by least squares. `setting` names where the user chose the lags."""
    series_count = data.shape[1]
    needed = rows_needed(series_count, lags)
    if len(data) < needed:
        raise InputError(
            f"too few rows: a VAR of {series_count} series with {lags} lags needs {needed} "
            f"quarters, and this sample has {len(data)}. In params.yaml change {setting}, or "
            "widen the window."
        )
    outcomes = data.iloc[lags:]
    values = data.to_numpy()
    no_columns = values[lags:, :0]  # all that there is to stack with no lags
    lagged = [values[lags - lag : -lag] for lag in range(1, lags + 1)]
    names = [f"{name}, lag {lag}" for lag in range(1, lags + 1) for name in data]
    return regress(outcomes, pd.DataFrame(np.hstack([no_columns, *lagged]), outcomes.index, names))


def rows_needed(series_count: int, lags: int) -> int:
    """Give the fewest rows on which a VAR's residual covariance can have full rank."""
    regressor_count = series_count * lags + 1
    return lags + regressor_count + series_count
