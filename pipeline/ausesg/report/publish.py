"""Build every section, then write the page, the figures and the spreadsheets."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from operator import call
from pathlib import Path

import matplotlib as mpl

from ausesg import files
from ausesg.models.registry import LEADING, parts
from ausesg.processes import in_processes
from ausesg.report import overview, page, spreadsheets
from ausesg.report.context import Context
from ausesg.report.items import Figure, Item, Table
from ausesg.report.purposes import purposes
from ausesg.report.sections import backtests, data, diagnostics, scenarios, tests, validation
from ausesg.report.style import RC

_LEADING, *_OTHERS = (family.items for family in parts("report"))
SECTIONS = {
    LEADING.capitalize(): [scenarios.leading, _LEADING],
    "Data": [data.items],
    "Tests": [tests.items],
    "Fits": _OTHERS,
    "Diagnostics": [diagnostics.items],
    "Backtests": [backtests.items],
    "Validation": [validation.items],
    "Scenarios": [scenarios.items],
}


def _build(context: Context, part: Callable[[Context], Iterator[Item]]) -> list[Item]:
    with mpl.rc_context(RC), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page has the name in full
        return list(part(context))


def publish(context: Context, folder: Path) -> None:
    jobs = [part for own in SECTIONS.values() for part in own][::-1]  # the slowest is last
    built = dict(zip(jobs, in_processes(partial(_build, context), jobs), strict=True))
    found = {title: [i for part in own for i in built[part]] for title, own in SECTIONS.items()}
    sections = {title: own for title, own in found.items() if own}
    first = [overview.verdicts(context), purposes(context)]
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
