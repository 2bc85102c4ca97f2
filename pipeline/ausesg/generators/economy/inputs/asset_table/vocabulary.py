"""The words of tables of assumptions, and what they mean."""

import re

from ausesg.generators.economy.inputs.asset_table.grid import FOOTNOTE_MARK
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


def periods_a_year(heading: str) -> int:
    if says(heading, _OF_THE_METHOD):
        return 1
    return next((count for period, count in _PERIODS_A_YEAR.items() if says(heading, period)), 1)


def unknown_words(heading: str, has_a_period: bool) -> list[str]:
    """Those that may change what a column's figures mean, and are not acted on."""
    period = PERIOD if has_a_period else rf"(from|using) ({PERIOD}) data"
    return _words_besides(heading, f"{period}|{_KNOWN}")


def is_only_a_heading(text: str) -> bool:
    """As "Monthly" and "Previous forecast" are, and "Quarterly update" is not."""
    return not _words_besides(text, f"{PERIOD}|{PAST}|{_KNOWN}")


def _words_besides(text: str, pattern: str) -> list[str]:
    words = " ".join(words_of(re.sub(FOOTNOTE_MARK, "", text)))
    return re.sub(rf"\b(?:{pattern})\b", "", words).split()
