"""Bring what an earlier version left in a workspace up to date, losing nothing of the user's."""

import re
import shutil
from collections.abc import Iterator
from hashlib import sha256
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from ausesg.basics import files
from ausesg.basics.errors import InputError
from ausesg.pipeline.settings.params import Settings

Keys = tuple[str, ...]
# The paper.yaml of 1.0.0. Today's reads the same data, and warns of their erratum.
FIRST_PAPER = "1c6684f92c023988aac5a962b7ff330fa64739e41ed1235a31d42c6c61bb47a7"


class _Addition(NamedTuple):
    name: str
    at: int  # the line that it goes before
    indent: int
    lines: list[str]


def renew_description(path: Path, template: str, attic: Path) -> Iterator[str]:
    """A description is the user's, and stays, unless it is the first release's paper, unedited."""
    text = path.read_text("utf-8", "replace")
    if sha256(text.encode()).hexdigest() == FIRST_PAPER:
        files.write(attic / f"{path.name}.old", path.read_bytes())
        files.write(path, template)
        yield f"Renewed {path.name}, which now warns of an erratum. The old one is in {attic}."
    elif text != template:
        yield f"Kept your {path.name}. For this version's, rename it and run this command again."
        for warning in re.findall(r"(?m)^ *warning: (.*)", template):
            if warning not in text:
                yield f"Yours lacks this warning: {warning}."


def add_missing_keys(path: Path, template: str) -> list[str]:
    """Copy them from the template with their comments, so that the user sees them, and name them.

    A key is added only if the settings stay the same, so a fund that the user removed stays out.
    """
    text = path.read_bytes().decode()
    if not any(_missing(*map(YAML(typ="safe").load, (text, template)))):  # the quicker parser
        return []
    own, model, meaning = YAML().load(text), YAML().load(template), _meaning(text)

    def harmless(taken: list[_Addition], tried: list[_Addition]) -> list[_Addition]:
        """Parsing is slow, so keys are tried together, and in halves if that fails."""
        if not tried or _meaning(_with(text, taken + tried)) == meaning:
            return taken + tried
        half = len(tried) // 2
        return harmless(harmless(taken, tried[:half]), tried[half:]) if half else taken

    missing = [_addition(text, own, template, model, keys) for keys in _missing(own, model)]
    if added := harmless([], missing):
        files.write(path, _with(text, added))
    return [addition.name for addition in added]


def _meaning(text: str) -> dict[str, Any] | None:
    try:
        return Settings.model_validate(YAML(typ="safe").load(text)).model_dump(mode="json")
    except (ValidationError, YAMLError):
        return None


def _missing(own: Any, model: Any, parents: Keys = ()) -> Iterator[Keys]:
    for key, value in model.items():
        if key not in own:
            yield *parents, key
        elif isinstance(value, dict) and isinstance(own[key], dict) and own[key]:
            yield from _missing(own[key], value, (*parents, key))


def _addition(text: str, own: Any, template: str, model: Any, keys: Keys) -> _Addition:
    """The template's lines for a key, after the last key of its section and indented like it."""
    for key in keys[:-1]:
        own, model = own[key], model[key]
    lines, source = text.split("\n"), template.split("\n")
    (last, indent), (first, depth) = own.lc.key(list(own)[-1]), model.lc.key(keys[-1])
    block = [""] * (not indent) + source[first : _end(source, first, depth)]
    ending = "\r" * ("\r\n" in text)
    block = [(" " * indent + line[depth:]).rstrip() + ending for line in block]
    return _Addition(".".join(keys), _end(lines, last, indent), indent, block)


def _with(text: str, additions: list[_Addition]) -> str:
    """Where sections end on one line, the inner one's keys come first."""
    lines = text.split("\n")
    for addition in sorted(additions, key=lambda own: (own.at, -own.indent))[::-1]:
        lines[addition.at : addition.at] = addition.lines
    return "\n".join(lines)


def _end(lines: list[str], first: int, indent: int) -> int:
    """The line after the value of the key that starts at this line and column."""
    end = first + 1
    for i, line in enumerate(lines[end:], end):
        if re.match(rf" {{0,{indent}}}[\w'\"]", line):
            break
        if line.strip() and not line.lstrip().startswith("#"):
            end = i + 1
    return end


def retire_old_stages(folder: Path, pipeline: str, attic: Path) -> None:
    """DVC keeps a dropped stage in dvc.lock, and its outputs on disk, where they would go stale."""
    if not (path := folder / "dvc.lock").exists():
        return
    try:
        lock = YAML().load(path)
        ours = {name: s for name, s in lock["stages"].items() if "ausesg.stages" in s["cmd"]}
    except (YAMLError, KeyError, TypeError):
        raise InputError(f"{path}: cannot be read. Restore it with git, or delete it.") from None
    stages = YAML(typ="safe").load(pipeline)["stages"]
    outs = [out for s in stages.values() for out in (*s.get("outs", ()), *s.get("metrics", ()))]
    current = [out if isinstance(out, str) else next(iter(out)) for out in outs]  # it has options
    for old in (Path(out["path"]) for stage in ours.values() for out in stage.get("outs", ())):
        overlaps = any(old.is_relative_to(new) or Path(new).is_relative_to(old) for new in current)
        if old.parent == Path("outputs") and not overlaps and (folder / old).exists():
            attic.mkdir(parents=True, exist_ok=True)
            shutil.move(folder / old, attic)
    if dropped := ours.keys() - stages.keys():
        files.write(attic / "dvc.lock.old", path.read_bytes())
        for name in dropped:
            del lock["stages"][name]
        YAML().dump(lock, text := StringIO())
        files.write(path, text.getvalue())
