"""Step the satellites on the core's variables, chunk by chunk."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.chunks import CHUNK, Chunks
from ausesg.generators.economy.satellites.series import Part, Satellite

LEAST_GROWTH = 1e-6  # in a month, of a geared mix that has lost everything


def with_satellites(
    core: Chunks,
    normals: int,
    opening: int,
    indices: Container[str],
    satellites: Sequence[Satellite],
    streams: Sequence[str],
) -> Chunks:
    """The core takes the first `normals` streams. Only it has a use for the opening steps."""

    def chunks(z: Array) -> Iterator[Callable[[str], Array]]:
        carried: list[list[Array | float]] = [[p.start for p in own.parts] for own in satellites]
        trends = [_trend(own, z.shape[1] - opening) for own in satellites]
        for i, get in enumerate(core(z[:normals])):
            months = z[:, opening + i * CHUNK :][:, :CHUNK]
            chunk = _Chunk(get, indices, dict(zip(streams, months, strict=True)))
            for own, trend, starts in zip(satellites, trends, carried, strict=True):
                chunk.add(own, trend[i * CHUNK :][: CHUNK + 1], starts)
            yield chunk.get

    return chunks


def _trend(own: Satellite, months: int) -> Array:
    drift = own.drift.take(np.arange(months), mode="clip") - own.fee
    return own.intercept + np.append(0, drift.cumsum() / 12)


class _Chunk:
    """Levels (1 + month, path) and moves (month, path), each computed once."""

    def __init__(
        self, core: Callable[[str], Array], indices: Container[str], z: Mapping[str, Array]
    ) -> None:
        self.core, self.indices, self.z = core, indices, z
        self.levels: dict[str, Array] = {}
        self.moves: dict[str, Array] = {}
        self.units: dict[str, str] = {}  # of the satellites so far
        self.scratch = np.empty_like(next(iter(z.values())))

    def get(self, name: str) -> Array:
        if name not in self.units:
            return self.core(name)
        return np.exp(self.levels[name]) if self.units[name] == "index" else self.levels[name]

    def level(self, name: str) -> Array:
        if name not in self.levels:
            self.levels[name] = np.log(self.core(name)) if name in self.indices else self.core(name)
        return self.levels[name]

    def move(self, name: str) -> Array:
        if name not in self.moves:
            self.moves[name] = np.diff(self.level(name), axis=0)
        return self.moves[name]

    def add(self, own: Satellite, trend: Array, carried: list[Array | float]) -> None:
        x = np.repeat(trend[:, None], self.scratch.shape[1], axis=1)
        for name, weight in own.follows.items():
            x += weight * self.level(name)
        for i, part in enumerate(own.parts):
            g = self._summed(part, carried[i])
            carried[i] = g[-1].copy()
            x += g
        if own.unit != "index":
            x = own.value(x, self.level(own.above) if own.above else 0.0)
        self.levels[own.name], self.units[own.name] = x, own.unit
        self.moves.pop(own.name, None)

    def _summed(self, part: Part, start: Array | float) -> Array:
        g = np.zeros((len(self.scratch) + 1, self.scratch.shape[1]))
        g[0], moves = start, g[1:]

        def add(weight: float, values: Array) -> None:
            np.add(moves, np.multiply(weight, values, out=self.scratch), out=moves)

        for stream, volatility in part.shocks.items():
            add(volatility / 12**0.5, self.z[stream])
        scale = self.level(part.scale)[:-1] if part.scale else 1.0
        if part.scale:
            moves *= scale
        if part.compensated:
            moves -= scale**2 * sum(v**2 for v in part.shocks.values()) / 24
        for name, loading in part.loadings.items():
            add(loading, self.move(name))
        for name, accrual in part.accruals.items():
            add(accrual / 12, self.level(name)[:-1])
        if part.mix:
            growth = sum(weight * np.exp(self.move(name)) for name, weight in part.mix.items())
            moves += np.log(np.maximum(growth, LEAST_GROWTH))
        for t in range(1, len(g)):
            g[t] += g[t - 1] if part.keep == 1 else part.keep * g[t - 1]
        return g
