"""OUT.partial, where a run keeps its finished blocks so that a rerun resumes."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ausesg.basics import files
from ausesg.basics.errors import InputError
from ausesg.basics.fingerprint import fingerprint
from ausesg.generators.scenario_files.description import About, read_description

PARTS = "parts"  # the folder inside it that becomes a result in parts
# What marks the same command in any release. The calibration that ships, and so the starting
# values and the variables, can change with the release.
ASKED = ("format", "model", "paths", "years", "frequency", "measure", "antithetic", "subset")
# All that a run puts in the folder. Nothing else there is ever deleted.
_WORK = re.compile(
    rf"""lock | request | sidecar
    | \d+\.(\d+|sums)                             # a block's share of a file, and of the sums
    | result (/about\.json | /\w+\.csv)?          # the file, or the Academy's folder
    | ({PARTS}|earlier) (/part-\d+\.parquet)?     # the new parts, and those that they replace
    | {PARTS}/\.[0-9a-f]{{16}}                    # the token that workers look for
    | (tmp\w{{8}}/)? tmp\w{{8}}                   # a workbook's sheets, before they are zipped
    | (\w+/)? \..+\.[0-9a-f]{{8}}\.tmp            # a file that is being written
    | (\w+/)? \.DS_Store""",
    re.VERBOSE,
)


def partial_of(out: Path) -> Path:
    return out.with_name(f"{out.name}.partial")


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """The folder, for one run at a time. It is removed only after a success."""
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
    """A run takes an empty lock, and then notes its request before it writes anything else."""
    if folder.is_symlink() or (folder.exists() and not folder.is_dir()):
        return "It is a file or a link"
    items = sorted(folder.rglob("*"))
    begun = bool(_noted(folder / "request"))
    for item in items:
        ours = _is_work(folder, item) if begun else _precedes_the_request(item)
        if not ours:
            return f"It holds {item.relative_to(folder)}"
    return None


def _precedes_the_request(item: Path) -> bool:
    if item.is_symlink() or not item.is_file():
        return False
    if item.name == "lock":
        return item.stat().st_size == 0
    return bool(re.fullmatch(r"\.request\.[0-9a-f]{8}\.tmp|\.DS_Store", item.name))


def _is_work(folder: Path, item: Path) -> bool:
    name = item.relative_to(folder).as_posix()
    return bool(_WORK.fullmatch(name)) and not item.is_symlink()


def _clear(folder: Path, keep: Callable[[str], bool]) -> None:
    """Delete a run's work. `keep` is asked of the names at the top of the folder."""
    for item in sorted(folder.rglob("*"), reverse=True):  # a folder comes after its contents
        if keep(item.relative_to(folder).parts[0]) or not _is_work(folder, item):
            continue
        if not item.is_dir():
            item.unlink(missing_ok=True)
        elif not any(item.iterdir()):
            item.rmdir()


def resume(folder: Path, about: About, any_seed: bool, tell: Callable[[str], None]) -> int:
    """Settle the seed. Keep the finished blocks if this code made them for this request, and
    clear everything else."""
    note = folder / "request"
    now: About = about | {"code": fingerprint()}
    earlier = _noted(note)
    other_code = earlier.get("code") != now["code"]
    compared = ASKED if other_code else now.keys() - {"seed"}
    same_command = bool(earlier) and all(earlier.get(key) == now[key] for key in compared)
    if same_command and any_seed:
        now["seed"] = earlier["seed"]
    if earlier and earlier != now:
        tell(_why_afresh(folder, earlier, now, same_command))

    def still_needed(name: str) -> bool:
        finished = name[0].isdigit() or name == PARTS
        return name in ("lock", "request") or (finished and earlier == now)

    _clear(folder, keep=still_needed)
    files.write_json(note, now)
    return now["seed"]


def _noted(note: Path) -> About:
    """The request in the note, as it was written. It is empty unless ausesg wrote it."""
    if not note.is_file():
        return {}
    text = note.read_bytes()
    try:
        read_description(text, note)
    except InputError:
        return {}
    return json.loads(text)


def _why_afresh(folder: Path, earlier: About, now: About, same_command: bool) -> str:
    if not same_command or earlier["seed"] != now["seed"]:
        return (
            f"{folder} held an unfinished run of another request, with seed {earlier['seed']}. "
            "It is discarded, and this run starts afresh."
        )
    maker = earlier.get("code") or f"ausesg {earlier.get('package_version')}"
    return (
        f"{folder} was left by other code ({maker}; this is {now['code']}), whose paths may "
        f"differ. They are all made again, with the same seed, {now['seed']}."
    )
