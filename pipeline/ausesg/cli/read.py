"""The command that lists a file's series, or prints one."""

import csv
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ausesg.basics.errors import InputError

if TYPE_CHECKING:
    from ausesg.reading.reader import DataFile


def read(
    file: Annotated[Path, Argument(help="A CSV or other text file, or a workbook.")],
    series: Annotated[str | None, Option(help="A series ID or column name.")] = None,
    where: Annotated[list[str] | None, Option(help="COLUMN=VALUE, to filter a long file.")] = None,
    average_rows: Annotated[
        bool, Option("--average-rows", help="Average each date's rows.")
    ] = False,
    date_order: Annotated[str | None, Option(help="day_first, month_first or year_first.")] = None,
    decimal: Annotated[str | None, Option(help="point or comma.")] = None,
    encoding: Annotated[str | None, Option(help="Such as cp1252.")] = None,
    date_column: Annotated[str | None, Option(help="If several columns hold dates.")] = None,
    sheet: Annotated[str | None, Option(help="The one sheet of a workbook to read.")] = None,
) -> None:
    """List a file's series, or print one as date,value CSV in the file's own units.

    \b
    Example:
      ausesg read f5-data.csv --series FILRHLBVS
    """
    from ausesg.basics.schema import parse
    from ausesg.reading.reader import DataFile, Format

    options = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
    form = parse(
        Format, options | {"date_column": date_column, "sheet": sheet}, lambda _: "options"
    )
    filters: dict[str, list[str]] = {}
    for condition in where or []:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COLUMN=VALUE.")
        filters.setdefault(column, []).append(value)
    if series is None and (filters or average_rows):
        raise InputError("--where and --average-rows need --series.")
    if series is None:
        _list(DataFile(file, form))
        return
    reading = DataFile(file, form).read(series, filters, average_rows)
    values = reading.rows["value"]
    values = values.groupby(level=0).mean() if average_rows else values
    _print([("date", "value"), *((day.date(), f"{value:.15g}") for day, value in values.items())])
    for note in reading.notes:
        print(f"Note: {note}", file=sys.stderr)


def _list(data: "DataFile") -> None:
    from ausesg.basics.files import as_text

    names = Counter(entry.name for entry in data.entries)
    rows, faults = [], []
    for entry in data.entries:
        try:
            dates = data.parse(entry).rows.index
        except InputError as fault:
            faults.append(fault)
        else:
            title = "; ".join(filter(None, [entry.title, entry.address * (names[entry.name] > 1)]))
            span = dates[0].date(), dates[-1].date(), len(dates)
            rows.append((as_text(entry.name), *span, as_text(title)))
    if not rows:
        raise faults[0]
    _print([("series", "first", "last", "values", "title"), *rows])
    left_out = [
        f"{entry.table.sheet.place}: {note}."
        for entry in data.entries
        for note in entry.table.notes
    ]
    for text in dict.fromkeys(map(str, [*faults, *data.faults.values(), *left_out])):
        print(f"Not listed: {text}", file=sys.stderr)


def _print(rows: list[tuple[object, ...]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows(rows)
