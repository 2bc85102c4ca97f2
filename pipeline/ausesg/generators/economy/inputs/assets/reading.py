"""Read `assets`: a dict, a YAML file, a table, a table with options, or a list of those."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.basics.files import load_yaml
from ausesg.basics.schema import Location, parse
from ausesg.generators.economy.inputs.assets.schema import Asset, Assets

Place = Callable[[Location], str]  # names where a key stands, in a file or an argument
_YAML = (".yaml", ".yml", ".json")


class UsersAssets(NamedTuple):
    by_name: dict[str, Asset]
    labels: dict[str, str]  # of those that came from a table
    warnings: list[str]  # on how tables were read
    notes: list[str]


def read_assets(given: Any) -> UsersAssets:
    joined = UsersAssets({}, {}, [], [])
    for part in _parts(given, lambda _: "assets", None):
        if twice := [name for name in part.by_name if name in joined.by_name]:
            raise InputError(
                f"assets: two entries of the list give {listing(twice)}. Keep one. To leave a "
                "table's row out, map its label to null in the table's `names`."
            )
        joined.by_name.update(part.by_name)
        joined.labels.update(part.labels)
        joined.warnings.extend(part.warnings)
        joined.notes.extend(part.notes)
    return joined


def _parts(given: Any, place: Place, yaml_file: Path | None) -> Iterator[UsersAssets]:
    """`yaml_file` is the file that holds `given`, if one does. Its paths start from its folder."""
    entries = enumerate(given) if isinstance(given, list | tuple) else [(None, given)]
    for number, entry in entries:
        entry_place = place if number is None else _within(place, number)
        if isinstance(entry, str | os.PathLike) and Path(entry).suffix.lower() in _YAML:
            if yaml_file:
                raise InputError(f"{entry_place(())}: names another YAML file. Copy its assets in.")
            yield from _parts(*load_yaml(Path(entry)), Path(entry))
        elif isinstance(entry, str | os.PathLike | pd.DataFrame):
            yield _from_table({"file": entry}, entry_place, yaml_file)
        elif _is_a_table_with_options(entry):
            yield _from_table(entry, entry_place, yaml_file)
        else:
            assets = parse(Assets, {} if entry is None else entry, entry_place)
            yield UsersAssets(assets.by_name, {}, [], [])


def _within(place: Place, number: int) -> Place:
    return lambda keys: place((number, *keys))


def _is_a_table_with_options(entry: Any) -> bool:
    """An asset may be called `file`, but then it has keys of its own."""
    return isinstance(entry, Mapping) and not isinstance(entry.get("file", {}), Mapping | pd.Series)


def _from_table(entry: Mapping[str, Any], place: Place, yaml_file: Path | None) -> UsersAssets:
    # The reader is slow to load.
    from ausesg.generators.economy.inputs.asset_table.options import Options
    from ausesg.generators.economy.inputs.asset_table.read import read_asset_table

    source = entry["file"]
    if isinstance(source, str | os.PathLike):
        source = yaml_file.parent / source if yaml_file else Path(source)
    elif not isinstance(source, pd.DataFrame):
        raise InputError(
            f"{place(('file',))}: file: should be a path or a DataFrame, not {source!r:.40}."
        )
    others = {key: value for key, value in entry.items() if key != "file"}
    table = read_asset_table(source, parse(Options, others, place))
    assets = parse(
        Assets, table.assets, lambda _: str(source) if isinstance(source, Path) else "assets"
    )
    return UsersAssets(assets.by_name, table.labels, table.warnings, table.notes)
