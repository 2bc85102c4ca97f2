"""What a user should know of assets that can be built, but may not behave as expected."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.assets.correlations import Pair
from ausesg.generators.economy.inputs.assets.loadings import SET_BY_MODEL
from ausesg.generators.economy.inputs.assets.schema import Asset
from ausesg.generators.economy.satellites.series import CREDIT

BOND_FUNDS = {"bonds", "indexed_bonds", *CREDIT.values()}
_LIKE_BONDS = re.compile(
    r"bond|fixed|inflation linked|index linked|linker|duration|treasur|gilt|sovereign|government"
    r"|\b(govt?|tips|agg|aggregate|munis?|municipals?|credit|debt|corporates|high yield)\b"
)
_FLOATING = re.compile(r"float|\b(frns?|cat|catastrophe|private (credit|debt)|t? ?bills?|cash)\b")


def warnings(
    assets: Mapping[str, Asset],
    labels: Mapping[str, str],
    built_in: Container[str],
    pairs: Iterable[Pair],
) -> Iterator[str]:
    like_bonds = [
        name
        for name in _new_and_stated(assets, built_in)
        if _says_bonds(name) or _says_bonds(labels.get(name, ""))
    ]
    among_bonds = [pair for pair in pairs if pair <= BOND_FUNDS.union(like_bonds)]
    linked = _linked_to(BOND_FUNDS, among_bonds)
    if unmoved := [name for name in like_bonds if name not in linked]:
        yield (
            f"these look like bonds, but do not fall when yields rise: {listing(unmoved)}. Give "
            "each a correlation with `bonds`, or in a table's `names` map one to bonds"
        )


def notes(
    assets: Mapping[str, Asset], built_in: Iterable[str], pairs: Iterable[Pair]
) -> Iterator[str]:
    built_in = set(built_in)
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
