"""What the words of a curve's file mean: first its terms, then the kind of rate that it holds."""

import re
from collections.abc import Iterable

from ausesg.generators.economy.inputs.market.schema import TermUnit
from ausesg.generators.economy.inputs.market.spellings import years
from ausesg.reading.numbers import is_number
from ausesg.reading.selection import maturity_in, name_at_maturity
from ausesg.reading.sheets import Cell


def plain_words(text: str) -> str:
    """The text in lower case, with spaces for marks: ZeroRate and zero_rate are `zero rate`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+|%", spaced.lower()))


# Terms are written as labels, inside names, or as numbers under a heading with a unit.

TERM_UNITS_IN_A_YEAR: dict[TermUnit, float] = {
    "years": 1,
    "quarters": 4,
    "months": 12,
    "weeks": 365 / 7,
    "days": 365,
}
_SPELLINGS_BY_TERM_UNIT: dict[TermUnit, set[str]] = {
    "years": {"years", "year", "yrs", "yr"},
    "quarters": {"quarters", "quarter", "qtrs", "qtr"},
    "months": {"months", "month", "mths", "mth", "mos", "mo"},
    "weeks": {"weeks", "week", "wks", "wk"},
    "days": {"days", "day"},
}
_WORDS_FOR_TERM = {"term", "terms", "maturity", "maturities", "tenor", "tenors", "duration"}
_WORDS_FOR_TERM |= {"horizon", "ttm", "time", "t", "period"}
_WORDS_BESIDE_TERM = {"in", "to", "of", "no", "number", "residual", "remaining", "projection"}
_WORDS_BESIDE_TERM |= {"y", "n"}
_UNCLEAR_TERM_UNITS = {"period", "m", "q", "d"}  # m is a symbol for maturity, as well as for months
_TITLE_OR_RATE_WORDS = re.compile(r"\d|rate|yield|curve|spot|zero|forward|\b(are|is|par)\b")
_FOOTNOTE_OR_PER_CENT_MARKS = re.compile(r"(?:\s*(?:\*+|\^.|\(?%\)?|[(\[]\d[)\]]))+$")
_TERM_PLACEHOLDER = "{term}"  # in a pattern, for a label such as 3M
_TERM_LABEL_IN_A_NAME = re.compile(
    r"(?<![a-z\d])(?<!\d\.)(?!0\d)(?:\d+ ?y(?:ears?|rs?)? ?(?=\d))?\d+(?:\.\d+)?[ -]?"
    r"(?:years?|yrs?|y|months?|mths?|mo|m|weeks?|wks?|w)(?![a-z\d])",
    re.IGNORECASE,
)


def labelled_term(cell: Cell) -> float | None:
    """The term in years, if the cell is one with its unit, such as 3M or 10 Yr."""
    if not isinstance(cell, str) or is_number(cell):
        return None
    term = years(_FOOTNOTE_OR_PER_CENT_MARKS.sub("", cell))
    return term if isinstance(term, float) else None


def is_pattern(series: str | None) -> bool:
    """Whether it has a placeholder for the maturity, such as {years} or {term}."""
    return series is not None and (
        _TERM_PLACEHOLDER in series or name_at_maturity(series, 1) != series
    )


def pattern_of(name: str) -> str | None:
    """The pattern of a name with one term, even if it comes twice: `Spot {term}` for Spot 10Y."""
    terms = {years(text) for text in _TERM_LABEL_IN_A_NAME.findall(name)}
    return _TERM_LABEL_IN_A_NAME.sub(_TERM_PLACEHOLDER, name) if len(terms) == 1 else None


def term_in(pattern: str, name: str) -> float | None:
    """The name's term in years, if the name follows the pattern."""
    if _TERM_PLACEHOLDER not in pattern:
        return maturity_in(pattern, name)
    expression = "(.+?)".join(map(re.escape, pattern.split(_TERM_PLACEHOLDER)))
    match = re.fullmatch(expression, name, re.IGNORECASE)
    return labelled_term(match[1]) if match else None


def heads_terms(cell: Cell) -> bool:
    """Whether it says `Term`, `Maturity (months)`, `years:` or the like."""
    words = _words_in(cell)
    terms_and_units = _WORDS_FOR_TERM.union(*_SPELLINGS_BY_TERM_UNIT.values())
    other_words = words - terms_and_units - _WORDS_BESIDE_TERM - _UNCLEAR_TERM_UNITS
    if words & terms_and_units and not other_words:
        return True
    # Beside a word for term and a unit, others may stand, unless they are of a title or a rate.
    has_term_and_unit = bool(words & _WORDS_FOR_TERM and words & set(TERM_UNITS_IN_A_YEAR))
    return has_term_and_unit and not _TITLE_OR_RATE_WORDS.search(" ".join(words))


def unit_in_heading(cell: Cell) -> TermUnit | None:
    """The one unit that a heading of terms names, if it names any."""
    words = _words_in(cell)
    units = [unit for unit, spellings in _SPELLINGS_BY_TERM_UNIT.items() if spellings & words]
    return units[0] if len(units) == 1 and heads_terms(cell) else None


def leaves_unit_open(heading: Cell) -> bool:
    """Whether it heads terms that may well not be years, as `Period` and `Term (m)` do."""
    return heads_terms(heading) and bool(_words_in(heading) & _UNCLEAR_TERM_UNITS)


def unit_in_prose(lines: Iterable[str]) -> TermUnit | None:
    """The unit in words such as "maturities are in months"."""
    terms_are_in = (
        r"\b(?:terms?|maturity|maturities|tenors?)(?: are| is)?(?: given| shown)?(?: in)? "
    )
    text = "\n".join(map(plain_words, lines))
    for unit in TERM_UNITS_IN_A_YEAR:
        if re.search(rf"{terms_are_in}{unit}\b", text):
            return unit
    return None


def _words_in(cell: Cell) -> set[str]:
    if not isinstance(cell, str):
        return set()
    return set(plain_words(_FOOTNOTE_OR_PER_CENT_MARKS.sub("", cell)).split())


# Kinds of rate.

ZERO_COUPON_KIND = "zero-coupon yield"
PAR_YIELD_KIND = "par yield"
FORWARD_RATE_KIND = "forward rate"
DISCOUNT_FACTOR_KIND = "discount factor"
RATE_KIND_BY_MARKET_KEY = {"curve": ZERO_COUPON_KIND, "par_yields": PAR_YIELD_KIND}

# Words, then the IDs of the Reserve Bank, the European Central Bank and the Federal Reserve.
_WORDS_BY_RATE_KIND = {
    FORWARD_RATE_KIND: r"forwards?|fwds?|\d+y\d+y|fzcf\d+d|if \d+[my]|sven1?f\d+",
    DISCOUNT_FACTOR_KIND: (
        r"discount (?:factors?|function)|^discount$|disc factors?|dfs?|prices?|fzcd\d+d"
    ),
    PAR_YIELD_KIND: (
        r"par|yields? to maturity|ytm|constant maturity|fcmy\w+|py \d+[my]|svenpy\d+|dgs\d\w*"
    ),
    "spread": r"^(?:credit )?spreads?(?: bps?| %)?$",
    ZERO_COUPON_KIND: r"zeros?|spot|zc|fzcy\d+d|sr \d+[my]|sveny\d+",
}
_SWAP_OR_BOND_WORDS = re.compile(r"\b(?:swaps?|bonds?)\b")
# These name a kind of rate without saying that the figures are of it.
_ASIDES_ON_RATE_KINDS = re.compile(
    r"\b(?:derived|bootstrapped|stripped|implied|fitted|estimated|calculated|based|converted) "
    r"(?:from|on|to|by|using)\b.*"
    r"|\b(?:ultimate|carried|rolled|going) forward|\bforward (?:looking|filled)"
    r"|\bzero coupon (?=forward|discount factor|bond price)"
)
_REAL_OR_INFLATION_WORDS = re.compile(
    r"\b(?:real(?! world| time)|indexed|(?:index|inflation) linked|break ?even|implied inflation"
    r"|inflation (?:spot|forward|curve|swaps?)|^inflation)\b"
)


def stated_kinds(text: str) -> list[str]:
    """The kinds that the text says its rates are: "spot, derived from par yields" are spot."""
    words = _ASIDES_ON_RATE_KINDS.sub("", plain_words(text))
    return [
        kind
        for kind, pattern in _WORDS_BY_RATE_KIND.items()
        if re.search(rf"(?<![a-z])({pattern})(?![a-z])", words)
    ]


def likely_kinds(text: str) -> list[str]:
    """The stated kinds, or else par yields if the text speaks of bonds or swaps."""
    if kinds := stated_kinds(text):
        return kinds
    return [PAR_YIELD_KIND] if _SWAP_OR_BOND_WORDS.search(plain_words(text)) else []


def is_real_or_inflation(text: str) -> bool:
    words = plain_words(text)
    return "nominal" not in words and bool(_REAL_OR_INFLATION_WORDS.search(words))


def names_that_could_be(wanted_kind: str, description_by_name: dict[str, str]) -> list[str]:
    """The names whose descriptions do not rule the kind out. Mere likelihood only breaks a tie."""

    def allows(kinds: list[str]) -> bool:
        return not kinds or wanted_kind in kinds

    possible = []
    likely = []
    for name, description in description_by_name.items():
        if allows(stated_kinds(description)):
            possible.append(name)
            if allows(likely_kinds(description)) and not is_real_or_inflation(description):
                likely.append(name)
    return likely or possible


def remedy_for(kind: str) -> str:
    """What to do with figures of this kind, which were given under the wrong key."""
    for key, wanted_kind in RATE_KIND_BY_MARKET_KEY.items():
        if kind == wanted_kind:
            return f"Give the file as {key}"
    return "Use the publisher's zero-coupon (spot) yields as curve"
