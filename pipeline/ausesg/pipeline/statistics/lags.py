"""Lag selection by information criteria."""

import numpy as np
import pandas as pd

from ausesg.pipeline.statistics.regression import autoregression, rows_needed

CRITERIA = ("AIC", "SIC", "HQC")
ROWS_PER_REGRESSOR = 3  # with fewer, ln det falls for no better reason than overfitting


def information_criteria(data: pd.DataFrame, most_lags: int) -> pd.DataFrame:
    """Each lag on its own longest sample, as in the paper, and on a sample common to all lags.

    The paper adjusts the covariance for degrees of freedom; the textbook form does not. Lags that
    the sample cannot carry are left out.
    """
    k = data.shape[1]
    most = max((p for p in range(1, most_lags + 1) if rows_needed(k, p) <= len(data)), default=1)
    rows = []
    for sample in ("own", "common"):
        for p in range(1, most + 1):
            fit = autoregression(data if sample == "own" else data.iloc[most - p :], p, "window")
            T, regressors = len(fit.residuals), k * p + 1
            covariance = fit.covariance * (1 if sample == "own" else (T - regressors) / T)
            penalties = p * k**2 / T * np.array([2, np.log(T), 2 * np.log(np.log(T))])
            criteria = np.linalg.slogdet(covariance)[1] + penalties
            rows.append((sample, p, T, regressors, *criteria))
    return pd.DataFrame(rows, columns=["sample", "lags", "rows", "regressors", *CRITERIA])


def chosen_lags(criteria: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for sample, table in criteria.groupby("sample", sort=False):
        for name in CRITERIA:
            best = table.loc[table[name].idxmin()]
            thin = best["rows"] < ROWS_PER_REGRESSOR * best["regressors"]
            note = f"unreliable: {best['regressors']} regressors on {best['rows']} rows"
            rows.append((sample, name, best["lags"], table["lags"].max(), note if thin else ""))
    return pd.DataFrame(rows, columns=["sample", "criterion", "lags", "most_tried", "note"])
