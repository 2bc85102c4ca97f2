"""Tests of a VAR's residuals, as Lütkepohl defines them."""

from math import nan

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ausesg.generators.core.variables import Array
from ausesg.pipeline.statistics.regression import autoregression, rows_needed
from ausesg.pipeline.statistics.significance import StatisticalTest


def _chi_squared(
    test: str,
    subject: str,
    null: str,
    statistic: float,
    freedom: int,
    lags: float = nan,
    note: str = "",
) -> StatisticalTest:
    p_value = nan if note else float(chdtrc(freedom, statistic))
    return StatisticalTest(test, subject, null, statistic, p_value, lags, freedom, note=note)


def _whitened(residuals: pd.DataFrame) -> Array:
    u = (residuals - residuals.mean()).to_numpy()
    return np.linalg.solve(np.linalg.cholesky(u.T @ u / len(u)), u.T).T


def portmanteau(residuals: pd.DataFrame, subject: str, var_lags: int, lags: int) -> StatisticalTest:
    """The adjusted statistic. It has degrees of freedom only beyond the VAR's own lags."""
    w = _whitened(residuals)
    T, k = w.shape
    lags = min(lags, T - 1)
    statistic = sum(((w[h:].T @ w[:-h]) ** 2).sum() / (T - h) for h in range(1, lags + 1))
    freedom = max(0, k * k * (lags - var_lags))
    note = "" if freedom else "no degrees of freedom, so no p-value"
    return _chi_squared(
        "Portmanteau", subject, "no autocorrelation", statistic, freedom, lags, note
    )


def arch_lm(residuals: pd.DataFrame, subject: str) -> StatisticalTest:
    """Regress the distinct products of the residuals on their last values."""
    w = _whitened(residuals)
    i, j = np.tril_indices(w.shape[1])
    products, m = pd.DataFrame(w[:, i] * w[:, j]), len(i)
    statistic, note = nan, f"too few rows for {m} regressors"
    if len(w) >= rows_needed(m, 1):
        left = autoregression(products, 1, "window").residuals
        unexplained = np.trace(np.linalg.solve(products[1:].cov(), left.cov()))
        statistic, note = len(left) * (m - unexplained), ""
    null = "no conditional heteroskedasticity"
    return _chi_squared("ARCH-LM", subject, null, statistic, m * m, 1, note)


def jarque_bera(residuals: pd.DataFrame, subject: str) -> list[StatisticalTest]:
    w = _whitened(residuals)
    T, k = w.shape
    parts = {
        "skewness": T * ((w**3).mean(axis=0) ** 2).sum() / 6,
        "kurtosis": T * (((w**4).mean(axis=0) - 3) ** 2).sum() / 24,
    }
    return [
        _chi_squared(f"Jarque-Bera {part}", subject, f"Gaussian {part}", statistic, k)
        for part, statistic in parts.items()
    ]


def residual_tests(
    residuals: pd.DataFrame, subject: str, var_lags: int, portmanteau_lags: int
) -> list[StatisticalTest]:
    """The paper's one-lag Portmanteau statistic comes first; the one after it is valid."""
    valid = max(portmanteau_lags, var_lags + 1)
    return [
        *(portmanteau(residuals, subject, var_lags, lags) for lags in (1, valid)),
        arch_lm(residuals, subject),
        *jarque_bera(residuals, subject),
    ]
