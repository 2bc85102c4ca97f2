"""The real-world state's means and covariances, in closed form."""

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.real_world.state import RealWorld


def moments(model: RealWorld, months: int) -> tuple[Array, Array]:
    """The readouts' means (1 + month, readout) and covariances, without views and conditions."""
    cluster, jumps, F = model.clustering, model.jumps, model.transition
    readouts, usual = np.array(list(model.readouts.values())), model.cholesky @ model.cholesky.T
    crowding = np.zeros(len(F)) if jumps.crowding is None else jumps.crowding
    # On average, a recession under way takes this much off the next one.
    F = F - jumps.chances[1] * np.outer(model.impact @ jumps.sizes[1], crowding)
    s, P, means, covariances = model.state, model.uncertainty @ model.uncertainty.T, [], []
    for t in range(months + 1):
        means.append(readouts @ s)
        covariances.append(readouts @ P @ readouts.T)
        recent = np.exp(cluster.recent * cluster.fading**t)
        room = np.array([1, (1 - crowding @ s) ** 2 + crowding @ P @ crowding])  # its mean square
        jumpy = (jumps.sizes.T * jumps.chances * room) @ jumps.sizes - np.outer(
            jumps.mean, jumps.mean
        )
        shocks = usual * np.outer(recent, recent) + jumpy
        s, P = F @ s, F @ P @ F.T + model.impact @ shocks @ model.impact.T
    return np.array(means), np.array(covariances)
