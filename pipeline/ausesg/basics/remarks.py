"""The warnings and notes that come with a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Code(StrEnum):
    """What a remark is about. Scenario files store these values, so they must never change."""

    LIKELY_SLIP = "likely_slip"  # a figure can be used, but is probably a mistake
    CURVE_FILE_DOUBT = "curve_file_doubt"  # a curve's file may have been misread
    TABLE_DOUBT = "table_doubt"  # a table of assets may have been misread
    MARKET_DATE = "market_date"  # it is long after the calibration's, or before it
    CORRELATIONS_MOVED = "correlations_moved"  # to make room for the market's
    VOLATILITY_MISSED = "volatility_missed"  # the paths of one asset exceed its quote
    DURATION_ADDED = "duration_added"  # to one asset, so that it meets its quote
    SWAPTION_MISSED = "swaption_missed"
    SWAPTION_FIT_AT_BOUND = "swaption_fit_at_bound"
    SWAPTION_FIT_UNSETTLED = "swaption_fit_unsettled"
    TOO_FEW_PATHS = "too_few_paths"  # for prices, as the discounting is so skewed
    VIEW_OVERRULED = "view_overruled"  # by a restated asset
    ASSETS_NOT_MET = "assets_not_met"  # a stated volatility or correlation
    ASSET_GEARED = "asset_geared"  # to wages or GDP, and so far riskier in the long run
    BONDS_IGNORE_YIELDS = "bonds_ignore_yields"


class Remark(NamedTuple):
    """A sentence for the user. A program goes by its code, so that the words are free to change.

    Every warning has a code. A note has one only if a program needs to find it.
    """

    text: str
    code: str | None = None  # a Code, unless a later release wrote it
    subject: str | None = None  # the one asset that it concerns


def as_remarks(texts: Iterable[str], code: Code | None = None) -> list[Remark]:
    return [Remark(text, code) for text in texts]


@dataclass(frozen=True)
class Noted(Generic[T]):
    """A result, with what the user should know of it."""

    value: T
    warnings: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)
