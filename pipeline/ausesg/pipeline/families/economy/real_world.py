"""From the estimated core to the real-world model, with the risk that history only hints at.

This adds what "The shocks" describes in docs/economy.md: the widening of the ordinary shocks, their
clustered volatility, and the rare events.
"""

import numpy as np
from scipy.special import ndtri

from ausesg.generators.core.matrices import lower_factor
from ausesg.generators.economy.real_world.events import Jumps
from ausesg.generators.economy.real_world.state import Clustering, RealWorld
from ausesg.pipeline.families.economy.estimation.equations import IMPACT, transition
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.families.economy.estimation.posterior import Core
from ausesg.pipeline.families.economy.estimation.shocks import Events, shock_vector, stated_events
from ausesg.pipeline.families.economy.estimation.states import READOUTS, SHOCKS, STATES, s
from ausesg.pipeline.settings.economy import Economy, Tails

VOLATILITY_GROUPS = ("markets", "policy", "rates", "activity", "prices")
# The recessions already widen the markets' shocks, and the surges inflation's.
UNWIDENED_GROUPS = ("markets", "prices")
RECENT_VOLATILITY_HALF_LIFE_MONTHS = 48.0  # of today's unusual volatility
CURVE_RESIDUAL_HALF_LIFE_MONTHS = 60.0  # of the starting curve's distance from the model's shape


def real_world(core: Core, settings: Economy, history: History) -> RealWorld:
    """The model that starts where the filter ends. A level seen only as a mean is uncertain."""
    eigenvalues, eigenvectors = np.linalg.eigh(core.state_covariance)
    covariance_root = (eigenvectors * np.sqrt(eigenvalues.clip(0))) @ eigenvectors.T
    is_unwidened = [shock.group in UNWIDENED_GROUPS for shock in SHOCKS.values()]
    widening = np.where(is_unwidened, 1, settings.tails.widening)
    model = RealWorld(
        states=list(STATES),
        shocks=list(SHOCKS),
        state=core.state,
        uncertainty=covariance_root,
        transition=transition(core.coefficients),
        impact=IMPACT,
        cholesky=widening[:, None] * lower_factor(core.Sigma),
        clustering=_clustering(core, settings.tails),
        jumps=_jumps(stated_events(settings)),
        readouts=READOUTS,
        floor=history.floor,
        softness=settings.softness,
        fading=0.5 ** (1 / CURVE_RESIDUAL_HALF_LIFE_MONTHS),
        ceiling=history.ceiling,
        policy=shock_vector("policy", settings.policy),
    )
    # No data show the ultimate forward rate, so it starts at its long-run mean:
    # f = pi_bar + l_bar + s_bar / 2.
    ultimate_forward = (s.mean_inflation + s.mean_real_rate + s.mean_spread / 2) @ core.state
    return model.pinned({"ultimate": ultimate_forward})


def _clustering(core: Core, tails: Tails) -> Clustering:
    """Each group's log volatility, v_t = phi v_(t-1) + nu sqrt(1 - phi^2) eta_t.

    A month's normals are one for each shock, then one for each group, and then one for the events.
    The standard normal eta_t is the group's own, but for the two groups that have leverage.
    """
    nu, half_life = np.array([getattr(tails, group) for group in VOLATILITY_GROUPS]).T
    phi = 0.5 ** (1 / half_life)
    shock_count = len(SHOCKS)
    group_count = len(VOLATILITY_GROUPS)
    eta = np.eye(group_count, shock_count + group_count + 1, k=shock_count)  # (group, normal)
    cholesky = lower_factor(core.Sigma)
    for group, shock, correlation in (
        ("markets", "ASX200", tails.leverage),
        ("prices", "inflation_cycle", tails.inflation_leverage),
    ):
        row = VOLATILITY_GROUPS.index(group)
        shock_weights = cholesky[list(SHOCKS).index(shock)]
        eta[row] *= (1 - correlation**2) ** 0.5
        eta[row, :shock_count] = correlation * shock_weights / np.linalg.norm(shock_weights)
    return Clustering(
        persistence=phi,
        spread=nu,
        loading=(nu * np.sqrt(1 - phi**2))[:, None] * eta,
        group=[VOLATILITY_GROUPS.index(shock.group) for shock in SHOCKS.values()],
        recent=np.log(core.recent_volatility),
        fading=0.5 ** (1 / RECENT_VOLATILITY_HALF_LIFE_MONTHS),
    )


def _jumps(events: Events) -> Jumps:
    """The surge, and a recession of each depth d.

    A recession's shocks are times d (1 - (R_bar + R) / d_max). That is stored as two factors:
    d room in its size, and 1 - R / (d_max room) as its crowding, where room = 1 - R_bar / d_max.
    """
    surge, recession = events.sizes
    surge_chance, recession_chance = events.chances
    depths = events.depths
    this_deep_or_deeper = np.full(len(depths), recession_chance / len(depths)).cumsum()[::-1]
    # Their quantiles are finite even for a chance of zero.
    tails = ndtri(np.array([surge_chance, *this_deep_or_deeper]).clip(1e-300))
    return Jumps(
        thresholds=np.array([-tails[0], *tails[1:]]),
        sizes=np.vstack([surge, np.outer(depths * events.room, recession)]),
        mean=events.expected_amounts @ events.sizes,
        crowding=s.recession / (depths.max() * events.room),
    )
