"""What a column's heading says that it holds, and which of several columns to take."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.grid import FOOTNOTE_MARK, Grid, Spot
from ausesg.generators.economy.inputs.asset_table.options import Kind

# Patterns of whole words, for `says`.
COMPOUND = r"(?<!continuously )(?<!not )compound\w*\b(?! continuous)|geom\w*|geo|cagr"
ARITHMETIC = r"arith\w*|simple"
LOG = r"log(?! normal)|logarithmic|ln|continuous(ly)?"
REAL = (
    r"real(?! (estate|assets?|propert\w+|yields?|rates?\b(?! of return)|gdp|wages?|world))"
    r"|(after|above|over|net of|less|ex|excess of) (inflation|cpi)|(?<!not )inflation adjusted"
    r"|today s dollars|constant prices|deflated"
)
YEARLY = r"annual\w*|ann|yearly|p a|pa|(per|a) (annum|year)"
PAST = r"histor\w+|previous|prior|last|past|actual|realised|old"
CORRELATION = r"correl[a-z]*|corr|rho|\u03c1"
COVARIANCE = r"covar\w*|cov"
WEIGHTS = r"weights?|allocations?|saa"
VOLATILITY = r"vol|vols|volatilit\w+|st(an)?d?(ard)? ?dev\w*|std|sd|s d|sigma|\u03c3"
RETURN = rf"returns?|ret|rtn|mean|e r|er|mu|\u03bc|{COMPOUND}|{ARITHMETIC}"
FEE = r"fees?|costs?|mer|icr|ter|expenses?"
_UP_TO_FEES = rf"( (?!net|gross|before|after|pre|post)\w+){{0,3}} ({FEE})"
AFTER_FEES = rf"(?<!not )(net|after|post|less){_UP_TO_FEES}|({FEE})( \w+){{0,3}} deducted"
BEFORE_FEES = rf"(gross|before|pre|not net){_UP_TO_FEES}|({FEE})( \w+)? not( \w+)? deducted"
PART_OF_A_RETURN = (
    r"(fx|currency|valuation|dividend|roll|carry|active|relative|spread) returns?"
    r"|returns? from|excess|premium|premia|(over|above) cash|income|price return"
    r"|capital (growth|gain|return)"
)
OTHER_FIGURES = (  # which stand beside these, and borrow their words
    rf"{WEIGHTS}|beta|sharpe|(?<!expense )(?<!cost )ratio|premium|premia|excess|(over|above) cash"
    r"|yield|income|alpha|capital (growth|gain|return)|price return|tracking|downside|drawdown"
    r"|c?var|free|band|label|(?<!inflation )adjusted|rating|score|rank\w*|measure|level|drag"
    r"|contribution|probability|negative|percentile|\d+th|range|upper|lower|low|high|min\w*|max\w*"
    r"|worst|best|uncertainty|error|change|skew\w*|kurtosis|duration|franking credits?$|return risk"
)
_PERIODS_A_YEAR = {
    r"half yearly|semi ?annual": 2,
    r"quarterly|qtrly|(per|a) (quarter|qtr)": 4,
    r"monthly|mthly|mth|(per|a|1|one) month|p m|1m": 12,
    r"weekly|(per|a) week": 52,
    r"daily|(per|a) day": 252,
}
PERIOD = "|".join(_PERIODS_A_YEAR)
# With these, a period tells how a yearly figure was estimated.
_OF_THE_METHOD = (
    rf"(?<!not )(?<!semi )(?<!half )({YEARLY})|data|based|from|using|rebalanc\w+"
    rf"|(of|compounded) ({PERIOD})|({PERIOD}) compounding"
)
_OVER_BOTH = re.compile(r"(?i)returns?\W+(and )?(risk|vol\w*)s?\b|risk\W+(and )?returns?\b")
# What a heading may say besides, without changing what its figures mean.
_IDLE = (
    r"expected|exp|forecasts?|projected|projections?|assumed|assumptions?|estimated?|est|forward"
    r"|looking|nominal|total|average|avg|median|rates?|of|in|the|and|per ?cent(age)?|pct|bps?"
    r"|basis points|decimal|\d+ ?(y|yrs?|years?)|20\d\d|(ten|five|twenty|thirty) years?|10"
    r"|(?<!total return )over( the next)?|(long|medium) (term|run)|lt|horizon|equilibrium|strategic"
    r"|aud|a|(net|gross|before|after|pre|post)( of)?|tax(es)?|log ?normal|risk|incl\w* franking"
    r"|management|investment|ratio|indirect|r"
)
_KNOWN = "|".join(
    [AFTER_FEES, BEFORE_FEES, REAL, LOG, YEARLY, RETURN, VOLATILITY, FEE, "compounded", _IDLE]
)
_QUALIFIER = rf"\d+ ?(y|yrs?|years?)?|{REAL}|nominal|gross|net|term|tax|{PAST}|{PERIOD}|{YEARLY}"


def words_of(text: str) -> list[str]:
    """Whatever joins them: Std. dev, std_dev or StdDev."""
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())


def says(text: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words_of(text))))


def kind_of(heading: str) -> Kind | None:
    if says(heading, f"{OTHER_FIGURES}|{CORRELATION}|{COVARIANCE}"):
        return None
    if says(heading, f"{VOLATILITY}|risk"):
        return "volatility"
    if says(heading, FEE) and not says(heading, f"{AFTER_FEES}|{BEFORE_FEES}|returns?"):
        return "fee"
    return "return" if says(heading, RETURN) else None


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    kind: Kind | None
    written: str  # the words directly above it
    spanning: str  # those of merged cells above it, which stand further left
    heading_spots: tuple[Spot, ...]

    def says(self, pattern: str) -> bool:
        return says(self.heading, pattern)

    @property
    def whole_heading(self) -> str:
        return f"{self.spanning} {self.written}".strip()

    @property
    def periods_a_year(self) -> int:
        if says(self.whole_heading, _OF_THE_METHOD):
            return 1
        periods = _PERIODS_A_YEAR.items()
        return next((count for period, count in periods if says(self.whole_heading, period)), 1)

    def unknown_words(self) -> list[str]:
        """Those of its heading that may change what its figures mean, and are not acted on."""
        period = PERIOD if self.periods_a_year > 1 else rf"(from|using) ({PERIOD}) data"
        return _words_besides(self.heading, f"{period}|{_KNOWN}")


def is_only_a_heading(text: str) -> bool:
    """As "Monthly" and "Previous forecast" are, and "Quarterly update" is not."""
    return not _words_besides(text, f"{PERIOD}|{PAST}|{_KNOWN}")


def _words_besides(text: str, pattern: str) -> list[str]:
    words = " ".join(words_of(re.sub(FOOTNOTE_MARK, "", text)))
    return re.sub(rf"\b(?:{pattern})\b", "", words).split()


def columns_under(head: Grid, first: int) -> Iterator[Column]:
    """From the position `first`. A merged cell leaves blanks to its right, so it spans those."""
    spans = [""] * len(head)
    for position in range(first, len(head[0])):
        spots = [row[position] for row in head]
        cells = [spot.shown for spot in spots]
        top = next((level for level, cell in enumerate(cells) if cell), 0)
        for level in range(top, len(cells)):
            spans[level] = cells[level] if any(cells[level + 1 :]) else ""
        if any(cells[top + 1 :]):  # "Expected return and risk" leaves the kind to the row below
            cells[top] = spans[top] = _OVER_BOTH.sub("", cells[top]).strip()
        written, spanning = (" ".join(filter(None, part)) for part in (cells, spans[:top]))
        heading, kind = _read_together(written, spanning)
        yield Column(position, heading, kind, written, spanning, tuple(spots))


def _read_together(written: str, spanning: str) -> tuple[str, Kind | None]:
    """A heading such as "10 years" only qualifies the one that spans it."""
    whole, kind = f"{spanning} {written}".strip(), kind_of(written)
    if kind and kind_of(spanning) in (kind, None):
        return whole, kind
    if not kind and says(written, _QUALIFIER):
        return whole, kind_of(whole)
    return written, kind


def headed(columns: list[Column], asked: str) -> list[Column]:
    """Those with this very heading, or else those whose heading has all of its words."""
    wanted = words_of(asked)
    for part in ("whole_heading", "written"):
        if exact := [column for column in columns if words_of(getattr(column, part)) == wanted]:
            return exact
    return [column for column in columns if set(wanted) <= set(words_of(column.whole_heading))]


def the_column(columns: list[Column], asked: str, option: str, place: str) -> Column:
    found = headed(columns, asked)
    if len(found) == 1:
        return found[0]
    if len({column.whole_heading for column in found}) == 1:
        raise InputError(f"{place}: {len(found)} columns are headed {asked!r}. Rename all but one.")
    choices = (repr(column.whole_heading) for column in found or columns if column.written)
    raise InputError(
        f"{place}: {'several columns are' if found else 'no column is'} headed {asked!r}. "
        f"Give `{option}` one of: {listing(choices, 20)}."
    )


def best_column(columns: list[Column], kind: Kind, place: str) -> Column | None:
    """The model wants whole returns, forecast over ten years: nominal, compound, before fees."""
    rivals = [column for column in columns if column.kind == kind]
    newest = max((year for column in rivals for year in _years(column)), default=None)
    preferences: list[Callable[[Column], bool]] = [
        lambda column: not column.says(f"{PART_OF_A_RETURN}|{CORRELATION}"),
        lambda column: not column.says(PAST),
        lambda column: not column.says(REAL),
        lambda column: column.says(r"(10|ten) ?(y|yrs?|years?)?"),
        lambda column: not column.says(ARITHMETIC),
        lambda column: column.says(COMPOUND),
        lambda column: not column.says("net|after|post"),
        lambda column: newest in _years(column),
        lambda column: column.says("total"),
        lambda column: column.periods_a_year == 1,
        lambda column: column.says(VOLATILITY),  # and not just "risk"
        lambda column: not column.says("ratio"),
    ]
    for preferred in preferences:
        rivals = list(filter(preferred, rivals)) or rivals
    if len(rivals) > 1:
        raise InputError(
            f"{place}: several columns could hold the {kind} "
            f"({listing(repr(column.whole_heading) for column in rivals)}). Give the heading of "
            f"the one to use as `{kind}`."
        )
    return rivals[0] if rivals else None


def _years(column: Column) -> list[str]:
    return re.findall(r"\b20\d\d\b", column.heading)
