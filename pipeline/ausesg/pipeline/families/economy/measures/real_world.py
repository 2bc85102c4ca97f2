"""From the estimated core to the real-world model, with the risk that history only hints at."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri

from ausesg.basics.errors import require_choice
from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import Clustering, Jumps, RealWorld
from ausesg.pipeline.families.economy.estimation.equations import (
    IMPACT,
    READOUTS,
    SHOCKS,
    STATES,
    s,
    transition,
)
from ausesg.pipeline.families.economy.estimation.posterior import Core
from ausesg.pipeline.settings.economy import Economy, Tails

GROUPS = ("markets", "policy", "rates", "activity")
# Half-lives in months: of today's unusual volatility, and of the starting curve's distance from
# the model's shape.
RECENT, RESIDUAL = 48.0, 60.0


def real_world(core: Core, settings: Economy, floor: float) -> RealWorld:
    """It starts where the filter ends: a level that is known only as a mean is still uncertain."""
    values, vectors = np.linalg.eigh(core.covariance)
    uncertainty = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    # The slumps already widen the markets' shocks, and the surges inflation's.
    spared = [group == "markets" or "inflation" in name for name, (_, group) in SHOCKS.items()]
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
        jumps=_jumps(settings.tails),
        readouts=READOUTS,
        floor=floor,
        softness=settings.softness,
        fading=0.5 ** (1 / RESIDUAL),
    )
    return model.pinned(
        {"ultimate": (s.mean_inflation + s.mean_real_rate + s.mean_spread / 2) @ core.state}
    )


def _clustering(core: Core, tails: Tails) -> Clustering:
    k, (spread, half_life) = len(SHOCKS), np.array([getattr(tails, name) for name in GROUPS]).T
    persistence = 0.5 ** (1 / half_life)
    loading = np.eye(len(GROUPS), k + len(GROUPS) + 1, k)
    # The first normal is the shares' own.
    loading[0, [0, k]] = tails.leverage, (1 - tails.leverage**2) ** 0.5
    return Clustering(
        persistence=persistence,
        spread=spread,
        loading=(spread * np.sqrt(1 - persistence**2))[:, None] * loading,
        group=[GROUPS.index(group) for _, group in SHOCKS.values()],
        recent=np.log(core.recent),
        fading=0.5 ** (1 / RECENT),
    )


def _jumps(tails: Tails) -> Jumps:
    def sizes(key: str, stated: Mapping[str, float]) -> Array:
        for name in stated:
            require_choice(f"params.yaml: economy.tails.{key}", name, SHOCKS)
        return np.array([stated.get(name, 0.0) for name in SHOCKS])

    chances = np.array([tails.surges_a_century, tails.slumps_a_century]) / 1200
    both = np.array([sizes("surge", tails.surge), sizes("slump", tails.slump)])
    thresholds = ndtri(chances.clip(1e-300)) * [-1, 1]
    return Jumps(thresholds=thresholds, sizes=both, mean=chances @ both)
