"""How a dataset description declares a series, a curve and their sources."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ausesg.basics.schema import Quarter, Record, Text
from ausesg.generators.core.variables import Bound, Transform, zero_coupon_yield
from ausesg.reading.reader import Format
from ausesg.reading.selection import name_at_maturity

Pair = Annotated[list[str], Field(min_length=2, max_length=2)]
Maturity = Annotated[float, Field(gt=0, le=100)]  # in years
Maturities = Annotated[list[Maturity], Field(min_length=1)]
FileUnit = Literal["percent", "decimal", "index"]


class Source(Format):
    """A series in a file, or another series of the dataset."""

    file: str | None = None
    series: Text
    where: dict[str, Text | list[Text]] = Field(default_factory=dict)
    average_rows: bool = False
    repeated_dates: Literal["stop", "keep", "first", "last", "mean"] = "stop"
    unit: FileUnit | None = None
    last_period: Literal["whole", "partial"] = "whole"
    splice: Literal["level", "ratio"] = "level"
    since: Quarter | None = None  # earlier values are left out
    means: bool = False  # its monthly prices are means over the month, and not closes
    optional: bool = False  # the dataset does without it while its file is missing
    stand_in: str | None = None  # its label. It is read only while the other sources are missing


class CurveSource(Source):
    maturities: Maturities | None = None  # if it holds only some of the curve's


class Anchor(Record):
    period: Quarter
    level: float = Field(gt=0)


class Joining(Record):
    """How a series joins the economy model."""

    follows: str | None = None  # it keeps near to this series in the long run
    on_request: bool = False  # scenarios have it only if it is asked for


class Series(Record):
    label: str
    unit: FileUnit
    sources: list[Source] = Field(default_factory=list)
    difference: Pair | None = None
    ratio: Pair | None = None
    total_return: Pair | None = None  # a price, and its dividends a year in the same points
    anchor: Anchor | None = None
    average: Literal["mean", "last"] = "mean"
    transform: Transform | None = None
    follows: str | None = None
    bound: Bound | None = None
    stands_in_for: str | None = None
    bond_maturity: Maturity | None = None  # it is a bond's yield, to check the curve against
    warning: str | None = None  # for the verdict of every model that is fitted to it
    economy: bool | Joining = False

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if sum(map(bool, (self.sources, self.difference, self.ratio, self.total_return))) != 1:
            raise ValueError("give exactly one of sources, difference, ratio and total_return")
        if self.total_return and self.unit != "index":
            raise ValueError("total_return needs unit: index")
        if self.anchor and not self.ratio:
            raise ValueError("an anchor needs a ratio")
        if self.average == "last" and self.needs:
            raise ValueError(
                "average applies to files; set it on the series that this is built from"
            )
        if self.follows and self.transform:
            raise ValueError("give a transform or follows, not both")
        if self.transform == "log_growth" and (self.bound or self.unit != "index"):
            raise ValueError("log_growth needs unit: index, and takes no bound")
        if self.bound == "above_base" and not self.follows:
            raise ValueError("bound: above_base needs follows")
        return self

    @property
    def needs(self) -> list[str]:
        others = [source.series for source in self.sources if source.file is None]
        return self.difference or self.ratio or self.total_return or others


class Curve(Record):
    """Zero-coupon yields, as the series maturity_<n>qtrs. By default, 1 to 40 quarters."""

    unit: Literal["percent", "decimal"]
    sources: list[CurveSource] = Field(min_length=1)
    maturities: Maturities | None = None
    warning: str | None = None

    @model_validator(mode="after")
    def _has_patterns(self) -> Self:
        for source in self.sources:
            if len(self._held(source)) > 1 and name_at_maturity(source.series, 1) == source.series:
                raise ValueError(
                    f"series {source.series!r} must hold {{quarters}}, {{months}}, {{years}} or "
                    "{hundredths} in place of the maturity, or list its one maturity in years, as "
                    "in `maturities: [0.25]`"
                )
        return self

    def _held(self, source: CurveSource) -> list[float]:
        return source.maturities or self.maturities or [quarters / 4 for quarters in range(1, 41)]

    def years(self) -> dict[str, float]:
        """Each series' maturity, the shortest first."""
        held = {tau for source in self.sources for tau in self._held(source)}
        return {zero_coupon_yield(tau).name: float(tau) for tau in sorted(held)}

    def series(self) -> dict[str, Series]:
        return {
            name: Series(
                label=zero_coupon_yield(tau).label,
                unit=self.unit,
                sources=[
                    source.model_copy(update={"series": name_at_maturity(source.series, tau)})
                    for source in self.sources
                    if tau in self._held(source)
                ],
            )
            for name, tau in self.years().items()
        }
