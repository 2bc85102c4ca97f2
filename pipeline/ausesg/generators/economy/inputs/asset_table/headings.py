"""What a column's heading says that it holds, and which of several columns to take."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.grid import Grid, Spot
from ausesg.generators.economy.inputs.asset_table.options import Kind

# Patterns of whole words, for `says`.
COMPOUND = r"(?<!continuously )compound\w*|geom\w*|geo|cagr"
ARITHMETIC = r"arith\w*|simple"
LOG = r"log(?! normal)|logarithmic|ln|continuous(ly)?"
REAL = (
    r"real(?! (estate|assets?|propert\w+|yields?|rates?|gdp|wages?|world))"
    r"|(after|above|over|net of) (inflation|cpi)|inflation adjusted"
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
AFTER_FEES, BEFORE_FEES = f"(net|after|post){_UP_TO_FEES}", f"(gross|before|pre){_UP_TO_FEES}"
PART_OF_A_RETURN = (
    r"(fx|currency|valuation|dividend|roll|carry|active|relative|spread) returns?"
    r"|returns? from|excess|premium|premia|(over|above) cash|income|price return"
    r"|capital (growth|gain|return)"
)
OTHER_FIGURES = (  # which stand beside these, and borrow their words
    rf"{WEIGHTS}|beta|sharpe|ratio|premium|premia|excess|(over|above) cash|yield|income|alpha"
    r"|capital (growth|gain|return)|price return|tracking|downside|drawdown|c?var|free|band|label"
    r"|(?<!inflation )adjusted|rating|score|rank\w*|measure|level|drag|contribution|probability"
    r"|negative|percentile|\d+th|range|upper|lower|low|high|min\w*|max\w*|worst|best|uncertainty"
    r"|error|change|skew\w*|kurtosis|duration|franking credits?$|return risk"
)
_PERIODS_A_YEAR = {
    r"half yearly|semi ?annual": 2,
    r"quarterly|qtrly|(per|a) (quarter|qtr)": 4,
    r"monthly|mthly|(per|a) month|p m": 12,
    r"weekly|(per|a) week": 52,
    r"daily|(per|a) day": 252,
}
PERIOD = "|".join(_PERIODS_A_YEAR)
# With these, a period tells how a yearly figure was estimated.
_OF_THE_METHOD = r"annuali[sz]ed|ann|p a|pa|(?<!semi )annual|data|based|from|using|\w+ed \w+ly"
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
        if self.says(_OF_THE_METHOD):
            return 1
        return next((count for period, count in _PERIODS_A_YEAR.items() if self.says(period)), 1)


def columns_under(head: Grid, first: int) -> Iterator[Column]:
    """From the position `first`. A merged cell leaves blanks to its right, so it spans those."""
    spans = [""] * len(head)
    for position in range(first, len(head[0])):
        spots = [row[position] for row in head]
        cells = [spot.shown for spot in spots]
        top = next((level for level, cell in enumerate(cells) if cell), 0)
        for level in range(top, len(cells)):
            spans[level] = cells[level] if any(cells[level + 1 :]) else ""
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
