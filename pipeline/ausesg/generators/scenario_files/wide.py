"""The wide layout, in CSV or a workbook: a row per path and variable, and a column per date."""

from collections.abc import Iterable
from typing import IO

import numpy as np
import pyarrow as pa

from ausesg.basics.errors import InputError
from ausesg.basics.files import as_text
from ausesg.generators.core.model import Plan, Process
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import workbook
from ausesg.generators.scenario_files.description import About
from ausesg.generators.scenario_files.formats import TEXT, as_arrow, as_csv, from_arrow
from ausesg.generators.scenarios.engine import Paths
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.scenario_set import dates_after


def _row_count(request: Request, process: Process) -> int:
    return (request.subset or request.paths) * len(process.variables)


def _days(about: About) -> list[str]:
    """From time zero."""
    dates = dates_after(about["start_date"], Plan(about["years"], about["frequency"]))
    return [about["start_date"], *dates.strftime("%Y-%m-%d")]


def _table(process: Process, names: list[str], numbers: Paths, values: Array) -> pa.Table:
    start = [process.start[variable.name] for variable in process.variables]
    by_date = values.T.reshape(values.shape[2], -1)  # (date, path and variable)
    keys = [(numbers + 1).repeat(len(names)), names * len(numbers)]
    columns = [*keys, np.tile(start, len(numbers)), *by_date]
    return pa.table(columns, [str(i) for i in range(len(columns))])


class WideCsv:
    described_beside = True

    def files(self, request: Request) -> list[str]:
        return [""]

    def size(self, request: Request, process: Process) -> int:
        return _row_count(request, process) * (24 + TEXT * (1 + request.plan.dates))

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        names = [as_text(variable.name) for variable in process.variables]
        return [as_csv(_table(process, names, numbers, values))]

    def join(self, parts: Iterable[pa.Buffer], about: About, target: IO[bytes]) -> None:
        target.write(",".join(["path", "variable", *_days(about)]).encode() + b"\n")
        target.writelines(parts)


class WideWorkbook:
    described_beside = False

    def files(self, request: Request) -> list[str]:
        """A sheet has more columns than any projection has dates."""
        process, most = request.process(), workbook.MOST_ROWS - 1
        if (rows := _row_count(request, process)) > most:
            raise InputError(
                f"these scenarios take {rows:,} rows, and a sheet holds {most:,} under its "
                f"headings. Ask for at most {most // len(process.variables):,} paths or for fewer "
                "--variables, or end --out in .csv."
            )
        return [""]

    def size(self, request: Request, process: Process) -> int:
        """Half of the most that it takes: the sheet is twice on disk as XML before it is zipped."""
        return _row_count(request, process) * 55 * (3 + request.plan.dates)

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        names = [variable.name for variable in process.variables]
        return [as_arrow(_table(process, names, numbers, values))]

    def join(self, parts: Iterable[pa.Buffer], about: About, target: IO[bytes]) -> None:
        batches = (batch for part in parts for batch in from_arrow(part).to_batches(1000))
        rows = (row for batch in batches for row in zip(*batch.to_pydict().values(), strict=True))
        workbook.write(target, _days(about), rows, about)
