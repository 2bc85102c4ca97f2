"""Parquet as a folder with a file per block. Each is written once, where possible by its worker."""

import json
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from ausesg.basics import files
from ausesg.generators.scenario_files import value_sums
from ausesg.generators.scenario_files.description import About
from ausesg.generators.scenario_files.formats import Parquet, kept_paths, tidy_table, write_parquet
from ausesg.generators.scenarios.engine import Paths, Workers
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.generators.scenarios.request import Request

DIGITS = 6  # of a part's number, so that the names sort as the paths do


def size(request: Request, about: About) -> int:
    """Each part holds the description and its sums twice: for ausesg, and escaped for pandas."""
    footer = 3 * len(json.dumps(about)) + 400 * len(about["variables"])
    return Parquet().size(request, request.process()) + footer * -(-request.paths // BLOCK)


def write_parts(
    request: Request,
    about: About,
    chosen: Paths | None,
    wanted: Sequence[int],
    folder: Path,
    workers: Workers,
    progress: Callable[[int], None],
) -> None:
    """Fill `folder` with the parts of the blocks `wanted`, keeping those that it has.

    A worker that can see this run's token shares the disk, and saves its part itself. Any other
    sends it back, so a cluster may mix the two kinds.
    """
    folder = folder.resolve()
    folder.mkdir(exist_ok=True)
    names = {_name(block) for block in wanted}
    held = _tidy_up(folder, lambda path: path.name in names and _is_whole(path))
    todo = [block for block in wanted if _name(block) not in held]
    token = folder / f".{secrets.token_hex(8)}"
    token.touch()
    made = workers.map(partial(_make, request, about, chosen, token), todo)
    for done, (block, unsaved) in enumerate(zip(todo, made, strict=True), len(held) + 1):
        if unsaved is not None:
            _save(folder / _name(block), unsaved)
        progress(done)
    if lost := names - _tidy_up(folder, lambda path: path.name in names):
        raise OSError(f"a worker saved {min(lost)}, but this machine cannot see it")


def _name(block: int) -> str:
    return f"part-{block:0{DIGITS}}.parquet"


def _make(
    request: Request, about: About, chosen: Paths | None, token: Path, block: int
) -> pa.Buffer | None:
    process, sink = request.process(), pa.BufferOutputStream()
    numbers, values = kept_paths(request, process, chosen, block)
    sums = {value_sums.KEY: [value_sums.of_block(about, numbers, values)]}
    write_parquet([tidy_table(request, process, numbers, values)], about | sums, sink)
    content = sink.getvalue()
    with suppress(OSError):  # it may have no leave to write. A full disk stops the client too
        if token.exists():
            _save(token.with_name(_name(block)), content)
            return None
    return content


def _save(path: Path, content: pa.Buffer) -> None:
    with files.atomic(path) as stream:
        stream.write(content)


def _is_whole(path: Path) -> bool:
    try:
        return parquet.read_metadata(path).num_rows > 0
    except (OSError, pa.ArrowException):
        return False


def _tidy_up(folder: Path, keep: Callable[[Path], bool]) -> set[str]:
    """Remove the rest, such as tokens and what a killed worker began, and name those kept."""
    for path in list(folder.iterdir()):
        if not keep(path):
            path.unlink(missing_ok=True)
    return {path.name for path in folder.iterdir()}
