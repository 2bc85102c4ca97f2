"""Granger and instantaneous causality, in a bivariate VAR for each pair of series."""

from itertools import combinations

import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VAR

from ausesg.results import StatisticalTest, tabulate
from ausesg.statistics.regression import autoregression


def causality_tests(data: pd.DataFrame, most_lags: int) -> pd.DataFrame:
    """The subject is the cause. Lags are chosen by AIC on a common sample."""
    tests, effects = [], []
    for pair in combinations(data.columns, 2):
        autoregression(data[list(pair)], most_lags, "tests.causality_lags")  # refuses too few rows
        model = VAR(data[list(pair)].to_numpy())
        criteria = model.select_order(most_lags).ics["aic"][1:]
        lags = 1 + criteria.index(min(criteria))
        fit = model.fit(lags)
        for i in (0, 1):
            for name, result in (
                ("Granger", fit.test_causality(1 - i, i)),
                ("Instantaneous", fit.test_inst_causality(i)),
            ):
                null = f"no {name} causality".replace("Inst", "inst")
                tests.append(
                    StatisticalTest(name, pair[i], null, result.test_statistic, result.pvalue, lags)
                )
                effects.append(pair[1 - i])
    table = tabulate(tests).rename(columns={"subject": "cause"})
    table.insert(2, "effect", effects)
    return table
