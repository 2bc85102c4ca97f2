"""What the stages hand to one another: dataclasses, each kept in a folder under outputs/."""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ClassVar, TypeVar, get_args, get_origin, get_type_hints

import pandas as pd
from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

from ausesg.basics import files

OUTPUTS = Path("outputs")


class Result:
    """A dataclass of tables, records, plain values, and dicts or dataclasses of those."""

    folder: ClassVar[str]


R = TypeVar("R", bound=Result)


def save(result: Result, folder: str | None = None) -> None:
    """Each table as Parquet, and the rest in index.json."""
    path = OUTPUTS / (folder or result.folder)
    files.write_json(path / "index.json", _write(result, path))


def load(kind: type[R], folder: str | None = None) -> R:
    path = OUTPUTS / (folder or kind.folder)
    return _read(kind, json.loads((path / "index.json").read_bytes()), path)


def _write(value: Any, path: Path) -> Any:
    if isinstance(value, pd.DataFrame):
        path.parent.mkdir(parents=True, exist_ok=True)
        value.to_parquet(f"{path}.parquet")
        return "table"
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {key: _write(item, path / key) for key, item in value.items()}
    return to_jsonable_python(value)


def _read(kind: Any, content: Any, path: Path) -> Any:
    if content is None:
        return None
    if isinstance(kind, UnionType) and get_args(kind)[1:] == (NoneType,):
        kind = get_args(kind)[0]
    if kind is pd.DataFrame:
        return pd.read_parquet(f"{path}.parquet")
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{key: _read(hints[key], item, path / key) for key, item in content.items()})
    if get_origin(kind) is dict:
        return {key: _read(get_args(kind)[1], item, path / key) for key, item in content.items()}
    return TypeAdapter(kind).validate_python(content)
