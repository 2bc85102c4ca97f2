"""Satellites: series that move with the economy, have shocks of their own, and feed nothing back.
Users' assets, added series, spreads and credit funds are all this.

A driver is any variable before it. Its level L is an index's log, or a rate itself. In month t:

    x = intercept + (drift - fee, summed to t) / 12 + follows . L + the sum of its parts' g
    g = keep g + loadings . dL + accruals . L(t - 1) / 12 + ln(mix . exp(dL)) + shocks . z / 12^0.5
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from math import exp, inf, log
from typing import Literal, Self

import numpy as np
from pydantic import Field

from ausesg.basics.schema import Record
from ausesg.generators.core.bounds import from_log_odds
from ausesg.generators.core.matrices import Vector
from ausesg.generators.core.variables import Array, Variable
from ausesg.generators.economy.chunks import MONTHS_A_CHUNK, Chunk, Chunks

CREDIT = {"spread_A": "corporate_bonds_A", "spread_BBB": "corporate_bonds_BBB"}  # and their funds
LEAST_MONTHLY_GROWTH = 1e-6  # of a geared mix that has lost everything


class Part(Record):
    """A running sum of monthly moves, of which it keeps this much from one month to the next."""

    keep: float = Field(default=1.0, ge=0, le=1)
    start: float = 0.0
    loadings: dict[str, float] = Field(default_factory=dict)
    accruals: dict[str, float] = Field(default_factory=dict)
    mix: dict[str, float] = Field(default_factory=dict)
    shocks: dict[str, float] = Field(default_factory=dict)  # volatilities a year, by stream
    scale: str | None = None  # the shocks are times this rate, as it was at the month's start
    compensated: bool = False  # less half their variance, so that they leave the mean alone


class Satellite(Variable):
    """Its value is exp(x) or x, as `value` gives it."""

    on_request: bool = False
    link: Literal["log", "level"] = "log"
    ceiling: float | None = Field(default=None, gt=0)  # of exp(x)
    above: str | None = None  # it exceeds this rate, by the share exp(x) of it
    intercept: float = 0.0
    drift: Vector = Field(default=[0.0], validate_default=True)  # by month; the last repeats
    fee: float = 0.0
    follows: dict[str, float] = Field(default_factory=dict)
    parts: list[Part] = Field(default_factory=list)

    @property
    def variable(self) -> Variable:
        return Variable(name=self.name, label=self.label, unit=self.unit)

    @property
    def drivers(self) -> set[str]:
        names = [*self.follows, self.above]
        for part in self.parts:
            names += [*part.loadings, *part.accruals, *part.mix, part.scale]
        return {name for name in names if name}

    @property
    def with_base(self) -> list[str]:
        """Its name, and that of any rate that it lies above."""
        return [self.name, self.above] if self.above else [self.name]

    def monthly_drift(self, months: int) -> Array:
        return self.drift.take(np.arange(months), mode="clip")

    def trend(self, months: int) -> Array:
        """(1 + month): intercept + (drift - fee, summed) / 12."""
        after_fee = self.monthly_drift(months) - self.fee
        return self.intercept + np.append(0, after_fee.cumsum() / 12)

    def value(self, x: Array, above: Array | float = 0.0) -> Array:
        """Under a ceiling, exp(x) becomes 1 / (exp(-x) + 1 / ceiling)."""
        if self.link == "level":
            return x
        y = from_log_odds(x, self.ceiling) if self.ceiling else np.exp(x)
        return above * (1 + y) if self.above else y

    def state(self, value: Array | float, above: Array | float = 0.0) -> Array:
        """The x behind a value."""
        y = np.asarray(value / above - 1 if self.above else value)
        if self.link == "level":
            return y
        return -np.log(1 / y - 1 / self.ceiling) if self.ceiling else np.log(y)

    def limits(self, above: float = 0.0) -> tuple[float, float]:
        """Its value lies between these."""
        if self.link == "level":
            return -inf, inf
        most = self.ceiling or inf
        return (above, above * (1 + most)) if self.above else (0.0, most)

    def started(self, move: float) -> Self:
        """With x starting this much higher. Unless its first part lasts, that fades."""
        first = self.parts[0].model_copy(update={"start": self.parts[0].start + move})
        return self.model_copy(update={"parts": [first, *self.parts[1:]]})

    def payout(self, payouts: Mapping[str, float]) -> float:
        """Under the risk-neutral measure: its fee, and what the assets in it pay out."""
        holdings = [self.follows, *(part.mix for part in self.parts)]
        return self.fee + sum(inherited_payout(weights, payouts) for weights in holdings)


def inherited_payout(weights: Mapping[str, float], payouts: Mapping[str, float]) -> float:
    """A mix's discounted value shrinks each month by the weighted mean of exp(-q / 12)."""
    change = sum(weight * (exp(-payouts[name] / 12) - 1) for name, weight in weights.items())
    return -12 * log(1 + change)


def own_stream(name: str) -> str:
    """Named for its series, so that adding one leaves the others' random numbers alone."""
    return f"economy.series.{name}"


def streams_of(satellites: Iterable[Satellite]) -> list[str]:
    parts = [part for satellite in satellites for part in satellite.parts]
    return [stream for part in parts for stream in part.shocks]


def satellites_behind(names: Iterable[str], satellites: Sequence[Satellite]) -> list[Satellite]:
    """Those that these variables need, in order. One may take the name of an earlier variable."""
    wanted = set(names)
    latest_first = []
    for satellite in reversed(satellites):
        if satellite.name in wanted:
            latest_first.append(satellite)
            wanted = (wanted - {satellite.name}) | satellite.drivers
    return latest_first[::-1]


def shift_to(satellite: Satellite, paths: Mapping[str, Array], means: Array) -> Array:
    """What to add to x at each date, so that a rate has these means over the paths (date, path)."""
    values = paths[satellite.name]
    above = paths[satellite.above] if satellite.above else np.ones_like(values)
    mean_above = above.mean(axis=1)
    x = satellite.state(values, above)
    shift = np.zeros(len(means))
    for _ in range(12):  # each round takes off most of the miss
        reached = satellite.value(x + shift[:, None], above).mean(axis=1)
        shift += satellite.state(means, mean_above) - satellite.state(reached, mean_above)
    return shift


def with_satellites(
    core_chunks: Chunks,
    satellites: Sequence[Satellite],
    streams: Sequence[str],
    core_stream_count: int,
    opening_steps: int,
    core_indices: Container[str],
) -> Chunks:
    """The core takes the first streams. Only it has a use for the opening steps."""

    def step(normals: Array) -> Iterator[Chunk]:
        monthly_normals = normals[:, opening_steps:]
        trends = [satellite.trend(monthly_normals.shape[1]) for satellite in satellites]
        last_sums: list[list[Array | float]] = [
            [part.start for part in satellite.parts] for satellite in satellites
        ]
        for number, core_chunk in enumerate(core_chunks(normals[:core_stream_count])):
            first = number * MONTHS_A_CHUNK
            end = first + MONTHS_A_CHUNK
            by_stream = dict(zip(streams, monthly_normals[:, first:end], strict=True))
            variables = _Variables(core_chunk, core_indices, by_stream)
            for satellite, trend, sums in zip(satellites, trends, last_sums, strict=True):
                variables.add(satellite, trend[first : end + 1], sums)
            yield variables.get

    return step


class _Variables:
    """One chunk's variables, the core's and then each satellite's as it is added."""

    def __init__(
        self, core: Chunk, core_indices: Container[str], normals: Mapping[str, Array]
    ) -> None:
        self.core = core
        self.core_indices = core_indices
        self.normals = normals  # z (month, path), by stream
        self.levels: dict[str, Array] = {}  # L (1 + month, path)
        self.moves: dict[str, Array] = {}  # dL (month, path)
        self.units: dict[str, str] = {}  # of the satellites so far
        self.scratch = np.empty_like(next(iter(normals.values())))

    def get(self, name: str) -> Array:
        if name not in self.units:
            return self.core(name)
        return np.exp(self.levels[name]) if self.units[name] == "index" else self.levels[name]

    def add(self, satellite: Satellite, trend: Array, last_sums: list[Array | float]) -> None:
        """x = trend + follows . L + the parts' g. `last_sums` carries each g to the next chunk."""
        x = np.repeat(trend[:, None], self.scratch.shape[1], axis=1)
        for name, weight in satellite.follows.items():
            x += weight * self._level(name)
        for number, part in enumerate(satellite.parts):
            g = self._sum_of(part, last_sums[number])
            last_sums[number] = g[-1].copy()
            x += g
        if satellite.unit == "index":
            self.levels[satellite.name] = x
        else:
            above = self._level(satellite.above) if satellite.above else 0.0
            self.levels[satellite.name] = satellite.value(x, above)
        self.units[satellite.name] = satellite.unit
        self.moves.pop(satellite.name, None)  # those of a variable whose name it has taken

    def _sum_of(self, part: Part, start: Array | float) -> Array:
        """g (1 + month, path), by the equation at the top of this file."""
        months, paths = self.scratch.shape
        g = np.zeros((1 + months, paths))
        g[0] = start
        moves = g[1:]

        def add_term(weight: float, values: Array) -> None:
            """moves += weight * values, without a new array."""
            np.multiply(weight, values, out=self.scratch)
            np.add(moves, self.scratch, out=moves)

        for stream, volatility in part.shocks.items():
            add_term(volatility / 12**0.5, self.normals[stream])
        scale: Array | float = 1.0
        if part.scale:
            scale = self._level(part.scale)[:-1]
            moves *= scale
        if part.compensated:
            yearly_variance = sum(volatility**2 for volatility in part.shocks.values())
            moves -= scale**2 * yearly_variance / 24
        for name, loading in part.loadings.items():
            add_term(loading, self._move(name))
        for name, accrual in part.accruals.items():
            add_term(accrual / 12, self._level(name)[:-1])
        if part.mix:
            growth = sum(weight * np.exp(self._move(name)) for name, weight in part.mix.items())
            moves += np.log(np.maximum(growth, LEAST_MONTHLY_GROWTH))

        for t in range(1, len(g)):
            g[t] += g[t - 1] if part.keep == 1 else part.keep * g[t - 1]
        return g

    def _level(self, name: str) -> Array:
        if name not in self.levels:
            values = self.core(name)
            self.levels[name] = np.log(values) if name in self.core_indices else values
        return self.levels[name]

    def _move(self, name: str) -> Array:
        if name not in self.moves:
            self.moves[name] = np.diff(self._level(name), axis=0)
        return self.moves[name]
