"""The Academy's model: its fit to the share index, and its published figures."""

from collections.abc import Iterator

import numpy as np

from ausesg.pipeline import store
from ausesg.pipeline.families.equity.results import EquityDetails
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Item, Table, number, parameter_table
from ausesg.pipeline.report.style import panels, plot_dates, time_axes


def items(context: Context) -> Iterator[Item]:
    if "equity.fitted" in context.calibration.models:
        yield from _fit(context)
    yield from _published(context)


def _fit(context: Context) -> Iterator[Item]:
    model, details = context.calibration.models["equity.fitted"], store.load(EquityDetails)
    comparison, series = details.comparison, details.volatility
    dividends = context.calibration.provenance.settings["equity"]["dividend_yield"]
    yield Table(
        "equity_parameters",
        "Equity model fitted to the share index",
        "Decimals; tau and the drift are a year, phi and sigma_v a month. Set values have no "
        "standard error",
        f"On {len(series)} month-end returns the long-run expected return is "
        f"{model.parameters['expected return'].value:.1%} a year; the index excludes dividends, "
        f"for which {dividends:.1%} is added.",
        parameter_table(model).drop(columns="error_understated"),
    )
    gain = comparison["AIC"].diff().iloc[-1]
    yield Table(
        "equity_comparison",
        "Stochastic against constant volatility",
        "Lower AIC and SIC are better",
        f"AIC prefers {'stochastic' if gain > 0 else 'constant'} volatility, by {abs(gain):.1f}.",
        comparison,
    )
    canvas, axes = panels(("Monthly log return", "Filtered volatility, a year"), height=2.4)
    for ax, (_, values) in zip(axes, series.items(), strict=True):
        ax.plot(plot_dates(series.index), values, lw=1)
        time_axes(ax, "decimal")
    volatility = series["volatility"]
    yield context.figure(
        canvas,
        "equity_volatility",
        "Share returns and their filtered volatility",
        f"Volatility peaked at {volatility.max():.0%} in {volatility.idxmax()} and ends at "
        f"{volatility.iloc[-1]:.0%}.",
        "Per cent",
    )
    yield Table(
        "equity_volatility",
        "Filtered volatility",
        "Decimals; the page shows the last year, the files every month",
        f"The mean is {volatility.mean():.1%} a year.",
        table := series.rename_axis("month").reset_index().astype({"month": str}),
        table.tail(12),
        folded=True,
    )


def _published(context: Context) -> Iterator[Item]:
    exhibits = context.validated.exhibits
    if (moments := exhibits.get("academy_moments")) is not None:
        yield Table(
            "academy_moments",
            "The Academy's funds against their published moments",
            "Monthly log returns over 1,200 months; the statistic is the difference beyond "
            "rounding, in standard errors of both samples",
            f"The largest of {len(moments)} differences is {moments['statistic'].abs().max():.1f} "
            "standard errors.",
            moments,
            moments[["subject", "test", "estimate", "expected", "standard_error", "statistic"]],
        )
    for key, own in exhibits["wealth_ratios"].groupby("model", sort=False):
        table = own.drop(columns="model")
        tally = table["status"].value_counts()
        interval = table["low"].map(number) + " to " + table["high"].map(number)
        yield Table(
            f"wealth_ratios_{key.removeprefix('equity.')}",
            f"Wealth ratios: {context.calibration.models[key].label}",
            "Multiples of the start. The Academy's standard, set for US total returns, is a "
            "ceiling below the median and a floor above it",
            f"Of {np.isfinite(table['standard']).sum()} points {tally.get('pass', 0)} meet the "
            "standard, "
            f"{tally.get('borderline', 0)} are within sampling error of it and "
            f"{tally.get('fail', 0)} miss it.",
            table,
            table.assign(low=interval, percentile=table["percentile"].map("{:.1%}".format))
            .drop(columns="high")
            .rename(columns={"low": "95% interval"}),
            folded=True,
        )
