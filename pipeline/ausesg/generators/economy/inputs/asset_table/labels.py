"""From an asset's label to a variable's name."""

import re
import unicodedata
from collections.abc import Mapping

from ausesg.generators.economy.inputs.asset_table.grid import FOOTNOTE_MARK
from ausesg.generators.economy.inputs.asset_table.vocabulary import CORRELATION
from ausesg.generators.economy.satellites.series import CREDIT
from ausesg.generators.economy.variables import VARIABLES

NUMBERED = re.compile(r"\(?(\d\d?)[.):]\s+")
_AROUND_A_LABEL = re.compile(
    rf"(?i)^(?:{CORRELATION})[\W_]+(?:(?:with|to|vs)[\W_]+)?|[\W_]+(?:{CORRELATION})\W*$"
)
_SPELLINGS = {
    "shares": "share equity equities eq stocks",
    "australian": "australia aust aus aussie au domestic",
    "world": "international intl int global overseas",
    "unhedged": "uh",
    "hedged": "h",
    "bonds": "bond",
    "cpi": "inflation",
}
_USUAL_WORD = {word: usual for usual, words in _SPELLINGS.items() for word in words.split()}
_IDLE = {"and", "aud", "in", "into", "to", "currency", "fully"}
# Only labels that can mean nothing else. Bond indices, for one, are not the model's bonds.
_USUAL_LABELS = {
    "australian shares": "shares",
    "australian listed shares": "shares",
    "australian cash": "cash",
    "bank bills": "cash",
    "cash bank bills": "cash",
    "world shares unhedged": "world_shares",
    "world shares hedged": "world_shares_hedged",
    "cpi": "CPI",
    "australian cpi": "CPI",
    "price cpi": "CPI",
    "consumer prices": "CPI",
    "consumer price index": "CPI",
}
_USUAL_LABELS |= {
    f"{markets} shares {hedging}": _USUAL_LABELS[f"world shares {hedging}"]
    for markets in ("world listed", "world developed", "developed market", "developed markets")
    for hedging in ("hedged", "unhedged")
}
_MEANINGS = {frozenset(text.split()): name for text, name in _USUAL_LABELS.items()}
# What "Correlation with ..." usually means, where the table has no such row.
_BENCHMARKS = {
    frozenset(text.split()): name
    for name, texts in {
        "shares": ("shares", "listed shares"),
        "bonds": ("bonds", "government bonds", "australian bonds", "australian government bonds"),
    }.items()
    for text in texts
}
BUILT_IN = {*VARIABLES, *CREDIT.values()}
_BUILT_IN_BY_LOWER_CASE = {name.lower(): name for name in BUILT_IN}


def label_in(heading: str) -> str:
    """Of a heading such as "Correlation with shares"."""
    return _AROUND_A_LABEL.sub("", heading)


def label_words(label: str) -> list[str]:
    """In lower case, without accents, footnote marks or a number in front."""
    if found := NUMBERED.match(label):
        label = label[found.end() :]
    label = re.sub(rf"{FOOTNOTE_MARK}|['\u2019]", "", label).replace("&", " and ")
    label = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", label)).lower()
    label = re.sub(r"\b(un|non)[- ]hedged", "unhedged", label)
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", label))


def meaning(label: str) -> frozenset[str]:
    """What labels share if they differ only in spelling and order."""
    return frozenset(_USUAL_WORD.get(word, word) for word in label_words(label)) - _IDLE


def usual_name(label: str) -> str:
    name = "_".join(label_words(label))
    if name == "property" and label != name:  # the model's property is houses
        return "commercial_property"
    return _BUILT_IN_BY_LOWER_CASE.get(name) or _MEANINGS.get(meaning(label), name)


def benchmark(label: str) -> str | None:
    return _BENCHMARKS.get(meaning(label))


def abbreviates(short: str, full: str) -> bool:
    """Whether it is the label's initials, or the start of each of its first words."""
    parts, whole = label_words(short), label_words(full)
    if len(whole) > 1 and parts == ["".join(word[0] for word in whole)]:
        return True
    starts = map(str.startswith, whole, parts)
    return len("".join(parts)) > 2 and len(parts) <= len(whole) and all(starts)


class Names:
    """The user's `names`, in which case, punctuation and footnote marks do not count."""

    def __init__(self, given: Mapping[str, str | None]) -> None:
        self._given = {tuple(label_words(label)): name for label, name in given.items()}

    def __contains__(self, label: str) -> bool:
        return tuple(label_words(label)) in self._given

    def of(self, label: str) -> str:
        return self._given.get(tuple(label_words(label))) or usual_name(label)

    def leave_out(self, label: str) -> bool:
        return label in self and self._given[tuple(label_words(label))] is None
