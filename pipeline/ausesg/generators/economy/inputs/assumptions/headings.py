"""What a column's heading says that it holds, and which of several columns to take."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ausesg.basics.errors import InputError, listing

Kind = Literal["return", "volatility", "fee"]

COMPOUND = r"compound\w*|geom\w*|geo|cagr"
ARITHMETIC = r"arith\w*|simple"
REAL = r"real|(after|above|over|net of) (inflation|cpi)"
_VOLATILITY = r"vol|vols|volatilit\w+|risk|st(an)?d?(ard)? ?dev\w*|std|sd|s d|sigma|\u03c3"
_RETURN = rf"returns?|ret|rtn|mean|e r|er|mu|\u03bc|{COMPOUND}|{ARITHMETIC}"
_FEE = r"fees?|costs?|mer|icr|ter|expenses?"
_AFTER_FEES = rf"(net|gross|before|after|pre|post)( \w+){{0,3}} ({_FEE})"
OTHER = (  # figures that stand beside these, and borrow their words
    r"correl\w*|corr|covar\w*|beta|sharpe|ratio|weights?|allocations?|saa|premium|premia|excess"
    r"|(over|above) cash|yield|income|capital (growth|gain|return)|price return|alpha|tracking"
    r"|downside|drawdown|c?var|adjusted|free|band|label|rating|measure|level|drag|contribution"
    r"|probability|negative|percentile|\d+th|range|upper|lower|low|high|min\w*|max\w*|worst|best"
    r"|uncertainty|error|change|skew\w*|kurtosis|duration|franking credits?$|return risk"
)
_PAST = r"histor\w+|previous|prior|last|past|actual|realised|old"


def says(text: str, pattern: str) -> bool:
    """Whether it has these whole words, whatever joins them: Std. dev, std_dev or StdDev."""
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words)))


def kind_of(heading: str) -> Kind | None:
    if says(heading, OTHER):
        return None
    if says(heading, _VOLATILITY):
        return "volatility"
    if says(heading, _FEE) and not says(heading, f"{_AFTER_FEES}|returns?"):
        return "fee"
    return "return" if says(heading, _RETURN) else None


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    kind: Kind | None

    def says(self, pattern: str) -> bool:
        return says(self.heading, pattern)


def column(position: int, own: str, spanning: str) -> Column:
    """A heading such as "10 years" only qualifies the one that spans it from the left."""
    qualifies = says(own, rf"\d+ ?(y|yrs?|years?)?|{REAL}|nominal|gross|net|term|tax|{_PAST}")
    kind = kind_of(own)
    if (qualifies and not kind) or (kind and kind_of(spanning) in (kind, None)):
        whole = f"{spanning} {own}".strip()
        return Column(position, whole, kind or kind_of(whole))
    return Column(position, own, kind)


def choose(columns: list[Column], kind: Kind, place: str) -> Column | None:
    """The model wants forecasts over ten years: nominal, compound, and before fees and tax."""
    rivals = [own for own in columns if own.kind == kind]
    newest = max((year for own in rivals for year in _years(own)), default=None)
    preferences: list[Callable[[Column], bool]] = [
        lambda own: not own.says(_PAST),
        lambda own: not own.says(REAL),
        lambda own: own.says(r"(10|ten) ?(y|yrs?|years?)?"),
        lambda own: not own.says(ARITHMETIC),
        lambda own: own.says(COMPOUND),
        lambda own: not own.says("net|after|post"),
        lambda own: newest in _years(own),
        lambda own: own.says("total"),
    ]
    for preferred in preferences:
        rivals = list(filter(preferred, rivals)) or rivals
    if len(rivals) > 1:
        raise InputError(
            f"{place}: several columns could hold the {kind} "
            f"({listing(repr(own.heading) for own in rivals)}). Keep only the one to use."
        )
    return rivals[0] if rivals else None


def _years(own: Column) -> list[str]:
    return re.findall(r"\b20\d\d\b", own.heading)
