"""Question a curve whose file says that it is something other than what it was read as."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from math import log

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.market.curve_file import kinds
from ausesg.generators.economy.inputs.market.curve_file.request import Quotes, Request, unit_by_size
from ausesg.generators.economy.inputs.market.curve_file.wording import Wording, plain_words
from ausesg.reading.dates import MONTH_NUMBER_BY_NAME, covers, is_date
from ausesg.reading.numbers import is_number

_US_TREASURY = {"3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr"}
_COMPOUNDING = {
    "continuous": "continuous(?:ly)?",
    "semiannual": "(?:semi ?annual(?:ly)?|half yearly)",
    "quarterly": "quarterly",
    "annual": "(?<!semi )(?<!half )(?:annual(?:ly)?|yearly)",
}
_MONTH = rf"(?:{'|'.join(MONTH_NUMBER_BY_NAME)})\b\.?"
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/._]\d\d?[-/._]\d{2,4}"
    rf"|\d\d?(?:st|nd|rd|th)?[- ]{_MONTH}[- ,]+\d{{2,4}}|\b{_MONTH} (?:\d\d?,? )?\d{{4}}",
    re.IGNORECASE,
)


def doubts(quotes: Quotes, request: Request) -> Iterator[str]:
    file, quoted = request.path.name, set(quotes.rows["term"])
    if blank := listing(f"{term:g}" for term in quotes.terms if term not in quoted):
        yield f"the day's curve in {file} is blank at {blank} years, which are left out"
    other_kinds = [doubt for words in quotes.wordings if (doubt := _kind(words, request))]
    if other_kinds:
        yield other_kinds[0]
    elif _like_discount_factors(quotes):
        yield (
            f"the figures in {file} fall from about 1, as discount factors do, but {request.key} "
            f"must hold {kinds.WANTED[request.key]}s. Check {request.key}.series and "
            f"{request.key}.sheet"
        )
    words = quotes.wordings[0]
    yield from _not_nominal(words, request)
    yield from _unit(quotes, words, request)
    yield from _compounding(words, request)
    if quotes.day is None:
        yield from _date(words, request)


def _kind(words: Wording, request: Request) -> str | None:
    """The nearest words that name a kind of rate decide: a heading before a title, and so on."""
    key, file, wanted = request.key, request.path.name, kinds.WANTED[request.key]
    subject = "each figure" if is_number(words.subject) else words.subject
    levels = [words.headings, words.labels, words.titles, words.footnotes, [request.path.stem]]
    for kinds_of in (kinds.stated_kinds, kinds.likely_kinds):
        for texts in levels:
            named = [(kind, text) for text in texts for kind in kinds_of(text)]
            for kind, text in named:
                if kind != wanted:
                    return (
                        f"{file} describes {subject} as a {kind} ({text[:80]!r}), but {key} must "
                        f"hold {wanted}s. {kinds.remedy(kind)}, or check {key}.series and "
                        f"{key}.sheet"
                    )
            if named:
                return None
    if wanted != kinds.PAR and _US_TREASURY.issubset(words.headings):
        return (
            f"{file} is headed as the US Treasury's par yields are, but {key} must hold {wanted}s. "
            f"{kinds.remedy(kinds.PAR)}, if that is what it holds"
        )
    return None


def _like_discount_factors(quotes: Quotes) -> bool:
    """Whether they fall from near 1, at the pace of an ordinary interest rate."""
    rows = quotes.rows.sort_values("term")
    if len(rows) < 3 or rows["percent"].any() or not rows["value"].between(1e-6, 1.02).all():
        return False
    rates = [-log(value) / term for term, value in zip(rows["term"], rows["value"], strict=True)]
    falling = all(earlier > later for earlier, later in pairwise(rows["value"]))
    return falling and max(rates) < 0.15


def _not_nominal(words: Wording, request: Request) -> Iterator[str]:
    for text in (*words.headings, *words.labels, *words.titles):
        if "nominal" in plain_words(text):
            return
        if kinds.is_not_nominal(text):
            yield (
                f"{request.path.name} says {text[:80]!r}, but {request.key} must hold nominal "
                "yields, and not real yields or inflation. Check that this is the right curve"
            )
            return


def _unit(quotes: Quotes, words: Wording, request: Request) -> Iterator[str]:
    if request.curve.unit or quotes.rows["percent"].all():
        return
    file, read_as = request.path.name, "per cent" if quotes.unit == "percent" else "decimals"
    text = plain_words(" ".join([*words.headings, *words.titles]))
    is_small = unit_by_size(quotes.rows) == "decimal"
    # Whole sheets of percentages pass through days on which all are small.
    is_proven = quotes.unit == "percent" and quotes.day is not None
    if is_small and not is_proven and re.search(r"(?<!\d )%|\bper ?cent\b", text):
        yield (
            f"{file} speaks of per cent, but its figures are as small as decimals. They are read "
            f"in {read_as}. Set {request.key}.unit to confirm or change that"
        )
    if re.search(r"(?<!\d )\b(bps?|basis points)\b", plain_words(" ".join(words.headings))):
        yield f"{file} speaks of basis points, but is read in {read_as}. Check its figures"


def _compounding(words: Wording, request: Request) -> Iterator[str]:
    text = "\n".join(map(plain_words, [*words.lines, *words.headings]))
    stated = [
        name
        for name, often in _COMPOUNDING.items()
        if re.search(
            rf"\b{often} (comp|compound\w*|effective)\b|\b(compound\w*|effective)( is)? {often}\b",
            text,
        )
    ]
    if request.key == "par_yields":
        used = request.compounding or "semiannual"
        stated = [name for name in stated if name != "continuous"]  # which no coupon can be
    else:
        used = request.compounding or "continuous"
    file = request.path.name
    if stated and used not in stated:
        yield (
            f"{file} says that its compounding is {stated[0]}, but it is read as {used}. Set the "
            f"market's compounding to {stated[0]}"
        )
    elif not request.compounding and {"llp", "ufr"} <= set(text.split()) and not stated:
        yield (
            f"{file} is laid out as EIOPA's curves are, which compound annually, but it is read as "
            f"{used}. Set the market's compounding"
        )


def _date(words: Wording, request: Request) -> Iterator[str]:
    """A curve without a column of dates may have its day in a title."""
    texts = " | ".join([*words.lines, *words.titles, request.path.stem])
    stated = [text for found in _DATE.findall(texts) if is_date(text := found.replace("_", "/"))]
    if not stated:
        return
    if request.day is None:
        yield f"{request.path.name} is dated {stated[0]}, but the market has no date. Add it"
    elif not any(covers(text, date.fromisoformat(request.day)) for text in stated):
        yield (
            f"{request.path.name} is dated {stated[0]}, but the market's date is {request.day}. "
            "Check that this is the day's curve"
        )
