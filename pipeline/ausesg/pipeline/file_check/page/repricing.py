"""The sections on the starting curve and the martingale tests."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.core.prices import CPI
from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.known_prices import quoted_curve
from ausesg.pipeline.file_check.page.parts import MOST_PANELS, draw, rows_of, tally
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.file_check.subjects.black import TERMS
from ausesg.pipeline.file_check.wording import figure, status_of
from ausesg.pipeline.report.items import Figure, Item, Table
from ausesg.pipeline.report.style import panels, per_cent, to_png

SHOWN = (1, 5, 10, 20, 30, 40)  # years, with the last
MATCHED = (
    " These paths were matched to today's prices, so this shows only that matching worked. The "
    "volatilities are the independent evidence."
)


def curve(findings: Findings) -> Iterator[Item]:
    if not len(rows := rows_of(findings, Topic.CURVE)):
        return
    t, points = rows["years"], quoted_curve(findings.file.about)
    yields = _as_yields(rows, 1).assign(given=t.map(points))
    curves = {"Zero-coupon yield": yields}
    if len(indexed := findings.tests[findings.tests["variable"] == CPI]):
        curves["Real zero-coupon yield"] = _as_yields(indexed, findings.file.start[CPI])
    canvas, axes = panels(curves, height=2.8)
    for ax, own in zip(axes, curves.values(), strict=True):
        draw(ax, own, findings.limit, "the starting curve", least=-np.inf)
        ax.yaxis.set_major_formatter(per_cent())
    units = "Continuously compounded, from the mean discount factor at each date"
    png = to_png(canvas, findings.file.about["synthetic"])
    yield Figure("curve", "The curve that the paths imply", units, tally(rows), png)

    terms = [*TERMS, t.max(), *points]
    own = yields[t.isin(terms)]
    table = pd.DataFrame(
        {
            "years": own["years"],
            "quoted, with any shift": [figure(y, ".3%") for y in own["given"]],
            "starting curve": [figure(y, ".3%") for y in own["expected"]],
            "paths": [figure(y, ".3%") for y in own["found"]],
            "difference, bp": [figure(1e4 * y, ".1f") for y in own["found"] - own["expected"]],
            "standard error, bp": [figure(1e4 * y, ".1f") for y in own["error"]],
            "status": own["status"],
        }
    )
    table = table.loc[:, (table != "").any()]
    sentence = "The starting curve is the market's, after any shift, or else the calibration's."
    yield Table(
        "curve",
        "Zero-coupon yields",
        "Continuously compounded",
        sentence,
        table,
        folded=len(table) > 25,
    )


def _as_yields(rows: pd.DataFrame, face: float) -> pd.DataFrame:
    t, price = rows["years"], rows["price"] / face
    return rows.assign(
        expected=-np.log(price) / t,
        found=-np.log(price * rows["found"]) / t,
        error=rows["error"] / t,
    )


def martingales(findings: Findings) -> Iterator[Item]:
    if not len(rows := rows_of(findings, Topic.MARTINGALES)):
        return
    about, assets = findings.file.about, [own for _, own in rows.groupby("variable", sort=False)]
    terms = sorted({term for term in SHOWN if term < about["years"]} | {about["years"]})

    def line(own: pd.DataFrame) -> dict[str, str]:
        cells = {
            row.years: f"{row.found:.4f}" + f" ({row.error:.4f})" * row.sampled
            for row in own[own["years"].isin(terms)].itertuples()
        }
        shown = {f"year {term}": cells.get(term, "") for term in terms}
        return {"asset": own["subject"].iloc[0], **shown, "status": status_of(own)}

    units = "Mean discounted payoff over today's price, which should be 1"
    yield Table(
        "martingales",
        "Does each asset reprice?",
        f"{units}. Standard errors are in brackets. Every date is tested, and a few are shown",
        tally(rows) + MATCHED * about["matched"],
        pd.DataFrame(map(line, assets)),
    )
    failed = [own for own in assets if (own["status"] == "fail").any()]
    if about["matched"]:  # the rest are lines at 1
        assets = failed
    elif len(assets) > MOST_PANELS:
        assets = failed or assets[:: -(-len(assets) // MOST_PANELS)]
    if assets := assets[:MOST_PANELS]:
        canvas, axes = panels((own["subject"].iloc[0] for own in assets), height=1.9)
        for ax, own in zip(axes, assets, strict=True):
            draw(ax, own, findings.limit, "today's price")
            ax.set_ylim(min(ax.get_ylim()[0], 0.999), max(ax.get_ylim()[1], 1.001))
        sentence = (
            "A test fails outside the wider band." if rows["sampled"].any() else "These failed."
        )
        png = to_png(canvas, about["synthetic"])
        yield Figure("martingales", "Martingale tests by term", units, sentence, png)
