"""What went in, and what the checks found."""

from collections.abc import Iterator

import pandas as pd

from ausesg.pipeline import store
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import BLUE, ORANGE, panels, time_axes, when


def items(context: Context) -> Iterator[Item]:
    about, windows = context.calibration.provenance, context.data.windows
    limit = windows.iloc[0]
    yield Table(
        "windows",
        "Windows",
        "Quarters for the VAR, the cascade and the anchored model; months for the rest",
        f"The quarterly window holds {count(len(context.panel.window), 'quarter')}; its end is set "
        f"by {words(map(context.label, limit['end limited by'].split(', ')))}.",
        windows,
    )
    inputs = pd.DataFrame(item.model_dump() for item in about.inputs)
    yield Table(
        "inputs",
        "Input files",
        "First and last dates in each file",
        f"The series come from {count(inputs['file'].nunique(), 'file')}, which end between "
        f"{inputs['last'].min()} and {inputs['last'].max()}.",
        inputs,
        inputs.assign(sha256=inputs["sha256"].str[:12]),
    )
    findings = store.load(Checked).findings
    warnings = findings[findings["status"] == "warn"]
    yield Table(
        "data_checks",
        "Data checks",
        "Span, gaps, repeated dates, frequency, constant runs, jumps, breaks, staleness, scale, "
        "and the curve against bonds; a check that is not listed found nothing",
        f"The checks raised {count(len(warnings), 'warning')}, on "
        f"{words(map(context.label, warnings['series'].unique()), 'no series')}.",
        findings,
    )
    yield from _series(context)
    yield from _followers(context)
    if len(regions := store.load(Ingested).regions):
        yield _regions(context, regions)


def _series(context: Context) -> Iterator[Item]:
    panel, levels = context.panel, context.panel.window
    span = f"{levels.index[0]} to {levels.index[-1]}"
    canvas, axes = panels(variable.label for variable in panel.variables)
    for ax, variable in zip(axes, panel.variables, strict=True):
        ax.plot(when(levels.index), levels[variable.name])
        time_axes(ax, variable.unit)
    growth = (levels.iloc[-1] / levels.iloc[0])[
        [v.name for v in panel.variables if v.unit == "index"]
    ]
    most = (
        f"; {context.label(growth.idxmax())} grew most, {growth.max():.1f} times"
        if len(growth)
        else ""
    )
    yield context.figure(canvas, "series_raw", "Quarterly series", f"The window is {span}{most}.")

    data = panel.transformed(context.settings.var.differenced)
    canvas, axes = panels(map(context.transformed_label, data))
    for ax, (_, series) in zip(axes, data.items(), strict=True):
        ax.plot(when(data.index), series)
        time_axes(ax, "decimal")
    yield context.figure(
        canvas,
        "series_transformed",
        "The series as the VAR sees them",
        f"The most variable is {context.label(data.std().idxmax())}, with a standard deviation of "
        f"{data.std().max():.1%} a quarter.",
        "Per cent; growth (in logs) and changes are per quarter",
    )


def _followers(context: Context) -> Iterator[Item]:
    margins, levels = context.panel.margins(), context.panel.window
    if margins.empty:
        return
    rows = list(margins.itertuples())
    yield Table(
        "margins",
        "Series that the VAR derives from others",
        "Margins are decimals a year",
        words(
            f"{context.label(r.series)} is {context.label(r.follows)} plus {r.margin:.3%}"
            for r in rows
        )
        + ".",
        margins,
    )
    canvas, axes = panels(
        (f"{context.label(r.series)} and {context.label(r.follows)}" for r in rows), height=2.6
    )
    for ax, row in zip(axes, rows, strict=True):
        ax.plot(when(levels.index), levels[row.series], label="the derived series")
        ax.plot(when(levels.index), levels[row.follows], label="the series that it follows")
        time_axes(ax, "decimal")
    gaps = [levels[row.series] - levels[row.follows] for row in rows]
    yield context.figure(
        canvas,
        "correlated_pairs",
        "The correlated pairs",
        f"The correlations are {words(f'{row.correlation:.2f}' for row in rows)}, and the margins "
        f"ran {words(f'from {gap.min():.1%} to {gap.max():.1%}' for gap in gaps)}.",
    )


def _regions(context: Context, regions: pd.DataFrame) -> Figure:
    declared = context.data.dataset.series
    canvas, axes = panels(map(context.label, regions["series"].unique()), height=2.6)
    ratios = []
    for ax, (name, table) in zip(axes, regions.groupby("series", sort=False), strict=True):
        for area, colour in (("NSW", BLUE), ("Sydney", ORANGE)):
            rows = table[table["area"] == area].sort_values("date")
            ax.plot(rows["date"], rows["mean"], label=f"{area}: mean of regions")
            label = f"{area}: interquartile range"
            ax.fill_between(
                rows["date"], rows["25%"], rows["75%"], color=colour, alpha=0.2, lw=0, label=label
            )
        time_axes(ax, "index" if name in declared and declared[name].unit == "index" else "decimal")
        width = (table["75%"] - table["25%"]).groupby(table["area"]).mean()
        ratios.append(
            f"{width['Sydney'] / (width['NSW'] or float('nan')):.1f} times as wide for "
            f"{context.label(name)}"
        )
    sentence = f"Against all of NSW, the range across Sydney's regions is {words(ratios)}."
    return context.figure(canvas, "sydney_against_nsw", "Sydney against NSW", sentence)
