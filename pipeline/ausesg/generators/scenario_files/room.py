"""Refuse at once what would overwrite something else, or overflow the disk or the memory."""

import shutil
from pathlib import Path

from rich.filesize import decimal

from ausesg.basics.errors import InputError
from ausesg.basics.inputs import input_at
from ausesg.generators.scenario_files.description import beside
from ausesg.generators.scenario_files.earlier_results import describes_a_csv, why_not_our_parts
from ausesg.generators.scenario_files.staging import partial_of
from ausesg.generators.scenarios.engine import Workers, available_memory, block_memory
from ausesg.generators.scenarios.request import Request


def check_place(out: Path, format: str, described_beside: bool) -> None:
    """A file may replace any file but an input. Parts may replace only parts that ausesg wrote."""
    if not out.name or out.resolve() == Path.cwd():
        raise _in_the_way(out, "It is the folder that you are in, or one above it")
    _spare_inputs(out, out)
    _spare_inputs(out, partial_of(out))
    if reason := _why_not_replaceable(out.resolve(), format):
        raise _in_the_way(out, reason)
    if described_beside:
        _spare_inputs(out, beside(out))
        sidecar = beside(out).resolve()
        if sidecar.exists() and not describes_a_csv(sidecar):
            raise InputError(
                f"{beside(out)}: would be overwritten by the description, and is not one that "
                "ausesg wrote. Move it, or choose another --out."
            )


def _spare_inputs(out: Path, place: Path) -> None:
    """`place` is a file or folder that writing `out` replaces."""
    if threatened := input_at(place):
        raise InputError(
            f"{threatened}: is an input of this run, and writing {out} would replace "
            f"{'it' if place == threatened else place}. Choose another --out."
        )


def _why_not_replaceable(place: Path, format: str) -> str | None:
    if not place.exists():
        return None
    if format == "academy":
        return "The Academy's layout needs a new folder"
    if format == "parts":
        return why_not_our_parts(place)
    return None if place.is_file() else "It is not an ordinary file"


def _in_the_way(out: Path, reason: str) -> InputError:
    return InputError(
        f"{out}: is in the way, and will not be overwritten. {reason}. Choose another --out."
    )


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
