"""Make a folder in which `dvc repro` runs the installed package."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from datetime import datetime
from itertools import dropwhile
from pathlib import Path

from ausesg.basics import files
from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.basics.fingerprint import PACKAGE, RECORD, SOURCE, fingerprint, recorded
from ausesg.pipeline.settings.params import read_settings
from ausesg.pipeline.workspace import upgrade
from ausesg.pipeline.workspace.new_defaults import move_old_defaults

DATASETS = ("sample", "paper", "open")
_MARK = "# The stages of ausesg."
_DVC_CONFIG = "[core]\n    analytics = false\n    check_update = false\n"
_PLOTS = "dvc_plots/"  # `dvc plots` writes it wherever it is run
_RULES = {
    ".dvc/.gitignore": ["/config.local", "/tmp", "/cache"],
    # What Python, the file managers and Excel leave about must not make a stage stale.
    ".dvcignore": ["__pycache__/", ".DS_Store", "Thumbs.db", "~$*"],
    ".gitignore": [
        *("/.venv/", "/outputs/", "/reports/"),
        # With a plain *, DVC takes the folder itself as ignored, and never pushes what is added.
        *("/raw_data/?*", "!/raw_data/*.yaml", "!/raw_data/*.dvc"),
        _PLOTS,
    ],
    # DVC hashes these files' bytes, so git must not convert their line endings.
    ".gitattributes": [f"/{RECORD} -text", "/params.yaml -text", "/raw_data/** -text"],
}


def _template(name: str) -> str:
    """A wheel carries copies of the checkout's own files."""
    if (checkout := PACKAGE.parents[1]) / SOURCE == PACKAGE:
        return (checkout / name).read_text("utf-8")
    return (PACKAGE / "template" / name.replace("dvc.yaml", "stages.yaml")).read_text("utf-8")


def _set(text: str, key: str, value: str) -> str:
    """Replace the value of the first `key:` in YAML text, keeping the comments."""
    if "${" in value:
        raise InputError(
            f"{value}: DVC would expand the ${{...}} in this path. Use another folder."
        )
    quoted = (
        value if re.fullmatch(r"[a-z_][a-z_.]*", value) else json.dumps(value, ensure_ascii=False)
    )
    line = re.compile(rf'^([ -]*{key}: )(?:"[^"\n]*"|[^#\n]*[^#\s])', re.MULTILINE)
    return line.sub(lambda found: found[1] + quoted, text, count=1)


def init(folder: Path, dataset: str | None, data_dir: Path | None) -> list[str]:
    """Make a workspace, or tie an old one to the installed code. Return what changed in it."""
    params, stages = folder / "params.yaml", folder / "dvc.yaml"
    if stages.exists() and not stages.read_text("utf-8", "replace").startswith(_MARK):
        raise InputError(f"{stages}: belongs to another pipeline. Choose an empty folder.")
    if not params.exists():
        _create(folder, dataset or "sample", data_dir)
    elif dataset or data_dir or not stages.exists():
        raise InputError(
            f"{params}: exists, and is left as it is. Edit `data` there, or choose a new folder."
        )
    return [] if folder.resolve() / "pipeline" == PACKAGE.parent else list(_renew(folder))


def _create(folder: Path, dataset: str, data_dir: Path | None) -> None:
    require_choice("--dataset", dataset, DATASETS)
    if data_dir and dataset == "sample":
        raise InputError("--data-dir is for real files. Add --dataset paper or --dataset open.")
    where = _data_folder(folder.resolve(), data_dir) if data_dir else "raw_data"
    params = _set(_set(_template("params.yaml"), "dataset", dataset), "folder", where)
    for name in (f"raw_data/{name}.yaml" for name in DATASETS):
        _supply(folder / name, _template(name))
    _supply(folder / "dvc.yaml", _pipeline())
    files.write(folder / "params.yaml", params)
    if not (folder / ".git").exists():
        # DVC compares runs through git, and has to be told if there is none.
        git = shutil.which("git")
        if (
            not git
            or subprocess.run([git, "init", "-q"], cwd=folder, capture_output=True).returncode
        ):
            files.write(folder / ".dvc/config.local", "[core]\n    no_scm = true\n")


def _data_folder(folder: Path, data_dir: Path) -> str:
    """Inside the workspace it moves with a clone. Outside, it stays where it is."""
    if not data_dir.is_dir():
        raise InputError(f"{data_dir}: no such folder. Give the one that holds the data files.")
    if folder.is_relative_to(where := data_dir.resolve()):
        raise InputError(
            f"{folder}: lies inside the data folder, which DVC watches. Keep them apart."
        )
    return (where.relative_to(folder) if where.is_relative_to(folder) else where).as_posix()


def _renew(folder: Path) -> Iterator[str]:
    """The record comes last, so that running again finishes an interrupted upgrade."""
    dataset, before, now = read_settings(folder).data.dataset, recorded(folder), fingerprint()
    attic = folder / "outputs" / f"replaced-{datetime.now():%Y%m%d-%H%M%S}"
    yield from move_old_defaults(folder / "params.yaml", _template("params.yaml"))
    if added := upgrade.add_missing_keys(folder / "params.yaml", _template("params.yaml")):
        yield f"Added to params.yaml, at their defaults: {listing(added)}."
    if (stages := folder / "dvc.yaml").read_text("utf-8", "replace") != (pipeline := _pipeline()):
        upgrade.retire_old_stages(folder, pipeline, attic)
        files.write(attic / "dvc.yaml.old", stages.read_bytes())
        files.write(stages, pipeline)
        yield f"Renewed dvc.yaml. What that replaced is in {attic}."
    if dataset in DATASETS:
        template = _template(name := f"raw_data/{dataset}.yaml")
        _supply(folder / name, template)
        if before != now:
            yield from upgrade.renew_description(folder / name, template, attic)
    _supply(folder / ".dvc/config", _DVC_CONFIG)
    for name, rules in _RULES.items():
        if before is None or not (folder / name).exists():
            _add_rules(folder / name, rules)
    if before != now:
        _add_rules(folder / ".gitignore", [_PLOTS])  # which release 1.1.0 lacked
        files.write(folder / RECORD, f"{now}\n")
        yield f"The workspace now uses {now}. `dvc repro` will rerun every stage."


def _pipeline() -> str:
    return _set(_template("dvc.yaml"), "code", RECORD)


def _supply(path: Path, text: str) -> None:
    if not path.exists():
        files.write(path, text)


def _add_rules(path: Path, rules: list[str]) -> None:
    """From the first that is missing, as a rule may be an exception to the one before it. The
    first release's rule for raw_data is mended in its place."""
    text = path.read_bytes() if path.exists() else b""
    lines = [b"/raw_data/?*" if line == b"/raw_data/*" else line for line in text.splitlines()]
    lines += dropwhile(set(lines).__contains__, map(str.encode, rules))
    if lines != text.splitlines():
        files.write(path, b"\n".join([*lines, b""]))
