"""The sections on what the user asked of the paths, their returns, and their fans."""

from collections.abc import Iterator

import pandas as pd
from matplotlib import ticker

from ausesg.generators.scenarios.fan import draw_fan
from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.page.parts import MOST_PANELS, rows_of, side_by_side, tally
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.file_check.wording import figure
from ausesg.pipeline.report.items import Figure, Item, Table, count
from ausesg.pipeline.report.style import panels, time_axes, to_png

TARGETS = {
    Topic.VIEWS: ("views", "A rate's mean level, or an index's compound growth a year"),
    Topic.CONDITIONS: (
        "conditions",
        "The mean of a rate at the period's end, or of growth over it",
    ),
    Topic.ASSETS: ("assets", "Of yearly log returns. A return is compound, and after any fee"),
}
WIDE = 30  # the ratio of a fan's top to its bottom, beyond which it needs a log scale


def targets(findings: Findings) -> Iterator[Item]:
    for topic, (name, units) in TARGETS.items():
        if len(rows := rows_of(findings, topic)):
            yield Table(name, topic, units, tally(rows), side_by_side(rows, "of", "stated"))


def returns(findings: Findings) -> Iterator[Item]:
    if not findings.summaries or not (own := findings.summaries.returns):
        return
    values = own.table().to_numpy()
    table = pd.DataFrame(
        [
            [i, findings.file.variables[name].label]
            + [figure(value, ".2%" if j < 2 else ".2f") for j, value in enumerate(row)]
            for i, (name, row) in enumerate(zip(own.names, values, strict=True), 1)
        ],
        columns=["", "asset", "return", "volatility", *map(str, range(1, len(values) + 1))],
    )
    yield Table(
        "returns",
        "Returns, volatilities and correlations",
        "The return is compound. The rest are of yearly log returns, pooled over paths and years",
        f"Over the first {count(own.years, 'year')}. The numbered columns hold the correlations.",
        table,
    )


def fans(findings: Findings) -> Iterator[Item]:
    found = list(findings.summaries.fans().items()) if findings.summaries else []
    figures = -(-len(found) // MOST_PANELS)
    for i in range(figures):
        own = found[i * len(found) // figures : (i + 1) * len(found) // figures]
        canvas, axes = panels((findings.file.variables[name].label for name, _ in own), height=1.9)
        for ax, (name, quantiles) in zip(axes, own, strict=True):
            unit = findings.file.variables[name].unit
            draw_fan(ax, quantiles)
            if unit == "index" and (ratio := quantiles["95%"].max() / quantiles["5%"].min()) > WIDE:
                ax.set_yscale("log")
                ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 3) if ratio < 1000 else (1,)))
                ax.yaxis.set_minor_locator(ticker.NullLocator())
            time_axes(ax, unit)
        yield Figure(
            f"fans_{i + 1}",
            "The paths' ranges" + ", continued" * bool(i),
            "Rates in per cent a year. An index with a wide range has a log scale",
            f"From all {count(findings.file.count, 'path')}.",
            to_png(canvas, findings.file.about["synthetic"]),
        )
