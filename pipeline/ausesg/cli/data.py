"""The commands that set a workspace up and look after its data."""

import csv
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ausesg.errors import InputError


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The workspace to make.")],
    dataset: Annotated[
        str | None, Option(help="sample (synthetic; the default), paper or open.")
    ] = None,
    data_dir: Annotated[Path | None, Option(help="Where the files are; else DIR/raw_data.")] = None,
) -> None:
    """Make a workspace that is ready for `dvc repro`.

    Run it again after an upgrade: it renews dvc.yaml and leaves your own files alone.

    \b
    Example:
      ausesg init my-esg --dataset open
    """
    from ausesg import workspace

    if workspace.init(folder, dataset, data_dir):
        fetch = "  ausesg fetch\n" * (dataset == "open" and not data_dir)
        print(f"Made {folder}. Next:\n  cd {shlex.quote(str(folder))}\n{fetch}  dvc repro")
    else:
        print(f"Renewed {folder / 'dvc.yaml'}.")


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
) -> None:
    """List a file's series, or print one as date,value CSV in the file's own units.

    \b
    Example:
      ausesg read f5-data.csv --series FILRHLBVS
    """
    from ausesg.files import as_text
    from ausesg.reading.reader import DataFile, Format
    from ausesg.schema import parse

    options = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
    form = parse(Format, options | {"date_column": date_column}, lambda _: "options")
    filters: dict[str, list[str]] = {}
    for condition in where or []:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COLUMN=VALUE.")
        filters.setdefault(column, []).append(value)
    if series is None and (filters or average_rows):
        raise InputError("--where and --average-rows need --series.")
    data, out = DataFile(file, form), csv.writer(sys.stdout, lineterminator="\n")
    if series is not None:
        reading = data.read(series, filters, average_rows)
        values = reading.rows["value"]
        values = values.groupby(level=0).mean() if average_rows else values
        out.writerow(["date", "value"])
        out.writerows((day.date(), f"{value:.15g}") for day, value in values.items())
        for note in reading.notes:
            print(f"Note: {note}", file=sys.stderr)
        return
    out.writerow(["series", "first", "last", "values", "title"])
    faults = []
    for entry in data.entries:
        try:
            dates = data.parse(entry).rows.index
        except InputError as fault:
            faults.append(str(fault))
        else:
            span = dates[0].date(), dates[-1].date(), len(dates)
            out.writerow([as_text(entry.name), *span, as_text(entry.title)])
    if len(faults) == len(data.entries):
        raise InputError(faults[0])
    for text in dict.fromkeys(faults):
        print(f"Not listed: {text}", file=sys.stderr)


def fetch(
    timeout: Annotated[float, Option(min=0.01, help="Seconds to wait for a server.")] = 30,
) -> None:
    """Download the public files of the dataset in params.yaml, and name those to save by hand.

    \b
    Example, in a workspace:
      ausesg fetch
    """
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

    from ausesg.data import fetch as downloads
    from ausesg.data.description import data_folder, read_dataset
    from ausesg.settings import read_settings

    data = read_settings().data
    dataset = read_dataset(data.dataset)
    if dataset.synthetic and not dataset.downloads:
        print(f"The dataset {data.dataset} is synthetic: `dvc repro` makes its files.")
        return
    failed = False
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    with Progress(*columns, transient=True, disable=not sys.stdout.isatty()) as bar:
        task = bar.add_task("")
        for outcome in downloads.fetch(
            dataset,
            data_folder(data.dataset, data.folder),
            timeout,
            lambda name, done, size: bar.update(task, description=name, completed=done, total=size),
        ):
            print(f"{outcome.status:<9}  {outcome.file}: {outcome.detail}".rstrip())
            failed |= outcome.status == "failed"
    raise typer.Exit(int(failed))
