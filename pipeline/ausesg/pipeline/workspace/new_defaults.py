"""Move the settings in an older params.yaml that are still at a default which has since changed."""

import json
import re
from collections.abc import Iterator
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode

from ausesg.basics import files
from ausesg.basics.errors import InputError, listing
from ausesg.pipeline.settings.params import FORMAT_VERSION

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


def move_old_defaults(path: Path, template: str) -> Iterator[str]:
    """It marks the file as today's format, so a value that is later set back stays as it is."""
    try:
        text = path.read_bytes().decode()
    except UnicodeDecodeError:
        raise InputError(f"{path}: DVC reads only UTF-8. Save it so.") from None
    own = _load(text)
    if own["format_version"] >= FORMAT_VERSION:
        return
    new, moved, kept = _load(template), [], []
    for name, old in FORMAT_2_DEFAULTS.items():
        keys = name.split(".")
        value, default = _find(own, keys), _find(new, keys)
        if value == old and (changed := _replaced(text, keys, default)):
            text = changed
            moved.append(name)
        elif value not in (None, default):
            kept.append(f"{name} (the new default is {_written(default)})")
    files.write(path, re.sub(r"(format_version: *)\d+", rf"\g<1>{FORMAT_VERSION}", text, count=1))
    if moved:
        yield f"Moved to their new defaults in params.yaml: {listing(moved, len(moved))}."
    if kept:
        yield f"Kept as you set them: {listing(kept, len(kept))}."


def _load(text: str) -> Any:
    return YAML(typ="safe", pure=True).load(text)


def _find(content: Any, keys: list[str]) -> Any:
    return reduce(lambda node, key: (node or {}).get(key), keys, content)


def _written(value: Any) -> str:
    return json.dumps(value).replace('"', "")


def _replaced(text: str, keys: list[str], value: Any) -> str | None:
    """With that value alone rewritten, in its place. None if an alias ties it to another."""
    node = YAML(typ="safe", pure=True).compose(text)
    for key in keys:
        if not (found := [pair for pair in node.value if pair[0].value == key]):
            return None
        name, node = found[0]
    while not isinstance(node, ScalarNode) and not node.flow_style:  # to the block's last value
        node = node.value[-1][1] if isinstance(node, MappingNode) else node.value[-1]
    changed = f"{text[: name.end_mark.index]}: {_written(value)}{text[node.end_mark.index :]}"
    expected = json.loads(json.dumps(_load(text)))  # a copy, without its aliases
    reduce(getitem, keys[:-1], expected)[keys[-1]] = value
    try:
        return changed if _load(changed) == expected else None
    except YAMLError:
        return None
