"""The layouts of scenario files. Workers encode blocks as parts, which are then joined."""

import csv
import io
from collections.abc import Iterable
from typing import IO, Protocol

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from ausesg.basics.errors import InputError
from ausesg.basics.files import as_text
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.description import About, as_metadata
from ausesg.generators.scenarios.engine import Paths, kept_in, run_block
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.scenario_set import future_dates

TEXT = 21  # bytes of a number at full precision, with its comma


class Format(Protocol):
    described_beside: bool  # its description is in OUT.json

    def files(self, request: Request) -> list[str]:
        """The names of the files in the result's folder, or [""] if it is one file."""

    def size(self, request: Request, process: Process) -> int:
        """The result's bytes, or a little more."""

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        """A part of each file, from paths (variable, path, date)."""

    def join(self, parts: Iterable[pa.Buffer], about: About, target: IO[bytes]) -> None: ...


def stamp(about: About) -> str:
    """What each row of a tidy CSV file says of its calibration."""
    return ("synthetic-" if about["synthetic"] else "") + about["calibration_id"]


def fund_file(name: str) -> str:
    """In the Academy's layout."""
    return "".join(c if c.isalnum() else "_" for c in name).lower() + ".csv"


def _rows(request: Request) -> int:
    return (request.subset or request.paths) * request.plan.dates


def kept_paths(
    request: Request, process: Process, chosen: Paths | None, block: int
) -> tuple[Paths, Array]:
    """The numbers and values (variable, path, date) of a block's paths that were asked for."""
    kept, values = kept_in(block, request, chosen), run_block(request, process, block)
    return kept, values if len(kept) == BLOCK else values[:, kept % BLOCK]


def tidy_table(request: Request, process: Process, numbers: Paths, values: Array) -> pa.Table:
    dates = future_dates(process, request.plan).to_numpy().astype("M8[D]")
    columns = {"path": (numbers + 1).repeat(len(dates)), "date": np.tile(dates, len(numbers))}
    names = (variable.name for variable in process.variables)
    return pa.table(columns | dict(zip(names, values.reshape(len(values), -1), strict=True)))


def as_csv(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    arrow_csv.write_csv(table, sink, arrow_csv.WriteOptions(include_header=False))
    return sink.getvalue()


def as_arrow(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as stream:
        stream.write(table)
    return sink.getvalue()


def from_arrow(part: pa.Buffer) -> pa.Table:
    return pa.ipc.open_stream(part).read_all()


def write_parquet(tables: Iterable[pa.Table], about: About, target: IO[bytes]) -> None:
    """A row group per block. Random numbers do not compress, so nothing tries.

    The description goes in last, so it may gain its sums while `tables` are made. Arrow's own copy
    of the schema is left out, as that is fixed at the start and would hide it.
    """
    keys = ["path", "date"]
    columns = [("path", pa.int64()), ("date", pa.date32())]
    columns += [(variable["name"], pa.float64()) for variable in about["variables"]]
    with parquet.ParquetWriter(
        target,
        pa.schema(columns),
        compression="none",
        use_dictionary=keys,
        write_statistics=keys,
        store_schema=False,
    ) as writer:
        for table in tables:
            writer.write_table(table)
        writer.add_key_value_metadata(as_metadata(about))


class Parquet:
    described_beside = False

    def files(self, request: Request) -> list[str]:
        return [""]

    def size(self, request: Request, process: Process) -> int:
        return _rows(request) * (12 + 8 * len(process.variables))  # with the path and the date

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        return [as_arrow(tidy_table(request, process, numbers, values))]

    def join(self, parts: Iterable[pa.Buffer], about: About, target: IO[bytes]) -> None:
        write_parquet(map(from_arrow, parts), about, target)


class Csv:
    described_beside = True

    def files(self, request: Request) -> list[str]:
        return [""]

    def size(self, request: Request, process: Process) -> int:
        return _rows(request) * (48 + TEXT * len(process.variables))  # path, date, calibration

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        table, label = (
            tidy_table(request, process, numbers, values),
            stamp(request.origin._asdict()),
        )
        return [as_csv(table.append_column("calibration_id", pa.repeat(label, len(table))))]

    def join(self, parts: Iterable[pa.Buffer], about: About, target: IO[bytes]) -> None:
        header = io.StringIO()
        names = [as_text(variable["name"]) for variable in about["variables"]]
        csv.writer(header, lineterminator="\n").writerow(["path", "date", *names, "calibration_id"])
        target.write(header.getvalue().encode())
        target.writelines(parts)


class Academy:
    """A file per fund and a row per path: a one, then the monthly growth factors."""

    described_beside = False

    def files(self, request: Request) -> list[str]:
        process = request.process()
        if request.plan.frequency != "month" or any(
            process.start[v.name] != 1 for v in process.variables
        ):
            raise InputError("the Academy's layout holds only funds, by month. Use CSV or Parquet.")
        names = [fund_file(variable.name) for variable in process.variables]
        if len(set(names)) < len(names):
            raise InputError("two funds' names differ only in case or punctuation. Rename one.")
        return names

    def size(self, request: Request, process: Process) -> int:
        return _rows(request) * TEXT * len(process.variables)

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        wealth = np.pad(values, ((0, 0), (0, 0), (2, 0)), constant_values=1)
        factors = wealth[..., 1:] / wealth[..., :-1]
        names = [str(month) for month in range(factors.shape[2])]
        return [as_csv(pa.table(list(fund.T), names)) for fund in factors]

    def join(self, parts: Iterable[pa.Buffer], about: About, target: IO[bytes]) -> None:
        target.writelines(parts)
