"""Build every section, then write the page, the figures and the spreadsheets."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import call
from pathlib import Path

from ausesg.basics import files
from ausesg.basics.processes import in_processes
from ausesg.pipeline.families.afns import report as afns
from ausesg.pipeline.families.anchored import report as anchored
from ausesg.pipeline.families.economy.evidence import links_report, satellites_report
from ausesg.pipeline.families.economy.evidence import report as economy
from ausesg.pipeline.families.equity import report as equity
from ausesg.pipeline.families.var import report as var
from ausesg.pipeline.families.var import residuals_report, scenarios_report
from ausesg.pipeline.report import overview, page, spreadsheets
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table
from ausesg.pipeline.report.purposes import purposes
from ausesg.pipeline.report.sections import backtests, data, scenarios, tests, validation
from ausesg.pipeline.report.style import house_style


def _verdicts(context: Context) -> Iterator[Item]:
    yield from (overview.verdicts(context), purposes(context))


SECTIONS = {
    "Economy": [scenarios.leading, links_report.items, economy.items, satellites_report.items],
    "Data": [data.items],
    "Tests": [tests.items],
    "Fits": [var.items, anchored.items, afns.items, equity.items],
    "Diagnostics": [residuals_report.items],
    "Backtests": [backtests.items],
    "Validation": [_verdicts, validation.items],
    "Scenarios": [scenarios.items, scenarios_report.items],
}


def _build(context: Context, part: Callable[[Context], Iterator[Item]]) -> list[Item]:
    with house_style():
        return list(part(context))


def publish(context: Context, folder: Path) -> None:
    jobs = [part for own in SECTIONS.values() for part in own][::-1]  # the slowest is last
    built = dict(zip(jobs, in_processes(partial(_build, context), jobs), strict=True))
    found = {title: [i for part in own for i in built[part]] for title, own in SECTIONS.items()}
    sections = {title: own for title, own in found.items() if own}
    first = [*overview.recommended(context), *economy.means(context)]
    items = [*first, *(item for own in sections.values() for item in own)]
    tables = [item for item in items if isinstance(item, Table)]
    for item in items:
        if isinstance(item, Figure):
            files.write(folder / "figures" / f"{item.name}.png", item.png)
    writers = [
        partial(spreadsheets.write_workbook, tables, context.calibration, folder / "tables.xlsx"),
        partial(spreadsheets.write_csv_files, tables, context.calibration, folder / "tables"),
        partial(page.render, context, first, sections),
    ]
    *_, html = in_processes(call, writers)
    files.write(folder / "index.html", html)  # last, as it says that the report is whole
