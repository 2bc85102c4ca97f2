"""The dataset description: each series declared once."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ausesg.basics.errors import suggest
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Quarter, Record
from ausesg.generators.core.variables import DISCOUNT, Bound, Modelled, Transform, zero_coupon_yield
from ausesg.generators.economy.satellites.series import CREDIT, RECESSION
from ausesg.generators.economy.variables import ROLES, SPREAD, VARIABLES
from ausesg.reading.maturities import fill
from ausesg.reading.reader import Format, Text

FORMAT_VERSION = 3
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
            if len(self._held(source)) > 1 and fill(source.series, 1) == source.series:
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
                    source.model_copy(update={"series": fill(source.series, tau)})
                    for source in self.sources
                    if tau in self._held(source)
                ],
            )
            for name, tau in self.years().items()
        }


class Dataset(Record):
    format_version: Literal[1, 2, 3]
    title: str
    synthetic: bool
    notes: list[str] = Field(default_factory=list)
    curve: Curve | None = None
    house: str
    stock: str
    roles: dict[str, str] = Field(default_factory=dict)  # by usual name, the series that has it
    series: dict[str, Series]
    downloads: dict[str, str] = Field(default_factory=dict)
    by_hand: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        if taken := {*self.maturities(), "date", "path", "calibration_id"} & set(self.series):
            raise ValueError(f"series: the name {min(taken)} is reserved; choose another")
        everything = self.everything()

        def require(key: str, name: str, choices: list[str]) -> None:
            if name not in choices:
                raise ValueError(f"{key}: {name!r} cannot be used. {suggest(name, choices)[:-1]}")

        def visit(name: str, trail: tuple[str, ...]) -> None:
            if name in trail:
                raise ValueError(f"series {name} is built from itself; break the circle")
            for needed in everything[name].needs:
                require(f"series.{name}", needed, list(everything))
                visit(needed, (*trail, name))

        added, taken = self.added(), {*VARIABLES, *CREDIT.values(), RECESSION, DISCOUNT.name}
        for i, (name, joining) in enumerate(added.items()):
            if name in taken or name.startswith("maturity_"):
                raise ValueError(f"series.{name}: the economy model has that name; choose another")
            if name in CREDIT and self.series[name].unit == "index":
                raise ValueError(f"series.{name}: a spread is a rate; correct its unit")
            if joining.follows:
                before = [*(role for role in self.cast() if role != SPREAD), *list(added)[:i]]
                alike = [n for n in before if self.is_index(n) == self.is_index(name)]
                require(f"series.{name}.economy.follows", joining.follows, alike)
        levels = [
            n for n, own in self.series.items() if own.transform == "level" and n not in added
        ]
        for name, series in self.series.items():
            visit(name, ())
            if series.follows:
                require(f"series.{name}.follows", series.follows, levels)
        indices = [name for name, series in self.series.items() if series.unit == "index"]
        require("house", self.house, indices)
        require("stock", self.stock, [name for name in indices if name != self.house])
        for role, name in self.roles.items():
            require("roles", role, list(ROLES))
            require(f"roles.{role}", name, list(everything))
        if sum(not variable.follows for variable in self.variables()) < 2:
            raise ValueError("the VAR needs two series or more with a transform")
        return self

    def everything(self) -> dict[str, Series]:
        return self.series | (self.curve.series() if self.curve else {})

    def maturities(self) -> dict[str, float]:
        return self.curve.years() if self.curve else {}

    def cast(self) -> dict[str, str]:
        """By role, the series that plays it."""
        usual = {role: role for role in ROLES if role in self.series}
        return {"home_index": self.house, "ASX200": self.stock} | usual | self.roles

    def added(self) -> dict[str, Joining]:
        """The series that join the economy model as satellites. One with a role is in its core."""
        return {
            name: Joining() if series.economy is True else series.economy
            for name, series in self.series.items()
            if series.economy and name not in self.cast().values()
        }

    def is_index(self, name: str) -> bool:
        """Of a series or a role."""
        return self.everything()[self.cast().get(name, name)].unit == "index"

    def behind(self, names: Iterable[str]) -> list[str]:
        """These series and all that they are built from. Any maturity counts as `curve`."""
        found: list[str] = []
        for name in names:
            found += (
                [name, *self.behind(self.series[name].needs)] if name in self.series else ["curve"]
            )
        return list(dict.fromkeys(found))

    def holds_means(self, names: Iterable[str]) -> bool:
        """Whether any monthly prices behind these series are means, and not closes."""
        behind = (self.series[name] for name in self.behind(names) if name in self.series)
        return any(source.means for series in behind for source in series.sources)

    def warnings(self, names: Iterable[str]) -> list[str]:
        stated = (self.series.get(name, self.curve) for name in names)
        return [own.warning for own in stated if own and own.warning]

    def variables(self) -> list[Modelled]:
        """The series of the quarterly models: those with a transform, then their followers.

        Those added to the economy model have spans of their own, and so stay out.
        """
        added = self.added()
        quarterly = [item for item in self.series.items() if item[0] not in added]
        chosen = [item for item in quarterly if item[1].transform]
        floored = {name for name, s in chosen if s.bound == "floor" and not s.difference}
        return [
            Modelled(
                name=name,
                label=series.label,
                unit="index" if series.unit == "index" else "decimal",
                transform=series.transform or "level",
                follows=series.follows,
                spread_over=base
                if (base := (series.difference or ["", ""])[1]) in floored
                else None,
                bound=series.bound,
            )
            for name, series in chosen + [i for i in quarterly if i[1].follows]
        ]


def read_dataset(name: str, root: Path = Path()) -> Dataset:
    return read_yaml(root / "raw_data" / f"{name}.yaml", Dataset, FORMAT_VERSION)


def data_folder(name: str, folder: str) -> Path:
    """Where a dataset's files lie: in a subfolder of its name, if there is one."""
    inner = Path(folder) / name
    return inner if inner.is_dir() else Path(folder)
