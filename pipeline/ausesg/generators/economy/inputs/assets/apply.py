"""Add a user's assets to the economy model."""

from collections.abc import Container, Iterator, Mapping
from math import log1p

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.variables import DISCOUNT, Variable
from ausesg.generators.economy.inputs.assets import doubts
from ausesg.generators.economy.inputs.assets.correlations import Pair, spelt
from ausesg.generators.economy.inputs.assets.reading import UsersAssets
from ausesg.generators.economy.inputs.assets.schema import Asset
from ausesg.generators.economy.inputs.assets.stated import NOT_MET, label, stated_assets
from ausesg.generators.economy.inputs.given import Applied
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites.series import RECESSION, Part, Satellite, own_stream

RESERVED = ("date", "path", "calibration_id", DISCOUNT.name, RECESSION)
LONGEST_NAME = 60


def with_assets(
    model: EconomyModel,
    users: UsersAssets,
    measure: str,
    years: int,
    quoted: Container[str] = (),
) -> Applied:
    """Those that are `quoted` have a volatility from the market, and so are not restated."""
    assets = users.by_name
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
    notes = list(doubts.notes(assets, everything, pairs))
    if lacking := sorted(set(assets).union(*pairs) - usable):
        notes.append(f"risk-neutral paths leave out what `assets` says of {listing(lacking)}")
    kept = {name: asset for name, asset in ordered.items() if name in usable and name not in quoted}
    satellites: list[Satellite] = []
    warnings: list[str] = []
    if stated := {name: asset for name, asset in kept.items() if not asset.holds}:
        among = {pair: value for pair, value in pairs.items() if pair <= usable}
        satellites, warnings, more = stated_assets(model, stated, among, measure, years)
        notes += more
    warnings += doubts.warnings(assets, users.labels, everything, pairs)
    if overruled := [name for name in assets if name in quoted]:
        warnings.append(
            f"{NOT_MET}: the market's volatilities overrule all that `assets` says of "
            f"{listing(overruled)}"
        )
    satellites += [_made_of(name, asset) for name, asset in kept.items() if asset.holds]
    model = model.with_satellites(measure, [*model.satellites.get(measure, ()), *satellites])
    return Applied(model, {"assets": given}, users.warnings + warnings, notes)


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
            raise InputError(
                f"assets: {name!r:.70} cannot be a name. Use a plain one of up to {LONGEST_NAME} "
                "characters, which a table takes in `names`."
            )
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
    position = {name: number for number, name in enumerate(assets)}

    def built_before(name: str) -> Iterator[str]:
        for other in (*assets[name].holds, *assets[name].correlation):
            if other not in assets:
                continue
            if name not in assets[other].correlation or position[other] < position[name]:
                yield other

    # Depth first, without recursion, as mixes may be nested to any depth.
    for first in assets:
        trail = {} if first in found else {first: built_before(first)}
        while trail:
            name = next(reversed(trail))
            other = next(trail[name], None)
            if other is None:
                found[name] = assets[name]
                del trail[name]
            elif other in trail and assets[other].holds:
                raise InputError(f"assets: {other} is made of itself. Break the circle.")
            elif other not in trail and other not in found:
                trail[other] = built_before(other)
    return found
