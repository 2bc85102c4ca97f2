"""From the estimated core to the real-world model, with the risk that history only hints at."""

import numpy as np
from scipy.special import ndtri

from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.economy.real_world.state import Clustering, Jumps, RealWorld
from ausesg.pipeline.families.economy.estimation.equations import (
    IMPACT,
    READOUTS,
    SHOCKS,
    STATES,
    s,
    transition,
)
from ausesg.pipeline.families.economy.estimation.events import Events, events, shock_vector
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.families.economy.estimation.posterior import Core
from ausesg.pipeline.settings.economy import Economy, Tails

GROUPS = ("markets", "policy", "rates", "activity", "prices")
# Half-lives in months: of today's unusual volatility, and of the starting curve's distance from
# the model's shape.
RECENT, RESIDUAL = 48.0, 60.0


def real_world(core: Core, settings: Economy, history: History) -> RealWorld:
    """It starts where the filter ends: a level that is known only as a mean is still uncertain."""
    values, vectors = np.linalg.eigh(core.covariance)
    uncertainty = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    # The slumps already widen the markets' shocks, and the surges inflation's.
    spared = [group in ("markets", "prices") for _, group in SHOCKS.values()]
    widening = np.where(spared, 1, settings.tails.widening)
    model = RealWorld(
        states=list(STATES),
        shocks=list(SHOCKS),
        state=core.state,
        uncertainty=uncertainty,
        transition=transition(core.coefficients),
        impact=IMPACT,
        cholesky=widening[:, None] * lower_factor(core.Sigma),
        clustering=_clustering(core, settings.tails),
        jumps=_jumps(events(settings)),
        readouts=READOUTS,
        floor=history.floor,
        softness=settings.softness,
        fading=0.5 ** (1 / RESIDUAL),
        ceiling=history.ceiling,
        policy=shock_vector("policy", settings.policy),
    )
    return model.pinned(
        {"ultimate": (s.mean_inflation + s.mean_real_rate + s.mean_spread / 2) @ core.state}
    )


def _clustering(core: Core, tails: Tails) -> Clustering:
    k, (spread, half_life) = len(SHOCKS), np.array([getattr(tails, name) for name in GROUPS]).T
    persistence = 0.5 ** (1 / half_life)
    loading = np.eye(len(GROUPS), k + len(GROUPS) + 1, k)
    # The markets' volatility moves with the shock to shares, and prices' with that to inflation.
    L = lower_factor(core.Sigma)
    for group, shock, tie in (
        ("markets", "ASX200", tails.leverage),
        ("prices", "inflation_cycle", tails.inflation_leverage),
    ):
        row, own = loading[GROUPS.index(group)], L[list(SHOCKS).index(shock)]
        row *= (1 - tie**2) ** 0.5
        row[:k] = tie * own / np.linalg.norm(own)
    return Clustering(
        persistence=persistence,
        spread=spread,
        loading=(spread * np.sqrt(1 - persistence**2))[:, None] * loading,
        group=[GROUPS.index(group) for _, group in SHOCKS.values()],
        recent=np.log(core.recent),
        fading=0.5 ** (1 / RECENT),
    )


def _jumps(rare: Events) -> Jumps:
    """A recession's size is 1 - r = (1 - usual) (1 - (r - usual) / (1 - usual))."""
    room = 1 - rare.usual_recession
    return Jumps(
        thresholds=ndtri(rare.chances.clip(1e-300)) * [-1, 1],
        sizes=rare.sizes * [[1], [room]],
        mean=rare.expected @ rare.sizes,
        crowding=s.recession / room,
        steerable=True,
    )
