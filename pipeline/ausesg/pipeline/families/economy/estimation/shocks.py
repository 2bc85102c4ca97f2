"""The two kinds of shock: what is assumed of them, and what the data add.

The ordinary shocks have the monthly covariance Sigma, which each round steps towards the data.

The rare events are inflation surges and recessions, which the settings call slumps. Each round
dates them, and tells the filter, so that they stay out of the ordinary volatility.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ausesg.basics.errors import require_choice
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.kalman import PastJumps, Smoothed
from ausesg.pipeline.families.economy.estimation.states import SHOCKS
from ausesg.pipeline.settings.economy import Economy, Trends

PRIOR_CORRELATIONS = {  # those of all other pairs are 0
    ("ASX200", "world_shares"): 0.55,
    ("ASX200", "AUD"): 0.3,
    ("world_shares", "AUD"): -0.3,
    ("long", "short"): 0.3,
    ("long", "bend"): 0.4,
    ("long", "premium"): 0.4,
    ("long", "inflation_cycle"): 0.2,
    ("short", "growth_cycle"): 0.2,
    ("ASX200", "growth_cycle"): 0.3,
    ("ASX200", "house_cycle"): 0.2,
}
# What the priors are worth, in months of data.
VOLATILITY_PRIOR_MONTHS = 2.0
CORRELATION_PRIOR_MONTHS = 18.0
# A hidden cycle's volatility is at most this many times its prior, so that noisy data cannot pass
# for a violent cycle.
MOST_CYCLE_OVER_PRIOR = 2.5
# For recent volatility: the half-life of a month's weight, and what the usual volatility is worth.
RECENT_WEIGHT_HALF_LIFE_MONTHS = 24.0
USUAL_VOLATILITY_PRIOR_MONTHS = 24.0

SHOCK_IS_FITTED = np.array([name not in Trends.model_fields for name in SHOCKS])
SHOCK_IS_CYCLE = np.array([name.endswith("_cycle") for name in SHOCKS])


def prior_covariance(settings: Economy) -> Array:
    """Sigma (shock, shock) before the data are seen."""
    stated = settings.trends.model_dump()
    volatilities = np.array(
        [stated.get(name, shock.prior_volatility) for name, shock in SHOCKS.items()]
    )
    correlations = np.eye(len(SHOCKS))
    for pair, correlation in PRIOR_CORRELATIONS.items():
        i, j = map(list(SHOCKS).index, pair)
        correlations[i, j] = correlations[j, i] = correlation
    return np.outer(volatilities, volatilities) * correlations / 12


def next_covariance(smoothed: Smoothed, Sigma: Array, prior: Array) -> Array:
    """Sigma after one step. The shocks whose volatility is a setting keep their prior.

    The update is taken twice: for the correlations with a firm prior, and for the variances with a
    weak one.
    """
    fitted = np.ix_(SHOCK_IS_FITTED, SHOCK_IS_FITTED)
    u = smoothed.u[:, SHOCK_IS_FITTED]
    D = smoothed.D.sum(axis=0)[fitted]
    current = Sigma[fitted]
    prior_variances = prior[fitted].diagonal()
    over_prior = np.sqrt(current.diagonal() / prior_variances)  # of each volatility
    rescaling = np.outer(over_prior, over_prior)

    # Towards the prior's correlations, at the current volatilities.
    for_correlations = _update(current, u, D, prior[fitted] * rescaling, CORRELATION_PRIOR_MONTHS)
    # Towards the current correlations, at volatilities halfway to the prior's, in logs.
    for_variances = _update(current, u, D, current / np.sqrt(rescaling), VOLATILITY_PRIOR_MONTHS)

    is_cycle = SHOCK_IS_CYCLE[SHOCK_IS_FITTED]
    limits = np.where(is_cycle, MOST_CYCLE_OVER_PRIOR**2 * prior_variances, np.inf)
    variances = np.minimum(for_variances.diagonal(), limits)
    scale = np.sqrt(variances / for_correlations.diagonal())
    stepped = prior.copy()
    stepped[fitted] = for_correlations * np.outer(scale, scale)
    return stepped


def _update(Sigma: Array, u: Array, D: Array, prior: Array, prior_months: float) -> Array:
    """Fellner and Schall's update, for a matrix. u is (month, shock), and D is summed over months.

    At the likelihood's maximum, u'u = D. With Sigma = L L', and m the prior's worth in months,

        observed = L' u'u L + m L^-1 prior L^-T        expected = L' D L + m I

    The next Sigma is L R observed R L', where R = expected^(-1/2).
    """
    L = np.linalg.cholesky(Sigma)
    L_inverse = np.linalg.inv(L)
    observed = L.T @ u.T @ u @ L + prior_months * L_inverse @ prior @ L_inverse.T
    expected = L.T @ D @ L + prior_months * np.eye(len(L))
    eigenvalues, eigenvectors = np.linalg.eigh(expected)
    LR = L @ (eigenvectors / np.sqrt(eigenvalues)) @ eigenvectors.T
    return LR @ observed @ LR.T


def recent_volatility(squares: Array, expected_squares: Array) -> Array:
    """Each shock's recent volatility over its usual one. It is at least 1, as calm is not trusted.

    Both arguments are (month, shock): the squares of the smoothed shocks, in their own standard
    deviations, and what those would be on average at the usual volatility.
    """
    months_ago = np.arange(len(squares))[::-1]
    weights = 0.5 ** (months_ago / RECENT_WEIGHT_HALF_LIFE_MONTHS)
    prior = USUAL_VOLATILITY_PRIOR_MONTHS * expected_squares.mean(axis=0) + 1
    return np.sqrt((weights @ squares + prior) / (weights @ expected_squares + prior)).clip(1)


SURGE_ROW, RECESSION_ROW = 0, 1  # in an array by event


class Sign(NamedTuple):
    """What the data can show of an event: its shocks in one group."""

    event: int
    group: str


# A past crash need not have come with a recession, so the two are dated apart. Interest rates often
# jump with no event, and date nothing.
EVENT_SIGNS = {
    "inflation surge": Sign(SURGE_ROW, "prices"),
    "share crash": Sign(RECESSION_ROW, "markets"),
    "recession": Sign(RECESSION_ROW, "activity"),
}
EVENT_OF_SIGN = [sign.event for sign in EVENT_SIGNS.values()]
PAST_EVENT_SCALES = np.array([0.6, 1.0, 1.4])  # that a past event may have had; a typical one is 1
EVENTS_APART_MONTHS = 9  # within so many months either side, there is at most one start
LARGEST_LOG_RATIO = 300  # of likelihoods, so that its exponential cannot overflow


@dataclass(frozen=True)
class Events:
    """The two rare events, as the settings state them."""

    chances: Array  # (event), that one starts in a month
    sizes: Array  # (event, shock): the manual's J
    depths: Array  # the manual's d, rising: the multiples of its J that a recession may have
    room: float  # 1 - R_bar / d_max: the share of its shocks that an average start leaves it

    @property
    def expected_amounts(self) -> Array:
        """How much of each event a month brings on average."""
        return self.chances * [1, self.depths.mean() * self.room]

    @property
    def sign_sizes(self) -> Array:
        """(sign, shock): the shocks of each sign's event that lie in the sign's group."""
        groups = np.array([shock.group for shock in SHOCKS.values()])
        return np.array(
            [
                np.where(groups == sign.group, self.sizes[sign.event], 0.0)
                for sign in EVENT_SIGNS.values()
            ]
        )

    def past_jumps(self, start_chances: Array) -> PastJumps:
        """The jumps for the filter, from the chance (month, sign) that each started in each month.

        Like the paths, it takes the average jump off every month.
        """
        return PastJumps(
            sizes=self.sign_sizes,
            mean=start_chances - self.expected_amounts[EVENT_OF_SIGN],
            variance=start_chances * np.mean(PAST_EVENT_SCALES**2) - start_chances**2,
        )

    def start_chances(self, without_events: Smoothed) -> Array:
        """The chance (month, sign) that each started then, from a pass that assumed no event.

        A jump of a times the shocks J multiplies the likelihood by exp(a J'u - a^2 J'DJ / 2) (de
        Jong and Penzer, 1998). Its odds are the prior's, times the mean of that over the scales a.
        Nearby months compete, as at most one of them has a start.
        """
        J = self.sign_sizes
        Ju = without_events.u @ J.T
        JDJ = (J @ without_events.D * J).sum(axis=2)
        log_ratios = [a * Ju - a**2 * JDJ / 2 for a in PAST_EVENT_SCALES]
        likelihood_ratio = np.exp(np.minimum(log_ratios, LARGEST_LOG_RATIO)).mean(axis=0)
        odds = self.chances[EVENT_OF_SIGN] * likelihood_ratio

        padded = np.pad(odds, ((EVENTS_APART_MONTHS, EVENTS_APART_MONTHS), (0, 0)))
        nearby_odds = sliding_window_view(padded, 2 * EVENTS_APART_MONTHS + 1, axis=0)
        return odds / (1 + nearby_odds.sum(axis=2))


def stated_events(settings: Economy) -> Events:
    """The events of `economy.tails`.

    With a chance p a month, the recession state jumps by d (1 - state / d_max). It loses a share k
    of itself a month. At its mean R_bar these balance: p mean(d) (1 - R_bar / d_max) = k R_bar.
    """
    tails = settings.tails
    chances = np.array([tails.surges_a_century, tails.slumps_a_century]) / 1200
    recession = shock_vector("tails.slump", tails.slump | {"recession": 1.0})
    surge = shock_vector("tails.surge", tails.surge)
    recession_pull, _ = settings.dynamics.recession_pull
    depths = np.sort(tails.slump_depths)
    k = recession_pull / 12
    room = k / (k + chances[RECESSION_ROW] * depths.mean() / depths.max())
    return Events(chances, np.array([surge, recession]), depths, float(room))


def shock_vector(setting: str, sizes: Mapping[str, float]) -> Array:
    """A setting's shocks in the order of SHOCKS. A name that is no shock's is refused."""
    for name in sizes:
        require_choice(f"params.yaml: economy.{setting}", name, SHOCKS)
    return np.array([sizes.get(name, 0.0) for name in SHOCKS])
