"""Read a scenario file of any layout and release: whole, or a block of paths at a time."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from rich.filesize import decimal

from ausesg.basics.errors import InputError, require_choice, with_packages, within_memory
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array, Variable
from ausesg.generators.scenario_files import csv_rows, rows, workbook
from ausesg.generators.scenario_files.finding import find
from ausesg.generators.scenario_files.ordering import in_order
from ausesg.generators.scenarios.engine import Paths, available_memory
from ausesg.generators.scenarios.scenario_set import ScenarioSet, as_frames, dates_after


class ScenarioFile:
    """A file's description, and its paths on demand."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with _readable(path):
            self.about, self._layout, self._files = find(path)
        plan = Plan(self.about["years"], self.about["frequency"])
        self.dates = dates_after(self.about["start_date"], plan)
        self.count: int = self.about["subset"] or self.about["paths"]
        listed = self.about["variables"]
        self.start: dict[str, float] = {own["name"]: own["start"] for own in listed}
        self.variables = {
            own["name"]: Variable(name=own["name"], label=own["label"], unit=own["unit"])
            for own in listed
        }

    @cached_property
    def numbers(self) -> Paths:
        """From 0. A subset's paths keep their numbers, which in Parquet only the rows tell."""
        if "chosen_paths" in self.about:
            return np.array(self.about["chosen_paths"], np.int64) - 1
        if self.about["subset"] is None:
            return np.arange(self.count)
        with _readable(self.path):
            batches = rows.parquet_batches(self._files, ["path"])
            found = np.array(sorted({n for b in batches for n in np.unique(rows.path_numbers(b))}))
        if len(found) != self.count:
            raise InputError(
                f"{self.path}: has {len(found):,} paths, and its description has {self.count:,}. "
                + rows.AGAIN
            )
        return found

    def choose(self, variables: Iterable[str] | None) -> list[str]:
        if variables is None:
            return list(self.variables)
        one = isinstance(variables, str) or not isinstance(variables, Iterable)
        names = [variables] if one else list(variables)
        if not names:
            raise InputError("variables is empty. Name some, or leave it out for all.")
        for name in names:
            require_choice(f"{self.path}: variables", name, self.variables)
        return [str(name) for name in dict.fromkeys(names)]

    def blocks(self, variables: Iterable[str] | None = None) -> Iterator[tuple[Paths, Array]]:
        """Path numbers from 0, and values (variable, path, date), for 1,000 paths at a time."""
        names, days = self.choose(variables), list(self.dates.strftime("%Y-%m-%d"))
        read = partial(self._rows, names, days)
        with _readable(self.path):
            if self._layout in ("parquet", "csv"):
                yield from in_order(self.path, read, self.numbers, days, len(names))
            else:
                for numbers, values in in_order(self.path, read, self.numbers, names, len(days)):
                    yield numbers, np.ascontiguousarray(values.T)

    def _rows(self, names: list[str], days: list[str]) -> Iterator[rows.Rows]:
        path = self.path
        if self._layout == "parquet":
            batches = rows.parquet_batches(self._files, ["path", "date", *names])
            return rows.tidy(path, batches, self.dates)
        if self._layout == "csv":
            return rows.tidy(path, csv_rows.tidy_batches(path, self.about, names, days), self.dates)
        if self._layout == "academy":
            return csv_rows.academy(path, names, self.numbers, len(days))
        from_time_zero = [self.about["start_date"], *days]
        if self._layout == "workbook":
            cells = workbook.read_sheet(path, workbook.SCENARIOS)
            batches = rows.sheet_batches(path, cells, ["path", "variable", *from_time_zero])
        else:
            batches = csv_rows.wide_batches(path, self.about, from_time_zero)
        return rows.wide(path, batches, self.start, names)


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        with within_memory(), with_packages(f"{path}: reading it"):
            yield
    except InputError:
        raise
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(
            f"{path}: cannot be read, so may be damaged or cut short ({error!s:.200}). {rows.AGAIN}"
        ) from None


def open_scenarios(path: str | os.PathLike[str]) -> ScenarioFile:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"give the name of a scenario file or folder, not {path!r:.60}.")
    return ScenarioFile(Path(path).expanduser())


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
    names, about = file.choose(variables), file.about
    needed = file.count * (8 * len(names) * len(file.dates) + 100)  # with the columns' names
    if needed > (free := available_memory()):
        raise InputError(
            f"{path}: these scenarios need {decimal(needed)} of memory, and {decimal(free)} is "
            "free. Read fewer `variables`, or write fewer paths."
        )
    values, done = np.empty((len(names), file.count, len(file.dates))), 0
    for numbers, block in file.blocks(names):
        values[:, done : done + len(numbers)] = block
        done += len(numbers)
    warnings = [*about["verdict"]["reasons"], *about["warnings"]]
    return ScenarioSet(
        pd.Series({name: file.start[name] for name in names}),
        pd.Timestamp(about["start_date"]),
        about["seed"],
        about["calibration_id"],
        about["synthetic"],
        about["inputs"],
        [*(f"warning: {reason}" for reason in warnings), *about["notes"]],
        f"{about['label']}, {about['measure'].replace('_', '-')}",
        about["model"],
        about["frequency"],
        about["averaged"],
        {name: file.variables[name] for name in names},
        as_frames(names, file.dates, file.numbers, values),
    )
