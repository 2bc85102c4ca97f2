"""An asset's label as a variable's name."""

import re
import unicodedata

from ausesg.generators.economy.inputs.assumptions.grid import FOOTNOTE
from ausesg.generators.economy.satellites.series import CREDIT
from ausesg.generators.economy.variables import VARIABLES

NUMBERED = re.compile(r"\(?(\d\d?)[.):]\s+")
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
OWN = {*VARIABLES, *CREDIT.values()}
_OWN = {name.lower(): name for name in OWN}


def words(text: str) -> list[str]:
    """In lower case, without accents, footnote marks or a number in front."""
    if found := NUMBERED.match(text):
        text = text[found.end() :]
    text = re.sub(rf"{FOOTNOTE}|['\u2019]", "", text).replace("&", " and ")
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)).lower()
    text = re.sub(r"\b(un|non)[- ]hedged", "unhedged", text)
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text))


def meaning(text: str) -> frozenset[str]:
    """What labels share if they differ only in spelling and order."""
    return frozenset(_USUAL_WORD.get(word, word) for word in words(text)) - _IDLE


def variable(text: str) -> str:
    name = "_".join(words(text))
    if name == "property" and text != name:  # the model's property is houses
        return "commercial_property"
    return _OWN.get(name) or _MEANINGS.get(meaning(text), name)


def abbreviates(short: str, full: str) -> bool:
    """Whether it is the label's initials, or the start of each of its first words."""
    parts, whole = words(short), words(full)
    if len(whole) > 1 and parts == ["".join(word[0] for word in whole)]:
        return True
    starts = map(str.startswith, whole, parts)
    return len("".join(parts)) > 2 and len(parts) <= len(whole) and all(starts)
