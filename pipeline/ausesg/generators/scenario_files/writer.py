"""The one writer of scenario files.

Finished blocks are kept in OUT.partial, so a rerun resumes. OUT itself is touched only by the
last step, a rename.
"""

import json
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from filelock import FileLock, Timeout
from rich.filesize import decimal

from ausesg.basics import files
from ausesg.basics.errors import InputError, require_choice
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.description import About, describe
from ausesg.generators.scenario_files.formats import FORMATS
from ausesg.generators.scenarios.engine import (
    Paths,
    Workers,
    available_memory,
    block_memory,
    blocks,
    choose_subset,
    kept_in,
    run_block,
)
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.generators.scenarios.request import Request

Progress = Callable[[str, int, int], None]  # phase, steps done, steps in all


def write_scenarios(
    request: Request,
    out: Path,
    workers: Workers,
    format: str | None = None,
    progress: Progress = lambda *_: None,
    any_seed: bool = False,
) -> About:
    """With `any_seed`, an unfinished run that differs only in its seed is resumed."""
    format = format or out.suffix.lower().lstrip(".")
    require_choice(f"the format of {out} (its ending, or --format)", format, FORMATS)
    names = FORMATS[format].files(request)
    _check_room(request, out, format, workers)
    with _staging(out) as folder:
        about = _resume(folder, describe(request, format), any_seed)
        request = replace(request, seed=about["seed"])
        chosen = choose_subset(request, workers)
        wanted = [block for block in blocks(request) if len(kept_in(block, request, chosen))]
        todo = [
            block
            for block in wanted
            if not all(_is_whole(folder / f"{block}.{i}") for i in range(len(names)))
        ]
        encoded = workers.map(partial(_encode, request, format, chosen), todo)
        for done, (block, parts) in enumerate(zip(todo, encoded, strict=True), 1):
            for i, part in enumerate(parts):
                _write_part(folder / f"{block}.{i}", part)
            progress("simulating", len(wanted) - len(todo) + done, len(wanted))

        def parts_of(i: int) -> Iterable[pa.Buffer]:
            for done, block in enumerate(wanted, i * len(wanted) + 1):
                yield _read_part(folder / f"{block}.{i}")[1]
                progress("joining", done, len(names) * len(wanted))

        for i, name in enumerate(names):
            with files.atomic(folder / "result" / name) as target:
                FORMATS[format].join(parts_of(i), about, target)
        if chosen is not None:
            about["chosen_paths"] = (chosen + 1).tolist()
        _publish(folder, out, about)
    return about


def write_in_one_pass(request: Request, out: Path, keep: int) -> Array:
    """The same Parquet file, on this thread and with no parts to resume from. Return its first
    `keep` paths (variable, path, date)."""
    process, form, first = request.process(), FORMATS["parquet"], []
    _check_disk(out, form.size(request, process))

    def parts() -> Iterator[pa.Buffer]:
        for block in blocks(request):
            kept = kept_in(block, request, None)
            values = run_block(request, process, block)[:, : len(kept)]
            if kept[0] < keep:
                first.append(values[:, : keep - kept[0]])
            yield from form.encode(request, process, kept, values)

    with files.atomic(out) as target:
        form.join(parts(), describe(request, "parquet"), target)
    return np.concatenate(first, axis=1)


def _check_room(request: Request, out: Path, format: str, workers: Workers) -> None:
    """Refuse at once what would overwrite something else, or overflow the disk or the memory."""
    if out.exists() if format == "academy" else out.is_dir():
        raise InputError(
            f"{out}: is in the way, and will not be overwritten. Choose another --out."
        )
    sidecar = out.with_name(f"{out.name}.json")
    if (
        format == "csv"
        and sidecar.exists()
        and b'"format": "csv"' not in sidecar.read_bytes()[:200]
    ):
        raise InputError(
            f"{sidecar}: would be overwritten by the description. Choose another --out."
        )
    process = request.process()
    # The parts stay until the result is whole. Those of an earlier try are reused or cleared.
    earlier = (p for p in out.with_name(f"{out.name}.partial").rglob("*") if p.is_file())
    held = sum(path.stat().st_size for path in earlier)
    _check_disk(out, 2 * FORMATS[format].size(request, process) - held)
    needed = 3 * workers.count * block_memory(request, process)
    if workers.local and needed > available_memory():
        raise InputError(
            f"{workers.count} workers need {decimal(needed)} of memory, more than is free. "
            "Use fewer --workers, --years or --variables."
        )


def _check_disk(out: Path, needed: int) -> None:
    free = shutil.disk_usage(next(p for p in out.resolve().parents if p.exists())).free
    if needed > free:
        raise InputError(
            f"{out}: needs about {decimal(needed)} while it is written, and the disk has "
            f"{decimal(free)} free. Make room, or ask for fewer paths or variables."
        )


def _encode(request: Request, format: str, chosen: Paths | None, block: int) -> list[pa.Buffer]:
    process, kept = request.process(), kept_in(block, request, chosen)
    values = run_block(request, process, block)
    values = values if len(kept) == BLOCK else values[:, kept % BLOCK]
    return FORMATS[format].encode(request, process, kept, values)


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


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """The folder of parts, for one run at a time. It is removed only after a success."""
    folder = out.with_name(f"{out.name}.partial")
    if (
        folder.exists()
        and not (folder / "lock").exists()
        and not (folder / "request").exists()
        and any(folder.iterdir())
    ):
        raise InputError(f"{folder}: is in the way, and is not an unfinished run. Move it.")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / "lock", timeout=0):
            yield folder
    except Timeout:
        raise InputError(
            f"{out}: another run is writing it. Wait, or choose another --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"{out}: {error.strerror or error}. Any earlier result is untouched. Put that right "
            f"and run the same command to resume, or delete {folder}."
        ) from None
    shutil.rmtree(folder)


def _resume(folder: Path, about: About, any_seed: bool) -> About:
    """Keep the finished blocks if they belong to this request, and clear everything else."""
    note = folder / "request"
    earlier = json.loads(note.read_bytes()) if note.exists() else {}
    if any_seed and earlier | {"seed": about["seed"]} == about:
        about = earlier
    for item in folder.iterdir():
        if item.is_dir():
            shutil.rmtree(item)
        elif item.name not in ("lock", "request") and (
            earlier != about or not item.name[0].isdigit()
        ):
            item.unlink()
    files.write_json(note, about)
    return about


def _publish(folder: Path, out: Path, about: About) -> None:
    """Parquet holds its own description. The other formats get it in a file beside them."""
    result, sidecar = folder / "result", out.with_name(f"{out.name}.json")
    if result.is_dir():
        files.write_json(result / "about.json", about)
    elif about["format"] == "csv":
        files.write_json(folder / "sidecar", about)
    result.replace(out)
    if about["format"] == "csv":
        (folder / "sidecar").replace(sidecar)
