"""Build every section, then write the page, the figures and the spreadsheets."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from operator import call
from pathlib import Path

from ausesg.basics import files
from ausesg.basics.processes import in_processes
from ausesg.pipeline.families.afns import report as afns
from ausesg.pipeline.families.anchored import report as anchored
from ausesg.pipeline.families.economy.evidence import links_report
from ausesg.pipeline.families.economy.evidence import report as economy
from ausesg.pipeline.families.equity import report as equity
from ausesg.pipeline.families.var import diagnostics_report
from ausesg.pipeline.families.var import report as var
from ausesg.pipeline.report import overview, writers
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table
from ausesg.pipeline.report.sections import backtests, data, scenarios, tests, validation
from ausesg.pipeline.report.style import house_style

Part = Callable[[Context], Iterator[Item]]  # some of a section, built in one process

PARTS_BY_SECTION: dict[str, list[Part]] = {
    "Economy": [scenarios.leading, links_report.items, economy.items, economy.satellite_items],
    "Data": [data.items],
    "Tests": [tests.items],
    "Fits": [var.items, anchored.items, afns.items, equity.items],
    "Diagnostics": [diagnostics_report.residual_items],
    "Backtests": [backtests.items],
    "Validation": [validation.items],
    "Scenarios": [scenarios.items, diagnostics_report.scenario_items],
}


def publish(context: Context, folder: Path) -> None:
    """Write the whole report into the folder."""
    sections = _build_sections(context)
    first_screen = [*overview.recommended(context), *economy.means(context)]
    items = list(chain(first_screen, *sections.values()))
    for item in items:
        if isinstance(item, Figure):
            files.write(folder / "figures" / f"{item.name}.png", item.png)
    tables = [item for item in items if isinstance(item, Table)]
    jobs = [
        partial(writers.write_workbook, tables, context.calibration, folder / "tables.xlsx"),
        partial(writers.write_csv_files, tables, context.calibration, folder / "tables"),
        partial(writers.render_page, context, first_screen, sections),
    ]
    _, _, page = in_processes(call, jobs)
    files.write(folder / "index.html", page)  # last, as it says that the report is whole


def _build_sections(context: Context) -> dict[str, list[Item]]:
    """Give the tables and figures of each section that has any."""
    jobs = list(chain(*PARTS_BY_SECTION.values()))
    jobs.reverse()  # so that the slowest starts first
    results = in_processes(partial(_build_part, context), jobs)
    items_by_part = dict(zip(jobs, results, strict=True))
    sections = {}
    for title, parts in PARTS_BY_SECTION.items():
        if items := [item for part in parts for item in items_by_part[part]]:
            sections[title] = items
    return sections


def _build_part(context: Context, part: Part) -> list[Item]:
    with house_style():
        return list(part(context))
