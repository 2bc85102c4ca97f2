"""The sections on whether the paths agree with their inputs: prices, volatilities and targets."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ausesg.generators.core.prices import CPI
from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.file_check.subjects.martingales import quoted_curve
from ausesg.pipeline.file_check.subjects.options import TESTED_OPTION_YEARS
from ausesg.pipeline.file_check.wording import figure, status_of, tally_sentence
from ausesg.pipeline.report.items import Figure, Item, Table, capital
from ausesg.pipeline.report.style import BLACK, BLUE, GREEN, ORANGE, panels, per_cent, to_png

MOST_PANELS_IN_A_FIGURE = 24
MOST_UNFOLDED_CURVE_ROWS = 25  # a longer table is behind a click
MOST_UNFOLDED_OPTION_ROWS = 15
MARTINGALE_TABLE_YEARS = (1, 5, 10, 20, 30, 40)  # and the file's last
MARTINGALE_UNITS = "Mean discounted payoff over today's price, which should be 1"


def curve(findings: Findings) -> Iterator[Item]:
    rows = findings.tests_of(Topic.CURVE)
    if rows.empty:
        return
    quotes = quoted_curve(findings.file.description)
    yields = _as_yields(rows, face_value=1).assign(quoted=rows["years"].map(quotes))
    curves = {"Zero-coupon yield": yields}
    indexed_bonds = findings.tests[findings.tests["variable"] == CPI]
    if not indexed_bonds.empty:
        curves["Real zero-coupon yield"] = _as_yields(indexed_bonds, findings.file.start[CPI])
    canvas, axes = panels(curves, height=2.8)
    for ax, by_term in zip(axes, curves.values(), strict=True):
        _draw_by_term(ax, by_term, findings.limit, "the starting curve", floor=-np.inf)
        ax.yaxis.set_major_formatter(per_cent())
    yield Figure(
        name="curve",
        title="The curve that the paths imply",
        units="Continuously compounded, from the mean discount factor at each date",
        sentence=tally_sentence(rows),
        png=to_png(canvas, findings.file.description.synthetic),
    )
    shown_terms = [*TESTED_OPTION_YEARS, rows["years"].max(), *quotes]
    yield _curve_table(yields[yields["years"].isin(shown_terms)])


def _as_yields(rows: pd.DataFrame, face_value: float) -> pd.DataFrame:
    """The comparisons of bonds' prices, as comparisons of their yields."""
    price = rows["price"] / face_value
    return rows.assign(
        expected=-np.log(price) / rows["years"],
        observed=-np.log(price * rows["observed"]) / rows["years"],
        error=rows["error"] / rows["years"],
    )


def _curve_table(yields: pd.DataFrame) -> Table:
    differences = yields["observed"] - yields["expected"]
    table = pd.DataFrame(
        {
            "years": yields["years"],
            "quoted, with any shift": [figure(rate, ".3%") for rate in yields["quoted"]],
            "starting curve": [figure(rate, ".3%") for rate in yields["expected"]],
            "paths": [figure(rate, ".3%") for rate in yields["observed"]],
            "difference, bp": [figure(1e4 * difference, ".1f") for difference in differences],
            "standard error, bp": [figure(1e4 * error, ".1f") for error in yields["error"]],
            "status": yields["status"],
        }
    )
    return Table(
        name="curve",
        title="Zero-coupon yields",
        units="Continuously compounded",
        sentence="The starting curve is the market's, after any shift, or else the calibration's.",
        data=table.loc[:, (table != "").any()],  # without empty columns
        folded=len(table) > MOST_UNFOLDED_CURVE_ROWS,
    )


def martingales(findings: Findings) -> Iterator[Item]:
    rows = findings.tests_of(Topic.MARTINGALES)
    if rows.empty:
        return
    description = findings.file.description
    assets = [by_term for _, by_term in rows.groupby("variable", sort=False)]
    terms = [term for term in MARTINGALE_TABLE_YEARS if term < description.years]
    terms.append(description.years)
    sentence = tally_sentence(rows)
    if description.matched:
        sentence += (
            " These paths were matched to today's prices, so this shows only that matching worked. "
            "The volatilities are the independent evidence."
        )
    yield Table(
        name="martingales",
        title="Does each asset reprice?",
        units=(
            f"{MARTINGALE_UNITS}. Standard errors are in brackets. Every date is tested, and a few "
            "are shown"
        ),
        sentence=sentence,
        data=pd.DataFrame(_martingale_row(by_term, terms) for by_term in assets),
    )
    if drawn := _assets_to_draw(assets, description.matched):
        yield _martingale_figure(findings, drawn, has_bands=rows["sampled"].any())


def _martingale_row(by_term: pd.DataFrame, terms: list[int]) -> dict[str, str]:
    cells = {}
    for row in by_term[by_term["years"].isin(terms)].itertuples():
        cells[row.years] = f"{row.observed:.4f}"
        if row.sampled:
            cells[row.years] += f" ({row.error:.4f})"
    shown = {f"year {term}": cells.get(term, "") for term in terms}
    return {"asset": by_term["subject"].iloc[0], **shown, "status": status_of(by_term)}


def _assets_to_draw(assets: list[pd.DataFrame], matched: bool) -> list[pd.DataFrame]:
    """All of them if they fit in a figure. If not, those that failed, or else an even sample."""
    failed = [by_term for by_term in assets if (by_term["status"] == "fail").any()]
    if matched:  # the others are lines at 1
        return failed[:MOST_PANELS_IN_A_FIGURE]
    if len(assets) <= MOST_PANELS_IN_A_FIGURE:
        return assets
    stride = ceil(len(assets) / MOST_PANELS_IN_A_FIGURE)
    return failed[:MOST_PANELS_IN_A_FIGURE] or assets[::stride]


def _martingale_figure(findings: Findings, assets: list[pd.DataFrame], has_bands: bool) -> Figure:
    canvas, axes = panels((by_term["subject"].iloc[0] for by_term in assets), height=1.9)
    for ax, by_term in zip(axes, assets, strict=True):
        _draw_by_term(ax, by_term, findings.limit, "today's price")
        bottom, top = ax.get_ylim()
        ax.set_ylim(min(bottom, 0.999), max(top, 1.001))
    return Figure(
        name="martingales",
        title="Martingale tests by term",
        units=MARTINGALE_UNITS,
        sentence="A test fails outside the wider band." if has_bands else "These failed.",
        png=to_png(canvas, findings.file.description.synthetic),
    )


def volatilities(findings: Findings) -> Iterator[Item]:
    black_units = "Black volatilities, at the money forward"
    yield from _options(findings, Topic.BLACK, "black", black_units, subject_heading="asset")
    normal_units = "Normal volatilities in basis points, at the money"
    yield from _options(
        findings, Topic.SWAPTIONS, "swaptions", normal_units, subject_heading="swap"
    )
    units = "Of yearly log returns over cash"
    yield from _stated(findings, Topic.OWN_VOLATILITIES, "own", units, subject_heading="asset")
    yield from _stated(findings, Topic.CORRELATIONS, "correlations", units, subject_heading="asset")


def _options(
    findings: Findings, topic: Topic, name: str, units: str, subject_heading: str
) -> Iterator[Item]:
    """A chart and a table of implied volatilities, if the topic has any."""
    rows = findings.tests_of(topic)
    if rows.empty:
        return
    drawn = list(rows.groupby("subject", sort=False))[:MOST_PANELS_IN_A_FIGURE]
    canvas, axes = panels((subject for subject, _ in drawn), height=2.4)
    for ax, (_, by_expiry) in zip(axes, drawn, strict=True):
        _draw_by_term(ax, by_expiry.sort_values("years"), findings.limit, "expected")
        basis_points = ticker.FuncFormatter(lambda value, _: f"{1e4 * value:.4g}")
        ax.yaxis.set_major_formatter(per_cent() if topic == Topic.BLACK else basis_points)
        ax.set_xlabel("Years to expiry")
    png = to_png(canvas, findings.file.description.synthetic)
    yield Figure(name, f"{topic} on the paths", units, tally_sentence(rows), png)
    yield Table(
        name=name,
        title=f"{topic} by term",
        units=units,
        sentence=(
            "The model's volatility is expected, or else the quote if the file does not record it."
        ),
        data=_side_by_side(rows, subject_heading, expected_heading="expected"),
        folded=len(rows) > MOST_UNFOLDED_OPTION_ROWS,
    )


def targets(findings: Findings) -> Iterator[Item]:
    """What the user asked of the paths."""
    view_units = "A rate's mean level, or an index's compound growth a year"
    yield from _stated(findings, Topic.VIEWS, "views", view_units)
    condition_units = "The mean of a rate at the period's end, or of growth over it"
    if findings.file.description.exact:
        condition_units = (
            "A rate at the period's end, or growth over it, on the path that is furthest from the "
            "condition. Every path must be within 0.01 points"
        )
    yield from _stated(findings, Topic.CONDITIONS, "conditions", condition_units)
    asset_units = "Of yearly log returns. A return is compound, and after any fee"
    yield from _stated(findings, Topic.ASSETS, "assets", asset_units)


def _stated(
    findings: Findings, topic: Topic, name: str, units: str, subject_heading: str = "of"
) -> Iterator[Item]:
    """A table of the stated figures beside those of the paths, if the topic has any."""
    rows = findings.tests_of(topic)
    if not rows.empty:
        table = _side_by_side(rows, subject_heading, expected_heading="stated")
        yield Table(name, topic, units, tally_sentence(rows), table)


def _side_by_side(rows: pd.DataFrame, subject_heading: str, expected_heading: str) -> pd.DataFrame:
    """The comparisons as text. A column without any figure, such as the quotes', is left out."""
    table = pd.DataFrame({subject_heading: rows["subject"], "when": rows["place"].map(capital)})
    columns = {
        "quoted": "quoted",
        expected_heading: "expected",
        "paths": "observed",
        "standard error": "error",
    }
    for heading, column in columns.items():
        if rows[column].notna().any():
            texts = map(figure, rows[column], rows["form"])
            table[heading] = [text.removesuffix(" bp") for text in texts]
    return table.assign(status=rows["status"])


def _draw_by_term(
    ax: Axes, rows: pd.DataFrame, limit: float, expected_label: str, floor: float = 0
) -> None:
    """Draw what the paths give, what they should, and how far sampling may take them."""
    band_rows = rows
    if len(rows) == 1:  # a lone term is drawn a little wide, so that its band can be seen
        either_side = rows["years"].item() * np.array([0.95, 1.05])
        band_rows = pd.concat([rows, rows]).assign(years=either_side)
    terms = band_rows["years"]
    expected = band_rows["expected"]
    if rows["sampled"].any():
        for errors, alpha in ((limit, 0.10), (2, 0.18)):
            lower = (expected - errors * band_rows["error"]).clip(lower=floor)
            upper = expected + errors * band_rows["error"]
            label = f"within {errors:.2g} standard errors"
            ax.fill_between(terms, lower, upper, color=BLUE, alpha=alpha, lw=0, label=label)
    marker = "o" if len(rows) <= 20 else ""
    ax.plot(
        rows["years"], rows["observed"], "-", color=BLUE, marker=marker, ms=3, label="the paths"
    )
    if expected.notna().any():
        ax.plot(terms, expected, "--", color=BLACK, lw=1, label=expected_label)
    if rows["quoted"].notna().any():
        ax.plot(rows["years"], rows["quoted"], "D", color=GREEN, mfc="none", ms=5, label="quoted")
    failed = rows[rows["status"] == "fail"]
    if not failed.empty:
        ax.plot(failed["years"], failed["observed"], "x", color=ORANGE, ms=4, label="failed")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.set_xlim(left=0)
    ax.set_xlabel("Years")
