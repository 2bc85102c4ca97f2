"""The layouts of scenario files.

A worker encodes each block of paths as a piece of the file, and the pieces are then joined.
Everywhere, `numbers` are the paths' numbers from 0, and `values` are (variable, path, date).
"""

import csv
import io
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from ausesg.basics.errors import InputError
from ausesg.basics.files import as_text
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import workbook
from ausesg.generators.scenario_files.description import Description, read_description
from ausesg.generators.scenarios.engine import Paths
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.scenario_set import future_dates

BYTES_PER_CSV_NUMBER = 21  # at full precision, with its comma
PART_SUMS_KEY = "ausesg_value_sums"  # in a part's metadata


class Layout(ABC):
    described_beside = False  # whether its description is in OUT.json

    def file_names(self, request: Request) -> list[str]:
        """The files in the result's folder, or [""] if the result is one file.

        A request that the layout cannot hold is refused here.
        """
        return [""]

    @abstractmethod
    def size(self, request: Request) -> int:
        """The result's bytes, or a little more."""

    @abstractmethod
    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        """These paths, as a piece of each of the result's files."""

    @abstractmethod
    def join(
        self, pieces: Iterable[pa.Buffer], description: Description, target: IO[bytes]
    ) -> None:
        """Write one of the result's files from its pieces."""


class Parquet(Layout):
    """A row per path and date, and a column per variable."""

    def size(self, request: Request) -> int:
        path_and_date_bytes = 12
        row_bytes = path_and_date_bytes + 8 * len(request.process().variables)
        return _path_count(request) * request.plan.dates * row_bytes

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        return [_as_arrow(tidy_table(request, process, numbers, values))]

    def join(
        self, pieces: Iterable[pa.Buffer], description: Description, target: IO[bytes]
    ) -> None:
        write_parquet(map(_from_arrow, pieces), description, target)


class Csv(Layout):
    """A row per path and date, and a column per variable. The last column names the calibration."""

    described_beside = True

    def size(self, request: Request) -> int:
        path_date_and_id_bytes = 48
        row_bytes = path_date_and_id_bytes + BYTES_PER_CSV_NUMBER * len(request.process().variables)
        return _path_count(request) * request.plan.dates * row_bytes

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        table = tidy_table(request, process, numbers, values)
        stamp = calibration_stamp(request.origin.calibration_id, request.origin.synthetic)
        return [_as_csv(table.append_column("calibration_id", pa.repeat(stamp, len(table))))]

    def join(
        self, pieces: Iterable[pa.Buffer], description: Description, target: IO[bytes]
    ) -> None:
        headings = ["path", "date", *map(as_text, description.variable_names), "calibration_id"]
        first_line = io.StringIO()
        csv.writer(first_line, lineterminator="\n").writerow(headings)
        target.write(first_line.getvalue().encode())
        target.writelines(pieces)


class WideCsv(Layout):
    """A row per path and variable, and a column per date from time zero."""

    described_beside = True

    def size(self, request: Request) -> int:
        path_and_name_bytes = 24
        row_bytes = path_and_name_bytes + BYTES_PER_CSV_NUMBER * (1 + request.plan.dates)
        return _path_count(request) * len(request.process().variables) * row_bytes

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        names = [as_text(variable.name) for variable in process.variables]
        return [_as_csv(_wide_table(process, names, numbers, values))]

    def join(
        self, pieces: Iterable[pa.Buffer], description: Description, target: IO[bytes]
    ) -> None:
        headings = ["path", "variable", *description.days_from_start]
        target.write(",".join(headings).encode() + b"\n")
        target.writelines(pieces)


class WideWorkbook(Layout):
    """The wide layout on a sheet, which has more columns than any projection has dates."""

    def file_names(self, request: Request) -> list[str]:
        variable_count = len(request.process().variables)
        row_count = _path_count(request) * variable_count
        most_rows = workbook.MOST_SHEET_ROWS - 1
        if row_count > most_rows:
            raise InputError(
                f"these scenarios take {row_count:,} rows, and a sheet holds {most_rows:,} under "
                f"its headings. Ask for at most {most_rows // variable_count:,} paths or for fewer "
                "--variables, or end --out in .csv."
            )
        return [""]

    def size(self, request: Request) -> int:
        """Half of the most that it takes: the sheet is twice on disk as XML before it is zipped."""
        cell_bytes = 55
        row_bytes = cell_bytes * (3 + request.plan.dates)  # with the path, the name and time zero
        return _path_count(request) * len(request.process().variables) * row_bytes

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        names = [variable.name for variable in process.variables]
        return [_as_arrow(_wide_table(process, names, numbers, values))]

    def join(
        self, pieces: Iterable[pa.Buffer], description: Description, target: IO[bytes]
    ) -> None:
        batches = (batch for piece in pieces for batch in _from_arrow(piece).to_batches(1000))
        rows = (row for batch in batches for row in zip(*batch.to_pydict().values(), strict=True))
        workbook.write(target, rows, description)


class Academy(Layout):
    """A file per fund and a row per path: a one, then the monthly growth factors."""

    def file_names(self, request: Request) -> list[str]:
        process = request.process()
        all_funds = all(process.start[variable.name] == 1 for variable in process.variables)
        if request.plan.frequency != "month" or not all_funds:
            raise InputError("the Academy's layout holds only funds, by month. Use CSV or Parquet.")
        names = [fund_file(variable.name) for variable in process.variables]
        if len(set(names)) < len(names):
            raise InputError("two funds' names differ only in case or punctuation. Rename one.")
        return names

    def size(self, request: Request) -> int:
        value_count = _path_count(request) * request.plan.dates * len(request.process().variables)
        return value_count * BYTES_PER_CSV_NUMBER

    def encode(
        self, request: Request, process: Process, numbers: Paths, values: Array
    ) -> list[pa.Buffer]:
        # Wealth is 1 at time zero. Another 1 before that gives each row its leading one.
        wealth = np.pad(values, ((0, 0), (0, 0), (2, 0)), constant_values=1)
        factors = wealth[..., 1:] / wealth[..., :-1]
        months = [str(month) for month in range(factors.shape[2])]
        return [_as_csv(pa.table(list(fund.T), months)) for fund in factors]

    def join(
        self, pieces: Iterable[pa.Buffer], description: Description, target: IO[bytes]
    ) -> None:
        target.writelines(pieces)


def calibration_stamp(calibration_id: str, synthetic: bool) -> str:
    """What each row of a tidy CSV file says of its calibration."""
    return f"synthetic-{calibration_id}" if synthetic else calibration_id


def fund_file(name: str) -> str:
    """The name of a fund's file in the Academy's layout."""
    return "".join(letter if letter.isalnum() else "_" for letter in name).lower() + ".csv"


def tidy_table(request: Request, process: Process, numbers: Paths, values: Array) -> pa.Table:
    """A row per path and date, with the columns path, date and one per variable."""
    dates = future_dates(process, request.plan).to_numpy().astype("M8[D]")
    columns = {"path": (numbers + 1).repeat(len(dates)), "date": np.tile(dates, len(numbers))}
    for variable, column in zip(process.variables, values.reshape(len(values), -1), strict=True):
        columns[variable.name] = column
    return pa.table(columns)


def write_parquet(tables: Iterable[pa.Table], description: Description, target: IO[bytes]) -> None:
    """Write a row group for each tidy table, and then the description."""
    with parquet_writer(target, description.variable_names) as writer:
        for table in tables:
            writer.write_table(table)
        writer.add_key_value_metadata(as_metadata(description))


def parquet_writer(target: IO[bytes], variable_names: Sequence[str]) -> parquet.ParquetWriter:
    """A writer of tidy tables. Random numbers do not compress, so it does not try.

    The description can be added last, once it has its sums. Arrow's own copy of the schema is left
    out, as that is fixed at the start and would hide the description.
    """
    keys = ["path", "date"]
    columns = [("path", pa.int64()), ("date", pa.date32())]
    columns += [(name, pa.float64()) for name in variable_names]
    return parquet.ParquetWriter(
        target,
        pa.schema(columns),
        compression="none",
        use_dictionary=keys,
        write_statistics=keys,
        store_schema=False,
    )


def as_metadata(description: Description) -> dict[str, str]:
    """A Parquet file's metadata. pandas keeps the second copy in `attrs`, and saves it again.

    The parts of a folder must all have one description, so each keeps its sums apart from that.
    """
    stored = description.to_json()
    texts = {}
    if description.format == "parts":
        texts[PART_SUMS_KEY] = json.dumps(stored.pop("value_sums"))
    texts["ausesg"] = json.dumps(stored)
    return texts | {"PANDAS_ATTRS": json.dumps(texts)}


def description_in_parquet(files: Sequence[Path], essentials_only: bool = False) -> Description:
    """The description that these files share, with the sums of them all."""
    first_text = _from_metadata(parquet.read_schema(files[0]).metadata, "ausesg")
    if not first_text:
        raise InputError(
            f"{files[0]}: has no description in its metadata. Either ausesg did not write it, or "
            "another program saved it again without that. Use the original file."
        )
    sum_texts = []
    for path in files:
        metadata = parquet.read_schema(path).metadata
        if _from_metadata(metadata, "ausesg") != first_text:
            raise InputError(
                f"{path}: is not from the same run as {files[0].name}. Name one file, or a "
                "folder that holds one run's parts alone."
            )
        if text := _from_metadata(metadata, PART_SUMS_KEY):
            sum_texts.append(text)
    description = read_description(first_text, files[0], essentials_only)
    if not sum_texts:
        return description
    # A part that was saved again as several files has its sums in each, so repeats are dropped.
    groups = [group for text in dict.fromkeys(sum_texts) for group in json.loads(text)]
    return description.with_sums(groups)


def _from_metadata(metadata: Mapping[bytes, bytes] | None, key: str) -> str | None:
    """The text under this key, where ausesg wrote it or where pandas saved it again."""
    metadata = metadata or {}
    if key.encode() in metadata:
        return metadata[key.encode()].decode()
    return json.loads(metadata.get(b"PANDAS_ATTRS", "{}")).get(key)


def _wide_table(process: Process, names: list[str], numbers: Paths, values: Array) -> pa.Table:
    """A row per path and variable, with the columns path, name, time zero and one per date."""
    starts = [process.start[variable.name] for variable in process.variables]
    by_date = values.T.reshape(values.shape[2], -1)  # (date, path and variable)
    columns = [
        (numbers + 1).repeat(len(names)),
        names * len(numbers),
        np.tile(starts, len(numbers)),
        *by_date,
    ]
    return pa.table(columns, [str(position) for position in range(len(columns))])


def _path_count(request: Request) -> int:
    return request.subset or request.paths


def _as_csv(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    arrow_csv.write_csv(table, sink, arrow_csv.WriteOptions(include_header=False))
    return sink.getvalue()


def _as_arrow(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as stream:
        stream.write(table)
    return sink.getvalue()


def _from_arrow(piece: pa.Buffer) -> pa.Table:
    return pa.ipc.open_stream(piece).read_all()
