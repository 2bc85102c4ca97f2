"""Tests of a VAR, as Lütkepohl defines them: its lags, causality, and its residuals.

In the equations, a VAR has K series and p lags, and e (T, K) holds its residuals.
"""

from itertools import combinations
from math import nan

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from ausesg.generators.core.variables import Array
from ausesg.pipeline.statistics.regression import Regression, autoregression, rows_needed
from ausesg.pipeline.statistics.results import StatisticalTest, tabulate

LAG_CRITERIA = ("AIC", "SIC", "HQC")
FEWEST_ROWS_PER_REGRESSOR = 3  # with fewer, ln det falls for no better reason than overfitting
CAUSALITY_LAGS_SETTING = "tests.causality_lags"


# The choice of lags


def information_criteria(data: pd.DataFrame, most_lags: int) -> pd.DataFrame:
    """Give the criteria for each number of lags that the data can carry, on two kinds of sample.

        criterion = ln det(covariance) + p K^2 / T * (2 for AIC, ln T for SIC, 2 ln ln T for HQC)

    The paper fits each lag to its "own" longest sample, and adjusts the covariance for degrees of
    freedom. The textbook fits all lags to a "common" sample, and does not adjust it.
    """
    K = data.shape[1]
    feasible = [p for p in range(1, most_lags + 1) if rows_needed(K, p) <= len(data)]
    longest = max(feasible, default=1)
    rows = []
    for sample in ("own", "common"):
        for p in range(1, longest + 1):
            first_row = 0 if sample == "own" else longest - p
            fit = autoregression(data.iloc[first_row:], p, setting="window")
            T = len(fit.residuals)
            regressor_count = K * p + 1
            covariance = fit.covariance
            if sample == "common":
                covariance = covariance * ((T - regressor_count) / T)
            penalties = p * K**2 / T * np.array([2, np.log(T), 2 * np.log(np.log(T))])
            criteria = np.linalg.slogdet(covariance).logabsdet + penalties
            rows.append((sample, p, T, regressor_count, *criteria))
    return pd.DataFrame(rows, columns=["sample", "lags", "rows", "regressors", *LAG_CRITERIA])


def chosen_lags(criteria: pd.DataFrame) -> pd.DataFrame:
    """Give the lags that each criterion prefers on each kind of sample."""
    rows = []
    for sample, table in criteria.groupby("sample", sort=False):
        for criterion in LAG_CRITERIA:
            best = table.loc[table[criterion].idxmin()]
            note = ""
            if best["rows"] < FEWEST_ROWS_PER_REGRESSOR * best["regressors"]:
                note = f"unreliable: {best['regressors']} regressors on {best['rows']} rows"
            rows.append((sample, criterion, best["lags"], table["lags"].max(), note))
    return pd.DataFrame(rows, columns=["sample", "criterion", "lags", "most_tried", "note"])


# Causality


def causality_tests(data: pd.DataFrame, most_lags: int) -> pd.DataFrame:
    """Test each pair of series both ways round, in a VAR of that pair with lags chosen by AIC."""
    tests = []
    effects = []
    for first, second in combinations(data.columns, 2):
        pair = data[[first, second]]
        aic = {lags: _aic(pair, lags, most_lags) for lags in range(most_lags, 0, -1)}
        lags = min(aic, key=aic.__getitem__)
        fit = autoregression(pair, lags, CAUSALITY_LAGS_SETTING)
        for cause, effect in ((first, second), (second, first)):
            tests += [_granger(pair, fit, cause, effect, lags), _instantaneous(fit, cause, lags)]
            effects += [effect, effect]
    table = tabulate(tests).rename(columns={"subject": "cause"})
    table.insert(2, "effect", effects)
    return table


def _aic(pair: pd.DataFrame, lags: int, most_lags: int) -> float:
    """Give ln det(e'e / T) + 2 p K^2 / T, on the sample that is common to all lags."""
    fit = autoregression(pair.iloc[most_lags - lags :], lags, CAUSALITY_LAGS_SETTING)
    e = fit.residuals.to_numpy()
    T, K = e.shape
    return np.linalg.slogdet(e.T @ e / T).logabsdet + 2 * lags * K**2 / T


def _granger(
    pair: pd.DataFrame, fit: Regression, cause: str, effect: str, lags: int
) -> StatisticalTest:
    """Test (RSS without the cause - RSS) / (p s^2) against F(p, K (T - Kp - 1)), with K = 2."""
    without_cause = autoregression(pair[[effect]], lags, CAUSALITY_LAGS_SETTING)
    rss_without_cause = (without_cause.residuals[effect] ** 2).sum()
    rss = (fit.residuals[effect] ** 2).sum()
    degrees_of_freedom = len(fit.residuals) - 2 * lags - 1
    F = (rss_without_cause - rss) / lags / (rss / degrees_of_freedom)
    return StatisticalTest(
        test="Granger",
        subject=cause,
        null_hypothesis="no Granger causality",
        statistic=F,
        p_value=fdtrc(lags, 2 * degrees_of_freedom, F),
        lags=lags,
    )


def _instantaneous(fit: Regression, cause: str, lags: int) -> StatisticalTest:
    """Test Wald's T r^2 / (1 + r^2) against chi^2(1), where r is the residuals' correlation."""
    r_squared = fit.covariance[0, 1] ** 2 / fit.covariance.diagonal().prod()
    wald = len(fit.residuals) * r_squared / (1 + r_squared)
    return StatisticalTest(
        test="Instantaneous",
        subject=cause,
        null_hypothesis="no instantaneous causality",
        statistic=wald,
        p_value=chdtrc(1, wald),
        lags=lags,
    )


# The residuals


def residual_tests(
    residuals: pd.DataFrame, subject: str, var_lags: int, portmanteau_lags: int
) -> list[StatisticalTest]:
    """Test the residuals for autocorrelation, changing variance, skewness and kurtosis.

    The paper's Portmanteau test at one lag comes first, though it is not valid. The second is.
    """
    return [
        portmanteau(residuals, subject, var_lags, lags=1),
        portmanteau(residuals, subject, var_lags, lags=max(portmanteau_lags, var_lags + 1)),
        arch_lm(residuals, subject),
        *jarque_bera(residuals, subject),
    ]


def portmanteau(residuals: pd.DataFrame, subject: str, var_lags: int, lags: int) -> StatisticalTest:
    """Test the adjusted statistic, which has degrees of freedom only beyond the VAR's lags.

    With w the whitened residuals, it is the sum over lags h of |sum of w[t] w[t-h]'|^2 / (T - h).
    """
    w = _whitened(residuals)
    T, K = w.shape
    lags = min(lags, T - 1)
    statistic = sum(((w[h:].T @ w[:-h]) ** 2).sum() / (T - h) for h in range(1, lags + 1))
    degrees_of_freedom = max(0, K * K * (lags - var_lags))
    return _chi_squared_test(
        test="Portmanteau",
        subject=subject,
        null_hypothesis="no autocorrelation",
        statistic=statistic,
        degrees_of_freedom=degrees_of_freedom,
        lags=lags,
        why_invalid="" if degrees_of_freedom else "no degrees of freedom, so no p-value",
    )


def arch_lm(residuals: pd.DataFrame, subject: str) -> StatisticalTest:
    """Test whether the distinct products of the residuals depend on their last values."""
    w = _whitened(residuals)
    first, second = np.tril_indices(w.shape[1])
    products = pd.DataFrame(w[:, first] * w[:, second])
    product_count = products.shape[1]
    if len(products) < rows_needed(product_count, lags=1):
        statistic = nan
        why_invalid = f"too few rows for {product_count} regressors"
    else:
        errors = autoregression(products, lags=1, setting="window").residuals
        unexplained = np.trace(np.linalg.solve(products[1:].cov(), errors.cov()))
        statistic = len(errors) * (product_count - unexplained)
        why_invalid = ""
    return _chi_squared_test(
        test="ARCH-LM",
        subject=subject,
        null_hypothesis="no conditional heteroskedasticity",
        statistic=statistic,
        degrees_of_freedom=product_count**2,
        lags=1,
        why_invalid=why_invalid,
    )


def jarque_bera(residuals: pd.DataFrame, subject: str) -> list[StatisticalTest]:
    """Test the whitened residuals' skewness, and their kurtosis, against the normal's."""
    w = _whitened(residuals)
    T, K = w.shape
    statistics = {
        "skewness": T * ((w**3).mean(axis=0) ** 2).sum() / 6,
        "kurtosis": T * (((w**4).mean(axis=0) - 3) ** 2).sum() / 24,
    }
    return [
        _chi_squared_test(
            test=f"Jarque-Bera {moment}",
            subject=subject,
            null_hypothesis=f"Gaussian {moment}",
            statistic=statistic,
            degrees_of_freedom=K,
        )
        for moment, statistic in statistics.items()
    ]


def _whitened(residuals: pd.DataFrame) -> Array:
    """Give the residuals (T, K) with means of zero and the identity as their covariance."""
    centred = (residuals - residuals.mean()).to_numpy()
    cholesky = np.linalg.cholesky(centred.T @ centred / len(centred))
    return np.linalg.solve(cholesky, centred.T).T


def _chi_squared_test(
    test: str,
    subject: str,
    null_hypothesis: str,
    statistic: float,
    degrees_of_freedom: int,
    lags: float = nan,
    why_invalid: str = "",
) -> StatisticalTest:
    return StatisticalTest(
        test=test,
        subject=subject,
        null_hypothesis=null_hypothesis,
        statistic=statistic,
        p_value=nan if why_invalid else float(chdtrc(degrees_of_freedom, statistic)),
        lags=lags,
        degrees_of_freedom=degrees_of_freedom,
        note=why_invalid,
    )
