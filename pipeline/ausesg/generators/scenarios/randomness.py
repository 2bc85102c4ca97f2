"""Random streams. Path k depends on the seed, the stream's name and k, and on nothing else."""

import zlib

import numpy as np

from ausesg.generators.core.model import Process
from ausesg.generators.core.variables import Array

BLOCK = 1000  # paths; always drawn and stepped whole, so that rounding cannot vary either


def draw_block(
    process: Process, seed: int, block: int, antithetic: bool, shocks: Array | None = None
) -> Array:
    """Standard normals (stream, step, path). A longer horizon extends the same paths."""
    if shocks is None:
        shocks = np.empty((len(process.streams), process.steps, BLOCK))
    for name, out in zip(process.streams, shocks, strict=True):
        key = np.random.SeedSequence(seed, spawn_key=(zlib.crc32(name.encode()), block))
        rng = np.random.Generator(np.random.SFC64(key))
        if antithetic:
            out[:, ::2] = rng.standard_normal((process.steps, BLOCK // 2))
            np.negative(out[:, ::2], out=out[:, 1::2])
        else:
            rng.standard_normal(out=out)
    return shocks
