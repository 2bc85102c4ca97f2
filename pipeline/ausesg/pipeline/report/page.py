"""The report of a calibration, as one page."""

from pathlib import Path

from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Item, Table
from ausesg.pipeline.report.layout import fill
from ausesg.pipeline.report.overview import concerns


def render(context: Context, overview: list[Table], sections: dict[str, list[Item]]) -> str:
    about = context.calibration.provenance
    return fill(
        Path(__file__).with_name("page.html"),
        context.labels,
        context.label,
        id=context.calibration.id,
        about=about,
        synthetic=about.synthetic,
        overview=overview,
        concerns=concerns(context),
        remarks={"About these data": about.notes},
        sections=sections,
    )
