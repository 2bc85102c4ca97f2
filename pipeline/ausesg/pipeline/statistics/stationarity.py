"""Unit-root tests, before and after differencing."""

import pandas as pd
from arch.unitroot import ADF, PhillipsPerron
from arch.utility.exceptions import InfeasibleTestException

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.statistics.results import StatisticalTest, UnitRoots, tabulate

FEWEST_QUARTERS_FOR_UNIT_ROOTS = 20
# What the two tests say of a series, by how many of them reject a unit root.
EVIDENCE_BY_REJECTIONS = {0: "unit root", 1: "mixed", 2: "stationary"}


def unit_root_tests(panel: Panel, differenced: list[str], level: float) -> UnitRoots:
    """Test every series, and the `differenced` ones again as changes, at a significance `level`."""
    before = panel.transformed()
    after = panel.transformed(differenced)[differenced]
    if len(before) < FEWEST_QUARTERS_FOR_UNIT_ROOTS:
        raise InputError(
            f"too few rows: the unit-root tests need {FEWEST_QUARTERS_FOR_UNIT_ROOTS} quarters, "
            f"and the window has {len(before)}. Add data, or widen `window` in params.yaml."
        )
    standard = []
    published = []
    # In arch's codes, the paper's trend is none ("n"), or a constant and a time trend ("ct").
    for differencing, data, trend in (("before", before, "n"), ("after", after, "ct")):
        for _, series in data.items():
            standard.append(_standard_tests(series).assign(differencing=differencing))
            published.append(_papers_tests(series, trend, level).assign(differencing=differencing))
    tests = pd.concat(standard, ignore_index=True)
    return UnitRoots(
        tests=tests,
        published_variants=pd.concat(published, ignore_index=True),
        verdicts=_verdicts(tests, list(before), differenced, level),
    )


def _standard_tests(series: pd.Series) -> pd.DataFrame:
    """Run the two tests that the verdicts rest on. Both have a constant."""
    most_lags = min(8, len(series) // 6)
    adf = _run("ADF", series, ADF(series, trend="c", max_lags=most_lags, method="aic"))
    phillips_perron = _run("Phillips-Perron", series, PhillipsPerron(series, trend="c"))
    return tabulate([adf, phillips_perron])


def _papers_tests(series: pd.Series, trend: str, level: float) -> pd.DataFrame:
    """Run the paper's tests. Its ADF keeps the first rejection at 0 to 4 lags, which biases it."""
    by_lags = [_run("ADF", series, ADF(series, lags=lags, trend="n")) for lags in range(5)]
    adf = next((test for test in by_lags if test.p_value < level), by_lags[-1])
    z_rho = PhillipsPerron(series, lags=4, trend=trend, test_type="rho")
    return tabulate([adf, _run("Phillips-Perron Z-rho", series, z_rho)])


def _run(name: str, series: pd.Series, test: ADF | PhillipsPerron) -> StatisticalTest:
    try:
        return StatisticalTest(
            test=name,
            subject=series.name,
            null_hypothesis="unit root",
            statistic=test.stat,
            p_value=test.pvalue,
            lags=test.lags,
        )
    except InfeasibleTestException:
        raise InputError(
            f"series {series.name} varies too little for a unit-root test. Check its values."
        ) from None


def _verdicts(
    tests: pd.DataFrame, names: list[str], differenced: list[str], level: float
) -> pd.DataFrame:
    """Say for each series whether the tests agree with the choice to difference it, or not to."""
    rejected = tests["p_value"] < level
    rejections = rejected.groupby([tests["subject"], tests["differencing"]]).sum()
    rows = []
    for name in names:
        before = EVIDENCE_BY_REJECTIONS[rejections[name, "before"]]
        after = EVIDENCE_BY_REJECTIONS[rejections[name, "after"]] if name in differenced else ""
        if (before, after) in {("stationary", ""), ("unit root", "stationary")}:
            verdict = "agree"
        elif "mixed" in (before, after):
            verdict = "are mixed"
        else:
            verdict = "disagree"
        rows.append((name, "yes" if name in differenced else "no", before, after, verdict))
    return pd.DataFrame(rows, columns=["series", "differenced", "before", "after", "tests"])
