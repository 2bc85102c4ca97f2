"""Read a scenario file of any layout and release: whole, or a block of paths at a time."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from rich.filesize import decimal

from ausesg.basics.errors import InputError, require_choice, with_packages, within_memory
from ausesg.generators.core.variables import Array, Variable
from ausesg.generators.scenario_files import csv_rows, rows, workbook
from ausesg.generators.scenario_files.description import Description, beside, read_description
from ausesg.generators.scenario_files.destination import partial_of
from ausesg.generators.scenario_files.layouts import description_in_parquet
from ausesg.generators.scenarios.engine import Paths, available_memory
from ausesg.generators.scenarios.request import variable_names
from ausesg.generators.scenarios.scenario_set import ScenarioSet, as_frames


@within_memory()
def read_scenarios(
    path: str | os.PathLike[str], *, variables: Iterable[str] | None = None
) -> ScenarioSet:
    """The scenarios in a file or folder that `ausesg simulate` wrote, in this release or before.

    Args:
        path: Parquet, a folder of parts, CSV with its description beside it, a workbook, or a
            folder in the Academy's layout.
        variables: The names to read. By default, all.
    """
    file = open_scenarios(path)
    names = file.choose(variables)
    needed_bytes = file.count * (8 * len(names) * len(file.dates) + 100)  # with the columns' names
    free_bytes = available_memory()
    if needed_bytes > free_bytes:
        raise InputError(
            f"{path}: these scenarios need {decimal(needed_bytes)} of memory, and "
            f"{decimal(free_bytes)} is free. Read fewer `variables`, or write fewer paths."
        )
    values = np.empty((len(names), file.count, len(file.dates)))
    paths_read = 0
    for numbers, block in file.blocks(names):
        values[:, paths_read : paths_read + len(numbers)] = block
        paths_read += len(numbers)

    description = file.description
    warnings = [*description.verdict.reasons, *(warning.text for warning in description.warnings)]
    notes = [note.text for note in description.notes]
    return ScenarioSet(
        start=pd.Series({name: file.start[name] for name in names}),
        start_date=pd.Timestamp(description.start_date),
        seed=description.seed,
        calibration_id=description.calibration_id,
        synthetic=description.synthetic,
        inputs=description.inputs,
        notes=[*(f"warning: {warning}" for warning in warnings), *notes],
        _title=f"{description.label}, {description.measure.replace('_', '-')}",
        _model=description.model,
        _frequency=description.frequency,
        _averaged=description.averaged,
        _variables={name: file.variables[name] for name in names},
        _frames=as_frames(names, file.dates, file.numbers, values),
    )


def open_scenarios(path: str | os.PathLike[str]) -> "ScenarioFile":
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"give the name of a scenario file or folder, not {path!r:.60}.")
    return ScenarioFile(Path(path).expanduser())


class ScenarioFile:
    """A file's description, and its paths on demand."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with _explaining_damage(path):
            self.description, self._layout, self._parquet_files = _recognise(path)
        self.dates = self.description.future_dates
        self.count = self.description.path_count
        self.start = self.description.start
        self.variables = {
            variable.name: Variable(name=variable.name, label=variable.label, unit=variable.unit)
            for variable in self.description.variables
        }

    @cached_property
    def numbers(self) -> Paths:
        """The paths' numbers, from 0. A subset's paths keep their original numbers."""
        if self.description.chosen_paths is not None:
            return np.array(self.description.chosen_paths, np.int64) - 1
        if self.description.subset is None:
            return np.arange(self.count)
        numbers: set[int] = set()  # of a subset in Parquet, which only the rows tell
        with _explaining_damage(self.path):
            for batch in rows.parquet_batches(self._parquet_files, ["path"]):
                numbers.update(np.unique(rows.path_numbers(batch)))
        if len(numbers) != self.count:
            raise InputError(
                f"{self.path}: has {len(numbers):,} paths, and its description has {self.count:,}. "
                + rows.COPY_AGAIN
            )
        return np.array(sorted(numbers))

    def choose(self, variables: Iterable[str] | None) -> list[str]:
        """The names that were asked for, each once, or else all. One name needs no list."""
        names = variable_names(variables)
        if names is None:
            return list(self.variables)
        for name in names:
            require_choice(f"{self.path}: variables", name, self.variables)
        return [str(name) for name in dict.fromkeys(names)]

    def blocks(self, variables: Iterable[str] | None = None) -> Iterator[tuple[Paths, Array]]:
        """Path numbers from 0, and values (variable, path, date), for 1,000 paths at a time."""
        names = self.choose(variables)
        days = self.description.future_days
        with _explaining_damage(self.path):
            if self._layout in ("parquet", "csv"):
                expected = rows.Expected(self.path, self.numbers, days, column_count=len(names))
                yield from rows.in_order(partial(self._tidy_rows, names), expected)
            else:
                expected = rows.Expected(self.path, self.numbers, names, column_count=len(days))
                for numbers, by_date in rows.in_order(partial(self._wide_rows, names), expected):
                    yield numbers, np.ascontiguousarray(by_date.T)

    def _tidy_rows(self, names: list[str]) -> Iterator[rows.Rows]:
        """A row per path and date."""
        if self._layout == "parquet":
            batches = rows.parquet_batches(self._parquet_files, ["path", "date", *names])
        else:
            batches = csv_rows.tidy_batches(self.path, self.description, names)
        return rows.tidy(self.path, batches, self.dates)

    def _wide_rows(self, names: list[str]) -> Iterator[rows.Rows]:
        """A row per path and variable."""
        if self._layout == "academy":
            return csv_rows.academy(self.path, names, self.numbers, len(self.dates))
        days = self.description.days_from_start
        if self._layout == "workbook":
            sheet = workbook.read_sheet(self.path, workbook.SCENARIOS_SHEET)
            batches = rows.sheet_batches(self.path, sheet, ["path", "variable", *days])
        else:
            batches = csv_rows.wide_batches(self.path, self.description, days)
        return rows.wide(self.path, batches, self.start, names)


@contextmanager
def _explaining_damage(path: Path) -> Iterator[None]:
    """Turn any failure to read the file into a plain message."""
    try:
        with within_memory(), with_packages(f"{path}: reading it"):
            yield
    except InputError:
        raise
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(
            f"{path}: cannot be read, so may be damaged or cut short ({error!s:.200}). "
            + rows.COPY_AGAIN
        ) from None


class _Recognised(NamedTuple):
    description: Description
    layout: Literal["parquet", "csv", "wide", "workbook", "academy"]
    parquet_files: list[Path]


def _recognise(path: Path) -> _Recognised:
    """Tell a file's layout by its content, and find its description."""
    if path.is_dir():
        return _recognise_folder(path)
    if not path.exists():
        if partial_of(path).exists():
            raise InputError(f"{path}: is not finished. Run its command again to resume it.")
        raise InputError(f"{path}: no such file. Check the name.")
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature == b"PAR1":
        return _Recognised(description_in_parquet([path]), "parquet", [path])
    if signature == b"PK\x03\x04":  # a zip archive
        return _Recognised(read_description(workbook.description_text(path), path), "workbook", [])
    sidecar = beside(path)
    if not sidecar.exists():
        raise InputError(
            f"{path}: is not Parquet or a workbook, and has no description. A CSV file of "
            f"scenarios is written with {sidecar.name}: keep the two together."
        )
    description = read_description(sidecar.read_bytes(), sidecar)
    return _Recognised(description, "wide" if description.format == "wide" else "csv", [])


def _recognise_folder(folder: Path) -> _Recognised:
    parts = sorted(folder.glob("[!._]*.parquet"))
    if parts:
        return _Recognised(description_in_parquet(parts), "parquet", parts)
    sidecar = folder / "about.json"
    if sidecar.exists():
        return _Recognised(read_description(sidecar.read_bytes(), sidecar), "academy", [])
    if (folder / "request").exists():
        raise InputError(f"{folder}: is an unfinished run. Run its command again to resume it.")
    raise InputError(
        f"{folder}: holds neither Parquet parts nor the Academy's about.json. Name a file, or a "
        "folder that `ausesg simulate` wrote."
    )
