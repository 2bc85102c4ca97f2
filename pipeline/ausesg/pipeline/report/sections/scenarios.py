"""What each generator's paths look like."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ausesg.generators.calibration.families import LEADING
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import zero_coupon_yield
from ausesg.generators.scenarios.scenario_set import draw_fan
from ausesg.pipeline import store
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.digest import Digests
from ausesg.pipeline.report.items import Figure, Item, Table, count
from ausesg.pipeline.report.style import BLACK, panels, plot_dates, time_axes
from ausesg.pipeline.validation.series import is_monthly, line_up

SHOWN_HISTORY_YEARS = 15


def leading(context: Context) -> Iterator[Item]:
    """Give the economy model's fan charts, which open the report."""
    if digest := store.load(Digests).models.get(LEADING):
        yield _growth_fans(context, digest.growth)
        yield _level_fans(context, LEADING, digest.summary)


def items(context: Context) -> Iterator[Item]:
    """Give the other models' fan charts, and every model's quantiles."""
    summaries = {key: digest.summary for key, digest in store.load(Digests).models.items()}
    for key, summary in summaries.items():
        if key != LEADING:
            yield _level_fans(context, key, summary)
    yield _quantiles(context, summaries)


def _quantiles(context: Context, summaries: dict[str, pd.DataFrame]) -> Table:
    simulation = context.settings.simulation
    table = pd.concat(summaries, names=["model"]).reset_index()
    table["date"] = table["date"].dt.strftime("%Y-%m-%d")
    return Table(
        name="scenario_summary",
        title="Scenario quantiles",
        units="Rates are decimals. The page shows the last date, the files every quarter",
        sentence=f"{count(len(summaries), 'model')} ran for {count(simulation.years, 'year')}, "
        f"with {count(simulation.paths, 'path')} each.",
        data=table,
        shown=table.groupby(["model", "variable"]).tail(1),
        folded=True,
    )


def _level_fans(context: Context, key: str, summary: pd.DataFrame) -> Figure:
    model = context.calibration.models[key]
    names = list(summary.index.unique(0))
    process = model.process(Plan(1, "year", names))
    units = {variable.name: variable.unit for variable in process.variables}
    # Wealth starts from 1, and so does not continue its history.
    wealth = {name for name, start in process.start.items() if start == 1}
    history = {name: past for name, past in _recent_history(context, model) if name not in wealth}
    title = f"Scenarios: {model.label}"
    if set(units) <= wealth:
        title += " (wealth from 1)"
    return fan(
        context,
        name=f"fan_{key.replace('.', '_')}",
        title=title,
        summary=summary,
        history=history,
        titles={name: context.label(name) for name in names},
        units=units,
    )


def _recent_history(context: Context, model: Model) -> Iterator[tuple[str, pd.Series]]:
    """Give the history of each yield, and then of the model's series. The later of a name wins."""
    for maturity, yields in context.data.curve.items():
        yield zero_coupon_yield(maturity).name, yields.tail(12 * SHOWN_HISTORY_YEARS)
    monthly = is_monthly(model)
    for series in line_up(model, context.data):
        if monthly and series.month_ends is not None:
            yield series.name, series.month_ends.tail(12 * SHOWN_HISTORY_YEARS)
        elif series.quarterly is not None:
            yield series.name, series.quarterly.tail(4 * SHOWN_HISTORY_YEARS)


def _growth_fans(context: Context, summary: pd.DataFrame) -> Figure:
    names = list(summary.index.unique(0))
    history = {}
    for series in line_up(context.calibration.models[LEADING], context.data):
        if series.name in names and series.quarterly is not None:
            growth = series.quarterly / series.quarterly.shift(4) - 1
            history[series.name] = growth.tail(4 * SHOWN_HISTORY_YEARS)
    figure = fan(
        context,
        name=f"growth_{LEADING}",
        title="Scenarios: inflation and growth",
        summary=summary,
        history=history,
        titles={name: f"{context.label(name)}, growth" for name in names},
        units=dict.fromkeys(names, "decimal"),
    )
    return replace(figure, units="Per cent, over the year to each quarter")


def fan(
    context: Context,
    name: str,
    title: str,
    summary: pd.DataFrame,
    history: Mapping[str, pd.Series],
    titles: dict[str, str],
    units: Mapping[str, str],
) -> Figure:
    """Draw a fan chart of each variable in `titles`, after its history if it has one."""
    canvas, axes = panels(titles.values(), height=2.0 if len(titles) > 3 else 2.6)
    for ax, variable in zip(axes, titles, strict=True):
        draw_fan(ax, summary.loc[variable])
        if variable in history:
            past = history[variable]  # with its gaps, which must not be drawn as data
            ax.plot(plot_dates(past.index), past, "-", color=BLACK, label="history")
        time_axes(ax, units[variable])

    first_variable = next(iter(titles))
    last_row = summary.loc[first_variable].iloc[-1]
    number_format = ".2%" if units[first_variable] == "decimal" else ",.2f"
    low, median, high = (format(last_row[level], number_format) for level in ("5%", "50%", "95%"))
    return context.figure(
        canvas,
        name=name,
        title=title,
        sentence=f"In {last_row.name.year} the median of {titles[first_variable]} is {median}, "
        f"and 90% of paths lie between {low} and {high}.",
        units="Per cent; an index in its source's units; wealth as a multiple of the start",
    )
