"""The commands that set a workspace up, fetch its data, and show what a data file holds."""

import csv
import platform
import shlex
import shutil
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ausesg.basics.errors import InputError, missing_package

if TYPE_CHECKING:
    from ausesg.reading.reader import DataFile


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The workspace to make.")],
    dataset: Annotated[
        str | None, Option(help="sample (synthetic; the default), paper or open.")
    ] = None,
    data_dir: Annotated[Path | None, Option(help="Where the files are; else DIR/raw_data.")] = None,
) -> None:
    """Make a workspace that is ready for `dvc repro`.

    Run it again after an upgrade: it ties the workspace to the new code, and keeps your settings.

    \b
    Example:
      ausesg init my-esg --dataset open
    """
    if not find_spec("dvc"):
        raise missing_package("a workspace", "dvc")
    from ausesg.pipeline.workspace import setup as workspace

    is_new = not (folder / "params.yaml").exists()
    changes = workspace.init(folder, dataset, data_dir)
    if not is_new:
        print(*changes or ["The workspace already uses the installed ausesg."], sep="\n")
        return
    steps = [*_activation(), f"cd {_quoted(folder)}"]
    if dataset == "open" and not data_dir:
        steps.append("ausesg fetch")
    steps.append("dvc repro")
    print(f"Made {folder}. Next:", *steps, sep="\n  ")


def _quoted(path: Path) -> str:
    """The path as a shell needs it. cmd.exe knows no single quotes."""
    return f'"{path}"' if platform.system() == "Windows" else shlex.quote(str(path))


def _activation() -> list[str]:
    """The command that activates this Python's environment, if one is needed.

    The stages run whichever `python` is first on the PATH, so it must be this one.
    """
    scripts = Path(sys.executable).parent
    first_python = shutil.which("python")
    is_active = first_python is not None and scripts.samefile(Path(first_python).parent)
    if is_active or not (scripts / "activate").exists():
        return []
    activate = _quoted(scripts / "activate")
    return [activate if platform.system() == "Windows" else f"source {activate}"]


def fetch(
    timeout: Annotated[float, Option(min=0.01, help="Seconds to wait for a server.")] = 30,
) -> None:
    """Download the public files of the dataset in params.yaml, and name those to save by hand.

    \b
    Example, in a workspace:
      ausesg fetch
    """
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

    from ausesg.pipeline.data import fetch as downloads
    from ausesg.pipeline.data.description import data_folder, read_dataset
    from ausesg.pipeline.settings.params import read_settings

    data = read_settings().data
    dataset = read_dataset(data.dataset)
    if dataset.synthetic and not dataset.downloads:
        print(f"The dataset {data.dataset} is synthetic: `dvc repro` makes its files.")
        return
    failed = False
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    with Progress(*columns, transient=True, disable=not sys.stdout.isatty()) as bar:
        task = bar.add_task("")

        def show_progress(name: str, bytes_done: int, size: int | None) -> None:
            bar.update(task, description=name, completed=bytes_done, total=size)

        folder = data_folder(data.dataset, data.folder)
        for outcome in downloads.fetch(dataset, folder, timeout, show_progress):
            print(f"{outcome.status:<9}  {outcome.file}: {outcome.detail}".rstrip())
            if outcome.status == "failed":
                failed = True
    raise typer.Exit(1 if failed else 0)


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

    format_options = {
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "date_column": date_column,
        "sheet": sheet,
    }
    file_format = parse(Format, format_options, lambda _: "options")
    filters = _parse_filters(where or [])
    if series is None:
        if filters or average_rows:
            raise InputError("--where and --average-rows need --series.")
        _list_series(DataFile(file, file_format))
        return
    reading = DataFile(file, file_format).read(series, filters, average_rows)
    values = reading.rows["value"]
    if average_rows:
        values = values.groupby(level=0).mean()
    rows = [(day.date(), f"{value:.15g}") for day, value in values.items()]
    _print_csv(["date", "value"], rows)
    for note in reading.notes:
        print(f"Note: {note}", file=sys.stderr)


def _parse_filters(conditions: list[str]) -> dict[str, list[str]]:
    """The values that are allowed in each column, from texts of the form COLUMN=VALUE."""
    filters: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COLUMN=VALUE.")
        filters.setdefault(column, []).append(value)
    return filters


def _list_series(data: "DataFile") -> None:
    """Print a row for each series that can be read, and then say what could not."""
    from ausesg.basics.files import as_text

    name_counts = Counter(entry.name for entry in data.entries)
    rows = []
    faults = []
    for entry in data.entries:
        try:
            dates = data.parse(entry).rows.index
        except InputError as fault:
            faults.append(fault)
            continue
        title_parts = [entry.title]
        if name_counts[entry.name] > 1:  # its address tells it from the others of that name
            title_parts.append(entry.address)
        title = "; ".join(filter(None, title_parts))
        rows.append(
            (as_text(entry.name), dates[0].date(), dates[-1].date(), len(dates), as_text(title))
        )
    if not rows:
        raise faults[0]
    _print_csv(["series", "first", "last", "values", "title"], rows)
    left_out = [
        f"{entry.table.sheet.place}: {note}."
        for entry in data.entries
        for note in entry.table.notes
    ]
    for text in dict.fromkeys(map(str, [*faults, *data.faults.values(), *left_out])):
        print(f"Not listed: {text}", file=sys.stderr)


def _print_csv(headings: list[str], rows: Iterable[Sequence[object]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows([headings, *rows])
