"""What each generator's paths look like."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ausesg.generators.calibration.families import LEADING
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import zero_coupon_yield
from ausesg.generators.scenarios.fan import draw_fan
from ausesg.pipeline import store
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.digest import Digests
from ausesg.pipeline.report.items import Figure, Item, Table, count
from ausesg.pipeline.report.style import BLACK, panels, time_axes, when
from ausesg.pipeline.validation.series import is_monthly, line_up

SHOWN_YEARS = 15  # of history


def leading(context: Context) -> Iterator[Item]:
    """The fan charts that open the report."""
    if digest := store.load(Digests).models.get(LEADING):
        yield _growth(context, digest.growth)
        yield _paths(context, LEADING, digest.summary)


def items(context: Context) -> Iterator[Item]:
    digests = store.load(Digests).models
    summaries = {key: own.summary for key, own in digests.items()}
    for key, summary in summaries.items():
        if key != LEADING:
            yield _paths(context, key, summary)

    table = pd.concat(summaries, names=["model"]).reset_index()
    table["date"] = table["date"].dt.strftime("%Y-%m-%d")
    yield Table(
        "scenario_summary",
        "Scenario quantiles",
        "Rates are decimals. The page shows the last date, the files every quarter",
        f"{count(len(summaries), 'model')} ran for "
        f"{count(context.settings.simulation.years, 'year')}, "
        f"with {count(context.settings.simulation.paths, 'path')} each.",
        table,
        table.groupby(["model", "variable"]).tail(1),
        folded=True,
    )


def _paths(context: Context, key: str, summary: pd.DataFrame) -> Figure:
    model, names = context.calibration.models[key], list(summary.index.unique(0))
    process = model.process(Plan(1, "year", names))
    units = {v.name: v.unit for v in process.variables}
    # Wealth starts from 1, and so does not continue its history.
    history = {n: past for n, past in _history(context, model) if process.start.get(n) != 1}
    wealth = " (wealth from 1)" if set(map(process.start.get, units)) == {1} else ""
    name, title = f"fan_{key.replace('.', '_')}", f"Scenarios: {model.label}{wealth}"
    return fan(context, name, title, summary, history, {n: context.label(n) for n in names}, units)


def _growth(context: Context, summary: pd.DataFrame) -> Figure:
    names, past = list(summary.index.unique(0)), {}
    for series in line_up(context.calibration.models[LEADING], context.data):
        if series.name in names and series.quarterly is not None:
            past[series.name] = (series.quarterly / series.quarterly.shift(4) - 1).iloc[
                -4 * SHOWN_YEARS :
            ]
    titles = {name: f"{context.label(name)}, growth" for name in names}
    figure = fan(
        context,
        f"growth_{LEADING}",
        "Scenarios: inflation and growth",
        summary,
        past,
        titles,
        dict.fromkeys(names, "decimal"),
    )
    return replace(figure, units="Per cent, over the year to each quarter")


def _history(context: Context, model: Model) -> Iterator[tuple[str, pd.Series]]:
    for tau, yields in context.data.curve.items():
        yield zero_coupon_yield(tau).name, yields.iloc[-12 * SHOWN_YEARS :]
    monthly = is_monthly(model)
    for series in line_up(model, context.data):
        if monthly and series.month_ends is not None:
            yield series.name, series.month_ends.iloc[-12 * SHOWN_YEARS :]
        elif series.quarterly is not None:
            yield series.name, series.quarterly.iloc[-4 * SHOWN_YEARS :]


def fan(
    context: Context,
    name: str,
    title: str,
    summary: pd.DataFrame,
    history: Mapping[str, pd.Series],
    titles: dict[str, str],
    units: Mapping[str, str],
) -> Figure:
    canvas, axes = panels(titles.values(), height=2.0 if len(titles) > 3 else 2.6)
    for ax, variable in zip(axes, titles, strict=True):
        draw_fan(ax, summary.loc[variable])
        if variable in history:
            past = history[variable]  # with its gaps, which must not be drawn as data
            ax.plot(when(past.index), past, "-", color=BLACK, label="history")
        time_axes(ax, units[variable])
    first = next(iter(titles))
    last, form = summary.loc[first].iloc[-1], ".2%" if units[first] == "decimal" else ",.2f"
    sentence = (
        f"In {last.name.year} the median of {titles[first]} is {last['50%']:{form}}, and 90% of "
        f"paths lie between {last['5%']:{form}} and {last['95%']:{form}}."
    )
    scale = "Per cent; an index in its source's units; wealth as a multiple of the start"
    return context.figure(canvas, name, title, sentence, scale)
