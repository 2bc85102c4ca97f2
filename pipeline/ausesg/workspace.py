"""Make a folder in which `dvc repro` runs the installed package."""

import json
import re
import shutil
import subprocess
from pathlib import Path

from ausesg import files
from ausesg.errors import InputError, require_choice

PACKAGE = Path(__file__).resolve().parent
DATASETS = ("sample", "paper", "open")
_MARK = "# The stages of ausesg."
_FIXED = {
    ".dvc/config": "[core]\n    analytics = false\n    check_update = false\n",
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    ".dvcignore": "__pycache__/\n",
    ".gitignore": "/.venv/\n/outputs/\n/reports/\n/raw_data/*\n!/raw_data/*.yaml\n",
}


def _template(name: str) -> str:
    """A wheel carries copies of the checkout's own files."""
    if (checkout := PACKAGE.parents[1]).joinpath("pipeline/ausesg/workspace.py").exists():
        return (checkout / name).read_text("utf-8")
    return (PACKAGE / "template" / name.replace("dvc.yaml", "stages.yaml")).read_text("utf-8")


def _set(text: str, key: str, value: str) -> str:
    """Replace the value of the first `key:` in YAML text, keeping the comments."""
    if "${" in value:
        raise InputError(
            f"{value}: DVC would expand the ${{...}} in this path. Use another folder."
        )
    quoted = value if re.fullmatch(r"[a-z_]+", value) else json.dumps(value, ensure_ascii=False)
    line = re.compile(rf'^([ -]*{key}: )(?:"[^"\n]*"|[^#\n]*[^#\s])', re.MULTILINE)
    return line.sub(lambda found: found[1] + quoted, text, count=1)


def init(folder: Path, dataset: str | None, data_dir: Path | None) -> bool:
    """Return whether the workspace is new. In an old one, only dvc.yaml is renewed."""
    params, stages = folder / "params.yaml", folder / "dvc.yaml"
    new = not params.exists()
    if stages.exists() and not stages.read_text("utf-8", "replace").startswith(_MARK):
        raise InputError(f"{stages}: belongs to another pipeline. Choose an empty folder.")
    if not new and (dataset or data_dir or not stages.exists()):
        raise InputError(
            f"{params}: exists, and is left as it is. Edit `data` there, or choose a new folder."
        )
    require_choice("--dataset", dataset := dataset or "sample", DATASETS)
    if data_dir and dataset == "sample":
        raise InputError("--data-dir is for real files. Add --dataset paper or --dataset open.")
    if data_dir and not data_dir.is_dir():
        raise InputError(f"{data_dir}: no such folder. Give the one that holds the data files.")
    if data_dir and folder.resolve().is_relative_to(data_dir.resolve()):
        raise InputError(
            f"{folder}: lies inside the data folder, which DVC watches. Keep them apart."
        )

    graph = _template("dvc.yaml")
    if folder.resolve() / "pipeline" != PACKAGE.parent:
        graph = _set(graph, "code", PACKAGE.as_posix())
    where = data_dir.resolve().as_posix() if data_dir else "raw_data"
    content = _FIXED | {
        f"raw_data/{name}.yaml": _template(f"raw_data/{name}.yaml") for name in DATASETS
    }
    content["params.yaml"] = _set(
        _set(_template("params.yaml"), "dataset", dataset), "folder", where
    )
    files.write(stages, graph)
    for name, text in content.items():
        if not (folder / name).exists():
            files.write(folder / name, text)
    if new and not (folder / ".git").exists():
        # DVC compares runs through git, and has to be told if there is none.
        git = shutil.which("git")
        if (
            not git
            or subprocess.run([git, "init", "-q"], cwd=folder, capture_output=True).returncode
        ):
            files.write(folder / ".dvc/config.local", "[core]\n    no_scm = true\n")
    return new
