"""The table and the chart in which comparisons are shown."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ausesg.pipeline.file_check import wording
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import capital
from ausesg.pipeline.report.style import BLACK, BLUE, GREEN, ORANGE

MOST_PANELS = 24  # in a figure
LONE = np.array([0.95, 1.05])


def rows_of(findings: Findings, *topics: str) -> pd.DataFrame:
    return findings.tests[findings.tests["topic"].isin(topics)]


def tally(rows: pd.DataFrame) -> str:
    if (rows["status"] == "not tested").all():
        return "These are shown, but not tested."
    return f"Tests: {wording.tally(rows)}."


def side_by_side(rows: pd.DataFrame, subject: str, expected: str) -> pd.DataFrame:
    """`subject` and `expected` head those columns. Quotes get a column if there are any."""
    figures = {"quoted": "given", expected: "expected", "paths": "found", "standard error": "error"}
    table = pd.DataFrame({subject: rows["subject"], "when": rows["place"].map(capital)})
    for heading, column in figures.items():
        if rows[column].notna().any():
            table[heading] = [
                text.removesuffix(" bp") for text in map(wording.figure, rows[column], rows["form"])
            ]
    return table.assign(status=rows["status"])


def draw(ax: Axes, rows: pd.DataFrame, limit: float, expected: str, least: float = 0) -> None:
    """By term: what the paths give, what they should, and how far sampling may take them."""
    # A lone term is drawn a little wide, so that its band can be seen.
    wide = (
        rows if len(rows) > 1 else pd.concat([rows, rows]).assign(years=rows["years"].item() * LONE)
    )
    t, centre, marker = wide["years"], wide["expected"], "o" if len(rows) <= 20 else ""
    if rows["sampled"].any():
        for errors, alpha in ((limit, 0.10), (2, 0.18)):
            band = (
                (centre - errors * wide["error"]).clip(lower=least),
                centre + errors * wide["error"],
            )
            label = f"within {errors:.2g} standard errors"
            ax.fill_between(t, *band, color=BLUE, alpha=alpha, lw=0, label=label)
    ax.plot(rows["years"], rows["found"], "-", color=BLUE, marker=marker, ms=3, label="the paths")
    if centre.notna().any():
        ax.plot(t, centre, "--", color=BLACK, lw=1, label=expected)
    if rows["given"].notna().any():
        ax.plot(rows["years"], rows["given"], "D", color=GREEN, mfc="none", ms=5, label="quoted")
    if len(failed := rows[rows["status"] == "fail"]):
        ax.plot(failed["years"], failed["found"], "x", color=ORANGE, ms=4, label="failed")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.set_xlim(left=0)
    ax.set_xlabel("Years")
