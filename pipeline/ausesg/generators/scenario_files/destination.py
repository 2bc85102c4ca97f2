"""Where a run writes: OUT, and the folder OUT.partial that holds its work until that is whole.

In both, only what an earlier run left may be deleted or resumed. It is told by its content, as a
name proves nothing.
"""

import json
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
from filelock import FileLock, Timeout
from pyarrow import parquet
from rich.filesize import decimal

from ausesg.basics import files
from ausesg.basics.errors import InputError
from ausesg.basics.fingerprint import fingerprint
from ausesg.basics.inputs import input_at
from ausesg.generators.scenario_files.description import Description, beside, read_description
from ausesg.generators.scenario_files.layouts import description_in_parquet
from ausesg.generators.scenarios.randomness import BLOCK

PARTS_FOLDER = "parts"  # in OUT.partial. It becomes a result in parts
# What marks the same command in any release. The calibration that ships, and so the starting
# values and the variables, can change with the release.
_COMMAND_KEYS = "format", "model", "paths", "years", "frequency", "measure", "antithetic", "subset"
# All that a run puts in OUT.partial. Nothing else there is ever deleted.
_WORK_FILES = re.compile(
    rf"""lock | request | sidecar
    | \d+\.(\d+|sums)                             # a block's piece of a file, and its sums
    | result (/about\.json | /\w+\.csv)?          # the file, or the Academy's folder
    | ({PARTS_FOLDER}|earlier) (/part-\d+\.parquet)?  # the new parts, and those they replace
    | {PARTS_FOLDER}/\.[0-9a-f]{{16}}             # the token that workers look for
    | (tmp\w{{8}}/)? tmp\w{{8}}                   # a workbook's sheets, before they are zipped
    | (\w+/)? \..+\.[0-9a-f]{{8}}\.tmp            # a file that is being written
    | (\w+/)? \.DS_Store""",
    re.VERBOSE,
)


def partial_of(out: Path) -> Path:
    return out.with_name(f"{out.name}.partial")


def check_place(out: Path, format: str, described_beside: bool) -> None:
    """A file may replace any file but an input. Parts may replace only parts that ausesg wrote."""
    if not out.name or out.resolve() == Path.cwd():
        raise _in_the_way(out, "It is the folder that you are in, or one above it")
    _spare_inputs(out, replaced=out)
    _spare_inputs(out, replaced=partial_of(out))
    if reason := _why_not_replaceable(out.resolve(), format):
        raise _in_the_way(out, reason)
    if described_beside:
        _spare_inputs(out, replaced=beside(out))
        sidecar = beside(out).resolve()
        if sidecar.exists() and not _describes_a_csv(sidecar):
            raise InputError(
                f"{beside(out)}: would be overwritten by the description, and is not one that "
                "ausesg wrote. Move it, or choose another --out."
            )


def _in_the_way(out: Path, reason: str) -> InputError:
    return InputError(
        f"{out}: is in the way, and will not be overwritten. {reason}. Choose another --out."
    )


def _spare_inputs(out: Path, replaced: Path) -> None:
    """Refuse if the file or folder that writing `out` replaces is an input, or holds one."""
    if threatened := input_at(replaced):
        raise InputError(
            f"{threatened}: is an input of this run, and writing {out} would replace "
            f"{'it' if replaced == threatened else replaced}. Choose another --out."
        )


def _describes_a_csv(sidecar: Path) -> bool:
    if not sidecar.is_file():
        return False
    try:
        description = read_description(sidecar.read_bytes(), sidecar, essentials_only=True)
    except InputError:
        return False
    return description.format in ("csv", "wide")


def _why_not_replaceable(place: Path, format: str) -> str | None:
    if not place.exists():
        return None
    if format == "academy":
        return "The Academy's layout needs a new folder"
    if format == "parts":
        return _why_not_our_parts(place)
    return None if place.is_file() else "It is not an ordinary file"


def _why_not_our_parts(folder: Path) -> str | None:
    """None if replacing the folder would lose nothing but one run's parts, as they were written."""
    if not folder.is_dir():
        return "It is not a folder"
    items = sorted(item for item in folder.iterdir() if item.name != ".DS_Store" or item.is_dir())
    for item in items:
        if not _is_our_part(item):
            return f"It holds {item.name}, which is not a part as ausesg wrote it"
    if items and not _are_of_one_run(items):
        return "Its files are not the parts of one run"
    return None


def _is_our_part(path: Path) -> bool:
    """Whether this is a part exactly as ausesg wrote it, under the name that it was given.

    A part that was loaded and saved again may keep its description, but shows it in other ways.
    pandas moves the description to a key of its own. Other programs compress the values, or store
    their range, and ausesg does neither.
    """
    numbered = re.fullmatch(r"part-(?P<block>[0-9]+)\.parquet", path.name)
    if not numbered or path.is_symlink() or not path.is_file():
        return False
    try:
        footer = parquet.read_metadata(path)
    except (OSError, pa.ArrowException):
        return False
    keys = footer.metadata or {}
    if b"ausesg" not in keys or b"pandas" in keys:
        return False
    if footer.num_row_groups != 1 or footer.num_columns < 3:
        return False
    group = footer.row_group(0)
    paths, _dates, *variables = map(group.column, range(group.num_columns))
    if any(column.compression != "UNCOMPRESSED" or column.is_stats_set for column in variables):
        return False
    if paths.physical_type != "INT64" or not paths.is_stats_set:
        return False
    first_path = paths.statistics.min or 0
    return (first_path - 1) // BLOCK == int(numbered["block"])


def _are_of_one_run(parts: list[Path]) -> bool:
    try:
        return description_in_parquet(parts, essentials_only=True).format == "parts"
    except ValueError:  # an InputError, or metadata that is not JSON
        return False


def check_disk(out: Path, needed_bytes: int) -> None:
    """The blocks of an earlier try count as room, as they are reused or cleared."""
    earlier_files = (path for path in partial_of(out).rglob("*") if path.is_file())
    needed_bytes -= sum(path.stat().st_size for path in earlier_files)
    nearest_folder = next(folder for folder in out.resolve().parents if folder.exists())
    free_bytes = shutil.disk_usage(nearest_folder).free
    if needed_bytes > free_bytes:
        raise InputError(
            f"{out}: needs about {decimal(needed_bytes)} while it is written, and the disk has "
            f"{decimal(free_bytes)} free. Make room, or ask for fewer paths or variables."
        )


@contextmanager
def locked_partial(out: Path) -> Iterator[Path]:
    """OUT.partial, for one run at a time. It is removed only after a success."""
    folder = partial_of(out)
    if reason := _why_not_a_run(folder.parent.resolve() / folder.name):
        raise InputError(
            f"{folder}: is in the way, and is not an unfinished run as ausesg leaves it. {reason}. "
            "Move that, or choose another --out."
        )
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
    _clear(folder, keep=lambda name: name == "request")  # it marks the rest as ours, so goes last
    (folder / "request").unlink(missing_ok=True)
    with suppress(OSError):  # someone has put a file there during the run
        folder.rmdir()


def _why_not_a_run(folder: Path) -> str | None:
    """None if the folder is absent, or holds only what a run leaves there.

    A run takes an empty lock, and then notes its request before it writes anything else.
    """
    if folder.is_symlink() or (folder.exists() and not folder.is_dir()):
        return "It is a file or a link"
    items = sorted(folder.rglob("*"))
    has_begun = bool(_noted_request(folder))
    for item in items:
        is_ours = _is_work(folder, item) if has_begun else _precedes_the_request(item)
        if not is_ours:
            return f"It holds {item.relative_to(folder)}"
    return None


def _precedes_the_request(item: Path) -> bool:
    """Whether a run that was stopped before it had noted its request could have left this."""
    if item.is_symlink() or not item.is_file():
        return False
    if item.name == "lock":
        return item.stat().st_size == 0
    return bool(re.fullmatch(r"\.request\.[0-9a-f]{8}\.tmp|\.DS_Store", item.name))


def _is_work(folder: Path, item: Path) -> bool:
    """Whether this has a name that a run gives to its work."""
    name = item.relative_to(folder).as_posix()
    return bool(_WORK_FILES.fullmatch(name)) and not item.is_symlink()


def _clear(folder: Path, keep: Callable[[str], bool]) -> None:
    """Delete a run's work. `keep` is asked of the names at the top of the folder."""
    for item in sorted(folder.rglob("*"), reverse=True):  # a folder comes after its contents
        if keep(item.relative_to(folder).parts[0]) or not _is_work(folder, item):
            continue
        if not item.is_dir():
            item.unlink(missing_ok=True)
        elif not any(item.iterdir()):
            item.rmdir()


def resume(
    folder: Path, description: Description, any_seed: bool, tell: Callable[[str], None]
) -> int:
    """Make the folder ready for this run, and return the seed that the run must use.

    Finished blocks are kept if this code made them for this request, and all else is cleared. With
    `any_seed`, the seed of an earlier try at the same command is taken up.
    """
    earlier = _noted_request(folder)
    current = json.loads(json.dumps(description.to_json()))  # as it will be read back
    current["code"] = fingerprint()
    same_command = _is_same_command(earlier, current)
    if same_command and any_seed:
        current["seed"] = earlier["seed"]
    can_resume = earlier == current
    if earlier and not can_resume:
        tell(_why_afresh(folder, earlier, current, same_command))

    def is_still_needed(name: str) -> bool:
        holds_blocks = name[0].isdigit() or name == PARTS_FOLDER
        return name in ("lock", "request") or (holds_blocks and can_resume)

    _clear(folder, keep=is_still_needed)
    files.write_json(folder / "request", current)
    return current["seed"]


def _noted_request(folder: Path) -> dict[str, Any]:
    """The description and code that an earlier try noted, as stored. Empty if there was none."""
    note = folder / "request"
    if not note.is_file():
        return {}
    text = note.read_bytes()
    try:
        read_description(text, note, essentials_only=True)
    except InputError:  # ausesg did not write it
        return {}
    return json.loads(text)


def _is_same_command(earlier: dict[str, Any], current: dict[str, Any]) -> bool:
    """Whether two noted requests differ only in their seeds, as far as that can be told."""
    if not earlier:
        return False
    same_code = earlier.get("code") == current["code"]
    compared_keys = current.keys() - {"seed"} if same_code else _COMMAND_KEYS
    return all(earlier.get(key) == current[key] for key in compared_keys)


def _why_afresh(
    folder: Path, earlier: dict[str, Any], current: dict[str, Any], same_command: bool
) -> str:
    if not same_command or earlier["seed"] != current["seed"]:
        return (
            f"{folder} held an unfinished run of another request, with seed {earlier['seed']}. "
            "It is discarded, and this run starts afresh."
        )
    earlier_code = earlier.get("code") or f"ausesg {earlier.get('package_version')}"
    return (
        f"{folder} was left by other code ({earlier_code}; this is {current['code']}), whose paths "
        f"may differ. They are all made again, with the same seed, {current['seed']}."
    )
