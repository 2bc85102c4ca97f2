"""The real-world state s, which is linear in fat-tailed shocks e. Each month:

    s = transition s + impact e
    e = sigma * (C z) + I_surge J_surge + I_recession (1 - crowding . s) J_recession - their mean

z holds independent standard normals, and I is 1 in a month when that event starts. events.py
draws them, and gives J_recession its depth. The manual's equations for inflation, rates, houses and
the rest are the rows of `transition` and `impact`. The fit writes them, in
pipeline/families/economy/estimation/equations.py.
"""

from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core.bounds import from_log_odds, log_odds
from ausesg.generators.core.matrices import Matrix, Vector, require_shapes
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.chunks import MONTHS_A_CHUNK
from ausesg.generators.economy.real_world.events import RECESSIONS, SURGE, Jumps
from ausesg.generators.economy.variables import LONGEST_MATURITY

OPENING_STEPS = 2  # of normals, which draw a path's own means, hidden states and volatilities
CURVE_FACTORS = ("short", "bend", "long", "ultimate")  # "bend" is the curvature
RIPPLE_KNOTS = curve.SHORT_TERM, curve.MIDDLE_TERM, curve.LONG_TERM, LONGEST_MATURITY
STATE_BEHIND = {"long": "real_long", "breakeven": "premium"}  # others have the readout's name


class Clustering(Record):
    """Each group of shocks has a log volatility v = persistence v + loading z.

    It starts from a draw with the standard deviation `spread`, and sigma = exp(v - spread^2).
    """

    persistence: Vector  # the manual's phi, by group
    spread: Vector  # the manual's nu
    loading: Matrix  # (group, normal)
    group: list[int]  # of each shock
    recent: Vector  # each shock's log volatility today, over its usual one
    fading: float  # of that, a month


class RealWorld(Record):
    """s = transition s + impact e, where e = volatility * (cholesky z) + jumps."""

    states: list[str]
    shocks: list[str]
    state: Vector
    uncertainty: Matrix  # a path starts from state + uncertainty z
    transition: Matrix
    impact: Matrix
    cholesky: Matrix  # C
    clustering: Clustering
    jumps: Jumps
    readouts: dict[str, Vector]  # weights on the states, such as those that give the CPI's log
    floor: float  # under yields
    softness: float
    fading: float  # a month, of the starting curve's distance from the model's shape
    ceiling: float | None = Field(default=None, gt=0)  # of the unemployment rate
    policy: Vector | None = None  # the shocks that come with a surprise in monetary policy

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        n = len(self.states)
        k = len(self.shocks)
        groups = len(self.clustering.spread)
        require_shapes(self, state=(n,), uncertainty=(n, n), transition=(n, n), impact=(n, k))
        require_shapes(self, cholesky=(k, k))
        require_shapes(self.clustering, persistence=(groups,), recent=(k,))
        require_shapes(self.clustering, loading=(groups, k + groups + 1))
        require_shapes(self.jumps, sizes=(len(self.jumps.thresholds), k), mean=(k,))
        if self.jumps.crowding is not None:
            require_shapes(self.jumps, crowding=(n,))
        if self.policy is not None:
            require_shapes(self, policy=(k,))
        if n + groups > OPENING_STEPS * self.normals:
            raise ValueError("the opening steps hold too few normals for these states")
        if np.triu(self.cholesky, 1).any() or (self.cholesky.diagonal() <= 0).any():
            raise ValueError("cholesky is not the lower factor of a positive definite covariance")
        return self

    @property
    def normals(self) -> int:
        """How many a step takes: one for each shock, one for each group, and one for the events."""
        return self.clustering.loading.shape[1]

    def event_normals(self, normals: Array) -> Array:
        """A view (month, path) of the events' normals, among all (stream, step, path)."""
        return normals[self.normals - 1, OPENING_STEPS:]

    def run(self, normals: Array) -> Iterator[dict[str, Array]]:
        """From normals (stream, step, path), each chunk's readouts (1 + month, path), which the
        next chunk overwrites."""
        state_count, shock_count = self.impact.shape
        # A month has the rows (s, e), so that a step is one product with (transition, impact).
        rows = np.empty((MONTHS_A_CHUNK + 1, state_count + shock_count, normals.shape[2]))
        states, shocks = np.split(rows, [state_count], axis=1)
        weights = np.hstack([self.transition, self.impact])
        moving = _moving_state_count(weights)

        states[0], log_volatilities = self._draw_start(normals[:, :OPENING_STEPS])
        states[1:, moving:] = states[0, moving:]
        monthly_normals = normals[:, OPENING_STEPS:].swapaxes(0, 1)
        for first_month in range(0, len(monthly_normals), MONTHS_A_CHUNK):
            z = monthly_normals[first_month : first_month + MONTHS_A_CHUNK]
            months = len(z)
            log_volatilities = self._step_log_volatilities(z, log_volatilities)
            self._fill_ordinary_shocks(shocks[:months], z, log_volatilities, first_month)
            self.jumps.add_surges(shocks[:months], z[:, -1])
            for t in range(months):
                self.jumps.add_recessions(shocks[t], z[t, -1], states[t])
                np.matmul(weights[:moving], rows[t], out=states[t + 1, :moving])
            by_state = states[: months + 1].swapaxes(0, 1)
            yield {name: _read_out(row, by_state) for name, row in self.readouts.items()}
            states[0] = states[months]

    def _draw_start(self, opening: Array) -> tuple[Array, Array]:
        """Each path's first states (state, path) and log volatilities (1, group, path)."""
        z = opening.swapaxes(0, 1).reshape(-1, opening.shape[2])
        spread = self.clustering.spread
        for_states, for_volatilities = np.split(z, [len(self.states)])
        states = self.state[:, None] + self.uncertainty @ for_states
        log_volatilities = spread[:, None] * for_volatilities[: len(spread)]
        return states, log_volatilities[None]

    def _step_log_volatilities(self, z: Array, earlier: Array) -> Array:
        """v (month, group, path), from the last of the earlier months' on."""
        log_volatilities = self.clustering.loading @ z
        last_month = earlier[-1]
        for this_month in log_volatilities:
            this_month += self.clustering.persistence[:, None] * last_month
            last_month = this_month
        return log_volatilities

    def _fill_ordinary_shocks(
        self, shocks: Array, z: Array, log_volatilities: Array, first_month: int
    ) -> None:
        """shocks (month, shock, path) = sigma * recent_size * (C z), less all the means."""
        clustering = self.clustering
        shock_count = len(self.shocks)
        # A shock that has lately been larger than usual starts so.
        still_felt = clustering.fading ** np.arange(first_month, first_month + len(z))
        recent_size = np.exp(np.outer(still_felt, clustering.recent))  # (month, shock)
        np.matmul(recent_size[:, :, None] * self.cholesky, z[:, :shock_count], out=shocks)

        # A shock x that covaries with its log volatility v would have a mean, as for normals
        # E[x exp(v)] = Cov(x, v) E[exp(v)]. So that covariance is taken off x.
        v_loadings = clustering.loading[clustering.group, :shock_count]
        covariance_with_v = (self.cholesky * v_loadings).sum(axis=1)
        bias = recent_size * covariance_with_v
        sigma = np.exp(log_volatilities - clustering.spread[:, None] ** 2)  # its square has mean 1
        for shock, group in enumerate(clustering.group):  # skipping the zeros saves time
            if bias[0, shock]:
                shocks[:, shock] -= bias[:, shock, None]
            shocks[:, shock] *= sigma[:, group]
            if self.jumps.mean[shock]:
                shocks[:, shock] -= self.jumps.mean[shock]

    def start(self, readout: str) -> float:
        return float(self.readouts[readout] @ self.state)

    def pinned(self, starts: Mapping[str, float]) -> Self:
        """With these readouts starting at these values on every path."""
        state = self.state.copy()
        uncertainty = self.uncertainty.copy()
        for name, start in starts.items():
            weights = self.readouts[name]
            moved = self.states.index(STATE_BEHIND.get(name, name))
            state[moved] += start - weights @ state
            uncertainty[moved] -= weights @ uncertainty
        return self.model_copy(update={"state": state, "uncertainty": uncertainty})

    @property
    def factors(self) -> tuple[str, ...]:
        """The readouts that make the curve."""
        return (*CURVE_FACTORS, "ripple") if "ripple" in self.readouts else CURVE_FACTORS

    def shape(self, terms: Array) -> Array:
        """(maturity, factor): each shadow yield's weights.

        The ripple is small, and is felt between its knots. Without it, a mix of four bonds could
        hedge nearly all risk and keep some of their return.
        """
        among_knots = np.interp(np.log(terms), np.log(RIPPLE_KNOTS), range(len(RIPPLE_KNOTS)))
        on_ripple = np.sin(np.pi * among_knots) ** 2
        weights = np.column_stack([curve.shape(terms), on_ripple])
        return weights[:, : len(self.factors)]

    def level(self, readout: str, x: Array) -> Array:
        """From a readout: exp(x), or for unemployment 1 / (exp(-x) + 1 / ceiling)."""
        if readout == "unemployment" and self.ceiling:
            return from_log_odds(x, self.ceiling)
        return np.exp(x)

    def readout_at(self, readout: str, level: float) -> float:
        """The inverse of `level`."""
        if readout == "unemployment" and self.ceiling:
            return float(log_odds(level, self.ceiling))
        return float(np.log(level))


def _moving_state_count(weights: Array) -> int:
    """The states after so many are a path's long-run means, which a step leaves as they are."""
    moves = (weights != np.eye(*weights.shape)).any(axis=1)
    return 1 + np.flatnonzero(moves)[-1]


def _read_out(weights: Array, states: Array) -> Array:
    """weights . states. Most readouts are one state, and need no copy."""
    used = np.flatnonzero(weights)
    if len(used) == 1 and weights[used[0]] == 1:
        return states[used[0]]
    return np.tensordot(weights[used], states[used], 1)


def moments(world: RealWorld, months: int) -> tuple[Array, Array]:
    """The readouts' means (1 + month, readout) and covariances, in closed form.

    The state's mean s and covariance P step as s = F s and P = F P F' + impact Var(e) impact'.
    """
    clustering, jumps = world.clustering, world.jumps
    readouts = np.array(list(world.readouts.values()))
    ordinary_covariance = world.cholesky @ world.cholesky.T
    crowding = np.zeros(len(world.states)) if jumps.crowding is None else jumps.crowding
    # On average, a recession under way takes this much off the next one.
    chances = jumps.chances
    recession_impact = world.impact @ (chances[RECESSIONS] @ jumps.sizes[RECESSIONS])
    F = world.transition - np.outer(recession_impact, crowding)

    s = world.state
    P = world.uncertainty @ world.uncertainty.T
    means, covariances = [], []
    for month in range(months + 1):
        means.append(readouts @ s)
        covariances.append(readouts @ P @ readouts.T)
        recent_size = np.exp(clustering.recent * clustering.fading**month)
        mean_square_room = np.full(len(chances), (1 - crowding @ s) ** 2 + crowding @ P @ crowding)
        mean_square_room[SURGE] = 1
        jump_squares = (jumps.sizes.T * chances * mean_square_room) @ jumps.sizes
        jump_covariance = jump_squares - np.outer(jumps.mean, jumps.mean)
        covariance = ordinary_covariance * np.outer(recent_size, recent_size) + jump_covariance
        s = F @ s
        P = F @ P @ F.T + world.impact @ covariance @ world.impact.T
    return np.array(means), np.array(covariances)
