"""A follower's gap from its base, which moves as it has in history but not with a recession.

Years without a recession cannot say how a gap behaves in one. Its loadings on shares and on its
base are partly luck, and a recession moves both so far that the luck would decide a stress. So the
gap is fitted to its drivers' moves apart from recessions, and further parts, the *offsets*, cancel
what a recession would do to it. With rho the persistence of the recession state R,

    e_t = R_t - rho R_(t-1)    the shock to R        o_t = k o_(t-1) + c e_t    an offset

There is an offset for each of a few persistences k. Least squares gives their loadings c, over the
decade after a recession starts.
"""

import numpy as np
from scipy.signal import lfilter

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.satellites import Part
from ausesg.generators.economy.variables import RECESSION
from ausesg.pipeline.families.economy.satellites.drivers import Drivers
from ausesg.pipeline.families.economy.satellites.history import MONTHS_IN_YEAR, Moments
from ausesg.pipeline.families.economy.satellites.parts import matching_parts

OFFSET_HALF_LIVES = 2, 8, 32, 128  # in months


def parts_of_gap(stream: str, target: Moments, drivers: Drivers) -> list[Part]:
    """The lasting part, the fading one, and then the offsets."""
    ordinary_moves = {name: _without_recessions(name, drivers) for name, _ in target.correlations}
    parts = matching_parts(stream, target, ordinary_moves)
    return [*parts, *_offsets(parts, drivers)]


def _without_recessions(name: str, drivers: Drivers) -> Array:
    """A driver's moves (month, path), less those that the shocks e bring. Their mean stays.

    A shock moves R and the driver as one recession does, in proportion to its size. So one filter
    undoes the first response, and applies the second.
    """
    dR = drivers.moves[RECESSION]
    unexpected = dR - dR.mean(axis=1, keepdims=True)
    responses = drivers.moves_in_recession
    return drivers.moves[name] - lfilter(responses[name], responses[RECESSION], unexpected, axis=0)


def _offsets(parts: list[Part], drivers: Drivers) -> list[Part]:
    """The parts o, whose sum in a recession is as near as can be to minus that of `parts`."""
    R = drivers.moves_in_recession[RECESSION].cumsum()
    rho = R[1] / R[0]
    keeps = 0.5 ** (1 / np.array(OFFSET_HALF_LIVES))
    per_loading = R[0] * keeps ** np.arange(len(R))[:, None]  # (month, offset)
    to_cancel = np.sum([_in_recession(part, drivers) for part in parts], axis=0)
    loadings, *_ = np.linalg.lstsq(per_loading, -to_cancel)
    # e = dR + (1 - rho) R_(t-1), and an accrual is a rate a year.
    return [
        Part(keep=k, loadings={RECESSION: c}, accruals={RECESSION: c * MONTHS_IN_YEAR * (1 - rho)})
        for k, c in zip(keeps, loadings, strict=True)
    ]


def _in_recession(part: Part, drivers: Drivers) -> Array:
    """What a recession adds to the part's sum, by month."""
    news = np.zeros_like(drivers.moves_in_recession[RECESSION])
    for name, loading in part.loadings.items():
        news += loading * drivers.moves_in_recession[name]
    return lfilter([1], [1, -part.keep], news)
