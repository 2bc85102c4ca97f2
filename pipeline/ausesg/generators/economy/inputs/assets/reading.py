"""What `assets` may hold, and reading it: a dict, a YAML file, a table, or a list of those."""

import os
from collections.abc import Callable, Iterator, Mapping
from math import log1p
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import pandas as pd
from pydantic import AfterValidator, Field, model_validator

from ausesg.basics.errors import InputError, listing
from ausesg.basics.files import load_yaml
from ausesg.basics.remarks import Code, Noted, as_remarks
from ausesg.basics.schema import Location, Record, Text, parse
from ausesg.generators.economy.inputs.given import Named, decimal

MIX_TOLERANCE = 0.0015  # as three thirds rounded to 0.333 miss
YAML_SUFFIXES = (".yaml", ".yml", ".json")
Place = Callable[[Location], str]  # names where a key stands, in a file or an argument


def _correlation(value: float) -> float:
    if not -1 <= value <= 1:
        raise ValueError(f"{value:g} is no correlation. Write one from -1 to 1, such as 0.6")
    return value


def _weights(mix: dict[str, float]) -> dict[str, float]:
    total = sum(mix.values())
    if abs(total - 1) > MIX_TOLERANCE:
        raise ValueError(
            f"the weights add up to {total:g}. Write decimals that add up to 1; any rest is cash"
        )
    return mix


Volatility = Annotated[float, decimal(0, 1, "0.12 for 12%")]
Weight = Annotated[float, decimal(-5, 5, "0.3 for 30%")]


class Asset(Record):
    """It is stated by its figures, follows another, or is a mix."""

    # The user's `return`, which Python does not allow as a name.
    compound: Annotated[float, decimal(-0.2, 0.4, "0.068 for 6.8%")] | None = Field(
        default=None, alias="return"
    )
    volatility: Volatility | None = None
    correlation: dict[str, Annotated[float, AfterValidator(_correlation)]] = Field(
        default_factory=dict
    )
    follows: Text | None = None
    own_volatility: Volatility | None = None
    mix: Annotated[dict[str, Weight], AfterValidator(_weights)] | None = None
    fee: Annotated[float, decimal(0, 0.1, "0.006 for 0.6%")] = 0.0

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        is_stated = (
            self.compound is not None or self.volatility is not None or bool(self.correlation)
        )
        kinds = [is_stated, self.follows is not None, self.mix is not None]
        if kinds.count(True) > 1:
            raise ValueError(
                "give only one of: return, volatility and correlation; follows; mix. For more, "
                "define two assets"
            )
        if self.own_volatility is not None and self.follows is None:
            raise ValueError("own_volatility needs follows. Add it, or write volatility")
        return self

    @property
    def fee_rate(self) -> float:
        """What the fee takes off a year's log return."""
        return -log1p(-self.fee)

    @property
    def holds(self) -> list[str]:
        """What a mix or a follower is made from."""
        return list(self.mix or ()) if self.follows is None else [self.follows]


class Assets(Named):
    __pydantic_extra__: dict[str, Asset]
    levels_of_names: ClassVar[int] = 3  # down to those in a mix

    @property
    def by_name(self) -> dict[str, Asset]:
        return dict(self.__pydantic_extra__)


class UsersAssets(NamedTuple):
    by_name: dict[str, Asset]
    labels: dict[str, str]  # of those that came from a table


def read_assets(given: Any) -> Noted[UsersAssets]:
    """The remarks are on how tables were read."""
    by_name: dict[str, Asset] = {}
    labels, warnings, notes = {}, [], []
    for part in _parts(given, lambda _: "assets", None):
        if twice := [name for name in part.value.by_name if name in by_name]:
            raise InputError(
                f"assets: two entries of the list give {listing(twice)}. Keep one. To leave a "
                "table's row out, map its label to null in the table's `names`."
            )
        by_name.update(part.value.by_name)
        labels.update(part.value.labels)
        warnings += part.warnings
        notes += part.notes
    return Noted(UsersAssets(by_name, labels), warnings, notes)


def _parts(given: Any, place: Place, yaml_file: Path | None) -> Iterator[Noted[UsersAssets]]:
    """`yaml_file` is the file that holds `given`, if one does. Its paths start from its folder."""
    entries = enumerate(given) if isinstance(given, list | tuple) else [(None, given)]
    for number, entry in entries:
        entry_place = place if number is None else _within(place, number)
        if isinstance(entry, str | os.PathLike) and Path(entry).suffix.lower() in YAML_SUFFIXES:
            if yaml_file:
                raise InputError(f"{entry_place(())}: names another YAML file. Copy its assets in.")
            yield from _parts(*load_yaml(Path(entry)), Path(entry))
        elif isinstance(entry, str | os.PathLike | pd.DataFrame):
            yield _from_table({"file": entry}, entry_place, yaml_file)
        elif _is_a_table_with_options(entry):
            yield _from_table(entry, entry_place, yaml_file)
        else:
            assets = parse(Assets, {} if entry is None else entry, entry_place)
            yield Noted(UsersAssets(assets.by_name, labels={}))


def _within(place: Place, number: int) -> Place:
    return lambda keys: place((number, *keys))


def _is_a_table_with_options(entry: Any) -> bool:
    """An asset may be called `file`, but then it has keys of its own."""
    return isinstance(entry, Mapping) and not isinstance(entry.get("file", {}), Mapping | pd.Series)


def _from_table(
    entry: Mapping[str, Any], place: Place, yaml_file: Path | None
) -> Noted[UsersAssets]:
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
    options = {key: value for key, value in entry.items() if key != "file"}
    table = read_asset_table(source, parse(Options, options, place))
    assets = parse(
        Assets, table.assets, lambda _: str(source) if isinstance(source, Path) else "assets"
    )
    warnings = as_remarks(table.warnings, Code.TABLE_DOUBT)
    return Noted(UsersAssets(assets.by_name, table.labels), warnings, as_remarks(table.notes))
