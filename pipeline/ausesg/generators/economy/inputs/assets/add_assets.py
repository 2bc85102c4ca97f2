"""Add a user's assets to the economy model as satellites, and say what may surprise of them.

An asset is stated by its figures (see stated.py), follows another, or is a mix.
"""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.basics.remarks import Code, Noted, as_remarks
from ausesg.generators.core.variables import DISCOUNT, Variable
from ausesg.generators.economy.inputs.assets.reading import Asset, UsersAssets
from ausesg.generators.economy.inputs.assets.stated import label, not_met, stated_assets
from ausesg.generators.economy.inputs.correlations import Correlation, Pair, collect_pairs, spelt
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites import CREDIT, Part, Satellite, own_stream
from ausesg.generators.economy.variables import SET_BY_MODEL, STATE_DRIVERS

RESERVED_NAMES = ("date", "path", "calibration_id", DISCOUNT.name, *STATE_DRIVERS)
LONGEST_NAME = 60
BOND_FUNDS = {"bonds", "indexed_bonds", *CREDIT.values()}
_LIKE_BONDS = re.compile(
    r"bond|fixed|inflation linked|index linked|linker|duration|treasur|gilt|sovereign|government"
    r"|\b(govt?|tips|agg|aggregate|munis?|municipals?|credit|debt|corporates|high yield)\b"
)
_FLOATING = re.compile(r"float|\b(frns?|cat|catastrophe|private (credit|debt)|t? ?bills?|cash)\b")


def add_assets(
    model: EconomyModel,
    as_read: Noted[UsersAssets],
    measure: str,
    years: int,
    quoted: Container[str] = (),
) -> Noted[EconomyModel]:
    """Those that are `quoted` have a volatility from the market, and so are not restated."""
    assets = as_read.value.by_name
    if not assets:
        return Noted(model)
    built_in = model.offered("real_world")
    for name in assets:
        _check_name(name, assets, built_in)
        _check_references(name, assets, built_in)
    ordered = _in_building_order(assets, built_in)
    pairs = _stated_correlations(assets)

    # The same assets serve both measures, so what this one lacks is left out, and not refused.
    usable = _usable(model, ordered, measure)
    kept = {name: asset for name, asset in ordered.items() if name in usable and name not in quoted}
    by_figures = {name: asset for name, asset in kept.items() if not asset.holds}
    stated: Noted[list[Satellite]] = Noted([])
    if by_figures:
        usable_pairs = {pair: value for pair, value in pairs.items() if pair <= usable}
        stated = stated_assets(model, by_figures, usable_pairs, measure, years)
    holders = [_follower_or_mix(name, asset) for name, asset in kept.items() if asset.holds]
    satellites = [*model.satellites.get(measure, ()), *stated.value, *holders]

    warnings = as_read.warnings + stated.warnings
    warnings += as_remarks(_unmoved_bonds(as_read.value, built_in, pairs), Code.BONDS_IGNORE_YIELDS)
    if overruled := listing(name for name in assets if name in quoted):
        warnings.append(
            not_met(f"the market's volatilities overrule all that `assets` says of {overruled}")
        )
    notes = list(_surprises(assets, set(built_in), pairs))
    if left_out := sorted(set(assets).union(*pairs) - usable):
        notes.append(f"risk-neutral paths leave out what `assets` says of {listing(left_out)}")
    return Noted(
        model.with_satellites(measure, satellites), warnings, as_remarks(notes) + stated.notes
    )


def recorded_assets(assets: UsersAssets) -> dict[str, Any]:
    """As they can be given again, without any file."""
    return {
        name: asset.model_dump(by_alias=True, exclude_defaults=True)
        for name, asset in assets.by_name.items()
    }


def _follower_or_mix(name: str, asset: Asset) -> Satellite:
    """A follower is V = I exp(sigma W - sigma^2 t / 2), which has the expected value of its index.
    A mix is rebalanced monthly: V(t) / V(t - 1) = sum of w_j V_j(t) / V_j(t - 1)."""
    if asset.mix:
        total = sum(sorted(asset.mix.values()))  # sorted, so that their order moves no digit
        part = Part(mix={holding: weight / total for holding, weight in sorted(asset.mix.items())})
    else:
        shocks = {own_stream(name): asset.own_volatility} if asset.own_volatility else {}
        part = Part(shocks=shocks, compensated=True)
    follows = {asset.follows: 1.0} if asset.follows else {}
    return Satellite(
        name=name,
        label=label(name),
        unit="index",
        fee=asset.fee_rate,
        follows=follows,
        parts=[part],
    )


def _usable(model: EconomyModel, ordered: Mapping[str, Asset], measure: str) -> set[str]:
    """The names that this measure can give. Risk-neutral assets rest on traded ones alone."""
    usable = set(model.offered(measure))
    if measure != "real_world":
        usable &= set(model.payouts())
    built_in = model.offered("real_world")
    for name, asset in ordered.items():
        if name not in built_in and usable.issuperset(asset.holds):
            usable.add(name)
    return usable


def _indices(variables: Mapping[str, Variable]) -> list[str]:
    return [name for name, variable in variables.items() if variable.unit == "index"]


def _check_name(name: str, assets: Mapping[str, Asset], built_in: Mapping[str, Variable]) -> None:
    if not (name.strip() and name.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError(
            f"assets: {name!r:.70} cannot be a name. Use a plain one of up to {LONGEST_NAME} "
            "characters, which a table takes in `names`."
        )
    alike = [
        other for other in (*assets, *built_in, *RESERVED_NAMES) if other.lower() == name.lower()
    ]
    twin = alike[-1]
    if twin != name:
        raise InputError(f"assets: {name} is too like {twin}. Write {twin}, or another name.")
    asset, indices = assets[name], _indices(built_in)
    is_reserved = name in RESERVED_NAMES or name.startswith("maturity_")
    restates_an_index = name in indices and not asset.holds
    if is_reserved or (name in built_in and not restates_an_index):
        raise InputError(
            f"assets: the name {name} is the model's. Choose another. Only its indices can be "
            "restated, by their return and volatility; for a rate, use `views`."
        )
    if name not in built_in and not asset.holds and None in (asset.compound, asset.volatility):
        raise InputError(
            f"assets: {name} needs a return and a volatility, or `follows`, or `mix`. To "
            f"restate one of the model's, choose from: {listing(indices, 30)}."
        )


def _check_references(
    name: str, assets: Mapping[str, Asset], built_in: Mapping[str, Variable]
) -> None:
    asset, indices = assets[name], _indices(built_in)
    key = "follows" if asset.follows else "mix"
    for holding in asset.holds:
        require_choice(f"assets: {name}.{key}", holding, dict.fromkeys([*assets, *indices]))
    stated = [other for other in assets if not assets[other].holds]
    for other in asset.correlation:
        if other in assets and other not in stated:
            raise InputError(
                f"assets: {name}.correlation: {other} is made of {listing(assets[other].holds)}. "
                "State the correlations with those."
            )
        require_choice(f"assets: {name}.correlation", other, dict.fromkeys([*stated, *indices]))


def _stated_correlations(assets: Mapping[str, Asset]) -> dict[Pair, float]:
    """In alphabetical order, so that the order of the assets does not matter."""

    def refusal(later: Correlation, earlier: Correlation | None) -> InputError:
        pair = Pair((later.name, later.other))
        first_value = earlier.value if earlier else 1
        return InputError(
            f"assets: the correlation of {spelt(pair)} is both {first_value:g} and "
            f"{later.value:g}. Give it once."
        )

    statements = (
        Correlation(name, other, value)
        for name, asset in assets.items()
        for other, value in asset.correlation.items()
    )
    pairs = collect_pairs(statements, 0, refusal)
    return {pair: pairs[pair] for pair in sorted(pairs, key=spelt)}


def _in_building_order(assets: Mapping[str, Asset], built_in: Iterable[str]) -> dict[str, Asset]:
    """The model's own first, and then each after those that it names. So adding an asset moves no
    other. Of two that name each other, the first stays first."""
    ordered = {name: assets[name] for name in built_in if name in assets}
    position = {name: number for number, name in enumerate(assets)}

    def built_before(name: str) -> Iterator[str]:
        for other in (*assets[name].holds, *assets[name].correlation):
            if other not in assets:
                continue
            if name not in assets[other].correlation or position[other] < position[name]:
                yield other

    # Depth first, without recursion, as mixes may be nested to any depth.
    for first in assets:
        trail = {} if first in ordered else {first: built_before(first)}
        while trail:
            name = next(reversed(trail))
            other = next(trail[name], None)
            if other is None:
                ordered[name] = assets[name]
                del trail[name]
            elif other in trail and assets[other].holds:
                raise InputError(f"assets: {other} is made of itself. Break the circle.")
            elif other not in trail and other not in ordered:
                trail[other] = built_before(other)
    return ordered


def _unmoved_bonds(
    assets: UsersAssets, built_in: Container[str], pairs: Iterable[Pair]
) -> Iterator[str]:
    like_bonds = [
        name
        for name in _new_and_stated(assets.by_name, built_in)
        if _says_bonds(name) or _says_bonds(assets.labels.get(name, ""))
    ]
    among_bonds = [pair for pair in pairs if pair <= BOND_FUNDS.union(like_bonds)]
    linked = _linked_to(BOND_FUNDS, among_bonds)
    if unmoved := [name for name in like_bonds if name not in linked]:
        yield (
            f"these look like bonds, but do not fall when yields rise: {listing(unmoved)}. Give "
            "each a correlation with `bonds`, or in a table's `names` map one to bonds"
        )


def _surprises(
    assets: Mapping[str, Asset], built_in: set[str], pairs: Iterable[Pair]
) -> Iterator[str]:
    if restated := [name for name in assets if name in built_in and name not in SET_BY_MODEL]:
        yield (
            f"restating {listing(restated)} changes none of the model's other variables, such as "
            "prices and yields"
        )
    if charged := [name for name in assets if name in SET_BY_MODEL and assets[name].fee]:
        yield (
            f"the model sets {listing(charged)}, and takes no fee from it. For that, define an "
            "asset that `follows` it"
        )
    linked = _linked_to(built_in, list(pairs))
    if alone := [name for name in _new_and_stated(assets, built_in) if name not in linked]:
        yield (
            "with no correlation that links them to the model's variables, these share none of "
            f"its crashes: {listing(alone)}"
        )


def _new_and_stated(assets: Mapping[str, Asset], built_in: Container[str]) -> list[str]:
    return [name for name, asset in assets.items() if name not in built_in and not asset.holds]


def _says_bonds(label: str) -> bool:
    words = re.sub(r"[\W_]+", " ", label.lower())
    return bool(_LIKE_BONDS.search(words)) and not _FLOATING.search(words)


def _linked_to(names: set[str], pairs: list[Pair]) -> set[str]:
    """Those that a chain of stated correlations joins to any of these, and these themselves."""
    linked = set(names)
    while joined := {name for pair in pairs if pair & linked for name in pair} - linked:
        linked |= joined
    return linked
