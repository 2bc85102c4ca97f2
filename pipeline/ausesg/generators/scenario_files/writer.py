"""The one writer of scenario files.

Finished blocks are kept in OUT.partial, so a rerun resumes. OUT itself is touched only by the
last step, a rename.
"""

import json
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from ausesg.basics import files
from ausesg.basics.errors import InputError, require_choice
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import parts, room, value_sums
from ausesg.generators.scenario_files.description import About, beside, describe
from ausesg.generators.scenario_files.formats import Academy, Csv, Format, Parquet, kept_paths
from ausesg.generators.scenario_files.staging import PARTS, resume, staging
from ausesg.generators.scenario_files.wide import WideCsv, WideWorkbook
from ausesg.generators.scenarios.engine import Paths, Workers, blocks, choose_subset, kept_in
from ausesg.generators.scenarios.request import Request

Progress = Callable[[str, int, int], None]  # phase, steps done, steps in all
Encoded = tuple[list[pa.Buffer], value_sums.Group]  # a block's parts, and its share of the sums
FORMATS: dict[str, Format] = {
    "parquet": Parquet(),
    "parts": Parquet(),
    "csv": Csv(),
    "wide": WideCsv(),
    "academy": Academy(),
}


def choose_format(out: str | Path, asked: str | None) -> tuple[str, Format]:
    """As asked, or else by the ending. Parquet to a name that ends in a slash goes in parts."""
    ending, slash = Path(out).suffix.lower().lstrip("."), str(out).endswith(("/", os.sep))
    name = asked or {"xlsx": "wide", "": "parts"}.get(ending, ending)
    if slash and (name == "parquet" or (not asked and name not in FORMATS)):
        name = "parts"
    require_choice(f"the format of {out} (its ending, or --format)", name, FORMATS)
    if name == "wide" and ending not in ("csv", "xlsx"):
        raise InputError(f"{out}: --format wide writes CSV or a workbook. End it in .csv or .xlsx.")
    return name, WideWorkbook() if (name, ending) == ("wide", "xlsx") else FORMATS[name]


def write_scenarios(
    request: Request,
    out: str | Path,
    workers: Workers,
    format: str | None = None,
    progress: Progress = lambda *_: None,
    any_seed: bool = False,
    tell: Callable[[str], None] = print,
) -> About:
    """With `any_seed`, an unfinished run that differs only in its seed is resumed. `tell` hears at
    once of any that cannot be."""
    format, form = choose_format(out, format)
    out, about, names = Path(out), describe(request, format), form.files(request)
    room.check_place(out, format, form.described_beside)
    if format == "parts":
        out = out.resolve() if out.is_symlink() else out  # so that they land on the disk it names
        room.check_disk(out, parts.size(request, about))
    else:  # the blocks stay until the result is whole
        room.check_disk(out, 2 * form.size(request, request.process()))
    room.check_memory(request, workers)
    with staging(out) as folder:
        about["seed"] = resume(folder, about, any_seed, tell)
        request = replace(request, seed=about["seed"])
        chosen = choose_subset(request, workers)
        wanted = [block for block in blocks(request) if len(kept_in(block, request, chosen))]
        if chosen is not None and not isinstance(form, Parquet):  # every part would repeat it
            about["chosen_paths"] = (chosen + 1).tolist()

        def simulated(done: int) -> None:
            progress("simulating", done, len(wanted))

        if format == "parts":
            parts.write_parts(request, about, chosen, wanted, folder / PARTS, workers, simulated)
            _swap_in(folder / PARTS, out)
        else:
            encode = partial(_encode, request, about, form, chosen)
            about[value_sums.KEY] = _write_blocks(
                encode, wanted, len(names), folder, workers, simulated
            )
            _join(form, names, wanted, folder, about, progress)
            _publish(folder, out, about, form)
    return about


def write_in_one_pass(request: Request, out: Path, keep: int) -> Array:
    """The same Parquet file, on this thread and with no parts to resume from. Return its first
    `keep` paths (variable, path, date)."""
    process, form, first = request.process(), Parquet(), []
    about = describe(request, "parquet")
    room.check_disk(out, form.size(request, process))

    def encoded() -> Iterator[pa.Buffer]:
        shares = []
        for block in blocks(request):
            kept, values = kept_paths(request, process, None, block)
            if kept[0] < keep:
                first.append(values[:, : keep - kept[0]])
            shares.append(value_sums.of_block(about, kept, values))
            yield from form.encode(request, process, kept, values)
        about[value_sums.KEY] = value_sums.added_up(shares)

    with files.atomic(out) as target:
        form.join(encoded(), about, target)
    return np.concatenate(first, axis=1)


def _encode(
    request: Request, about: About, form: Format, chosen: Paths | None, block: int
) -> Encoded:
    process = request.process()
    numbers, values = kept_paths(request, process, chosen, block)
    share = value_sums.of_block(about, numbers, values)
    return form.encode(request, process, numbers, values), share


def _write_blocks(
    encode: Callable[[int], Encoded],
    wanted: Sequence[int],
    count: int,
    folder: Path,
    workers: Workers,
    progress: Callable[[int], None],
) -> list[value_sums.Group]:
    """Each block has a part of each of the result's `count` files, and a share of the sums of its
    values. Return those sums."""

    def share_of(block: int) -> value_sums.Group:
        return json.loads((folder / f"{block}.sums").read_bytes())

    def is_finished(block: int) -> bool:
        try:
            share_of(block)
        except (FileNotFoundError, ValueError):
            return False
        return all(_is_whole(folder / f"{block}.{i}") for i in range(count))

    todo = [block for block in wanted if not is_finished(block)]
    encoded = zip(todo, workers.map(encode, todo), strict=True)
    for done, (block, (contents, share)) in enumerate(encoded, len(wanted) - len(todo) + 1):
        (folder / f"{block}.sums").write_text(json.dumps(share))
        for i, content in enumerate(contents):
            _write_part(folder / f"{block}.{i}", content)
        progress(done)
    return value_sums.added_up(map(share_of, wanted))


def _join(
    form: Format,
    names: list[str],
    wanted: Sequence[int],
    folder: Path,
    about: About,
    progress: Progress,
) -> None:
    def parts_of(i: int) -> Iterable[pa.Buffer]:
        for done, block in enumerate(wanted, i * len(wanted) + 1):
            yield _read_part(folder / f"{block}.{i}")[1]
            progress("joining", done, len(names) * len(wanted))

    for i, name in enumerate(names):
        with files.atomic(folder / "result" / name) as target:
            form.join(parts_of(i), about, target)


def _write_part(path: Path, content: pa.Buffer) -> None:
    """A checksum comes first. That shows a torn part without waiting for the disk each time."""
    with path.open("wb") as stream:
        stream.writelines([zlib.crc32(content).to_bytes(4), content])


def _read_part(path: Path) -> tuple[int, pa.Buffer]:
    with pa.OSFile(str(path)) as stream:
        return int.from_bytes(stream.read(4)), stream.read_buffer()


def _is_whole(path: Path) -> bool:
    checksum, content = _read_part(path) if path.exists() else (0, b"")
    return len(content) > 0 and checksum == zlib.crc32(content)


def _publish(folder: Path, out: Path, about: About, form: Format) -> None:
    """Parquet and workbooks hold their own description. The others get it in a file of its own."""
    room.check_place(out, about["format"], form.described_beside)  # as things are after the run
    result = folder / "result"
    if result.is_dir():
        files.write_json(result / "about.json", about)
    elif form.described_beside:
        files.write_json(folder / "sidecar", about)
    result.replace(out)
    if form.described_beside:
        (folder / "sidecar").replace(beside(out))


def _swap_in(result: Path, out: Path) -> None:
    """No rename replaces a folder that holds files, so the earlier result steps aside first."""
    room.check_place(out, "parts", False)  # a file may have been put there during the run
    earlier = out.replace(result.with_name("earlier")) if out.exists() else None
    try:
        result.replace(out)
    except BaseException:
        if earlier and not out.exists():
            earlier.replace(out)
        raise
