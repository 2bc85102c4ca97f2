"""Inflation surges and recessions: what they are, and where the data show one.

The filter is told of the events that it finds, so they stay out of the ordinary volatility.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ausesg.basics.errors import require_choice
from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.equations import SHOCKS
from ausesg.pipeline.families.economy.estimation.kalman import Jumps, Smoothed
from ausesg.pipeline.settings.economy import Economy

# What the data can show: each is one event's shocks in one group. A past crash need not have come
# with a recession, so the two are dated apart. Rates often jump with no event, and date nothing.
SIGNS = {
    "inflation surge": (0, "prices"),
    "share crash": (1, "markets"),
    "recession": (1, "activity"),
}
SIZES = np.array([0.6, 1.0, 1.4])  # that a past event may have had, in typical events
APART = 9  # months, either side, in which there is at most one start


def shock_vector(key: str, stated: Mapping[str, float]) -> Array:
    for name in stated:
        require_choice(f"params.yaml: economy.{key}", name, SHOCKS)
    return np.array([stated.get(name, 0.0) for name in SHOCKS])


@dataclass(frozen=True)
class Events:
    chances: Array  # a month
    sizes: Array  # (event, shock)
    # The recession state r jumps to 1 and decays. With a chance p and a decay d a month, its mean
    # is p / (p + d). The model holds r less that mean.
    usual_recession: float

    @property
    def expected(self) -> Array:
        """How much of each event a month brings, on average."""
        return self.chances * [1, 1 - self.usual_recession]

    def given(self, chances: Array) -> Jumps:
        """For the filter, from the chance (month, sign) that each started in each month. Like the
        paths, it takes the average jump off every month."""
        which = [event for event, _ in SIGNS.values()]
        kept = [[group == own for _, group in SHOCKS.values()] for _, own in SIGNS.values()]
        variance = chances * np.mean(SIZES**2) - chances**2
        return Jumps(self.sizes[which] * kept, chances - self.expected[which], variance)

    def dated(self, without: Smoothed) -> Array:
        """Those chances, from a pass that assumed no event.

        A jump of size a multiplies the likelihood by exp(a u - a^2 d / 2) (de Jong and Penzer,
        1998). Its odds are the prior's, times the mean of that over SIZES.
        """
        sizes = self.given(np.zeros(len(SIGNS))).sizes
        u, d = without.u @ sizes.T, (sizes @ without.D * sizes).sum(axis=2)
        ratios = np.exp(np.minimum([a * u - a**2 * d / 2 for a in SIZES], 300))
        odds = self.chances[[event for event, _ in SIGNS.values()]] * ratios.mean(axis=0)
        near = sliding_window_view(np.pad(odds, ((APART, APART), (0, 0))), 2 * APART + 1, axis=0)
        return odds / (1 + near.sum(axis=2))


def events(settings: Economy) -> Events:
    tails = settings.tails
    chances = np.array([tails.surges_a_century, tails.slumps_a_century]) / 1200
    recession = shock_vector("tails.slump", tails.slump | {"recession": 1.0})
    sizes = np.array([shock_vector("tails.surge", tails.surge), recession])
    decay = settings.dynamics.recession_pull[0] / 12
    return Events(chances, sizes, float(chances[1] / (chances[1] + decay)))
