"""The real-world state's means and covariances, in closed form."""

from math import erfc

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import RealWorld


def moments(model: RealWorld, months: int) -> tuple[Array, Array]:
    """The readouts' means (1 + month, readout) and covariances, without views and conditions."""
    cluster, jumps, F = model.clustering, model.jumps, model.transition
    readouts, usual = np.array(list(model.readouts.values())), model.cholesky @ model.cholesky.T
    chances = [erfc(abs(limit) / 2**0.5) / 2 for limit in jumps.thresholds]
    jumpy = (jumps.sizes.T * chances) @ jumps.sizes - np.outer(jumps.mean, jumps.mean)
    s, P, means, covariances = model.state, model.uncertainty @ model.uncertainty.T, [], []
    for t in range(months + 1):
        means.append(readouts @ s)
        covariances.append(readouts @ P @ readouts.T)
        recent = np.exp(cluster.recent * cluster.fading**t)
        shocks = usual * np.outer(recent, recent) + jumpy
        s, P = F @ s, F @ P @ F.T + model.impact @ shocks @ model.impact.T
    return np.array(means), np.array(covariances)
