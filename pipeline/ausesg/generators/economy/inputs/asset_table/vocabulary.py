"""What the words of a table mean: first those of its headings, then those of its assets' labels."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from ausesg.generators.economy.inputs.asset_table.grid import FOOTNOTE_MARK
from ausesg.generators.economy.inputs.asset_table.options import Kind
from ausesg.generators.economy.satellites import CREDIT
from ausesg.generators.economy.variables import VARIABLES

# Headings. Each pattern is of whole words in lower case, for `says`.

COMPOUND_WORDS = r"(?<!continuously )(?<!not )compound\w*\b(?! continuous)|geom\w*|geo|cagr"
ARITHMETIC_WORDS = r"arith\w*|simple"
LOG_WORDS = r"log(?! normal)|logarithmic|ln|continuous(ly)?"
REAL_WORDS = (
    r"real(?! (estate|assets?|propert\w+|yields?|rates?\b(?! of return)|gdp|wages?|world))"
    r"|(after|above|over|net of|less|ex|excess of) (inflation|cpi)|(?<!not )inflation adjusted"
    r"|today s dollars|constant prices|deflated"
)
YEARLY_WORDS = r"annual\w*|ann|yearly|p a|pa|(per|a) (annum|year)"
PAST_WORDS = r"histor\w+|previous|prior|last|past|actual|realised|old"
CORRELATION_WORDS = r"correl[a-z]*|corr|rho|\u03c1"
COVARIANCE_WORDS = r"covar\w*|cov"
MATRIX_WORDS = f"{CORRELATION_WORDS}|{COVARIANCE_WORDS}"
WEIGHT_WORDS = r"weights?|allocations?|saa"
VOLATILITY_WORDS = r"vol|vols|volatilit\w+|st(an)?d?(ard)? ?dev\w*|std|sd|s d|sigma|\u03c3"
RETURN_WORDS = rf"returns?|ret|rtn|mean|e r|er|mu|\u03bc|{COMPOUND_WORDS}|{ARITHMETIC_WORDS}"
FEE_WORDS = r"fees?|costs?|mer|icr|ter|expenses?"
_UP_TO_FEE_WORDS = rf"( (?!net|gross|before|after|pre|post)\w+){{0,3}} ({FEE_WORDS})"
AFTER_FEES_WORDS = (
    rf"(?<!not )(net|after|post|less){_UP_TO_FEE_WORDS}|({FEE_WORDS})( \w+){{0,3}} deducted"
)
BEFORE_FEES_WORDS = (
    rf"(gross|before|pre|not net){_UP_TO_FEE_WORDS}|({FEE_WORDS})( \w+)? not( \w+)? deducted"
)
PART_OF_A_RETURN_WORDS = (
    r"(fx|currency|valuation|dividend|roll|carry|active|relative|spread) returns?"
    r"|returns? from|excess|premium|premia|(over|above) cash|income|price return"
    r"|capital (growth|gain|return)"
)
# Of figures that stand beside returns and volatilities, and borrow their words.
OTHER_FIGURE_WORDS = (
    rf"{WEIGHT_WORDS}|beta|sharpe|(?<!expense )(?<!cost )ratio|premium|premia|excess"
    r"|(over|above) cash|yield|income|alpha|capital (growth|gain|return)|price return|tracking"
    r"|downside|drawdown|c?var|free|band|label|(?<!inflation )adjusted|rating|score|rank\w*"
    r"|measure|level|drag|contribution|probability|negative|percentile|\d+th|range|upper|lower"
    r"|low|high|min\w*|max\w*|worst|best|uncertainty|error|change|skew\w*|kurtosis|duration"
    r"|franking credits?$|return risk"
)
_PERIODS_A_YEAR_BY_WORDS = {
    r"half yearly|semi ?annual": 2,
    r"quarterly|qtrly|(per|a) (quarter|qtr)": 4,
    r"monthly|mthly|mth|(per|a|1|one) month|p m|1m": 12,
    r"weekly|(per|a) week": 52,
    r"daily|(per|a) day": 252,
}
PERIOD_WORDS = "|".join(_PERIODS_A_YEAR_BY_WORDS)
# With these, a period only tells how a yearly figure was estimated.
_METHOD_WORDS = (
    rf"(?<!not )(?<!semi )(?<!half )({YEARLY_WORDS})|data|based|from|using|rebalanc\w+"
    rf"|(of|compounded) ({PERIOD_WORDS})|({PERIOD_WORDS}) compounding"
)
# What a heading may say besides, without changing what its figures mean.
_HARMLESS_HEADING_WORDS = (
    r"expected|exp|forecasts?|projected|projections?|assumed|assumptions?|estimated?|est|forward"
    r"|looking|nominal|total|average|avg|median|rates?|of|in|the|and|per ?cent(age)?|pct|bps?"
    r"|basis points|decimal|\d+ ?(y|yrs?|years?)|20\d\d|(ten|five|twenty|thirty) years?|10"
    r"|(?<!total return )over( the next)?|(long|medium) (term|run)|lt|horizon|equilibrium|strategic"
    r"|aud|a|(net|gross|before|after|pre|post)( of)?|tax(es)?|log ?normal|risk|incl\w* franking"
    r"|management|investment|ratio|indirect|r"
)
_UNDERSTOOD_HEADING_WORDS = (
    f"{AFTER_FEES_WORDS}|{BEFORE_FEES_WORDS}|{REAL_WORDS}|{LOG_WORDS}|{YEARLY_WORDS}"
    f"|{RETURN_WORDS}|{VOLATILITY_WORDS}|{FEE_WORDS}|compounded|{_HARMLESS_HEADING_WORDS}"
)


def words_of(text: str) -> list[str]:
    """Its words in lower case, whatever joins them: Std. dev, std_dev or StdDev."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", spaced.lower())


def says(text: str, pattern: str) -> bool:
    """Whether some of the text's whole words match the pattern."""
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words_of(text))))


def kind_of(heading: str) -> Kind | None:
    """The kind of figure that a heading announces, if it is one that the model takes."""
    if says(heading, f"{OTHER_FIGURE_WORDS}|{MATRIX_WORDS}"):
        return None
    if says(heading, f"{VOLATILITY_WORDS}|risk"):
        return "volatility"
    describes_a_return = f"{AFTER_FEES_WORDS}|{BEFORE_FEES_WORDS}|returns?"
    if says(heading, FEE_WORDS) and not says(heading, describes_a_return):
        return "fee"
    return "return" if says(heading, RETURN_WORDS) else None


def has_return_and_volatility(kinds: Iterable[Kind | None]) -> bool:
    return {"return", "volatility"} <= set(kinds)


def periods_a_year(heading: str) -> int:
    """How often the period of a heading's figures comes in a year: 12 for "Monthly return"."""
    if says(heading, _METHOD_WORDS):
        return 1
    for period_words, count in _PERIODS_A_YEAR_BY_WORDS.items():
        if says(heading, period_words):
            return count
    return 1


def unknown_words(heading: str, has_a_period: bool) -> list[str]:
    """The heading's words that may change what its figures mean, and are not acted on."""
    period = PERIOD_WORDS if has_a_period else rf"(from|using) ({PERIOD_WORDS}) data"
    return _words_besides(heading, f"{period}|{_UNDERSTOOD_HEADING_WORDS}")


def is_only_a_heading(text: str) -> bool:
    """Whether it has only a heading's words, as "Monthly" has, and "Quarterly update" has not."""
    return not _words_besides(text, f"{PERIOD_WORDS}|{PAST_WORDS}|{_UNDERSTOOD_HEADING_WORDS}")


def _words_besides(text: str, pattern: str) -> list[str]:
    words = " ".join(words_of(re.sub(FOOTNOTE_MARK, "", text)))
    return re.sub(rf"\b(?:{pattern})\b", "", words).split()


# Labels.

BUILT_IN_NAMES = {*VARIABLES, *CREDIT.values()}  # of the model's own variables
_BUILT_IN_NAME_BY_LOWER_CASE = {name.lower(): name for name in BUILT_IN_NAMES}
NUMBER_BEFORE_A_LABEL = re.compile(r"\(?(\d\d?)[.):]\s+")
_CORRELATION_AROUND_A_LABEL = re.compile(
    rf"(?i)^(?:{CORRELATION_WORDS})[\W_]+(?:(?:with|to|vs)[\W_]+)?"
    rf"|[\W_]+(?:{CORRELATION_WORDS})\W*$"
)
_SYNONYMS_BY_LABEL_WORD = {
    "shares": "share equity equities eq stocks",
    "australian": "australia aust aus aussie au domestic",
    "world": "international intl int global overseas",
    "unhedged": "uh",
    "hedged": "h",
    "bonds": "bond",
    "cpi": "inflation",
}
_LABEL_WORD_BY_SYNONYM = {
    synonym: word
    for word, synonyms in _SYNONYMS_BY_LABEL_WORD.items()
    for synonym in synonyms.split()
}
_IGNORED_LABEL_WORDS = {"and", "aud", "in", "into", "to", "currency", "fully"}
# Only labels that can mean nothing else. Bond indices, for one, are not the model's bonds.
_BUILT_IN_NAME_BY_LABEL = {
    "australian shares": "shares",
    "australian listed shares": "shares",
    "australian cash": "cash",
    "bank bills": "cash",
    "cash bank bills": "cash",
    "world shares unhedged": "world_shares",
    "world listed shares unhedged": "world_shares",
    "world developed shares unhedged": "world_shares",
    "developed market shares unhedged": "world_shares",
    "developed markets shares unhedged": "world_shares",
    "world shares hedged": "world_shares_hedged",
    "world listed shares hedged": "world_shares_hedged",
    "world developed shares hedged": "world_shares_hedged",
    "developed market shares hedged": "world_shares_hedged",
    "developed markets shares hedged": "world_shares_hedged",
    "cpi": "CPI",
    "australian cpi": "CPI",
    "price cpi": "CPI",
    "consumer prices": "CPI",
    "consumer price index": "CPI",
}
# What "Correlation with ..." usually means, where the table has no such row.
_BENCHMARK_BY_LABEL = {
    "shares": "shares",
    "listed shares": "shares",
    "bonds": "bonds",
    "government bonds": "bonds",
    "australian bonds": "bonds",
    "australian government bonds": "bonds",
}
_BUILT_IN_NAME_BY_MEANING = {
    frozenset(label.split()): name for label, name in _BUILT_IN_NAME_BY_LABEL.items()
}
_BENCHMARK_BY_MEANING = {
    frozenset(label.split()): name for label, name in _BENCHMARK_BY_LABEL.items()
}


def label_in(heading: str) -> str:
    """The label in a heading: "shares" in "Correlation with shares"."""
    return _CORRELATION_AROUND_A_LABEL.sub("", heading)


def label_words(label: str) -> tuple[str, ...]:
    """Its words in lower case, without accents, footnote marks or a number in front."""
    if number := NUMBER_BEFORE_A_LABEL.match(label):
        label = label[number.end() :]
    label = re.sub(rf"{FOOTNOTE_MARK}|['\u2019]", "", label).replace("&", " and ")
    label = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", label)).lower()
    label = re.sub(r"\b(un|non)[- ]hedged", "unhedged", label)
    return tuple(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", label)))


def meaning(label: str) -> frozenset[str]:
    """The words that labels share if they differ only in spelling and order."""
    words = (_LABEL_WORD_BY_SYNONYM.get(word, word) for word in label_words(label))
    return frozenset(words) - _IGNORED_LABEL_WORDS


def default_name(label: str) -> str:
    """The variable that a label means unless `names` says otherwise: the model's, or a new one."""
    name = "_".join(label_words(label))
    if name == "property" and label != name:  # the model's property is houses
        return "commercial_property"
    if name in _BUILT_IN_NAME_BY_LOWER_CASE:
        return _BUILT_IN_NAME_BY_LOWER_CASE[name]
    return _BUILT_IN_NAME_BY_MEANING.get(meaning(label), name)


def benchmark(label: str) -> str | None:
    """The model's variable for a label such as "equities" in "Correlation with equities"."""
    return _BENCHMARK_BY_MEANING.get(meaning(label))


def abbreviates(short: str, full: str) -> bool:
    """Whether `short` is the initials of `full`, or the start of each of its first words."""
    short_words = label_words(short)
    full_words = label_words(full)
    initials = "".join(word[0] for word in full_words)
    if len(full_words) > 1 and short_words == (initials,):
        return True
    if len("".join(short_words)) <= 2 or len(short_words) > len(full_words):
        return False
    return all(word.startswith(start) for start, word in zip(short_words, full_words, strict=False))


class Names:
    """The user's `names`, in which case, punctuation and footnote marks do not count."""

    def __init__(self, name_by_label: Mapping[str, str | None]) -> None:
        self._name_by_words = {label_words(label): name for label, name in name_by_label.items()}

    def __contains__(self, label: str) -> bool:
        return label_words(label) in self._name_by_words

    def of(self, label: str) -> str:
        """The name that the user gave the label, or else its default."""
        return self._name_by_words.get(label_words(label)) or default_name(label)

    def leave_out(self, label: str) -> bool:
        """Whether the user maps the label to nothing."""
        return label in self and self._name_by_words[label_words(label)] is None
