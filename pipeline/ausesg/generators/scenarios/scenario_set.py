"""What every generator returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

from ausesg.basics.errors import (
    InputError,
    listing,
    require_choice,
    suggest,
    warn,
    with_packages,
    within_memory,
)
from ausesg.generators.core.model import STEPS_A_YEAR, Plan, Process
from ausesg.generators.core.prices import yield_term
from ausesg.generators.core.variables import Array, Variable
from ausesg.generators.scenarios.engine import Paths, simulate
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.returns import Returns, total_returns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
BLUE = "#0072B2"


def future_dates(process: Process, plan: Plan) -> pd.DatetimeIndex:
    return dates_after(process.start_date, plan)


def dates_after(start_date: str, plan: Plan) -> pd.DatetimeIndex:
    """Whole steps after the start: on its day of the month, or month-ends after a month-end."""
    start = np.datetime64(start_date)
    month = start.astype("M8[M]")
    one_day = np.timedelta64(1, "D")
    one_month = np.timedelta64(1, "M")
    step = 12 // STEPS_A_YEAR[plan.frequency] * one_month
    months = month + np.arange(1, plan.dates + 1) * step
    days = (months + one_month).astype("M8[D]") - one_day
    starts_at_month_end = (start + one_day).astype("M8[M]") != month
    if not starts_at_month_end:
        days_into_month = start - month.astype("M8[D]")
        days = np.minimum(days, months.astype("M8[D]") + days_into_month)
    return pd.DatetimeIndex(days.astype("M8[s]"), name="date")


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioSet(Mapping[str, pd.DataFrame]):
    """A DataFrame for each variable, by name or as an attribute: a row per future date and a
    column per path. Rates are decimals. Only the generators and `read_scenarios` make one."""

    start: pd.Series  # each variable's value on start_date
    start_date: pd.Timestamp
    seed: int
    calibration_id: str
    synthetic: bool
    inputs: dict[str, Any]  # the market, views, conditions and assets, as they can be given again
    notes: list[str]  # warnings first
    _title: str
    _model: str  # its key in a calibration
    _frequency: str
    _averaged: bool
    _variables: dict[str, Variable]
    _frames: dict[str, pd.DataFrame]

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def __getattr__(self, name: str) -> pd.DataFrame:
        frames = self.__dict__.get("_frames", {})
        if name not in frames:
            raise AttributeError(f"no variable {name!r}. {suggest(name, frames)}")
        return frames[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        frame = next(iter(self.values()))
        names = list(self)
        shown = listing(names) if len(names) <= 12 else f"{names[0]}, ..., {listing(names[-3:])}"
        return (
            f"ScenarioSet: {self._title}\n"
            f"  {frame.shape[1]:,} paths x {len(frame)} dates, "
            f"{frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}\n"
            f"  {len(names)} variables: {shown}\n"
            f"  seed {self.seed}, calibration {self.calibration_id}"
            + (" (SYNTHETIC data)" if self.synthetic else "")
            + "".join(f"\n  {note}" for note in self.notes)
        )

    @within_memory()
    def summary(self, quantiles: Sequence[float] = QUANTILES) -> pd.DataFrame:
        """The mean, standard deviation and quantiles, by variable and date."""
        if np.ndim(quantiles) != 1 or not all(
            isinstance(q, Real) and 0 <= float(q) <= 1 for q in quantiles
        ):
            raise InputError(f"quantiles must be a list of numbers from 0 to 1, not {quantiles!r}.")
        tables = {name: summarise(frame, quantiles) for name, frame in self.items()}
        return pd.concat(tables, names=["variable"])

    @within_memory()
    def changes(self) -> "ScenarioSet":
        """Changes from the date before, the first from the start: a rate's difference, and an
        index's growth as a decimal. Yearly means have no first change: the start is a quarter."""
        frames, variables = {}, {}
        for name, frame in self.items():
            variable = self._variables[name]
            before = frame.shift(fill_value=np.nan if self._averaged else self.start[name])
            frames[name] = frame / before - 1 if variable.unit == "index" else frame - before
            variables[name] = Variable(name=name, label=f"{variable.label}, change", unit="decimal")
        title = f"changes, {self._title}"
        return replace(
            self, start=self.start * np.nan, _title=title, _variables=variables, _frames=frames
        )

    @within_memory()
    def returns(self, years: int = 10) -> pd.DataFrame:
        """A row per total return, over the first `years`: its compound return a year, then the
        volatility and correlations of its yearly log returns."""
        names = total_returns(self._model, self._variables.values(), self.start, self.inputs)
        pooled = Returns(names, self._frequency, years)
        pooled.add([self[name].to_numpy().T for name in names])
        return pooled.table()

    def curve(self, date: Any = None) -> pd.Series | pd.DataFrame:
        """The yields by maturity in years: at the start, or on a date with a column per path."""
        names = dict(sorted((term, name) for name in self if (term := yield_term(name))))
        if not names:
            raise InputError("these scenarios hold no yields. Ask for some with `maturities`.")
        years = pd.Index(names, name="years")
        if date is None:
            return self.start[list(names.values())].set_axis(years)
        dates = self[names[years[0]]].index
        row = dates.get_indexer(pd.to_datetime([date], errors="coerce"))[0]
        if row < 0:
            raise InputError(f"{date!r} is none of the dates {listing(dates.date, 3)}.")
        return pd.DataFrame([self[name].iloc[row] for name in names.values()], years)

    @within_memory()
    def to_frame(self) -> pd.DataFrame:
        """A tidy table, as in a scenario file: path, date and a column per variable."""
        first = next(iter(self.values()))
        numbers = first.columns.str.removeprefix("trajectory_").astype("int64")
        keys = {"path": numbers.repeat(len(first)), "date": np.tile(first.index, len(numbers))}
        columns = {name: frame.to_numpy().T.ravel() for name, frame in self.items()}
        return pd.DataFrame(keys | columns)

    def plot(self, variable: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """A fan chart of one variable, by default the first."""
        with with_packages("plot"):
            from matplotlib import pyplot, ticker

        name = variable or next(iter(self))
        require_choice("variable", name, self)
        axes = ax or pyplot.subplots(layout="constrained")[1]
        draw_fan(axes, summarise(self[name]))
        title = self._variables[name].label + (" (synthetic data)" if self.synthetic else "")
        axes.set_title(title, parse_math=False)
        if self._variables[name].unit == "decimal":
            axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
        axes.legend(frameon=False)
        return axes


def summarise(frame: pd.DataFrame, quantiles: Sequence[float] = QUANTILES) -> pd.DataFrame:
    values: Array = frame.to_numpy()
    columns: dict[str, Any] = {"mean": values.mean(axis=1), "std": frame.std(axis=1)}
    for share, by_date in zip(quantiles, np.quantile(values, quantiles, axis=1), strict=True):
        columns[f"{100 * share:g}%"] = by_date
    return pd.DataFrame(columns, frame.index)


def draw_fan(axes: "Axes", summary: pd.DataFrame) -> None:
    """`summary` has a row per date, with the columns 5%, 25%, 50%, 75% and 95%."""
    for low, high, alpha in (("5%", "95%", 0.18), ("25%", "75%", 0.35)):
        label = f"{low} to {high} of paths"
        axes.fill_between(
            summary.index, summary[low], summary[high], color=BLUE, alpha=alpha, lw=0, label=label
        )
    axes.plot(summary.index, summary["50%"], color=BLUE, label="median")


def as_frames(
    names: Iterable[str], dates: pd.DatetimeIndex, numbers: Paths, values: Array
) -> dict[str, pd.DataFrame]:
    """Views of paths (variable, path, date), which are numbered from 0."""
    labels = pa.array(numbers + 1).cast(pa.string())  # Python would take a twentieth of the run
    columns = pd.Index(compute.binary_join_element_wise("trajectory", labels, "_").to_pandas())
    return {
        name: pd.DataFrame(paths.T, dates, columns, copy=False)
        for name, paths in zip(names, values, strict=True)
    }


def generate(request: Request) -> ScenarioSet:
    """Simulate a request in memory, and raise its warnings."""
    process, numbers, values = simulate(request)
    variables = {variable.name: variable for variable in process.variables}
    origin = request.origin
    for warning in origin.warnings:
        warn(warning.text)
    warnings = [f"warning: {text}" for text in request.warnings]
    return ScenarioSet(
        start=pd.Series({name: process.start[name] for name in variables}),
        start_date=pd.Timestamp(process.start_date),
        seed=request.seed,
        calibration_id=origin.calibration_id,
        synthetic=origin.synthetic,
        inputs=origin.inputs or {},
        notes=[*warnings, *(note.text for note in origin.notes)],
        _title=f"{request.model.label}, {request.plan.measure.replace('_', '-')}",
        _model=origin.model,
        _frequency=request.plan.frequency,
        _averaged=process.averaged,
        _variables=variables,
        _frames=as_frames(variables, future_dates(process, request.plan), numbers, values),
    )
