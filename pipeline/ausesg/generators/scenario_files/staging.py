"""OUT.partial, where a run keeps its finished blocks so that a rerun resumes."""

import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ausesg.basics import files
from ausesg.basics.errors import InputError
from ausesg.basics.fingerprint import fingerprint
from ausesg.generators.scenario_files.description import About

PARTS = "parts"  # the folder inside it that becomes a result in parts
# What marks the same command in any release. The calibration that ships, and so the starting
# values and the variables, can change with the release.
ASKED = ("format", "model", "paths", "years", "frequency", "measure", "antithetic", "subset")


def partial_of(out: Path) -> Path:
    return out.with_name(f"{out.name}.partial")


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """The folder, for one run at a time. It is removed only after a success."""
    folder = partial_of(out)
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
    for item in folder.iterdir():
        finished = earlier == now and (item.name[0].isdigit() or item.name == PARTS)
        if not finished and item.name not in ("lock", "request"):
            shutil.rmtree(item) if item.is_dir() else item.unlink()
    files.write_json(note, now)
    return now["seed"]


def _noted(note: Path) -> About:
    with suppress(FileNotFoundError, ValueError):
        earlier = json.loads(note.read_bytes())
        if isinstance(earlier, dict) and isinstance(earlier.get("seed"), int):
            return earlier
    return {}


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
