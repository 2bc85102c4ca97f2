"""Terms as files write them: as labels, inside names, or as numbers under a heading with a unit."""

import re
from collections.abc import Iterable

from ausesg.generators.economy.inputs.market.curve_file.wording import plain_words
from ausesg.generators.economy.inputs.market.schema import TermUnit
from ausesg.generators.economy.inputs.market.spellings import years
from ausesg.reading.numbers import is_number
from ausesg.reading.selection import maturity_in, name_at_maturity
from ausesg.reading.sheets import Cell

TERM = "{term}"  # in a pattern, for a label such as 3M
IN_A_YEAR: dict[TermUnit, float] = {
    "years": 1,
    "quarters": 4,
    "months": 12,
    "weeks": 365 / 7,
    "days": 365,
}
_UNITS: dict[TermUnit, set[str]] = {
    "years": {"years", "year", "yrs", "yr"},
    "quarters": {"quarters", "quarter", "qtrs", "qtr"},
    "months": {"months", "month", "mths", "mth", "mos", "mo"},
    "weeks": {"weeks", "week", "wks", "wk"},
    "days": {"days", "day"},
}
_NAMES = {"term", "terms", "maturity", "maturities", "tenor", "tenors", "duration", "horizon"}
_NAMES |= {"ttm", "time", "t", "period"}
_FILLERS = {"in", "to", "of", "no", "number", "residual", "remaining", "projection", "y", "n"}
_UNCLEAR = {"period", "m", "q", "d"}  # m is a symbol for maturity, as well as for months
_NOT_OF_TERMS = re.compile(r"\d|rate|yield|curve|spot|zero|forward|\b(are|is|par)\b")
_MARKS = re.compile(r"(?:\s*(?:\*+|\^.|\(?%\)?|[(\[]\d[)\]]))+$")  # of a footnote, or per cent
_LABEL = re.compile(
    r"(?<![a-z\d])(?<!\d\.)(?!0\d)(?:\d+ ?y(?:ears?|rs?)? ?(?=\d))?\d+(?:\.\d+)?[ -]?"
    r"(?:years?|yrs?|y|months?|mths?|mo|m|weeks?|wks?|w)(?![a-z\d])",
    re.IGNORECASE,
)


def labelled_term(cell: Cell) -> float | None:
    """In years, if the cell is a term with its unit, such as 3M or 10 Yr."""
    if not isinstance(cell, str) or is_number(cell):
        return None
    term = years(_MARKS.sub("", cell))
    return term if isinstance(term, float) else None


def is_pattern(series: str | None) -> bool:
    return series is not None and (TERM in series or name_at_maturity(series, 1) != series)


def pattern_of(name: str) -> str | None:
    """`Spot {term}` for Spot 10Y. A name may give its one term twice."""
    terms = {years(text) for text in _LABEL.findall(name)}
    return _LABEL.sub(TERM, name) if len(terms) == 1 else None


def term_in(pattern: str, name: str) -> float | None:
    """In years, if the name follows the pattern."""
    if TERM not in pattern:
        return maturity_in(pattern, name)
    expression = "(.+?)".join(map(re.escape, pattern.split(TERM)))
    found = re.fullmatch(expression, name, re.IGNORECASE)
    return labelled_term(found[1]) if found else None


def _words(cell: Cell) -> set[str]:
    return set(plain_words(_MARKS.sub("", cell)).split()) if isinstance(cell, str) else set()


def heads_terms(cell: Cell) -> bool:
    """Whether it says `Term`, `Maturity (months)`, `years:` or the like.

    Other words may stand beside a name and a unit, unless they make it a title or a rate's heading.
    """
    words, telling = _words(cell), _NAMES.union(*_UNITS.values())
    if words & telling and words <= telling | _FILLERS | _UNCLEAR:
        return True
    has_name_and_unit = bool(words & _NAMES and words & set(_UNITS))
    return has_name_and_unit and not _NOT_OF_TERMS.search(" ".join(words))


def unit_of_heading(cell: Cell) -> TermUnit | None:
    units = [unit for unit, spellings in _UNITS.items() if spellings & _words(cell)]
    return units[0] if len(units) == 1 and heads_terms(cell) else None


def leaves_unit_open(heading: Cell) -> bool:
    return heads_terms(heading) and bool(_words(heading) & _UNCLEAR)


def unit_in_prose(lines: Iterable[str]) -> TermUnit | None:
    """From words such as "maturities are in months"."""
    statement = r"\b(?:terms?|maturity|maturities|tenors?)(?: are| is)?(?: given| shown)?(?: in)? "
    text = "\n".join(map(plain_words, lines))
    return next((unit for unit in IN_A_YEAR if re.search(rf"{statement}{unit}\b", text)), None)


def unit_from_prose_warning(file: str, key: str, unit: TermUnit) -> str:
    return (
        f"the terms in {file} are read in {unit}, because of words outside their heading. Set "
        f"{key}.term_unit to confirm or change that"
    )
