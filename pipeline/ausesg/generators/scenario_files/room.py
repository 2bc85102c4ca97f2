"""Refuse at once what would overwrite something else, or overflow the disk or the memory."""

import re
import shutil
from pathlib import Path

from rich.filesize import decimal

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.description import beside
from ausesg.generators.scenario_files.parts import DIGITS
from ausesg.generators.scenario_files.staging import partial_of
from ausesg.generators.scenarios.engine import Workers, available_memory, block_memory
from ausesg.generators.scenarios.request import Request


def check_place(out: Path, format: str, described_beside: bool) -> None:
    """A file is replaced by a file, and a folder of parts by a folder of parts."""
    if format == "parts":
        taken = out.exists() and not holds_only_parts(out)
    else:
        taken = out.exists() if format == "academy" else out.is_dir()
    if taken or out.resolve() == Path.cwd():
        raise InputError(
            f"{out}: is in the way, and will not be overwritten. Choose another --out."
        )
    sidecar = beside(out)
    if (
        described_beside
        and sidecar.exists()
        and not re.search(b'"format": "(csv|wide)"', sidecar.read_bytes()[:200])
    ):
        raise InputError(
            f"{sidecar}: would be overwritten by the description. Choose another --out."
        )


def holds_only_parts(folder: Path) -> bool:
    """Whether replacing it would lose nothing but an earlier result."""
    ours = re.compile(rf"part-[0-9]{{{DIGITS},}}\.parquet|\.DS_Store")
    return folder.is_dir() and all(ours.fullmatch(item.name) for item in folder.iterdir())


def check_disk(out: Path, needed: int) -> None:
    """The blocks of an earlier try count as room, as they are reused or cleared."""
    needed -= sum(path.stat().st_size for path in partial_of(out).rglob("*") if path.is_file())
    free = shutil.disk_usage(next(p for p in out.resolve().parents if p.exists())).free
    if needed > free:
        raise InputError(
            f"{out}: needs about {decimal(needed)} while it is written, and the disk has "
            f"{decimal(free)} free. Make room, or ask for fewer paths or variables."
        )


def check_memory(request: Request, workers: Workers) -> None:
    needed = 3 * workers.count * block_memory(request, request.process())
    if workers.local and needed > available_memory():
        raise InputError(
            f"{workers.count} workers need {decimal(needed)} of memory, more than is free. "
            "Use fewer --workers, --years or --variables."
        )
