"""Question a curve whose file says that it is something other than what it was read as."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from math import log

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.market.curve_file.request import (
    Quotes,
    Request,
    Wording,
    unit_by_size,
)
from ausesg.generators.economy.inputs.market.curve_file.vocabulary import (
    PAR_YIELD_KIND,
    is_real_or_inflation,
    likely_kinds,
    plain_words,
    remedy_for,
    stated_kinds,
)
from ausesg.reading.dates import MONTH_NUMBER_BY_NAME, covers, is_date
from ausesg.reading.numbers import is_number

_US_TREASURY_HEADINGS = {"3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr"}
_HIGHEST_RATE_IN_DISCOUNT_FACTORS = 0.15  # figures that fall faster are something else
_WORDS_BY_COMPOUNDING = {
    "continuous": "continuous(?:ly)?",
    "semiannual": "(?:semi ?annual(?:ly)?|half yearly)",
    "quarterly": "quarterly",
    "annual": "(?<!semi )(?<!half )(?:annual(?:ly)?|yearly)",
}
_MONTH_IN_A_TITLE = rf"(?:{'|'.join(MONTH_NUMBER_BY_NAME)})\b\.?"
_DATE_IN_A_TITLE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/._]\d\d?[-/._]\d{2,4}"
    rf"|\d\d?(?:st|nd|rd|th)?[- ]{_MONTH_IN_A_TITLE}[- ,]+\d{{2,4}}"
    rf"|\b{_MONTH_IN_A_TITLE} (?:\d\d?,? )?\d{{4}}",
    re.IGNORECASE,
)


def doubts_about(quotes: Quotes, request: Request) -> Iterator[str]:
    """The warnings that the day's figures, and the words around them, call for."""
    wording = quotes.wordings[0]
    yield from _question_blanks(quotes, request)
    yield from _question_kind(quotes, request)
    yield from _question_real_yields(wording, request)
    yield from _question_unit(quotes, wording, request)
    yield from _question_compounding(wording, request)
    if quotes.day is None:
        yield from _question_date(wording, request)


def _question_blanks(quotes: Quotes, request: Request) -> Iterator[str]:
    quoted_terms = set(quotes.rows["term"])
    if blank_terms := [f"{term:g}" for term in quotes.sought_terms if term not in quoted_terms]:
        yield (
            f"the day's curve in {request.path.name} is blank at {listing(blank_terms)} years, "
            "which are left out"
        )


def _question_kind(quotes: Quotes, request: Request) -> Iterator[str]:
    """Warn once if the words, or else the figures, are those of another kind of rate."""
    for wording in quotes.wordings:
        if doubt := _other_kind_in(wording, request):
            yield doubt
            return
    if _look_like_discount_factors(quotes):
        yield (
            f"the figures in {request.path.name} fall from about 1, as discount factors do, but "
            f"{request.key} must hold {request.wanted_kind}s. Check {request.key}.series and "
            f"{request.key}.sheet"
        )


def _other_kind_in(wording: Wording, request: Request) -> str | None:
    key, wanted_kind = request.key, request.wanted_kind
    kinds_and_texts = _nearest_kinds(wording, request.path.stem)
    for kind, text in kinds_and_texts:
        if kind != wanted_kind:
            subject = "each figure" if is_number(wording.column_name) else wording.column_name
            return (
                f"{request.path.name} describes {subject} as a {kind} ({text[:80]!r}), but {key} "
                f"must hold {wanted_kind}s. {remedy_for(kind)}, or check {key}.series and "
                f"{key}.sheet"
            )
    is_like_us_treasurys = _US_TREASURY_HEADINGS.issubset(wording.headings)
    if not kinds_and_texts and is_like_us_treasurys and wanted_kind != PAR_YIELD_KIND:
        return (
            f"{request.path.name} is headed as the US Treasury's par yields are, but {key} must "
            f"hold {wanted_kind}s. {remedy_for(PAR_YIELD_KIND)}, if that is what it holds"
        )
    return None


def _nearest_kinds(wording: Wording, file_stem: str) -> list[tuple[str, str]]:
    """The kinds of rate in the nearest words that name any, each with the text that names it."""
    by_nearness = [wording.headings, wording.labels, wording.titles, wording.footnotes, [file_stem]]
    for kinds_in in (stated_kinds, likely_kinds):
        for texts in by_nearness:
            if kinds_and_texts := [(kind, text) for text in texts for kind in kinds_in(text)]:
                return kinds_and_texts
    return []


def _look_like_discount_factors(quotes: Quotes) -> bool:
    """Whether the figures fall from near 1, at the pace of an ordinary interest rate."""
    rows = quotes.rows.sort_values("term")
    factors = rows["value"]
    if len(rows) < 3 or rows["percent"].any() or not factors.between(1e-6, 1.02).all():
        return False
    rates = [-log(factor) / term for term, factor in zip(rows["term"], factors, strict=True)]
    are_falling = all(earlier > later for earlier, later in pairwise(factors))
    return are_falling and max(rates) < _HIGHEST_RATE_IN_DISCOUNT_FACTORS


def _question_real_yields(wording: Wording, request: Request) -> Iterator[str]:
    """The nearest words that say nominal, real or inflation decide."""
    for text in (*wording.headings, *wording.labels, *wording.titles):
        if "nominal" in plain_words(text):
            return
        if is_real_or_inflation(text):
            yield (
                f"{request.path.name} says {text[:80]!r}, but {request.key} must hold nominal "
                "yields, and not real yields or inflation. Check that this is the right curve"
            )
            return


def _question_unit(quotes: Quotes, wording: Wording, request: Request) -> Iterator[str]:
    if request.curve.unit or quotes.rows["percent"].all():
        return
    file_name = request.path.name
    read_in = "per cent" if quotes.unit == "percent" else "decimals"
    headings_and_titles = plain_words(" ".join([*wording.headings, *wording.titles]))
    says_per_cent = re.search(r"(?<!\d )%|\bper ?cent\b", headings_and_titles)
    are_small = unit_by_size(quotes.rows) == "decimal"
    # Whole sheets of percentages pass through days on which all are small.
    is_proven = quotes.unit == "percent" and quotes.day is not None
    if says_per_cent and are_small and not is_proven:
        yield (
            f"{file_name} speaks of per cent, but its figures are as small as decimals. They are "
            f"read in {read_in}. Set {request.key}.unit to confirm or change that"
        )
    if re.search(r"(?<!\d )\b(bps?|basis points)\b", plain_words(" ".join(wording.headings))):
        yield f"{file_name} speaks of basis points, but is read in {read_in}. Check its figures"


def _question_compounding(wording: Wording, request: Request) -> Iterator[str]:
    text = "\n".join(map(plain_words, [*wording.lines, *wording.headings]))
    stated = [
        compounding
        for compounding, words in _WORDS_BY_COMPOUNDING.items()
        if re.search(
            rf"\b{words} (comp|compound\w*|effective)\b|\b(compound\w*|effective)( is)? {words}\b",
            text,
        )
    ]
    if request.key == "par_yields":
        used = request.compounding or "semiannual"
        stated = [name for name in stated if name != "continuous"]  # which no coupon can be
    else:
        used = request.compounding or "continuous"
    has_eiopas_settings = {"llp", "ufr"} <= set(text.split())
    if stated and used not in stated:
        yield (
            f"{request.path.name} says that its compounding is {stated[0]}, but it is read as "
            f"{used}. Set the market's compounding to {stated[0]}"
        )
    elif has_eiopas_settings and not stated and not request.compounding:
        yield (
            f"{request.path.name} is laid out as EIOPA's curves are, which compound annually, but "
            f"it is read as {used}. Set the market's compounding"
        )


def _question_date(wording: Wording, request: Request) -> Iterator[str]:
    """A curve without a column of dates may have its day in a title, or in its file's name."""
    text = " | ".join([*wording.lines, *wording.titles, request.path.stem])
    candidates = [match.replace("_", "/") for match in _DATE_IN_A_TITLE.findall(text)]
    dates = list(filter(is_date, candidates))
    if not dates:
        return
    if request.day is None:
        yield f"{request.path.name} is dated {dates[0]}, but the market has no date. Add it"
    elif not any(covers(written, date.fromisoformat(request.day)) for written in dates):
        yield (
            f"{request.path.name} is dated {dates[0]}, but the market's date is {request.day}. "
            "Check that this is the day's curve"
        )
