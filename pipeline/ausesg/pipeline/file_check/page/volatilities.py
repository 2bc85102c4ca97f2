"""The section on the volatilities and correlations that risk-neutral paths imply."""

from collections.abc import Iterator

from matplotlib import ticker

from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.page.parts import MOST_PANELS, draw, rows_of, side_by_side, tally
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import Figure, Item, Table
from ausesg.pipeline.report.style import panels, per_cent, to_png

FOLDED = 15  # rows, beyond which a table is behind a click
OPTIONS = {
    Topic.BLACK: ("black", "asset", "Black volatilities, at the money forward"),
    Topic.SWAPTIONS: ("swaptions", "swap", "Normal volatilities in basis points, at the money"),
}
SOURCES = "The model's volatility is expected, or else the quote if the file does not record it."


def items(findings: Findings) -> Iterator[Item]:
    for topic, (name, subject, units) in OPTIONS.items():
        if not len(rows := rows_of(findings, topic)):
            continue
        groups = [own.sort_values("years") for _, own in rows.groupby("subject", sort=False)]
        canvas, axes = panels((own["subject"].iloc[0] for own in groups[:MOST_PANELS]), height=2.4)
        for ax, own in zip(axes, groups, strict=False):
            draw(ax, own, findings.limit, "expected")
            basis_points = ticker.FuncFormatter(lambda value, _: f"{1e4 * value:.4g}")
            ax.yaxis.set_major_formatter(per_cent() if topic == Topic.BLACK else basis_points)
            ax.set_xlabel("Years to expiry")
        png = to_png(canvas, findings.file.about["synthetic"])
        yield Figure(name, f"{topic} on the paths", units, tally(rows), png)
        table = side_by_side(rows, subject, "expected")
        yield Table(name, f"{topic} by term", units, SOURCES, table, folded=len(table) > FOLDED)
    for name, topic in (("own", Topic.OWN), ("correlations", Topic.CORRELATIONS)):
        if len(rows := rows_of(findings, topic)):
            units = "Of yearly log returns over cash"
            yield Table(name, topic, units, tally(rows), side_by_side(rows, "asset", "stated"))
