"""Granger and instantaneous causality, in a bivariate VAR for each pair of series."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from ausesg.pipeline.statistics.regression import Regression, autoregression
from ausesg.pipeline.statistics.significance import StatisticalTest, tabulate

SETTING = "tests.causality_lags"


def causality_tests(data: pd.DataFrame, most_lags: int) -> pd.DataFrame:
    """The subject is the cause."""
    tests, effects = [], []
    for names in combinations(data.columns, 2):
        pair = data[list(names)]
        aic = {p: _aic(pair, p, most_lags) for p in range(most_lags, 0, -1)}
        lags = min(aic, key=aic.__getitem__)
        fit = autoregression(pair, lags, SETTING)
        for cause, effect in (names, names[::-1]):
            tests += [_granger(pair, fit, cause, effect, lags), _instantaneous(fit, cause, lags)]
            effects += [effect, effect]
    table = tabulate(tests).rename(columns={"subject": "cause"})
    table.insert(2, "effect", effects)
    return table


def _aic(pair: pd.DataFrame, lags: int, most_lags: int) -> float:
    """ln det(e'e / T) + 2 p K^2 / T, on the sample that is common to all lags."""
    e = autoregression(pair.iloc[most_lags - lags :], lags, SETTING).residuals.to_numpy()
    return np.linalg.slogdet(e.T @ e / len(e))[1] + 8 * lags / len(e)


def _granger(
    pair: pd.DataFrame, fit: Regression, cause: str, effect: str, lags: int
) -> StatisticalTest:
    """(RSS without the cause - RSS) / (p s^2), against Lütkepohl's F(p, K (T - Kp - 1))."""
    alone = autoregression(pair[[effect]], lags, SETTING)
    without, full = ((own.residuals[effect] ** 2).sum() for own in (alone, fit))
    freedom = len(fit.residuals) - 2 * lags - 1
    F = (without - full) / lags / (full / freedom)
    p_value = fdtrc(lags, 2 * freedom, F)
    return StatisticalTest("Granger", cause, "no Granger causality", F, p_value, lags)


def _instantaneous(fit: Regression, cause: str, lags: int) -> StatisticalTest:
    """Wald's T r^2 / (1 + r^2), with r the residuals' correlation, against chi^2(1)."""
    r2 = fit.covariance[0, 1] ** 2 / fit.covariance.diagonal().prod()
    wald, null = len(fit.residuals) * r2 / (1 + r2), "no instantaneous causality"
    return StatisticalTest("Instantaneous", cause, null, wald, chdtrc(1, wald), lags)
