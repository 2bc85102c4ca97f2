"""What data went in, and what the checks of them found."""

from collections.abc import Iterator
from math import nan

import pandas as pd

from ausesg.pipeline import store
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.data.sources import source_spans
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import BLUE, ORANGE, panels, plot_dates, time_axes


def items(context: Context) -> Iterator[Item]:
    yield _windows(context)
    yield _input_files(context)
    spans = source_spans(context.data)
    if len(spans):
        yield _source_spans(context, spans)
    yield _data_checks(context)
    yield _quarterly_series(context)
    yield _transformed_series(context)
    margins = context.panel.margins()
    if not margins.empty:
        yield _margins(context, margins)
        yield _correlated_pairs(context, margins)
    regions = store.load(Ingested).regions
    if len(regions):
        yield _sydney_against_nsw(context, regions)


def _windows(context: Context) -> Table:
    windows = context.data.windows
    quarters = count(len(context.panel.window), "quarter")
    first_to_end = windows.iloc[0]["end limited by"].split(", ")
    return Table(
        name="windows",
        title="Windows",
        units="Quarters for the VAR, the cascade and the anchored model; months for the rest",
        sentence=f"The quarterly window holds {quarters}; its end is set by "
        f"{words(map(context.label, first_to_end))}.",
        data=windows,
    )


def _input_files(context: Context) -> Table:
    inputs = pd.DataFrame(source.model_dump() for source in context.calibration.provenance.inputs)
    return Table(
        name="inputs",
        title="Input files",
        units="First and last dates in each file",
        sentence=f"The series come from {count(inputs['file'].nunique(), 'file')}, which end "
        f"between {inputs['last'].min()} and {inputs['last'].max()}.",
        data=inputs,
        shown=inputs.assign(sha256=inputs["sha256"].str[:12]),
    )


def _source_spans(context: Context, spans: pd.DataFrame) -> Table:
    borrowers = spans.loc[spans["borrowed_from"] != "", "series"].unique()
    sentence = "Where a series has several sources, each fills the months that those before it lack"
    if len(borrowers):
        sentence += f"; another series' figures fill in {words(map(context.label, borrowers))}"
    return Table(
        name="source_spans",
        title="Which source gives which months",
        units="Months inside the windows. A quarterly value stands in its quarter's last month",
        sentence=f"{sentence}.",
        data=spans,
    )


def _data_checks(context: Context) -> Table:
    findings = store.load(Checked).findings
    warnings = findings[findings["status"] == "warn"]
    subjects = words(map(context.label, warnings["series"].unique()), empty="no series")
    return Table(
        name="data_checks",
        title="Data checks",
        units="Span, gaps, repeated dates, frequency, constant runs, jumps, breaks, staleness, "
        "scale, and the curve against bonds; a check that is not listed found nothing",
        sentence=f"The checks raised {count(len(warnings), 'warning')}, on {subjects}.",
        data=findings,
    )


def _quarterly_series(context: Context) -> Figure:
    variables, levels = context.panel.variables, context.panel.window
    canvas, axes = panels(variable.label for variable in variables)
    for ax, variable in zip(axes, variables, strict=True):
        ax.plot(plot_dates(levels.index), levels[variable.name])
        time_axes(ax, variable.unit)
    sentence = f"The window is {levels.index[0]} to {levels.index[-1]}"
    if indices := [variable.name for variable in variables if variable.unit == "index"]:
        multiples = (levels.iloc[-1] / levels.iloc[0])[indices]
        sentence += f"; {context.label(multiples.idxmax())} grew most, {multiples.max():.1f} times"
    return context.figure(canvas, "series_raw", "Quarterly series", f"{sentence}.")


def _transformed_series(context: Context) -> Figure:
    transformed = context.panel.transformed(context.settings.var.differenced)
    canvas, axes = panels(map(context.transformed_label, transformed))
    for ax, name in zip(axes, transformed, strict=True):
        ax.plot(plot_dates(transformed.index), transformed[name])
        time_axes(ax, "decimal")
    deviations = transformed.std()
    return context.figure(
        canvas,
        name="series_transformed",
        title="The series as the VAR sees them",
        sentence=f"The most variable is {context.label(deviations.idxmax())}, with a standard "
        f"deviation of {deviations.max():.1%} a quarter.",
        units="Per cent; growth (in logs) and changes are per quarter",
    )


def _margins(context: Context, margins: pd.DataFrame) -> Table:
    rules = (
        f"{context.label(pair.series)} is {context.label(pair.follows)} plus {pair.margin:.3%}"
        for pair in margins.itertuples()
    )
    return Table(
        name="margins",
        title="Series that the VAR derives from others",
        units="Margins are decimals a year",
        sentence=f"{words(rules)}.",
        data=margins,
    )


def _correlated_pairs(context: Context, margins: pd.DataFrame) -> Figure:
    levels = context.panel.window
    pairs = list(margins.itertuples())
    titles = (f"{context.label(pair.series)} and {context.label(pair.follows)}" for pair in pairs)
    canvas, axes = panels(titles, height=2.6)
    margin_ranges = []
    for ax, pair in zip(axes, pairs, strict=True):
        ax.plot(plot_dates(levels.index), levels[pair.series], label="the derived series")
        ax.plot(plot_dates(levels.index), levels[pair.follows], label="the series that it follows")
        time_axes(ax, "decimal")
        margin = levels[pair.series] - levels[pair.follows]
        margin_ranges.append(f"from {margin.min():.1%} to {margin.max():.1%}")
    correlations = (f"{pair.correlation:.2f}" for pair in pairs)
    return context.figure(
        canvas,
        name="correlated_pairs",
        title="The correlated pairs",
        sentence=f"The correlations are {words(correlations)}, and the margins ran "
        f"{words(margin_ranges)}.",
    )


def _sydney_against_nsw(context: Context, regions: pd.DataFrame) -> Figure:
    declared = context.data.dataset.series
    canvas, axes = panels(map(context.label, regions["series"].unique()), height=2.6)
    comparisons = []
    for ax, (name, table) in zip(axes, regions.groupby("series", sort=False), strict=True):
        for area, colour in (("NSW", BLUE), ("Sydney", ORANGE)):
            rows = table[table["area"] == area].sort_values("date")
            ax.plot(rows["date"], rows["mean"], label=f"{area}: mean of regions")
            label = f"{area}: interquartile range"
            ax.fill_between(
                rows["date"], rows["25%"], rows["75%"], color=colour, alpha=0.2, lw=0, label=label
            )
        is_index = name in declared and declared[name].unit == "index"
        time_axes(ax, "index" if is_index else "decimal")
        mean_range = (table["75%"] - table["25%"]).groupby(table["area"]).mean()
        ratio = mean_range["Sydney"] / (mean_range["NSW"] or nan)
        comparisons.append(f"{ratio:.1f} times as wide for {context.label(name)}")
    sentence = f"Against all of NSW, the range across Sydney's regions is {words(comparisons)}."
    return context.figure(canvas, "sydney_against_nsw", "Sydney against NSW", sentence)
