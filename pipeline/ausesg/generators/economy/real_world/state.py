"""The real-world state: linear, on fat-tailed shocks."""

from collections.abc import Iterator, Mapping
from math import erfc
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core.bounds import from_log_odds, log_odds
from ausesg.generators.core.matrices import Matrix, Vector, require_shapes
from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import CHUNK
from ausesg.generators.economy.variables import LONGEST

OPENING = 2  # steps of normals that draw a path's own means, hidden states and volatilities
FACTORS = ("short", "bend", "long", "ultimate")
KNOTS = curve.SHORT, curve.MIDDLE, curve.LONG, LONGEST
MOVED = {"long": "real_long", "breakeven": "premium"}  # the state that a readout is set by


class Clustering(Record):
    """Log volatilities: v = persistence v + loading z, from a draw with sd `spread`."""

    persistence: Vector
    spread: Vector
    loading: Matrix  # (volatility, normal)
    group: list[int]  # each shock's volatility
    recent: Vector  # each shock's log volatility today, over its usual one
    fading: float  # of that, a month


class Jumps(Record):
    """The last normal brings a surge above one threshold, and a recession below the other."""

    thresholds: Vector
    sizes: Matrix  # (surge and recession, shock)
    mean: Vector  # taken off every month
    # A recession that starts during another only tops it up: its size is times 1 - crowding . s.
    crowding: Vector | None = None
    steerable: bool = False  # conditions may change their chances

    @property
    def chances(self) -> Array:
        """A month."""
        return np.array([erfc(abs(limit) / 2**0.5) / 2 for limit in self.thresholds])


class RealWorld(Record):
    """s = transition s + impact e, where e = volatility * (cholesky z) + jumps."""

    states: list[str]
    shocks: list[str]
    state: Vector
    uncertainty: Matrix  # a path starts from state + uncertainty z
    transition: Matrix
    impact: Matrix
    cholesky: Matrix
    clustering: Clustering
    jumps: Jumps
    readouts: dict[str, Vector]
    floor: float
    softness: float
    fading: float  # a month, of the starting curve's distance from the model's shape
    ceiling: float | None = Field(default=None, gt=0)  # of the unemployment rate
    policy: Vector | None = None  # the shocks that come with a surprise in monetary policy

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        n, k, groups = len(self.states), len(self.shocks), len(self.clustering.spread)
        require_shapes(self, state=(n,), uncertainty=(n, n), transition=(n, n), impact=(n, k))
        require_shapes(self, cholesky=(k, k))
        require_shapes(self.clustering, persistence=(groups,), recent=(k,))
        require_shapes(self.clustering, loading=(groups, k + groups + 1))
        require_shapes(self.jumps, thresholds=(2,), sizes=(2, k), mean=(k,))
        if self.jumps.crowding is not None:
            require_shapes(self.jumps, crowding=(n,))
        if self.policy is not None:
            require_shapes(self, policy=(k,))
        if n + groups > OPENING * self.normals:
            raise ValueError("the opening steps hold too few normals for these states")
        if np.triu(self.cholesky, 1).any() or (self.cholesky.diagonal() <= 0).any():
            raise ValueError("cholesky is not the lower factor of a positive definite covariance")
        return self

    @property
    def normals(self) -> int:
        return self.clustering.loading.shape[1]

    def pinned(self, values: Mapping[str, float]) -> Self:
        """With these readouts starting at these values on every path."""
        state, uncertainty = self.state.copy(), self.uncertainty.copy()
        for name, value in values.items():
            row, moved = self.readouts[name], self.states.index(MOVED.get(name, name))
            state[moved] += value - row @ state
            uncertainty[moved] -= row @ uncertainty
        return self.model_copy(update={"state": state, "uncertainty": uncertainty})

    def start(self, readout: str) -> float:
        return float(self.readouts[readout] @ self.state)

    @property
    def factors(self) -> tuple[str, ...]:
        """The readouts that make the curve."""
        return (*FACTORS, "ripple") if "ripple" in self.readouts else FACTORS

    def shape(self, tau: Array) -> Array:
        """(maturity, factor): each shadow yield's weights.

        The ripple is small, and is felt between the KNOTS. Without it, a mix of four bonds could
        hedge nearly all risk and keep some of their return.
        """
        along = np.interp(np.log(tau), np.log(KNOTS), range(len(KNOTS)))
        return np.column_stack([curve.shape(tau), np.sin(np.pi * along) ** 2])[
            :, : len(self.factors)
        ]

    def level(self, readout: str, x: Array) -> Array:
        """From a readout: exp(x), or for unemployment 1 / (exp(-x) + 1 / ceiling)."""
        if readout == "unemployment" and self.ceiling:
            return from_log_odds(x, self.ceiling)
        return np.exp(x)

    def unlevel(self, readout: str, level: float) -> float:
        capped = readout == "unemployment" and self.ceiling
        return float(log_odds(level, self.ceiling) if capped else np.log(level))

    def steered(self, process: Process) -> Process:
        """With what conditions do to its normals."""
        return process

    def offset(self, readouts: dict[str, Array], first: int) -> dict[str, Array]:
        """The readouts (month, path) from month `first` on, with what views add."""
        return readouts

    def run(self, z: Array) -> Iterator[dict[str, Array]]:
        """From normals (stream, step, path), each chunk's readouts (1 + month, path), which the
        next chunk overwrites."""
        (n, k), paths, cluster = self.impact.shape, z.shape[2], self.clustering
        opening = z[:, :OPENING].swapaxes(0, 1).reshape(-1, paths)
        v = cluster.spread[:, None] * opening[n : n + len(cluster.spread)]
        weights = np.hstack([self.transition, self.impact])
        moving = 1 + np.flatnonzero((weights != np.eye(n, n + k)).any(axis=1))[-1]  # then the means
        # Each month has the rows (s, e), so that a step is one product.
        rows = np.empty((CHUNK + 1, n + k, paths))
        rows[0, :n] = self.state[:, None] + self.uncertainty @ opening[:n]
        rows[1:, moving:n] = rows[0, moving:n]
        for first in range(0, z.shape[1] - OPENING, CHUNK):
            normals = z[:, OPENING + first :][:, :CHUNK].swapaxes(0, 1)
            months = len(normals)
            v = self._shocks(normals, v, first, rows[:months, n:])
            for t, struck in enumerate(normals[:, -1] < self.jumps.thresholds[1]):
                self._start_recessions(rows[t], np.flatnonzero(struck))
                np.matmul(weights[:moving], rows[t], out=rows[t + 1, :moving])
            states = rows[: months + 1].swapaxes(0, 1)
            yield self.offset(
                {name: _read(states, row) for name, row in self.readouts.items()}, first
            )
            rows[0, :n] = rows[months, :n]

    def _shocks(self, z: Array, v: Array, first: int, e: Array) -> Array:
        """Fill e (month, shock, path), and return the log volatilities after the last month."""
        cluster, jumps, k = self.clustering, self.jumps, len(self.shocks)
        recent = np.exp(
            np.outer(cluster.fading ** np.arange(first, first + len(z)), cluster.recent)
        )
        np.matmul(recent[:, :, None] * self.cholesky, z[:, :k], out=e)
        logs = cluster.loading @ z
        for now in logs:
            now += cluster.persistence[:, None] * v
            v = now
        # A shock's covariance with its own log volatility would otherwise give it a mean.
        bias = recent * (self.cholesky * cluster.loading[cluster.group, :k]).sum(axis=1)
        volatility = np.exp(logs - cluster.spread[:, None] ** 2)  # whose square has mean 1
        for i, group in enumerate(cluster.group):
            if bias[0, i]:
                e[:, i] -= bias[:, i, None]
            e[:, i] *= volatility[:, group]
            if jumps.mean[i]:
                e[:, i] -= jumps.mean[i]
        month, path = np.nonzero(z[:, -1] > jumps.thresholds[0])
        e[month, :, path] += jumps.sizes[0]
        return v

    def _start_recessions(self, rows: Array, paths: NDArray[np.intp]) -> None:
        """Add them to this month's shocks, on these paths. The rows are (s, e)."""
        n, crowding = len(self.states), self.jumps.crowding
        room = 1 if crowding is None else 1 - crowding @ rows[:n, paths]
        rows[n:, paths] += self.jumps.sizes[1][:, None] * room


def _read(states: Array, weights: Array) -> Array:
    """Most readouts are one state, and need no copy."""
    used = np.flatnonzero(weights)
    if len(used) == 1 and weights[used[0]] == 1:
        return states[used[0]]
    return np.tensordot(weights[used], states[used], 1)
