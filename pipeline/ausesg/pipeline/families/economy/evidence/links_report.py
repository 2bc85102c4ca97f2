"""How the economy's series move together: in the standard stresses, and beside history."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ausesg.pipeline.report.context import Context, check_cell
from ausesg.pipeline.report.items import Figure, Item, Table, capital, count
from ausesg.pipeline.report.style import BLACK, BLUE, GREEN, GREY, ORANGE, panels, per_cent, wrap
from ausesg.pipeline.validation.links import link_of

BAND_WIDTHS_SHOWN_OUTSIDE = 1.2  # how far the chart of links goes on either side of a band


def items(context: Context) -> Iterator[Item]:
    """The charts of responses and of links, and the table of bands, where there are checks."""
    checks = context.validated.checks.query("model == 'economy'")
    links = checks[checks["topic"] == "links"]
    banded = checks[checks["topic"].isin(["links", "moves", "responses", "credit"])]
    if "responses" in context.validated.exhibits:
        yield _responses_figure(context, context.validated.exhibits["responses"])
    if len(links):
        yield _links_figure(context, links)
    if len(banded):
        yield _bands_table(banded)


def _responses_figure(context: Context, responses: pd.DataFrame) -> Figure:
    """A panel for each variable, with a line for each stress."""
    names = responses.columns.drop(["years", "stress", "model"])
    canvas, axes = panels(map(context.label, names), height=2.2)
    for ax, name in zip(axes, names, strict=True):
        ax.axhline(0, color=GREY, lw=0.8)
        for stress, response in responses.groupby("stress", sort=False):
            ax.plot([0, *response["years"]], [0, *response[name]], label=capital(stress))
        ax.yaxis.set_major_formatter(per_cent())
        ax.set_xlabel("Years")
    deepest = responses.loc[responses["GDP"].fillna(0).idxmin()]
    return context.figure(
        canvas,
        name="economy_responses",
        title="Economy model: responses to the standard stresses",
        sentence=f"The largest loss of GDP is {-deepest['GDP']:.1%}, with {deepest['stress']}.",
        units="The mean over paths, less that without the stress: points for a rate, and per cent "
        "in logs for an index",
    )


def _links_figure(context: Context, checks: pd.DataFrame) -> Figure:
    """A row for each link. Each has its own scale, on which its band runs from 0 to 1."""
    canvas, (ax,) = panels([""], height=0.42 * len(checks))
    ax.axvspan(0, 1, color=BLUE, alpha=0.12, lw=0, label="band")
    for y, check in enumerate(checks.to_dict("records")):
        _draw_link(ax, y, check)
    labels = [wrap(f"{context.label(row.series)}: {row.check}", 60) for row in checks.itertuples()]
    ax.set_yticks(range(len(checks)), labels)
    ax.set(
        xticks=[],
        xlim=(-BAND_WIDTHS_SHOWN_OUTSIDE - 0.1, 1.1 + BAND_WIDTHS_SHOWN_OUTSIDE),
        ylim=(len(checks) - 0.4, -0.8),
    )
    passed = (checks["status"] == "pass").sum()
    return context.figure(
        canvas,
        name="economy_links",
        title="Economy model: links between series, beside history",
        sentence=f"{passed} of {count(len(checks), 'link')} lie in their bands.",
        units="Yearly values over years 6 to 40; each row has its own scale. History is from the "
        "Macrohistory database of Jorda, Schularick and Taylor",
    )


def _draw_link(ax: Axes, y: int, check: dict[str, Any]) -> None:
    """Mark history's figures and the model's on one row, and write the ends of its band."""
    link = link_of(check["check"], check["series"])
    low, high = check["fail_below"], check["fail_above"]
    width = high - low or 1
    for label, value, marker, colour in (
        ("Australia, 1960-2019", link.australia, "s", ORANGE),
        ("18 countries, 1985-2019", link.abroad, "^", GREEN),
        ("the model", check["figure"], "o", BLACK),
    ):
        if not np.isfinite(value):
            continue
        x = np.clip(
            (value - low) / width, -BAND_WIDTHS_SHOWN_OUTSIDE, 1 + BAND_WIDTHS_SHOWN_OUTSIDE
        )
        ax.plot(x, y, ls="", marker=marker, color=colour, label=label)
        if label == "the model":
            ax.text(x, y - 0.2, check_cell(check, "figure"), ha="center", va="bottom", size=8)
    for x, side, column in ((-0.04, "right", "fail_below"), (1.04, "left", "fail_above")):
        ax.text(x, y + 0.12, check_cell(check, column), ha=side, va="top", size=7, color=GREY)


def _bands_table(checks: pd.DataFrame) -> Table:
    rows = checks.to_dict("records")
    naming_columns = ["series", "check", "horizon"]
    passed = (checks["status"] == "pass").sum()
    return Table(
        name="economy_links",
        title="Economy model: links, moves, responses and credit, against their bands",
        units="Growth is in logs. The bands are judgement for Australia",
        sentence=f"{passed} of {count(len(checks), 'figure')} are inside.",
        data=checks[[*naming_columns, "figure", "fail_below", "fail_above", "status"]],
        shown=checks[naming_columns].assign(
            figure=[check_cell(row, "figure") for row in rows],
            band=[
                f"{check_cell(row, 'fail_below')} to {check_cell(row, 'fail_above')}"
                for row in rows
            ],
            status=checks["status"],
        ),
        folded=True,
    )
