"""Put a table's figures on the model's basis: yearly, compound, nominal and before fees.

A column's heading decides. Where it is silent, a statement near the table does, with a warning. A
mere mention changes nothing. "Returns are in real terms" is a statement, as all of its words
describe a return. "Subtract inflation to get returns in real terms" only mentions them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from math import expm1, log1p, sqrt
from typing import NamedTuple

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table import vocabulary
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.grid import Grid, sheet_of, with_numbers
from ausesg.generators.economy.inputs.asset_table.rows_and_columns import Column
from ausesg.generators.economy.inputs.asset_table.vocabulary import says, words_of

ByAsset = dict[str, float]
_DESCRIPTIVE_WORD = re.compile(
    r"all|the|these|our|an?|and|of|in|on|as|at|over|per|p|pa|\d+y?|one|ten|years?|yrs?|long|term"
    r"|returns?|figures|numbers|values|assumptions?|forecasts?|estimates|rates|table|this|risk"
    r"|volatilit\w+|are|is|shown|stated|expressed|quoted|given|presented|reported|above|below|here"
    r"|expected|projected|assumed|total|annual\w*|annum|means?|averages?|basis|terms|cent|percent"
    r"|real|nominal|inflation|adjusted|cpi|arithmetic|simple|geometric|compound\w*|log|logarithmic"
    r"|continuous\w*|net|gross|before|after|pre|post|fees?|costs?|tax\w*|investment|management"
    r"|aud|australian|dollars?|capital|market|asset|class|horizon|next|i|e|today|s|excess"
)
_ABOUT_RETURNS_WORDS = (
    r"returns?|figures|numbers|values|assumptions|forecasts|terms|means?|averages?|fees"
)
# A title may name its author or its readers, but any of these words makes it a sentence.
_SENTENCE_WORDS = (
    r"are|is|was|were|ha(s|ve)|will|would|may|can|should|not|no|see|to|from|than|if|vs|versus"
    r"|with\w*|only|except|excl\w*|based"
)
_NOTES_SHEET_WORDS = (
    r"(foot)?notes?|about|read ?me|basis|assumptions|method\w*|cover|intro\w*|info\w*|sheet ?\d"
)
_SENTENCE_BREAK = re.compile(r"(?<!\b\w)(?<!\d)\. +|(?<=p\.a\.) +(?=[A-Z])|; +")
_NOTE_PREFIX = re.compile(r"(?i)^\W*(?:(?:notes?|nb|n\.b\.)\b\W*)?(?:\w[.)] +)?")


class ReturnKind(NamedTuple):
    name: str
    words: str  # which say that returns are of this kind
    denial: str  # and that they are not
    headings: str  # that would settle it


_LOG_RETURN_KIND = ReturnKind(
    name="log returns",
    words=vocabulary.LOG_WORDS,
    denial=vocabulary.COMPOUND_WORDS,
    headings="'Log return' or 'Compound return'",
)
_ARITHMETIC_RETURN_KIND = ReturnKind(
    name="arithmetic",
    words=vocabulary.ARITHMETIC_WORDS,
    denial=vocabulary.COMPOUND_WORDS,
    headings="'Arithmetic return' or 'Compound return'",
)
_REAL_RETURN_KIND = ReturnKind(
    name="real",
    words=vocabulary.REAL_WORDS,
    denial="nominal",
    headings="'Real return' or 'Nominal return'",
)
_NET_RETURN_KIND = ReturnKind(
    name="net of fees",
    words=vocabulary.AFTER_FEES_WORDS,
    denial=vocabulary.BEFORE_FEES_WORDS,
    headings="'Return after fees' or 'Return before fees'",
)


class Sentence(NamedTuple):
    place: str
    text: str
    statement: str = ""  # the part of it that says what the table's returns are, if any does


@dataclass(frozen=True)
class Basis:
    """What a table says its figures are, and the conversion of each kind of return."""

    return_column: Column
    volatility_column: Column
    remarks: list[Sentence]
    place: str
    account: Account

    def compound(self, returns: ByAsset, volatilities: ByAsset) -> tuple[ByAsset, ByAsset]:
        """The compound returns a year, and the volatilities of yearly log returns.

        With n periods a year, and log returns of mean mu and variance v in each, those are
        exp(n mu) - 1 and sqrt(n v). A log return is mu itself, and a compound return g has
        mu = ln(1 + g).
        """
        self._question_periods()
        periods = self.return_column.periods_a_year
        to_a_year = sqrt(self.volatility_column.periods_a_year)
        volatilities = {name: volatility * to_a_year for name, volatility in volatilities.items()}
        heading_says = self.return_column.says
        is_headed_arithmetic = heading_says(vocabulary.ARITHMETIC_WORDS)
        could_be_logs = heading_says(vocabulary.LOG_WORDS) or not is_headed_arithmetic
        if could_be_logs and self._returns_are(_LOG_RETURN_KIND):
            log_means = returns
            self.account.note("The returns are logs, and were made compound: exp(return) - 1.")
        elif self._returns_are(_ARITHMETIC_RETURN_KIND):
            log_means, volatilities = self._from_arithmetic(returns, volatilities)
        else:
            if not heading_says(vocabulary.COMPOUND_WORDS):
                self.account.note(
                    "The returns are taken as compound. If not, head them 'Arithmetic return'."
                )
            if periods == 1:
                return returns, volatilities
            log_means = {name: log1p(compound) for name, compound in returns.items()}
        return {name: expm1(periods * mean) for name, mean in log_means.items()}, volatilities

    def _from_arithmetic(self, means: ByAsset, volatilities: ByAsset) -> tuple[ByAsset, ByAsset]:
        """The mean log returns in a period, and the yearly volatilities of log returns.

        If a period's simple return has mean m and standard deviation s, its log has

            v = ln(1 + s^2 / (1 + m)^2)    and    mu = ln(1 + m) - v / 2.

        A volatility that is headed as that of logs has v = s^2.
        """
        periods = self.return_column.periods_a_year
        log_means = {}
        log_volatilities = dict(volatilities)
        for name, mean in means.items():
            variance = volatilities.get(name, 0) ** 2 / periods
            if name in volatilities and not self.volatility_column.says(vocabulary.LOG_WORDS):
                variance = log1p(variance / (1 + mean) ** 2)
                log_volatilities[name] = sqrt(periods * variance)
            log_means[name] = log1p(mean) - variance / 2

        self.account.note(
            "The returns are arithmetic, and were made compound. The volatilities are those of the "
            "log returns that have the table's mean and standard deviation."
        )
        without_volatility = [name for name in means if name not in volatilities]
        if risky := [name for name in without_volatility if name not in ("CPI", "cash", "wages")]:
            self.account.warn(
                f"{self.place}: without a volatility, the arithmetic return of {listing(risky)} "
                "cannot be made compound, and so is too high. Give one"
            )
        return log_means, log_volatilities

    def nominal(self, returns: ByAsset) -> ByAsset:
        """The nominal returns. If the table's are real, 1 + nominal = (1 + real)(1 + inflation)."""
        if not self._returns_are(_REAL_RETURN_KIND):
            return returns
        inflation = returns.get("CPI")
        if not inflation:
            raise InputError(
                f"{self.place}: the returns are real, and the model takes nominal ones. Add a row "
                "for Inflation, or say in `names` which row is CPI, or give `return` a column "
                "headed 'Nominal return'."
            )
        self.account.note(
            f"The returns are real, and the table's inflation of {inflation:.2%} was added."
        )
        nominal = {name: (1 + real) * (1 + inflation) - 1 for name, real in returns.items()}
        return nominal | {"CPI": inflation}

    def is_net_of_fees(self) -> bool:
        """Whether the table's fees are already taken off its returns, as "Net" alone may mean."""
        if self._returns_are(_NET_RETURN_KIND):
            self.account.note("The returns are net, so the fees are not taken off again.")
            return True
        column = self.return_column
        means_something_else = column.says(rf"tax\w*|{vocabulary.BEFORE_FEES_WORDS}")
        if column.says("net(?! of)") and not means_something_else:
            self._warn(Sentence(self.place, column.heading), "are", _NET_RETURN_KIND)
            return True
        return False

    def _returns_are(self, kind: ReturnKind) -> bool:
        """Whether the heading, or else a statement, says so. A doubtful remark is warned of."""
        denied_by_heading = self.return_column.says(kind.denial)
        if self.return_column.says(kind.words) and not denied_by_heading:
            return True
        mentions = [remark for remark in self.remarks if says(remark.text, kind.words)]
        statements = [remark for remark in mentions if says(remark.statement, kind.words)]
        denied_nearby = any(says(remark.statement, kind.denial) for remark in self.remarks)
        is_denied = denied_by_heading or denied_nearby
        if statements and not is_denied:
            self._warn(statements[0], "are", kind)
            return True
        if statements and not (denied_by_heading and denied_nearby):
            self._warn(statements[0], "are not", kind)
        elif mentions and not is_denied:
            self._warn(mentions[0], "are not", kind)
        return False

    def _warn(self, remark: Sentence, verb: str, kind: ReturnKind) -> None:
        self.account.warn(
            f"{remark.place} says {remark.text[:80]!r}. The returns {verb} taken as "
            f"{kind.name}. To settle it, head their column {kind.headings}"
        )

    def _question_periods(self) -> None:
        """Tell of columns that are made yearly, and of remarks that their figures are not so."""
        columns = (self.return_column, self.volatility_column)
        period_counts = {column.periods_a_year for column in columns}
        for column in columns:
            if column.periods_a_year == 1:
                continue
            change = f"{column.heading!r} is made yearly, at {column.periods_a_year} periods a year"
            if len(period_counts) > 1 or column.says("daily|day"):
                self.account.warn(
                    f"{self.place}: {change}, and each column goes by its own heading. Give both "
                    "their period, or add 'annualised' to one that is yearly already"
                )
            else:
                self.account.note(f"The column {change}.")
        doubtful_words = "cumulative|excess returns?|(excess of|over|above) (cash|bills)"
        if period_counts == {1} and not self.return_column.says(vocabulary.YEARLY_WORDS):
            not_of_a_publication = r"(?! (update|review|report|outlook|rebalanc\w+))"
            doubtful_words += f"|({vocabulary.PERIOD_WORDS}){not_of_a_publication}"
        if doubtful := [remark for remark in self.remarks if says(remark.text, doubtful_words)]:
            self.account.warn(
                f"{doubtful[0].place} says {doubtful[0].text[:80]!r}. The figures are still "
                "taken as whole returns for a year. If they are for another period, say so in "
                "their headings, as in 'Monthly return'"
            )


def remarks_around(grids: list[Grid], assets: TableAssets) -> list[Sentence]:
    """The sentences in the file that may be about returns. `grids` lie as the file has them."""
    sheet = assets.table.sheet
    remarks = []
    if sheet.name:
        remarks.append(Sentence(sheet.place, sheet.name, _statement(sheet.name, is_title=True)))
    for grid in grids:
        remarks += _remarks_in(grid, assets)
    return [
        remark
        for remark in remarks
        if says(remark.text, _ABOUT_RETURNS_WORDS) or _is_descriptive(remark.text)
    ]


def _remarks_in(grid: Grid, assets: TableAssets) -> Iterator[Sentence]:
    """Each sentence in a grid. Only a title, a footnote or a sheet of notes makes a statement."""
    table = assets.table
    last_heading_row = table.head[-1][table.label_position].row_number
    last_asset_row = table.rows[-1].cells[table.label_position].row_number
    is_tables_sheet = sheet_of(grid) is table.sheet
    is_unrelated = not is_tables_sheet and not says(sheet_of(grid).name or "", _NOTES_SHEET_WORDS)
    rows_with_figures = {
        cell.row_number for row in grid for cell in with_numbers(row) if not cell.could_be_a_year
    }
    last_row_with_figures = max(rows_with_figures, default=0)
    for row in grid:
        cells = [cell for cell in row if cell.text and cell not in table.headings_and_labels]
        cells = [cell for cell in cells if not assets.asset_of(cell.text)]
        if not cells:
            continue
        row_number = cells[0].row_number
        is_title = is_tables_sheet and row_number <= last_heading_row
        is_among_assets = is_tables_sheet and last_heading_row < row_number <= last_asset_row
        can_state = not (is_unrelated or is_among_assets or row_number in rows_with_figures)
        is_above_other_figures = not is_title and row_number < last_row_with_figures
        for sentence in _sentences(", ".join(cell.text for cell in cells)):
            heads_other_figures = is_above_other_figures and not says(sentence, "are")
            if can_state and not heads_other_figures:
                yield Sentence(cells[0].place, sentence, _statement(sentence, is_title))
            else:
                yield Sentence(cells[0].place, sentence)


def _sentences(text: str) -> list[str]:
    return [_NOTE_PREFIX.sub("", part).rstrip(". ") for part in _SENTENCE_BREAK.split(text)]


def _statement(sentence: str, is_title: bool) -> str:
    """The part of a sentence that says what the table's returns are, if any does."""
    if _is_descriptive(sentence):
        return sentence
    clauses = re.split(r"[,(:\u2013\u2014]| - | (?=(?:and|with|based)\b)", sentence)
    if says(clauses[0], "are"):  # "Returns are real, and were estimated by..."
        return " ".join(takewhile(_is_descriptive, clauses))
    if is_title and not says(sentence, _SENTENCE_WORDS):
        return " ".join(map(_descriptive_ending, clauses))
    return ""


def _descriptive_ending(clause: str) -> str:
    """The words "real returns", from a title such as "Acme real returns for trustees"."""
    words = words_of(re.split(r" for | by ", clause)[0])
    from_the_end = list(takewhile(_is_descriptive, reversed(words)))
    return " ".join(reversed(from_the_end))


def _is_descriptive(text: str) -> bool:
    """Whether all of its words could describe a return."""
    return all(_DESCRIPTIVE_WORD.fullmatch(word) for word in words_of(text))
