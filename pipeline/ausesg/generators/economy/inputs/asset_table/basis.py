"""Put a table's figures on the model's basis: yearly, compound, nominal and before fees.

A column's heading decides. Where it is silent, a statement near the table does, with a warning. A
mere mention changes nothing.
"""

from math import expm1, log1p, sqrt
from typing import NamedTuple

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table import vocabulary
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.headings import Column
from ausesg.generators.economy.inputs.asset_table.remarks import Remark, is_descriptive
from ausesg.generators.economy.inputs.asset_table.units import Figures
from ausesg.generators.economy.inputs.asset_table.vocabulary import says

ByAsset = dict[str, float]
_OF_RETURNS = r"returns?|figures|numbers|values|assumptions|forecasts|terms|means?|averages?|fees"


class Quality(NamedTuple):
    name: str
    words: str  # which say that returns have it
    denial: str  # and that they do not
    headings: str  # that would settle it


LOG = Quality(
    "log returns", vocabulary.LOG, vocabulary.COMPOUND, "'Log return' or 'Compound return'"
)
ARITHMETIC = Quality(
    "arithmetic",
    vocabulary.ARITHMETIC,
    vocabulary.COMPOUND,
    "'Arithmetic return' or 'Compound return'",
)
REAL = Quality("real", vocabulary.REAL, "nominal", "'Real return' or 'Nominal return'")
NET = Quality(
    "net of fees",
    vocabulary.AFTER_FEES,
    vocabulary.BEFORE_FEES,
    "'Return after fees' or 'Return before fees'",
)


class Basis:
    def __init__(
        self, returns: Column, remarks: list[Remark], place: str, account: Account
    ) -> None:
        self.column, self.place, self.account = returns, place, account
        self.remarks = [
            remark
            for remark in remarks
            if says(remark.sentence, _OF_RETURNS) or is_descriptive(remark.sentence)
        ]

    def _returns_are(self, quality: Quality) -> bool:
        mentions = [remark for remark in self.remarks if says(remark.sentence, quality.words)]
        statements = [remark for remark in mentions if says(remark.statement, quality.words)]
        denied_nearby = any(says(remark.statement, quality.denial) for remark in self.remarks)
        denied_by_heading = self.column.says(quality.denial)
        if self.column.says(quality.words) and not denied_by_heading:
            return True
        if statements and not denied_nearby and not denied_by_heading:
            self._warn(statements[0], "are", quality)
            return True
        is_contradicted = statements and not (denied_nearby and denied_by_heading)
        is_open = mentions and not denied_nearby and not denied_by_heading
        if is_contradicted or is_open:
            self._warn((statements or mentions)[0], "are not", quality)
        return False

    def _warn(self, remark: Remark, verb: str, quality: Quality) -> None:
        self.account.warn(
            f"{remark.place} says {remark.sentence[:80]!r}. The returns {verb} taken as "
            f"{quality.name}. To settle it, head their column {quality.headings}"
        )

    def compound(self, returns: Figures, volatilities: Figures) -> tuple[ByAsset, ByAsset]:
        """The compound returns a year, and the volatilities of yearly log returns.

        With n periods a year, and log returns of mean mu and variance v in each, those are
        exp(n mu) - 1 and sqrt(n v). A table's return is one of:

            compound g:    mu = ln(1 + g)
            log:           mu itself
            arithmetic m:  mu = ln(1 + m) - v / 2, where v = ln(1 + (s / (1 + m))^2), as the
                           table's volatility s is then of simple returns too
        """
        self._question_periods(volatilities.column)
        periods = self.column.periods_a_year
        to_a_year = sqrt(volatilities.column.periods_a_year)
        yearly = {name: value * to_a_year for name, value in volatilities.values.items()}
        says_arithmetic = self.column.says(ARITHMETIC.words) and not self.column.says(LOG.words)
        if not says_arithmetic and self._returns_are(LOG):
            log_means = returns.values
            self.account.note("The returns are logs, and were made compound: exp(return) - 1.")
        elif self._returns_are(ARITHMETIC):
            log_means = {}
            for name, mean in returns.values.items():
                variance = yearly.get(name, 0) ** 2 / periods
                if name in yearly and not volatilities.column.says(LOG.words):
                    variance = log1p(variance / (1 + mean) ** 2)
                    yearly[name] = sqrt(periods * variance)
                log_means[name] = log1p(mean) - variance / 2
            self._tell_arithmetic([name for name in returns.values if name not in yearly])
        else:
            if not self.column.says(vocabulary.COMPOUND):
                self.account.note(
                    "The returns are taken as compound. If not, head them 'Arithmetic return'."
                )
            if periods == 1:
                return returns.values, yearly
            log_means = {name: log1p(value) for name, value in returns.values.items()}
        return {name: expm1(periods * mean) for name, mean in log_means.items()}, yearly

    def _tell_arithmetic(self, without_volatility: list[str]) -> None:
        self.account.note(
            "The returns are arithmetic, and were made compound. The volatilities are those of the "
            "log returns that have the table's mean and standard deviation."
        )
        if risky := [name for name in without_volatility if name not in ("CPI", "cash", "wages")]:
            self.account.warn(
                f"{self.place}: without a volatility, the arithmetic return of {listing(risky)} "
                "cannot be made compound, and so is too high. Give one"
            )

    def _question_periods(self, volatilities: Column) -> None:
        counts = {self.column.periods_a_year, volatilities.periods_a_year}
        for column in (self.column, volatilities):
            if column.periods_a_year == 1:
                continue
            told = f"{column.heading!r} is made yearly, at {column.periods_a_year} periods a year"
            if len(counts) > 1 or column.says("daily|day"):
                self.account.warn(
                    f"{self.place}: {told}, and each column goes by its own heading. Give both "
                    "their period, or add 'annualised' to one that is yearly already"
                )
            else:
                self.account.note(f"The column {told}.")
        doubtful = "cumulative|excess returns?|(excess of|over|above) (cash|bills)"
        if counts == {1} and not self.column.says(vocabulary.YEARLY):
            doubtful += f"|({vocabulary.PERIOD})(?! (update|review|report|outlook|rebalanc\\w+))"
        if remark := next((r for r in self.remarks if says(r.sentence, doubtful)), None):
            self.account.warn(
                f"{remark.place} says {remark.sentence[:80]!r}. The figures are still taken as "
                "whole returns for a year. If they are for another period, say so in their "
                "headings, as in 'Monthly return'"
            )

    def nominal(self, returns: ByAsset) -> ByAsset:
        """1 + nominal = (1 + real) (1 + inflation)."""
        if not self._returns_are(REAL):
            return returns
        if not (inflation := returns.get("CPI")):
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

    def fees_are_taken(self) -> bool:
        """Whether the returns are already net of the table's fees."""
        if self._returns_are(NET):
            self.account.note("The returns are net, so the fees are not taken off again.")
            return True
        if self.column.says("net(?! of)") and not self.column.says(rf"tax\w*|{NET.denial}"):
            self._warn(Remark(self.place, self.column.heading, ""), "are", NET)
            return True
        return False
