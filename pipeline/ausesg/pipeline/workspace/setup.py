"""Make a folder in which `dvc repro` runs the installed package, or upgrade such a folder.

An upgrade loses nothing of the user's: what it replaces is kept in outputs/replaced-<time>/.
"""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from datetime import datetime
from hashlib import sha256
from io import StringIO
from itertools import dropwhile
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from ausesg.basics import files
from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.basics.fingerprint import PACKAGE, RECORD, SOURCE, fingerprint, recorded
from ausesg.pipeline.settings.params import read_settings
from ausesg.pipeline.workspace.params_upgrade import add_missing_keys, move_old_defaults

DATASETS = ("sample", "paper", "open")
_DVC_YAML_OPENING = "# The stages of ausesg."
_DVC_CONFIG = "[core]\n    analytics = false\n    check_update = false\n"
_DVC_PLOTS_FOLDER = "dvc_plots/"  # `dvc plots` writes it wherever it is run
_RULES_BY_FILE = {
    ".dvc/.gitignore": ["/config.local", "/tmp", "/cache"],
    # What Python, the file managers and Excel leave about must not make a stage stale.
    ".dvcignore": ["__pycache__/", ".DS_Store", "Thumbs.db", "~$*"],
    ".gitignore": [
        "/.venv/",
        "/outputs/",
        "/reports/",
        # With a plain *, DVC takes the folder itself as ignored, and never pushes what is added.
        "/raw_data/?*",
        "!/raw_data/*.yaml",
        "!/raw_data/*.dvc",
        _DVC_PLOTS_FOLDER,
    ],
    # DVC hashes these files' bytes, so git must not convert their line endings.
    ".gitattributes": [f"/{RECORD} -text", "/params.yaml -text", "/raw_data/** -text"],
}
# Of the paper.yaml of release 1.0.0. Today's reads the same data, and warns of their erratum.
_FIRST_PAPER_SHA256 = "1c6684f92c023988aac5a962b7ff330fa64739e41ed1235a31d42c6c61bb47a7"


def init(folder: Path, dataset: str | None, data_dir: Path | None) -> list[str]:
    """Make a workspace, or tie an old one to the installed code. Return what changed in it."""
    params = folder / "params.yaml"
    stages = folder / "dvc.yaml"
    if stages.exists() and not stages.read_text("utf-8", "replace").startswith(_DVC_YAML_OPENING):
        raise InputError(f"{stages}: belongs to another pipeline. Choose an empty folder.")
    if not params.exists():
        _create(folder, dataset or "sample", data_dir)
    elif dataset or data_dir or not stages.exists():
        raise InputError(
            f"{params}: exists, and is left as it is. Edit `data` there, or choose a new folder."
        )
    is_the_checkout = folder.resolve() / "pipeline" == PACKAGE.parent
    if is_the_checkout:
        return []
    return list(_bring_up_to_date(folder))


# A new workspace


def _create(folder: Path, dataset: str, data_dir: Path | None) -> None:
    """Write the settings, the descriptions and the stages. `_bring_up_to_date` adds all else."""
    require_choice("--dataset", dataset, DATASETS)
    if data_dir and dataset == "sample":
        raise InputError("--data-dir is for real files. Add --dataset paper or --dataset open.")
    data_folder = _data_folder_setting(folder.resolve(), data_dir) if data_dir else "raw_data"
    params = _with_setting(_template("params.yaml"), "dataset", dataset)
    params = _with_setting(params, "folder", data_folder)
    for name in DATASETS:
        description = f"raw_data/{name}.yaml"
        _write_if_missing(folder / description, _template(description))
    _write_if_missing(folder / "dvc.yaml", _stages_text())
    files.write(folder / "params.yaml", params)
    # DVC compares runs through git, and has to be told if there is none.
    if not (folder / ".git").exists() and not _try_git_init(folder):
        files.write(folder / ".dvc/config.local", "[core]\n    no_scm = true\n")


def _data_folder_setting(folder: Path, data_dir: Path) -> str:
    """A relative path inside the workspace, which moves with a clone, or else an absolute one."""
    if not data_dir.is_dir():
        raise InputError(f"{data_dir}: no such folder. Give the one that holds the data files.")
    data_dir = data_dir.resolve()
    if folder.is_relative_to(data_dir):
        raise InputError(
            f"{folder}: lies inside the data folder, which DVC watches. Keep them apart."
        )
    if data_dir.is_relative_to(folder):
        return data_dir.relative_to(folder).as_posix()
    return data_dir.as_posix()


def _try_git_init(folder: Path) -> bool:
    git = shutil.which("git")
    if not git:
        return False
    return subprocess.run([git, "init", "-q"], cwd=folder, capture_output=True).returncode == 0


# Bringing a workspace up to date


def _bring_up_to_date(folder: Path) -> Iterator[str]:
    """Tie the workspace to the installed code, with a sentence for each change.

    The record of the code comes last, so that running again finishes an interrupted upgrade.
    """
    dataset = read_settings(folder).data.dataset
    recorded_code = recorded(folder)
    installed_code = fingerprint()
    backup = folder / "outputs" / f"replaced-{datetime.now():%Y%m%d-%H%M%S}"

    yield from move_old_defaults(folder / "params.yaml", _template("params.yaml"))
    if added := add_missing_keys(folder / "params.yaml", _template("params.yaml")):
        yield f"Added to params.yaml, at their defaults: {listing(added)}."
    yield from _renew_stages(folder, backup)
    if dataset in DATASETS:
        description = f"raw_data/{dataset}.yaml"
        template = _template(description)
        _write_if_missing(folder / description, template)
        if recorded_code != installed_code:
            yield from _renew_description(folder / description, template, backup)
    _write_if_missing(folder / ".dvc/config", _DVC_CONFIG)
    for name, rules in _RULES_BY_FILE.items():
        if recorded_code is None or not (folder / name).exists():
            _add_rules(folder / name, rules)
    if recorded_code != installed_code:
        _add_rules(folder / ".gitignore", [_DVC_PLOTS_FOLDER])  # which release 1.1.0 lacked
        files.write(folder / RECORD, f"{installed_code}\n")
        yield f"The workspace now uses {installed_code}. `dvc repro` will rerun every stage."


def _renew_stages(folder: Path, backup: Path) -> Iterator[str]:
    path = folder / "dvc.yaml"
    stages_text = _stages_text()
    if path.read_text("utf-8", "replace") != stages_text:
        _retire_old_stages(folder, stages_text, backup)
        files.write(backup / "dvc.yaml.old", path.read_bytes())
        files.write(path, stages_text)
        yield f"Renewed dvc.yaml. What that replaced is in {backup}."


def _retire_old_stages(folder: Path, stages_text: str, backup: Path) -> None:
    """Clear away our stages and outputs that the new dvc.yaml lacks.

    DVC keeps a dropped stage in dvc.lock, and its outputs on disk, where they would go stale.
    """
    path = folder / "dvc.lock"
    if not path.exists():
        return
    try:
        lock = YAML().load(path)
        old_stages = {
            name: stage for name, stage in lock["stages"].items() if "ausesg.stages" in stage["cmd"]
        }
    except (YAMLError, KeyError, TypeError):
        raise InputError(f"{path}: cannot be read. Restore it with git, or delete it.") from None
    new_stages = YAML(typ="safe").load(stages_text)["stages"]

    new_outputs = list(_declared_outputs(new_stages))
    for stage in old_stages.values():
        for output in stage.get("outs", ()):
            old_output = Path(output["path"])
            if _is_retired(old_output, new_outputs) and (folder / old_output).exists():
                backup.mkdir(parents=True, exist_ok=True)
                shutil.move(folder / old_output, backup)

    if dropped := old_stages.keys() - new_stages.keys():
        files.write(backup / "dvc.lock.old", path.read_bytes())
        for name in dropped:
            del lock["stages"][name]
        lock_text = StringIO()
        YAML().dump(lock, lock_text)
        files.write(path, lock_text.getvalue())


def _declared_outputs(stages: dict[str, Any]) -> Iterator[Path]:
    """In dvc.yaml an output is a path, or a dict from its path to its options."""
    for stage in stages.values():
        for output in (*stage.get("outs", ()), *stage.get("metrics", ())):
            yield Path(output if isinstance(output, str) else next(iter(output)))


def _is_retired(old: Path, new_outputs: list[Path]) -> bool:
    """Whether an old output lies directly in outputs/, and overlaps none of the new ones."""
    overlaps = any(old.is_relative_to(new) or new.is_relative_to(old) for new in new_outputs)
    return old.parent == Path("outputs") and not overlaps


def _renew_description(path: Path, template: str, backup: Path) -> Iterator[str]:
    """A description is the user's, and stays, unless it is the first release's paper, unedited."""
    text = path.read_text("utf-8", "replace")
    if sha256(text.encode()).hexdigest() == _FIRST_PAPER_SHA256:
        files.write(backup / f"{path.name}.old", path.read_bytes())
        files.write(path, template)
        yield f"Renewed {path.name}, which now warns of an erratum. The old one is in {backup}."
    elif text != template:
        yield f"Kept your {path.name}. For this version's, rename it and run this command again."
        for warning in re.findall(r"(?m)^ *warning: (.*)", template):
            if warning not in text:
                yield f"Yours lacks this warning: {warning}."


def _add_rules(path: Path, rules: list[str]) -> None:
    """Append the rules from the first that is missing, as one may be an exception to the one
    before it. The first release's rule for raw_data is mended in its place."""
    old_lines = path.read_bytes().splitlines() if path.exists() else []
    mended = [b"/raw_data/?*" if line == b"/raw_data/*" else line for line in old_lines]
    wanted = [rule.encode() for rule in rules]
    new_lines = [*mended, *dropwhile(lambda rule: rule in mended, wanted)]
    if new_lines != old_lines:
        files.write(path, b"\n".join([*new_lines, b""]))


# The files that a workspace starts from


def _template(name: str) -> str:
    """The text of one of the checkout's files, of which a wheel carries copies."""
    checkout = PACKAGE.parents[1]
    if checkout / SOURCE == PACKAGE:
        return (checkout / name).read_text("utf-8")
    return (PACKAGE / "template" / name.replace("dvc.yaml", "stages.yaml")).read_text("utf-8")


def _stages_text() -> str:
    """A workspace's dvc.yaml, whose stages depend on the record of the code, not on its source."""
    return _with_setting(_template("dvc.yaml"), "code", RECORD)


def _with_setting(text: str, key: str, value: str) -> str:
    """The YAML text with the value of its first `key:` replaced, and its comments kept."""
    if "${" in value:
        raise InputError(
            f"{value}: DVC would expand the ${{...}} in this path. Use another folder."
        )
    is_plain_word = re.fullmatch(r"[a-z_][a-z_.]*", value)
    written = value if is_plain_word else json.dumps(value, ensure_ascii=False)
    # The key, and then its value: in quotes, or else up to any comment.
    setting = re.compile(rf'^([ -]*{key}: )(?:"[^"\n]*"|[^#\n]*[^#\s])', re.MULTILINE)
    return setting.sub(lambda match: match[1] + written, text, count=1)


def _write_if_missing(path: Path, text: str) -> None:
    if not path.exists():
        files.write(path, text)
