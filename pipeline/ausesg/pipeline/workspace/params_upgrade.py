"""Bring an older params.yaml up to date: move its old defaults, and add the keys that it lacks.

The file is edited as text, so that the user's comments and layout stay. The template is the
params.yaml of the installed version.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode

from ausesg.basics import files
from ausesg.basics.errors import InputError, listing
from ausesg.pipeline.settings.params import PARAMS_FORMAT_VERSION, Settings

Keys = tuple[str, ...]  # that lead from the top of the file to one setting

# The defaults that each format had, and the next one changed.
FORMAT_2_DEFAULTS: dict[str, Any] = {
    "economy.means.growth": [0.0225, 0.0075],
    "economy.means.house_excess": [0.01, 0.015],
    "economy.means.real_shares": [0.02, 0.01],
    "economy.dynamics.growth_on_policy": [0.0, 0.3],
    "economy.dynamics.house_on_policy": [-1.0, 1.0],
    "economy.dynamics.unemployment_on_growth": [-4.0, 2.0],
    "economy.tails.surges_a_century": 4,
    "economy.tails.surge": {"inflation_cycle": 0.04, "long": 0.0075, "bend": 0.005},
    "economy.tails.slumps_a_century": 6,
    "economy.tails.slump": {
        "GDP": -0.015,
        "growth_cycle": -0.02,
        "ASX200": -0.2,
        "world_shares": -0.12,
        "AUD": -0.06,
        "house_cycle": -0.08,
        "short": -0.01,
        "long": -0.004,
    },
}
FORMAT_3_DEFAULTS: dict[str, Any] = {
    "economy.means.real_rate": [0.0175, 0.005],
    "economy.means.real_shares": [0.0225, 0.005],
    "economy.means.real_world_shares": [0.05, 0.01],
    "economy.dynamics.share_valuation": [0.08, 0],
    "economy.dynamics.shares_in_recession": [-0.12, 0],
    "economy.dynamics.short_in_recession": [-0.02, 0],
    "economy.tails.surge": {"inflation_cycle": 0.05, "long": 0.0075, "bend": 0.005},
    "economy.tails.slumps_a_century": 9,
    "economy.tails.slump": {
        "GDP": -0.01,
        "ASX200": -0.32,
        "world_shares": -0.14,
        "AUD": -0.08,
        "short": -0.005,
        "long": -0.004,
    },
}


# Defaults that have changed


def move_old_defaults(path: Path, template: str) -> Iterator[str]:
    """Move each setting that is still at its old default to the new one, and say what was done.

    The file is then marked as today's format, so a value that is later set back stays as it is.
    """
    try:
        text = path.read_bytes().decode()
    except UnicodeDecodeError:
        raise InputError(f"{path}: DVC reads only UTF-8. Save it so.") from None
    params = _parse(text)
    if params["format_version"] >= PARAMS_FORMAT_VERSION:
        return
    new_defaults = _parse(template)
    old_defaults = FORMAT_3_DEFAULTS
    if params["format_version"] < 3:
        old_defaults = FORMAT_3_DEFAULTS | FORMAT_2_DEFAULTS
    moved, kept = [], []
    for name, old_default in old_defaults.items():
        keys = tuple(name.split("."))
        value = _value_at(params, keys)
        new_default = _value_at(new_defaults, keys)
        if value == old_default and (rewritten := _with_value(text, keys, new_default)):
            text = rewritten
            moved.append(name)
        elif value not in (None, new_default):
            kept.append(f"{name} (the new default is {_as_yaml(new_default)})")
    text = re.sub(r"(format_version: *)\d+", rf"\g<1>{PARAMS_FORMAT_VERSION}", text, count=1)
    files.write(path, text)
    if moved:
        yield f"Moved to their new defaults in params.yaml: {listing(moved, len(moved))}."
    if kept:
        yield f"Kept as you set them: {listing(kept, len(kept))}."


def _parse(text: str) -> Any:
    return YAML(typ="safe", pure=True).load(text)


def _value_at(params: Any, keys: Keys) -> Any:
    """The setting that these keys lead to, or None if there is none."""
    value = params
    for key in keys:
        value = (value or {}).get(key)
    return value


def _as_yaml(value: Any) -> str:
    """A number, or a list or dict of them, on one line."""
    return json.dumps(value).replace('"', "")


def _with_value(text: str, keys: Keys, value: Any) -> str | None:
    """The text with that value alone rewritten, or None if an alias ties it to another."""
    span = _value_span(text, keys)
    if span is None:
        return None
    start, end = span
    rewritten = f"{text[:start]}: {_as_yaml(value)}{text[end:]}"
    expected = json.loads(json.dumps(_parse(text)))  # a copy, without its aliases
    _value_at(expected, keys[:-1])[keys[-1]] = value
    try:
        return rewritten if _parse(rewritten) == expected else None
    except YAMLError:
        return None


def _value_span(text: str, keys: Keys) -> tuple[int, int] | None:
    """Where the last key ends in the text, and where its value does, if the key is written out."""
    node = YAML(typ="safe", pure=True).compose(text)
    for key in keys:
        entries = [(name, value) for name, value in node.value if name.value == key]
        if not entries:
            return None
        key_node, node = entries[0]
    # A value that is written as a block ends where the last value inside it does.
    while not isinstance(node, ScalarNode) and not node.flow_style:
        if isinstance(node, MappingNode):
            _, node = node.value[-1]
        else:
            node = node.value[-1]
    return key_node.end_mark.index, node.end_mark.index


# Keys that are new


class _Addition(NamedTuple):
    """The lines that would add one key to the user's file."""

    name: str
    before_line: int
    indent: int
    lines: list[str]


def add_missing_keys(path: Path, template: str) -> list[str]:
    """Copy them from the template with their comments, so that the user sees them, and name them.

    A key is added only if the settings stay the same, so a fund that the user removed stays out.
    """
    text = path.read_bytes().decode()
    quick_parser = YAML(typ="safe")
    if not any(_missing_keys(quick_parser.load(text), quick_parser.load(template))):
        return []
    # This slower parser keeps the line and column of each key.
    params = YAML().load(text)
    defaults = YAML().load(template)
    candidates = [
        _addition(keys, text, params, template, defaults)
        for keys in _missing_keys(params, defaults)
    ]
    additions = _harmless_additions(text, candidates)
    if additions:
        files.write(path, _with_additions(text, additions))
    return [addition.name for addition in additions]


def _missing_keys(params: Any, defaults: Any, parents: Keys = ()) -> Iterator[Keys]:
    """The keys in `defaults` that `params` lacks. A section that the user emptied lacks none."""
    for key, default in defaults.items():
        if key not in params:
            yield *parents, key
        elif isinstance(default, dict) and isinstance(params[key], dict) and params[key]:
            yield from _missing_keys(params[key], default, (*parents, key))


def _addition(keys: Keys, text: str, params: Any, template: str, defaults: Any) -> _Addition:
    """The template's lines for a key, after the last key of its section and indented like that.

    `params` is the parsed `text`, and `defaults` the parsed `template`.
    """
    section = _value_at(params, keys[:-1])
    template_section = _value_at(defaults, keys[:-1])
    last_key_line, indent = section.lc.key(list(section)[-1])
    first_line, template_indent = template_section.lc.key(keys[-1])

    template_lines = template.split("\n")
    end_line = _line_after_value(template_lines, first_line, template_indent)
    block = [line[template_indent:] for line in template_lines[first_line:end_line]]
    if indent == 0:
        block.insert(0, "")  # a blank line sets a section apart
    carriage_return = "\r" if "\r\n" in text else ""
    return _Addition(
        name=".".join(keys),
        before_line=_line_after_value(text.split("\n"), last_key_line, indent),
        indent=indent,
        lines=[(" " * indent + line).rstrip() + carriage_return for line in block],
    )


def _line_after_value(lines: list[str], key_line: int, indent: int) -> int:
    """The line after the value of the key that starts at this line and column."""
    end = key_line + 1
    for number in range(key_line + 1, len(lines)):
        line = lines[number]
        starts_next_key = re.match(rf" {{0,{indent}}}[\w'\"]", line)
        if starts_next_key:
            break
        if line.strip() and not line.lstrip().startswith("#"):
            end = number + 1
    return end


def _harmless_additions(text: str, candidates: list[_Addition]) -> list[_Addition]:
    """Those of the candidates that leave the settings as they are."""
    settings = _settings_in(text)

    def accept(accepted: list[_Addition], tried: list[_Addition]) -> list[_Addition]:
        """Parsing is slow, so keys are tried together, and in halves if that fails."""
        if not tried or _settings_in(_with_additions(text, accepted + tried)) == settings:
            return accepted + tried
        if len(tried) == 1:
            return accepted
        half = len(tried) // 2
        accepted = accept(accepted, tried[:half])
        return accept(accepted, tried[half:])

    return accept([], candidates)


def _settings_in(text: str) -> dict[str, Any] | None:
    """Every setting that the text gives, with the defaults filled in, or None if it is invalid."""
    try:
        return Settings.model_validate(YAML(typ="safe").load(text)).model_dump(mode="json")
    except (ValidationError, YAMLError):
        return None


def _with_additions(text: str, additions: list[_Addition]) -> str:
    """The text with these keys. Where sections end on one line, the inner one's keys come first."""
    lines = text.split("\n")
    in_order = sorted(additions, key=lambda addition: (addition.before_line, -addition.indent))
    for addition in reversed(in_order):  # from the end, so that the line numbers still hold
        lines[addition.before_line : addition.before_line] = addition.lines
    return "\n".join(lines)
