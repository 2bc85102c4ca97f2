"""calibration.json: its schema, and reading and writing it."""

import hashlib
import json
import os
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from ausesg.basics import files
from ausesg.basics.errors import InputError, require_choice
from ausesg.basics.fingerprint import PACKAGE
from ausesg.basics.inputs import note_input
from ausesg.basics.schema import Record, check_version, parse
from ausesg.generators.calibration.families import AnyModel
from ausesg.generators.core.model import Model

CALIBRATION_FORMAT = 4
SHIPPED = {
    name: PACKAGE / "calibration" / name / "calibration.json" for name in ("paper", "latest")
}
_UNHASHED = "id", "libraries"
_LIBRARIES = "numpy", "scipy", "pandas", "statsmodels", "arch", "numba"  # those that do the sums


class Input(Record):
    series: str
    file: str
    column: str
    sha256: str
    first: str
    last: str


class Span(Record):
    start: str
    end: str


class Provenance(Record):
    package_version: str
    dataset: str
    title: str
    synthetic: bool
    notes: list[str]
    inputs: list[Input]
    windows: dict[str, Span]
    settings: dict[str, Any]
    skipped: dict[str, str] = Field(default_factory=dict)  # models that lacked data, and why


class Calibration(Record):
    """Fitted models, with what they were fitted to."""

    format_version: Literal[1, 2, 3, 4]
    id: str
    provenance: Provenance
    models: dict[str, AnyModel]
    libraries: dict[str, str] = Field(default_factory=dict)  # their versions; no part of the ID

    def __repr__(self) -> str:
        data = "SYNTHETIC data" if self.provenance.synthetic else "real data"
        verdicts = ", ".join(f"{key}: {model.verdict.status}" for key, model in self.models.items())
        return f"Calibration {self.id} on {self.provenance.dataset} ({data}); {verdicts}"

    __str__ = __repr__


def content_id(content: dict[str, Any]) -> str:
    """A hash of everything but the ID and the libraries' versions.

    Layout, key order and 1 against 1.0 make no difference.
    """
    hashed = {key: value for key, value in content.items() if key not in _UNHASHED}
    with_floats = json.loads(json.dumps(hashed), parse_int=float)
    canonical = json.dumps(with_floats, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()[:16]


def assemble(provenance: Provenance, models: dict[str, Any]) -> Calibration:
    content = {
        "format_version": CALIBRATION_FORMAT,
        "id": "",
        "provenance": provenance,
        "models": models,
        "libraries": _installed_versions(),
    }
    draft = Calibration.model_validate(content)
    return draft.model_copy(update={"id": content_id(draft.model_dump(mode="json"))})


def _installed_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def write_calibration(calibration: Calibration, path: Path) -> None:
    files.write_json(path, calibration.model_dump(mode="json"))


def load_calibration(path: str | os.PathLike[str]) -> Calibration:
    """Read and check a calibration.json, for the generators' `calibration` argument.

    The strings "latest" and "paper" name the two that ship.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a calibration is named by its path, not by {path!r:.60}.")
    if isinstance(path, str):
        path = SHIPPED.get(path, path)
    note_input(Path(path))
    remedy = "Get the file again from its source, or recalibrate with `dvc repro`."
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give the path of a calibration.json, latest or paper."
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: truncated, or not JSON ({error}). {remedy}") from None
    if not isinstance(content, dict) or "format_version" not in content:
        raise InputError(f"{path}: not a calibration, as it has no format_version. {remedy}")
    check_version(content, CALIBRATION_FORMAT, path)
    try:
        calibration = parse(Calibration, content, lambda _: str(path))
    except InputError as error:
        raise InputError(f"{error} {remedy}") from None
    if calibration.id != content_id(content):
        raise InputError(f"{path}: edited or damaged: its content does not match its id. {remedy}")
    return calibration


@cache
def _shipped(name: str) -> Calibration:
    """The tests check its id, which would otherwise add a tenth of a second to every start."""
    return Calibration.model_validate(json.loads(SHIPPED[name].read_bytes()))


def resolve(
    calibration: Calibration | str | os.PathLike[str] | None, default: str = "paper"
) -> Calibration:
    """The calibration that a generator's argument stands for."""
    calibration = default if calibration is None else calibration
    if isinstance(calibration, str) and calibration in SHIPPED:
        note_input(SHIPPED[calibration])
        return _shipped(calibration)
    return calibration if isinstance(calibration, Calibration) else load_calibration(calibration)


def find_model(calibration: Calibration, key: str) -> Model:
    if reason := calibration.provenance.skipped.get(key):
        raise InputError(
            f"calibration {calibration.id} has no model {key}: {reason}. Choose another model, "
            "or add the data and recalibrate."
        )
    require_choice(f"the models of calibration {calibration.id}", key, calibration.models)
    return calibration.models[key]


def usable_models(calibration: Calibration) -> dict[str, Model]:
    return {
        key: model for key, model in calibration.models.items() if model.verdict.status != "fail"
    }
