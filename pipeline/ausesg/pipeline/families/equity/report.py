"""The report on the Academy's model: its fit to the share index, and its published figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.pipeline import store
from ausesg.pipeline.families.equity.fit import EquityDetails
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, number, parameter_table
from ausesg.pipeline.report.style import panels, plot_dates, time_axes


def items(context: Context) -> Iterator[Item]:
    if "equity.fitted" in context.calibration.models:
        details = store.load(EquityDetails)
        yield _parameters(context, months=len(details.volatility))
        yield _against_constant_volatility(details.comparison)
        yield _volatility_figure(context, details.volatility)
        yield _volatility_table(details.volatility)
    exhibits = context.validated.exhibits
    if "academy_moments" in exhibits:
        yield _published_moments(exhibits["academy_moments"])
    for key, ratios in exhibits["wealth_ratios"].groupby("model", sort=False):
        yield _wealth_ratios(context, key, ratios.drop(columns="model"))


def _parameters(context: Context, months: int) -> Table:
    model = context.calibration.models["equity.fitted"]
    expected_return = model.parameters["expected return"].value
    dividend_yield = context.calibration.provenance.settings["equity"]["dividend_yield"]
    return Table(
        name="equity_parameters",
        title="Equity model fitted to the share index",
        units="Decimals; tau and the drift are a year, phi and sigma_v a month. Set values have no "
        "standard error",
        sentence=f"On {months} month-end returns the long-run expected return is "
        f"{expected_return:.1%} a year; the index excludes dividends, for which "
        f"{dividend_yield:.1%} is added.",
        data=parameter_table(model).drop(columns="error_understated"),
    )


def _against_constant_volatility(comparison: pd.DataFrame) -> Table:
    stochastic_aic, constant_aic = comparison["AIC"]
    preferred = "stochastic" if stochastic_aic < constant_aic else "constant"
    margin = abs(constant_aic - stochastic_aic)
    return Table(
        name="equity_comparison",
        title="Stochastic against constant volatility",
        units="Lower AIC and SIC are better",
        sentence=f"AIC prefers {preferred} volatility, by {margin:.1f}.",
        data=comparison,
    )


def _volatility_figure(context: Context, by_month: pd.DataFrame) -> Figure:
    canvas, axes = panels(("Monthly log return", "Filtered volatility, a year"), height=2.4)
    for ax, column in zip(axes, by_month, strict=True):
        ax.plot(plot_dates(by_month.index), by_month[column], lw=1)
        time_axes(ax, "decimal")
    volatility = by_month["volatility"]
    return context.figure(
        canvas,
        name="equity_volatility",
        title="Share returns and their filtered volatility",
        sentence=f"Volatility peaked at {volatility.max():.0%} in {volatility.idxmax()} and ends "
        f"at {volatility.iloc[-1]:.0%}.",
        units="Per cent",
    )


def _volatility_table(by_month: pd.DataFrame) -> Table:
    table = by_month.rename_axis("month").reset_index().astype({"month": str})
    return Table(
        name="equity_volatility",
        title="Filtered volatility",
        units="Decimals; the page shows the last year, the files every month",
        sentence=f"The mean is {by_month['volatility'].mean():.1%} a year.",
        data=table,
        shown=table.tail(12),
        folded=True,
    )


def _published_moments(tests: pd.DataFrame) -> Table:
    largest = tests["statistic"].abs().max()
    return Table(
        name="academy_moments",
        title="The Academy's funds against their published moments",
        units="Monthly log returns over 1,200 months; the statistic is the difference beyond "
        "rounding, in standard errors of both samples",
        sentence=f"The largest of {len(tests)} differences is {largest:.1f} standard errors.",
        data=tests,
        shown=tests[["subject", "test", "estimate", "expected", "standard_error", "statistic"]],
    )


def _wealth_ratios(context: Context, key: str, ratios: pd.DataFrame) -> Table:
    points = np.isfinite(ratios["standard"]).sum()
    tally = ratios["status"].value_counts()
    shown = ratios.drop(columns="high").rename(columns={"low": "95% interval"})
    shown["95% interval"] = ratios["low"].map(number) + " to " + ratios["high"].map(number)
    shown["percentile"] = ratios["percentile"].map("{:.1%}".format)
    return Table(
        name=f"wealth_ratios_{key.removeprefix('equity.')}",
        title=f"Wealth ratios: {context.calibration.models[key].label}",
        units="Multiples of the start. The Academy's standard, set for US total returns, is a "
        "ceiling below the median and a floor above it",
        sentence=f"Of {points} points {tally.get('pass', 0)} meet the standard, "
        f"{tally.get('borderline', 0)} are within sampling error of it and "
        f"{tally.get('fail', 0)} miss it.",
        data=ratios,
        shown=shown,
        folded=True,
    )
