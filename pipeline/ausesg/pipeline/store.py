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

    folder: ClassVar[str]  # under outputs/, unless `save` and `load` are given another


AnyResult = TypeVar("AnyResult", bound=Result)


def save(result: Result, folder: str | None = None) -> None:
    """Write each of the result's tables as Parquet, and all else in index.json."""
    path = OUTPUTS / (folder or result.folder)
    index = _write_tables(result, path)
    files.write_json(path / "index.json", index)


def load(kind: type[AnyResult], folder: str | None = None) -> AnyResult:
    """Read back a result of this kind."""
    path = OUTPUTS / (folder or kind.folder)
    index = json.loads((path / "index.json").read_bytes())
    return _rebuild(kind, index, path)


def _write_tables(value: Any, path: Path) -> Any:
    """Write the tables within `value`, and give its entry in the index, where each is "table".

    A table's file is named for the fields and keys that lead to it.
    """
    if isinstance(value, pd.DataFrame):
        path.parent.mkdir(parents=True, exist_ok=True)
        value.to_parquet(f"{path}.parquet")
        return "table"
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {key: _write_tables(item, path / key) for key, item in value.items()}
    return to_jsonable_python(value)


def _rebuild(kind: Any, entry: Any, path: Path) -> Any:
    """The value of type `kind` that has this entry in the index, with its tables under `path`."""
    if entry is None:
        return None
    is_optional = isinstance(kind, UnionType) and get_args(kind)[1:] == (NoneType,)
    if is_optional:
        kind, _ = get_args(kind)
    if kind is pd.DataFrame:
        return pd.read_parquet(f"{path}.parquet")
    if isinstance(kind, type) and is_dataclass(kind):
        field_kinds = get_type_hints(kind)
        values = {key: _rebuild(field_kinds[key], item, path / key) for key, item in entry.items()}
        return kind(**values)
    if get_origin(kind) is dict:
        _, item_kind = get_args(kind)
        return {key: _rebuild(item_kind, item, path / key) for key, item in entry.items()}
    return TypeAdapter(kind).validate_python(entry)
