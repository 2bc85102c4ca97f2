"""Add a user's assets to the economy model."""

import os
import re
from collections.abc import Container, Iterator, Mapping
from math import log1p
from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.variables import DISCOUNT, Variable
from ausesg.generators.economy.inputs.assets.correlations import Pair, spelt
from ausesg.generators.economy.inputs.assets.loadings import SET_BY_MODEL
from ausesg.generators.economy.inputs.assets.schema import Asset, Assets
from ausesg.generators.economy.inputs.assets.stated import NOT_MET, label, stated_assets
from ausesg.generators.economy.inputs.given import Applied, Given, read
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites.series import RECESSION, Part, Satellite, own_stream

RESERVED = ("date", "path", "calibration_id", DISCOUNT.name, RECESSION)
LONGEST_NAME = 60
LIKE_BONDS = re.compile("bond|fixed|linked|linker|duration", re.IGNORECASE)


def read_assets(given: Given | pd.DataFrame) -> tuple[dict[str, Asset], list[str]]:
    """From a dict, a YAML file or a table, with notes on how a table was read."""
    notes: list[str] = []
    if isinstance(given, str | os.PathLike):
        given = Path(given)
    in_file = isinstance(given, Path) and given.suffix.lower() not in (".yaml", ".yml", ".json")
    if in_file or isinstance(given, pd.DataFrame):
        from ausesg.generators.economy.inputs.asset_table import read_asset_table  # slow to load

        given, notes = read_asset_table(given)
    return dict(read(Assets, given)), notes


def with_assets(
    model: EconomyModel,
    assets: Mapping[str, Asset],
    measure: str,
    years: int,
    quoted: Container[str] = (),
) -> Applied:
    """Those that are `quoted` have a volatility from the market, and so are not restated."""
    given = {n: own.model_dump(by_alias=True, exclude_defaults=True) for n, own in assets.items()}
    if not assets:
        return Applied(model, {}, [], [])
    everything, offered = model.offered("real_world"), model.offered(measure)
    _check(assets, everything)
    ordered, pairs = _ordered(assets, everything), _pairs(assets)

    # The same assets serve both measures, so what this one lacks is left out, and not refused.
    usable = set(offered) if measure == "real_world" else set(offered) & set(model.payouts())
    for name, asset in ordered.items():
        if name not in everything and usable.issuperset(asset.holds):
            usable.add(name)
    notes = list(_remarks(assets, everything, pairs))
    if lacking := sorted(set(assets).union(*pairs) - usable):
        notes.append(f"risk-neutral paths leave out what `assets` says of {listing(lacking)}")
    kept = {name: asset for name, asset in ordered.items() if name in usable and name not in quoted}
    satellites: list[Satellite] = []
    warnings: list[str] = []
    if stated := {name: asset for name, asset in kept.items() if not asset.holds}:
        among = {pair: value for pair, value in pairs.items() if pair <= usable}
        satellites, warnings, more = stated_assets(model, stated, among, measure, years)
        notes += more
    if overruled := [name for name in assets if name in quoted]:
        warnings.append(
            f"{NOT_MET}: the market's volatilities overrule all that `assets` says of "
            f"{listing(overruled)}"
        )
    satellites += [_made_of(name, asset) for name, asset in kept.items() if asset.holds]
    model = model.with_satellites(measure, [*model.satellites.get(measure, ()), *satellites])
    return Applied(model, {"assets": given}, warnings, notes)


def _made_of(name: str, asset: Asset) -> Satellite:
    """A mix is rebalanced monthly. A follower's own risk leaves its expected value alone."""
    if asset.mix:
        total = sum(sorted(asset.mix.values()))
        part = Part(mix={held: weight / total for held, weight in sorted(asset.mix.items())})
    else:
        shocks = {own_stream(name): asset.own_volatility} if asset.own_volatility else {}
        part = Part(shocks=shocks, compensated=True)
    follows = {asset.follows: 1.0} if asset.follows else {}
    fee = -log1p(-asset.fee)
    return Satellite(
        name=name, label=label(name), unit="index", fee=fee, follows=follows, parts=[part]
    )


def _check(assets: Mapping[str, Asset], model: Mapping[str, Variable]) -> None:
    indices = [name for name, variable in model.items() if variable.unit == "index"]
    stated = [name for name, asset in assets.items() if not asset.holds]
    taken = {name.lower(): name for name in (*assets, *model, *RESERVED)}
    for name, asset in assets.items():
        if not (name.strip() and name.isprintable() and len(name) <= LONGEST_NAME):
            raise InputError(f"assets: {name!r:.70} cannot be a name. Use a short, plain one.")
        if (twin := taken[name.lower()]) != name:
            raise InputError(f"assets: {name} is too like {twin}. Write {twin}, or another name.")
        reserved = name in RESERVED or name.startswith("maturity_")
        if reserved or (name in model and (asset.holds or name not in indices)):
            raise InputError(
                f"assets: the name {name} is the model's. Choose another. Only its indices can be "
                "restated, by their return and volatility; for a rate, use `views`."
            )
        if name not in model and not asset.holds and None in (asset.compound, asset.volatility):
            raise InputError(
                f"assets: {name} needs a return and a volatility, or `follows`, or `mix`. To "
                f"restate one of the model's, choose from: {listing(indices, 30)}."
            )
        for held in asset.holds:
            key = "follows" if asset.follows else "mix"
            require_choice(f"assets: {name}.{key}", held, dict.fromkeys([*assets, *indices]))
        for other in asset.correlation:
            if other in assets and other not in stated:
                raise InputError(
                    f"assets: {name}.correlation: {other} is made of {listing(assets[other].holds)}"
                    ". State the correlations with those."
                )
            require_choice(f"assets: {name}.correlation", other, dict.fromkeys([*stated, *indices]))


def _pairs(assets: Mapping[str, Asset]) -> dict[Pair, float]:
    pairs: dict[Pair, float] = {}
    for name, asset in assets.items():
        for other, value in asset.correlation.items():
            pair = Pair((name, other))
            if (first := 1.0 if other == name else pairs.setdefault(pair, value)) != value:
                raise InputError(
                    f"assets: the correlation of {spelt(pair)} is both {first:g} and {value:g}. "
                    "Give it once."
                )
    return dict(sorted(pairs.items(), key=lambda item: spelt(item[0])))


def _ordered(assets: Mapping[str, Asset], model: Mapping[str, Variable]) -> dict[str, Asset]:
    """The model's own first, and then each after those that it names. So adding an asset moves no
    other. Of two that name each other, the first stays first."""
    found = {name: assets[name] for name in model if name in assets}
    position = list(assets).index

    def visit(name: str, trail: tuple[str, ...]) -> None:
        asset = assets[name]
        if name in trail and asset.holds:
            raise InputError(f"assets: {name} is made of itself. Break the circle.")
        if name not in found and name not in trail:
            for other in (other for other in (*asset.holds, *asset.correlation) if other in assets):
                if name not in assets[other].correlation or position(other) < position(name):
                    visit(other, (*trail, name))
            found[name] = asset

    for name in assets:
        visit(name, ())
    return found


def _remarks(
    assets: Mapping[str, Asset], model: Mapping[str, Variable], pairs: Mapping[Pair, float]
) -> Iterator[str]:
    if restated := [name for name in assets if name in model and name not in SET_BY_MODEL]:
        yield (
            f"restating {listing(restated)} changes none of the model's other variables, such as "
            "prices and yields"
        )
    if charged := [name for name in assets if name in SET_BY_MODEL and assets[name].fee]:
        yield (
            f"the model sets {listing(charged)}, and takes no fee from it. For that, define an "
            "asset that `follows` it"
        )
    if not any(LIKE_BONDS.search(name) for name in set().union(*pairs) & set(model)):
        new = (name for name, asset in assets.items() if name not in model and not asset.holds)
        if unmoved := list(filter(LIKE_BONDS.search, new)):
            yield (
                f"these look like bonds, but do not fall when yields rise: {listing(unmoved)}. "
                "Give one a correlation with `bonds`, or in a table label it Bonds"
            )
    linked = set(model)
    for _ in assets:
        linked = linked.union(*(pair for pair in pairs if pair & linked))
    if alone := [name for name, asset in assets.items() if name not in linked and not asset.holds]:
        yield (
            "with no correlation that links them to the model's variables, these share none of "
            f"its crashes: {listing(alone)}"
        )
