"""Unit-root tests, before and after differencing."""

from collections.abc import Iterator

import pandas as pd
from arch.unitroot import ADF, PhillipsPerron
from arch.utility.exceptions import InfeasibleTestException

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.statistics.results import UnitRoots
from ausesg.pipeline.statistics.significance import StatisticalTest, tabulate

FEWEST_ROWS = 20


def _result(name: str, series: pd.Series, test: ADF | PhillipsPerron) -> StatisticalTest:
    try:
        return StatisticalTest(name, series.name, "unit root", test.stat, test.pvalue, test.lags)
    except InfeasibleTestException:
        raise InputError(
            f"series {series.name} varies too little for a unit-root test. Check its values."
        ) from None


def _judged(series: pd.Series) -> Iterator[StatisticalTest]:
    most = min(8, len(series) // 6)
    yield _result("ADF", series, ADF(series, trend="c", max_lags=most, method="aic"))
    yield _result("Phillips-Perron", series, PhillipsPerron(series, trend="c"))


def _as_published(series: pd.Series, trend: str, level: float) -> Iterator[StatisticalTest]:
    """The paper tries 0 to 4 lags and keeps the first rejection, which biases the test."""
    tries = [_result("ADF", series, ADF(series, lags, "n")) for lags in range(5)]
    yield next((test for test in tries if test.p_value < level), tries[-1])
    yield _result("Phillips-Perron Z-rho", series, PhillipsPerron(series, 4, trend, "rho"))


def unit_root_tests(panel: Panel, differenced: list[str], level: float) -> UnitRoots:
    before, after = panel.transformed(), panel.transformed(differenced)[differenced]
    if len(before) < FEWEST_ROWS:
        raise InputError(
            f"too few rows: the unit-root tests need {FEWEST_ROWS} quarters, and the window has "
            f"{len(before)}. Add data, or widen `window` in params.yaml."
        )
    judged, published = [], []
    for form, data, trend in (("before", before, "n"), ("after", after, "ct")):
        for _, series in data.items():
            judged.append(tabulate(_judged(series)).assign(differencing=form))
            published.append(
                tabulate(_as_published(series, trend, level)).assign(differencing=form)
            )
    tests = pd.concat(judged, ignore_index=True)
    rejections = (tests["p_value"] < level).groupby([tests["subject"], tests["differencing"]]).sum()
    evidence = {0: "unit root", 1: "mixed", 2: "stationary"}
    rows = []
    for name in before:
        first = evidence[rejections[name, "before"]]
        second = evidence[rejections[name, "after"]] if name in differenced else ""
        agrees = (first, second) in {("stationary", ""), ("unit root", "stationary")}
        verdict = "agree" if agrees else "are mixed" if "mixed" in (first, second) else "disagree"
        rows.append((name, "yes" if name in differenced else "no", first, second, verdict))
    return UnitRoots(
        tests,
        pd.concat(published, ignore_index=True),
        pd.DataFrame(rows, columns=["series", "differenced", "before", "after", "tests"]),
    )
