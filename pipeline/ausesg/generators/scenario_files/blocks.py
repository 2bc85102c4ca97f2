"""Simulate a file's blocks of paths and save each as it is finished, so that a run can resume.

`finish_blocks` does that for every layout. Only the form in which a block is saved differs: as
pieces that are joined afterwards, or as a part, which is already a file of the result.
"""

import json
import secrets
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

import pyarrow as pa
from pyarrow import parquet

from ausesg.basics import files
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import value_sums
from ausesg.generators.scenario_files.description import Description
from ausesg.generators.scenario_files.layouts import Layout, tidy_table, write_parquet
from ausesg.generators.scenarios.engine import Paths, Workers, blocks, kept_in, run_block
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.generators.scenarios.request import Request

Progress = Callable[[str, int, int], None]  # phase, steps done, steps in all
Encoded = TypeVar("Encoded")


class SimulatedBlock(NamedTuple):
    numbers: Paths  # from 0
    values: Array  # (variable, path, date)
    sums: value_sums.Group  # this block's share


@dataclass(frozen=True)
class Job:
    """All that a worker needs to simulate any block of a file."""

    request: Request
    description: Description
    chosen: Paths | None = None  # the paths of a subset

    def block_numbers(self) -> list[int]:
        """The blocks that hold any path that was asked for."""
        request = self.request
        return [block for block in blocks(request) if len(kept_in(block, request, self.chosen))]

    def simulate(self, process: Process, block: int) -> SimulatedBlock:
        """Those of a block's paths that were asked for."""
        numbers = kept_in(block, self.request, self.chosen)
        values = run_block(self.request, process, block)
        if len(numbers) < BLOCK:
            values = values[:, numbers % BLOCK]
        sums = value_sums.of_block(self.description, numbers, values)
        return SimulatedBlock(numbers, values, sums)


class BlockStore(Protocol[Encoded]):
    """A place on disk for a job's finished blocks."""

    def is_finished(self, block: int) -> bool:
        """Whether an earlier try saved this block whole."""

    def make(self, block: int) -> Encoded:
        """Simulate and encode a block. This runs on a worker, which may be another machine."""

    def save(self, block: int, encoded: Encoded) -> None:
        """Save what a worker sent back."""


def finish_blocks(
    store: BlockStore[Encoded], block_numbers: Sequence[int], workers: Workers, progress: Progress
) -> None:
    """Make and save each of these blocks that the store does not have yet."""
    unfinished = [block for block in block_numbers if not store.is_finished(block)]
    finished_count = len(block_numbers) - len(unfinished)
    for block, encoded in zip(unfinished, workers.map(store.make, unfinished), strict=True):
        store.save(block, encoded)
        finished_count += 1
        progress("simulating", finished_count, len(block_numbers))


class EncodedPieces(NamedTuple):
    pieces: list[pa.Buffer]  # one for each of the result's files
    sums: value_sums.Group


@dataclass(frozen=True)
class PieceStore:
    """Block 7 is saved as 7.sums, and as 7.0, 7.1, ...: a piece of each of the result's files."""

    folder: Path
    job: Job
    layout: Layout
    file_count: int

    def is_finished(self, block: int) -> bool:
        try:
            self.read_sums(block)
        except (FileNotFoundError, ValueError):
            return False
        pieces = (self._piece(block, file_number) for file_number in range(self.file_count))
        return all(map(_is_whole_piece, pieces))

    def make(self, block: int) -> EncodedPieces:
        process = self.job.request.process()
        numbers, values, sums = self.job.simulate(process, block)
        return EncodedPieces(self.layout.encode(self.job.request, process, numbers, values), sums)

    def save(self, block: int, encoded: EncodedPieces) -> None:
        (self.folder / f"{block}.sums").write_text(json.dumps(encoded.sums))
        for file_number, piece in enumerate(encoded.pieces):
            _save_piece(self._piece(block, file_number), piece)

    def read_sums(self, block: int) -> value_sums.Group:
        return json.loads((self.folder / f"{block}.sums").read_bytes())

    def read_piece(self, block: int, file_number: int) -> pa.Buffer:
        _checksum, content = _read_piece(self._piece(block, file_number))
        return content

    def _piece(self, block: int, file_number: int) -> Path:
        return self.folder / f"{block}.{file_number}"


def _save_piece(path: Path, content: pa.Buffer) -> None:
    """A checksum comes first. That shows a torn piece without waiting for the disk each time."""
    with path.open("wb") as stream:
        stream.writelines([zlib.crc32(content).to_bytes(4), content])


def _read_piece(path: Path) -> tuple[int, pa.Buffer]:
    """Its checksum, and its content."""
    with pa.OSFile(str(path)) as stream:
        return int.from_bytes(stream.read(4)), stream.read_buffer()


def _is_whole_piece(path: Path) -> bool:
    if not path.exists():
        return False
    checksum, content = _read_piece(path)
    return len(content) > 0 and checksum == zlib.crc32(content)


def write_parts(folder: Path, job: Job, workers: Workers, progress: Progress) -> None:
    """Fill `folder` with the job's parts and nothing else, keeping those that it has."""
    folder = folder.resolve()  # a worker may run in another folder
    folder.mkdir(exist_ok=True)
    block_numbers = job.block_numbers()
    names = set(map(_part_name, block_numbers))
    _delete_unless(folder, lambda path: path.name in names and _is_whole_part(path))
    token = folder / f".{secrets.token_hex(8)}"
    token.touch()
    finish_blocks(PartStore(folder, job, token), block_numbers, workers, progress)
    _delete_unless(folder, lambda path: path.name in names)
    if lost := names - {path.name for path in folder.iterdir()}:
        raise OSError(f"a worker saved {min(lost)}, but this machine cannot see it")


@dataclass(frozen=True)
class PartStore:
    """Block 7 is saved as part-000007.parquet, which holds the description and its own sums.

    A worker that can see this run's token shares the disk, and saves its part itself. Any other
    sends it back, so a cluster may mix the two kinds.
    """

    folder: Path
    job: Job
    token: Path

    def is_finished(self, block: int) -> bool:
        return (self.folder / _part_name(block)).exists()  # write_parts deletes any that is torn

    def make(self, block: int) -> pa.Buffer | None:
        """The part's bytes, or None if this worker has saved them."""
        process = self.job.request.process()
        numbers, values, sums = self.job.simulate(process, block)
        table = tidy_table(self.job.request, process, numbers, values)
        sink = pa.BufferOutputStream()
        write_parquet([table], self.job.description.with_sums([sums]), sink)
        part = sink.getvalue()
        with suppress(OSError):  # it may have no leave to write. A full disk stops the client too
            if self.token.exists():
                self.save(block, part)
                return None
        return part

    def save(self, block: int, encoded: pa.Buffer | None) -> None:
        if encoded is not None:
            _save_part(self.folder / _part_name(block), encoded)


def _part_name(block: int) -> str:
    """The zeros make the names sort as the paths do."""
    return f"part-{block:06}.parquet"


def _save_part(path: Path, content: pa.Buffer) -> None:
    with files.atomic(path) as stream:
        stream.write(content)


def _is_whole_part(path: Path) -> bool:
    try:
        return parquet.read_metadata(path).num_rows > 0
    except (OSError, pa.ArrowException):
        return False


def _delete_unless(folder: Path, keep: Callable[[Path], bool]) -> None:
    """Delete such things as tokens, and what a killed worker began."""
    for path in list(folder.iterdir()):
        if not keep(path):
            path.unlink(missing_ok=True)
