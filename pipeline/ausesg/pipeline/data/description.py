"""A dataset's description, raw_data/<name>.yaml. docs/datasets.md explains each key."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ausesg.basics.errors import suggest
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Quarter, Record, Text
from ausesg.generators.core.variables import DISCOUNT, Bound, Modelled, Transform, zero_coupon_yield
from ausesg.generators.economy.satellites import CREDIT
from ausesg.generators.economy.variables import ROLES, STATE_DRIVERS, TERM_SPREAD, VARIABLES
from ausesg.reading.reader import Format
from ausesg.reading.selection import name_at_maturity
from ausesg.reading.sheets import fold

DATASET_FORMAT_VERSION = 4

TwoSeries = Annotated[list[str], Field(min_length=2, max_length=2)]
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
    returns: Literal["percent", "decimal"] | None = None  # it holds returns, in this unit
    plus: Text | None = None  # a second column of returns, which is added to the first
    last_period: Literal["whole", "partial"] = "whole"
    splice: Literal["level", "ratio"] = "level"
    since: Quarter | None = None  # earlier values are left out
    means: bool = False  # its monthly prices are means over the month, and not closes
    optional: bool = False  # the dataset does without it while its file is missing
    stand_in: str | None = None  # its label. It is read only while the other sources are missing

    @model_validator(mode="after")
    def _returns_are_coherent(self) -> Self:
        if self.plus and not self.returns:
            raise ValueError("plus adds two columns of returns; set returns to percent or decimal")
        if self.plus and fold(self.plus) == fold(self.series):
            raise ValueError("plus names the same column as series; name the other one")
        if self.returns and not self.file:
            raise ValueError("returns are read from a file; give its name as file")
        if self.returns and self.unit:
            raise ValueError("returns states the file's unit; remove unit from the source")
        if self.returns and self.repeated_dates == "keep":
            raise ValueError(
                "a date can have only one return; set repeated_dates to first, last or mean"
            )
        return self

    @property
    def columns(self) -> list[str]:
        """The series that it takes from its file."""
        return [self.series, self.plus] if self.plus else [self.series]


class CurveSource(Source):
    maturities: Maturities | None = None  # if it holds only some of the curve's


class Anchor(Record):
    """A ratio's level in one quarter, in the series' unit."""

    period: Quarter
    level: float = Field(gt=0)


class Joining(Record):
    """How a series joins the economy model."""

    follows: str | None = None  # it keeps near to this series in the long run
    on_request: bool = False  # scenarios have it only if it is asked for


class Series(Record):
    """What a series is, how it is built, and which models take it."""

    label: str
    unit: FileUnit
    sources: list[Source] = Field(default_factory=list)
    difference: TwoSeries | None = None
    ratio: TwoSeries | None = None
    total_return: TwoSeries | None = None  # a price, and its dividends a year in the same points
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
        ways_to_build = (self.sources, self.difference, self.ratio, self.total_return)
        if len([way for way in ways_to_build if way]) != 1:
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

    @model_validator(mode="after")
    def _can_take_returns(self) -> Self:
        if self.unit != "index" and any(source.returns for source in self.sources):
            raise ValueError("returns compound into an index; give the series unit: index")
        real_sources = [source for source in self.sources if not source.stand_in]
        stand_ins = [source for source in self.sources if source.stand_in]
        for spliced in (real_sources, stand_ins):
            has_returns = any(source.returns for source in spliced)
            if has_returns and any(source.splice == "level" for source in spliced[1:]):
                raise ValueError(
                    "an index of returns has no level of its own; set splice: ratio on each "
                    "source after the first"
                )
        return self

    @property
    def needs(self) -> list[str]:
        """The names of the other series that this one is directly built from."""
        spliced_in = [source.series for source in self.sources if source.file is None]
        return self.difference or self.ratio or self.total_return or spliced_in


class Curve(Record):
    """Zero-coupon yields, as the series maturity_<n>qtrs. By default, 1 to 40 quarters."""

    unit: Literal["percent", "decimal"]
    sources: list[CurveSource] = Field(min_length=1)
    maturities: Maturities | None = None
    warning: str | None = None

    @model_validator(mode="after")
    def _has_patterns(self) -> Self:
        for source in self.sources:
            has_pattern = name_at_maturity(source.series, 1) != source.series
            if len(self._maturities_in(source)) > 1 and not has_pattern:
                raise ValueError(
                    f"series {source.series!r} must hold {{quarters}}, {{months}}, {{years}} or "
                    "{hundredths} in place of the maturity, or list its one maturity in years, as "
                    "in `maturities: [0.25]`"
                )
        return self

    @model_validator(mode="after")
    def _holds_yields(self) -> Self:
        if any(source.returns for source in self.sources):
            raise ValueError("a curve holds yields; remove returns from its sources")
        return self

    def _maturities_in(self, source: CurveSource) -> list[float]:
        return source.maturities or self.maturities or [quarters / 4 for quarters in range(1, 41)]

    def years(self) -> dict[str, float]:
        """Each yield's maturity in years, by its name, with the shortest first."""
        maturities = {years for source in self.sources for years in self._maturities_in(source)}
        return {zero_coupon_yield(years).name: float(years) for years in sorted(maturities)}

    def series(self) -> dict[str, Series]:
        """Each yield as an ordinary series, with its maturity filled into its sources' IDs."""
        return {name: self._yield_at(years) for name, years in self.years().items()}

    def _yield_at(self, years: float) -> Series:
        sources: list[Source] = [
            source.model_copy(update={"series": name_at_maturity(source.series, years)})
            for source in self.sources
            if years in self._maturities_in(source)
        ]
        return Series(label=zero_coupon_yield(years).label, unit=self.unit, sources=sources)


class Dataset(Record):
    """The whole description, in which each series is declared once."""

    format_version: Literal[1, 2, 3, 4]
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
        reserved = {*self.maturities(), "date", "path", "calibration_id"}
        if clashes := reserved & set(self.series):
            raise ValueError(f"series: the name {min(clashes)} is reserved; choose another")
        _check_added_series(self)
        _check_references(self)
        if len([variable for variable in self.variables() if not variable.follows]) < 2:
            raise ValueError("the VAR needs two series or more with a transform")
        return self

    def everything(self) -> dict[str, Series]:
        """Every series by name: the declared ones, and then the curve's yields."""
        return self.series | (self.curve.series() if self.curve else {})

    def maturities(self) -> dict[str, float]:
        """Each yield's maturity in years, by its name. It is empty if there is no curve."""
        return self.curve.years() if self.curve else {}

    def cast(self) -> dict[str, str]:
        """By role in the economy model, the series that plays it."""
        named_for_roles = {role: role for role in ROLES if role in self.series}
        return {"home_index": self.house, "ASX200": self.stock} | named_for_roles | self.roles

    def added(self) -> dict[str, Joining]:
        """The series that join the economy model as satellites. One with a role is in its core."""
        return {
            name: Joining() if series.economy is True else series.economy
            for name, series in self.series.items()
            if series.economy and name not in self.cast().values()
        }

    def is_index(self, name: str) -> bool:
        """Whether this series, or the one that plays this role, is an index and not a rate."""
        return self.everything()[self.cast().get(name, name)].unit == "index"

    def behind(self, names: Iterable[str]) -> list[str]:
        """These series and all that they are built from. Any maturity counts as `curve`."""
        reached: list[str] = []
        for name in names:
            if name in self.series:
                reached += [name, *self.behind(self.series[name].needs)]
            else:
                reached.append("curve")
        return list(dict.fromkeys(reached))

    def holds_means(self, names: Iterable[str]) -> bool:
        """Whether any monthly prices behind these series are means, and not closes."""
        behind = (self.series[name] for name in self.behind(names) if name in self.series)
        return any(source.means for series in behind for source in series.sources)

    def warnings(self, names: Iterable[str]) -> list[str]:
        """The warnings that are stated for these series. Any other name stands for the curve."""
        declarations = (self.series.get(name, self.curve) for name in names)
        return [declared.warning for declared in declarations if declared and declared.warning]

    def variables(self) -> list[Modelled]:
        """The series of the quarterly models: those with a transform, then their followers.

        Those added to the economy model have spans of their own, and so stay out.
        """
        added = self.added()
        eligible = {name: series for name, series in self.series.items() if name not in added}
        transformed = {name: series for name, series in eligible.items() if series.transform}
        followers = {name: series for name, series in eligible.items() if series.follows}
        floored_rates = {
            name
            for name, series in transformed.items()
            if series.bound == "floor" and not series.difference
        }
        return [
            _as_modelled(name, series, floored_rates)
            for name, series in (transformed | followers).items()
        ]


def read_dataset(name: str, root: Path = Path()) -> Dataset:
    return read_yaml(root / "raw_data" / f"{name}.yaml", Dataset, DATASET_FORMAT_VERSION)


def data_folder(name: str, folder: str) -> Path:
    """Where a dataset's files lie: in a subfolder of its name, if there is one."""
    subfolder = Path(folder) / name
    return subfolder if subfolder.is_dir() else Path(folder)


def _as_modelled(name: str, series: Series, floored_rates: set[str]) -> Modelled:
    """The series as the quarterly models see it. A difference from a floored rate is a spread."""
    subtracted = series.difference[1] if series.difference else ""
    return Modelled(
        name=name,
        label=series.label,
        unit="index" if series.unit == "index" else "decimal",
        transform=series.transform or "level",
        follows=series.follows,
        spread_over=subtracted if subtracted in floored_rates else None,
        bound=series.bound,
    )


def _check_added_series(dataset: Dataset) -> None:
    """Each needs a free name, and may follow a role or an earlier added series of its kind."""
    economy_names = {*VARIABLES, *CREDIT.values(), *STATE_DRIVERS, DISCOUNT.name}
    followable = [role for role in dataset.cast() if role != TERM_SPREAD]
    for name, joining in dataset.added().items():
        if name in economy_names or name.startswith("maturity_"):
            raise ValueError(f"series.{name}: the economy model has that name; choose another")
        if name in CREDIT and dataset.series[name].unit == "index":
            raise ValueError(f"series.{name}: a spread is a rate; correct its unit")
        if joining.follows:
            is_index = dataset.is_index(name)
            same_kind = [other for other in followable if dataset.is_index(other) == is_index]
            _require_among(same_kind, joining.follows, key=f"series.{name}.economy.follows")
        followable.append(name)


def _check_references(dataset: Dataset) -> None:
    """Every key that names a series must name one that exists, and is of the right kind."""
    every_series = dataset.everything()
    added = dataset.added()
    modelled_in_levels = [
        name
        for name, series in dataset.series.items()
        if series.transform == "level" and name not in added
    ]
    for name, series in dataset.series.items():
        _check_built_from(every_series, name, trail=())
        if series.follows:
            _require_among(modelled_in_levels, series.follows, key=f"series.{name}.follows")
    indices = [name for name, series in dataset.series.items() if series.unit == "index"]
    _require_among(indices, dataset.house, key="house")
    _require_among([name for name in indices if name != dataset.house], dataset.stock, key="stock")
    for role, name in dataset.roles.items():
        _require_among(list(ROLES), role, key="roles")
        _require_among(list(every_series), name, key=f"roles.{role}")


def _check_built_from(every_series: dict[str, Series], name: str, trail: tuple[str, ...]) -> None:
    """Its parts must exist, and must not lead back to the `trail` of series that led to it."""
    if name in trail:
        raise ValueError(f"series {name} is built from itself; break the circle")
    for part in every_series[name].needs:
        _require_among(list(every_series), part, key=f"series.{name}")
        _check_built_from(every_series, part, trail=(*trail, name))


def _require_among(choices: list[str], name: str, key: str) -> None:
    if name not in choices:
        suggestion = suggest(name, choices).removesuffix(".")  # the message gets one later
        raise ValueError(f"{key}: {name!r} cannot be used. {suggestion}")
