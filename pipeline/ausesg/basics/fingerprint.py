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
    """The same for a wheel and a checkout, on any path, and with either line ending."""
    digest = hashlib.sha256()
    found = (path for path in package.rglob("[!.]*") if path.suffix in (".py", ".html", ".json"))
    for name in sorted(path.relative_to(package).as_posix() for path in found):
        content = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name} {len(content)}\n".encode() + content)
    return f"ausesg {__version__} {digest.hexdigest()[:16]}"


def recorded(folder: Path) -> str | None:
    path = folder / RECORD
    return " ".join(path.read_text("utf-8", "replace").split()) if path.exists() else None


def require_recorded_code() -> None:
    """Otherwise DVC would file this code's results under another's name."""
    if (record := recorded(Path())) is None and (source := Path(SOURCE).resolve()).is_dir():
        if source != PACKAGE and fingerprint(source) != fingerprint():
            raise InputError(
                f"{SOURCE}: `python` runs other code, from {PACKAGE}. Activate this checkout's "
                "environment, or run `pip install --editable .`."
            )
    elif record is None:
        raise InputError(f"{RECORD}: no such file. Run `ausesg init .` in the workspace.")
    elif record != (installed := fingerprint()):
        raise InputError(
            f"{RECORD}: this workspace uses {record}, but {installed} is installed. Install that "
            "version, or run `ausesg init .` to rerun everything with this one."
        )
