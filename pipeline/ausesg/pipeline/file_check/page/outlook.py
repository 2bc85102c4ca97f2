"""The sections that show what the paths look like: their returns, and their fans."""

from collections.abc import Iterator
from math import ceil

import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ausesg.generators.scenarios.scenario_set import draw_fan
from ausesg.pipeline.file_check.page.agreement import MOST_PANELS_IN_A_FIGURE
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.file_check.wording import figure
from ausesg.pipeline.report.items import Figure, Item, Table, count
from ausesg.pipeline.report.style import panels, time_axes, to_png

WIDEST_LINEAR_FAN = 30  # the ratio of a fan's top to its bottom, beyond which it needs a log scale


def returns(findings: Findings) -> Iterator[Item]:
    pooled = findings.summaries.returns if findings.summaries else None
    if not pooled:
        return
    rows = []
    for number, (name, figures) in enumerate(pooled.table().iterrows(), start=1):
        compound_return, volatility, *correlations = figures
        rows.append(
            [
                number,
                findings.file.variables[name].label,
                figure(compound_return, ".2%"),
                figure(volatility, ".2%"),
                *(figure(correlation, ".2f") for correlation in correlations),
            ]
        )
    numbers = map(str, range(1, len(rows) + 1))
    yield Table(
        name="returns",
        title="Returns, volatilities and correlations",
        units=(
            "The return is compound. The rest are of yearly log returns, pooled over paths and "
            "years"
        ),
        sentence=(
            f"Over the first {count(pooled.years, 'year')}. The numbered columns hold the "
            "correlations."
        ),
        data=pd.DataFrame(rows, columns=["", "asset", "return", "volatility", *numbers]),
    )


def fans(findings: Findings) -> Iterator[Item]:
    """A fan chart for each variable, shared evenly among as few figures as will hold them."""
    if not findings.summaries:
        return
    quantiles = findings.summaries.fans()
    variables = [findings.file.variables[name] for name in quantiles]
    figure_count = ceil(len(variables) / MOST_PANELS_IN_A_FIGURE)
    for i in range(figure_count):
        first = i * len(variables) // figure_count
        end = (i + 1) * len(variables) // figure_count
        shown = variables[first:end]
        canvas, axes = panels((variable.label for variable in shown), height=1.9)
        for ax, variable in zip(axes, shown, strict=True):
            _draw_fan_to_scale(ax, quantiles[variable.name], variable.unit)
        yield Figure(
            name=f"fans_{i + 1}",
            title="The paths' ranges" if i == 0 else "The paths' ranges, continued",
            units="Rates in per cent a year. An index with a wide range has a log scale",
            sentence=f"From all {count(findings.file.count, 'path')}.",
            png=to_png(canvas, findings.file.description.synthetic),
        )


def _draw_fan_to_scale(ax: Axes, quantiles: pd.DataFrame, unit: str) -> None:
    draw_fan(ax, quantiles)
    top_over_bottom = quantiles["95%"].max() / quantiles["5%"].min()
    if unit == "index" and top_over_bottom > WIDEST_LINEAR_FAN:
        ax.set_yscale("log")
        ticks_a_decade = (1, 3) if top_over_bottom < 1000 else (1,)
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=ticks_a_decade))
        ax.yaxis.set_minor_locator(ticker.NullLocator())
    time_axes(ax, unit)
