"""The dataset description: each series declared once."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from ausesg.basics.errors import suggest
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Record
from ausesg.generators.core.variables import DISCOUNT, Modelled
from ausesg.generators.economy.satellites import CREDIT, RECESSION
from ausesg.generators.economy.variables import ROLES, TERM_SPREAD, VARIABLES
from ausesg.pipeline.data.declarations import Curve, Joining, Series

FORMAT_VERSION = 3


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
                before = [*(role for role in self.cast() if role != TERM_SPREAD), *list(added)[:i]]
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
