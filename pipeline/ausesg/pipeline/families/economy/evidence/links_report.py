"""How the economy's series move together: in the standard stresses, and beside history."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.pipeline.report.context import Context, check_cell
from ausesg.pipeline.report.items import Figure, Item, Table, capital, count
from ausesg.pipeline.report.style import BLACK, BLUE, GREEN, GREY, ORANGE, panels, per_cent, wrap
from ausesg.pipeline.validation.links import link_of

EDGE = 1.2  # how far beyond a band the chart goes, in widths of the band


def items(context: Context) -> Iterator[Item]:
    checks = context.validated.checks.query("model == 'economy'")
    if "responses" in context.validated.exhibits:
        yield _responses(context, context.validated.exhibits["responses"])
    if len(links := checks[checks["topic"] == "links"]):
        yield _links(context, links)
    if len(bands := checks[checks["topic"].isin(["links", "responses", "credit"])]):
        rows, kept = bands.to_dict("records"), ["series", "check", "horizon"]
        yield Table(
            "economy_links",
            "Economy model: links, responses and credit, against their bands",
            "Growth is in logs. The bands are judgement for Australia",
            f"{(bands['status'] == 'pass').sum()} of {count(len(bands), 'figure')} are inside.",
            bands[[*kept, "figure", "fail_below", "fail_above", "status"]],
            bands[kept].assign(
                figure=[check_cell(row, "figure") for row in rows],
                band=[
                    f"{check_cell(row, 'fail_below')} to {check_cell(row, 'fail_above')}"
                    for row in rows
                ],
                status=bands["status"],
            ),
            folded=True,
        )


def _responses(context: Context, responses: pd.DataFrame) -> Figure:
    names = responses.columns.drop(["years", "stress", "model"])
    canvas, axes = panels(map(context.label, names), height=2.2)
    for ax, name in zip(axes, names, strict=True):
        ax.axhline(0, color=GREY, lw=0.8)
        for stress, own in responses.groupby("stress", sort=False):
            ax.plot([0, *own["years"]], [0, *own[name]], label=capital(stress))
        ax.yaxis.set_major_formatter(per_cent())
        ax.set_xlabel("Years")
    deepest = responses.loc[responses["GDP"].fillna(0).idxmin()]
    return context.figure(
        canvas,
        "economy_responses",
        "Economy model: responses to the standard stresses",
        f"The largest loss of GDP is {-deepest['GDP']:.1%}, with {deepest['stress']}.",
        "The mean over paths, less that without the stress: points for a rate, and per cent in "
        "logs for an index",
    )


def _links(context: Context, checks: pd.DataFrame) -> Figure:
    """Each row has its own scale, on which its band runs from 0 to 1."""
    canvas, (ax,) = panels([""], height=0.42 * len(checks))
    ax.axvspan(0, 1, color=BLUE, alpha=0.12, lw=0, label="band")
    for y, row in enumerate(checks.to_dict("records")):
        link = link_of(row["check"], row["series"])
        low, high = row["fail_below"], row["fail_above"]
        for label, value, marker, colour in (
            ("Australia, 1960-2019", link.australia, "s", ORANGE),
            ("18 countries, 1985-2019", link.abroad, "^", GREEN),
            ("the model", row["figure"], "o", BLACK),
        ):
            if np.isfinite(value):
                x = np.clip((value - low) / (high - low or 1), -EDGE, 1 + EDGE)
                ax.plot(x, y, ls="", marker=marker, color=colour, label=label)
                if colour == BLACK:
                    ax.text(x, y - 0.2, check_cell(row, "figure"), ha="center", va="bottom", size=8)
        for x, side, column in ((-0.04, "right", "fail_below"), (1.04, "left", "fail_above")):
            ax.text(x, y + 0.12, check_cell(row, column), ha=side, va="top", size=7, color=GREY)
    labels = [wrap(f"{context.label(row.series)}: {row.check}", 60) for row in checks.itertuples()]
    ax.set_yticks(range(len(checks)), labels)
    ax.set(xticks=[], xlim=(-EDGE - 0.1, 1.1 + EDGE), ylim=(len(checks) - 0.4, -0.8))
    return context.figure(
        canvas,
        "economy_links",
        "Economy model: links between series, beside history",
        f"{(checks['status'] == 'pass').sum()} of {count(len(checks), 'link')} lie in their bands.",
        "Yearly values over years 6 to 40; each row has its own scale. History is from the "
        "Macrohistory database of Jorda, Schularick and Taylor",
    )
