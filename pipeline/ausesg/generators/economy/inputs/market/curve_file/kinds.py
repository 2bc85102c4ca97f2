"""Which kind of rate a file's words say that its figures are."""

import re

from ausesg.generators.economy.inputs.market.curve_file.wording import plain_words

ZERO, PAR = "zero-coupon yield", "par yield"
FORWARD, DISCOUNT = "forward rate", "discount factor"
SPREAD = "spread"
WANTED = {"curve": ZERO, "par_yields": PAR}  # by the market's key

# Words, then the IDs of the Reserve Bank, the European Central Bank and the Federal Reserve.
_STATED = {
    FORWARD: r"forwards?|fwds?|\d+y\d+y|fzcf\d+d|if \d+[my]|sven1?f\d+",
    DISCOUNT: r"discount (?:factors?|function)|^discount$|disc factors?|dfs?|prices?|fzcd\d+d",
    PAR: r"par|yields? to maturity|ytm|constant maturity|fcmy\w+|py \d+[my]|svenpy\d+|dgs\d\w*",
    SPREAD: r"^(?:credit )?spreads?(?: bps?| %)?$",
    ZERO: r"zeros?|spot|zc|fzcy\d+d|sr \d+[my]|sveny\d+",
}
_QUOTED_AT_PAR = re.compile(r"\b(?:swaps?|bonds?)\b")  # unless the text says otherwise
_ASIDES = re.compile(
    r"\b(?:derived|bootstrapped|stripped|implied|fitted|estimated|calculated|based|converted) "
    r"(?:from|on|to|by|using)\b.*"
    r"|\b(?:ultimate|carried|rolled|going) forward|\bforward (?:looking|filled)"
    r"|\bzero coupon (?=forward|discount factor|bond price)"
)
_NOT_NOMINAL = re.compile(
    r"\b(?:real(?! world| time)|indexed|(?:index|inflation) linked|break ?even|implied inflation"
    r"|inflation (?:spot|forward|curve|swaps?)|^inflation)\b"
)


def stated_kinds(text: str) -> list[str]:
    """Leaving aside how the rates were made: "spot rates, derived from par yields" are spot."""
    words = _ASIDES.sub("", plain_words(text))
    return [
        kind
        for kind, signs in _STATED.items()
        if re.search(rf"(?<![a-z])({signs})(?![a-z])", words)
    ]


def likely_kinds(text: str) -> list[str]:
    """As stated, or else par yields if the text speaks of bonds or swaps."""
    if kinds := stated_kinds(text):
        return kinds
    return [PAR] if _QUOTED_AT_PAR.search(plain_words(text)) else []


def is_not_nominal(text: str) -> bool:
    words = plain_words(text)
    return "nominal" not in words and bool(_NOT_NOMINAL.search(words))


def could_be_wanted(key: str, descriptions: dict[str, str]) -> list[str]:
    """The names whose descriptions do not rule them out. Mere likelihood only breaks a tie."""

    def allows(kinds: list[str]) -> bool:
        return not kinds or WANTED[key] in kinds

    possible = [name for name, text in descriptions.items() if allows(stated_kinds(text))]
    likely = [
        name
        for name in possible
        if allows(likely_kinds(descriptions[name])) and not is_not_nominal(descriptions[name])
    ]
    return likely or possible


def remedy(kind: str) -> str:
    """For figures of this kind, under the wrong key."""
    for key, wanted in WANTED.items():
        if kind == wanted:
            return f"Give the file as {key}"
    return "Use the publisher's zero-coupon (spot) yields as curve"
