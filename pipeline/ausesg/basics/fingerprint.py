"""Tie a workspace's results to the code that made them, without naming where it is installed.

Every stage depends on RECORD, so DVC reruns them all when `ausesg init` changes it.
"""

import hashlib
from pathlib import Path

from ausesg.basics.errors import InputError
from ausesg.basics.version import __version__

PACKAGE = Path(__file__).resolve().parents[1]
RECORD = "ausesg.version"
SOURCE = "pipeline/ausesg"  # what the stages depend on in a checkout, which needs no record


def fingerprint(package: Path = PACKAGE) -> str:
    """The version and a hash of the code.

    It is the same for a wheel and a checkout, on any path, and with either line ending.
    """
    digest = hashlib.sha256()
    files = (path for path in package.rglob("[!.]*") if path.suffix in (".py", ".html", ".json"))
    for name in sorted(path.relative_to(package).as_posix() for path in files):
        content = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name} {len(content)}\n".encode() + content)
    return f"ausesg {__version__} {digest.hexdigest()[:16]}"


def recorded(folder: Path) -> str | None:
    """The fingerprint that the workspace in this folder records, if it has one."""
    path = folder / RECORD
    return " ".join(path.read_text("utf-8", "replace").split()) if path.exists() else None


def require_recorded_code() -> None:
    """Refuse to run other code than the workspace names, as DVC would misfile its results."""
    record = recorded(Path())
    if record is not None:
        installed = fingerprint()
        if record != installed:
            raise InputError(
                f"{RECORD}: this workspace uses {record}, but {installed} is installed. Install "
                "that version, or run `ausesg init .` to rerun everything with this one."
            )
        return
    checkout_source = Path(SOURCE).resolve()
    if not checkout_source.is_dir():
        raise InputError(f"{RECORD}: no such file. Run `ausesg init .` in the workspace.")
    if checkout_source != PACKAGE and fingerprint(checkout_source) != fingerprint():
        raise InputError(
            f"{SOURCE}: `python` runs other code, from {PACKAGE}. Activate this checkout's "
            "environment, or run `pip install --editable .`."
        )
