"""The sums by which a description shows whether its file's values have changed.

For each variable and group of paths, with x the value on path p at date d, there are four:

    sum u f(x),   sum v f(x),   sum (p - first path of the group) u f(x),   sum d u f(x)

u and v are fixed weights that look random, and f is nearly a logarithm. The first two sums show a
change, and the last two say where it is.

This is a stored format, which docs/checking.md sets out. Nothing in it may change: other sums would
need a new key.
"""

from collections.abc import Iterable
from math import ceil
from typing import TypedDict

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files.description import Description
from ausesg.generators.scenarios.engine import Paths
from ausesg.generators.scenarios.randomness import BLOCK

SHIFT = 0.125  # f measures a change against |x| + SHIFT
MOST_SUM_GROUPS = 10  # in one file, so that the description does not grow with the paths
VALUES_SUMMED_AT_ONCE = 2**15  # of one variable, so that the work stays in the processor's cache


class Group(TypedDict):
    """A group of paths and their sums, as a description stores it."""

    paths: list[int]  # the first and the last, counted from 1
    sums: dict[str, list[float]]  # the four of each variable


def weights(numbers: Paths, date_count: int) -> Array:
    """The weights u and v (2, path, date), each between 1 and 2 in size and of either sign.

    They come from the two halves of z, which is output number 2^32 p + d of SplitMix64 (Steele, Lea
    and Flood, 2014) from seed 0.
    """
    p = (numbers + 1).astype(np.uint64)
    d = np.arange(1, date_count + 1, dtype=np.uint64)
    z = (p[:, None] << np.uint64(32)) + d
    z *= np.uint64(0x9E3779B97F4A7C15)
    z ^= z >> np.uint64(30)
    z *= np.uint64(0xBF58476D1CE4E5B9)
    z ^= z >> np.uint64(27)
    z *= np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    halves = np.array([(z >> np.uint64(32)).astype(np.uint32), z.astype(np.uint32)], float)
    centred = halves / 2**31 - 1
    return centred + np.copysign(1, centred)


def nearly_log(values: Array) -> Array:
    """f(x) = sign(x) (e + m + 2), where |x| + 1/8 = m 2^e and 1 <= m < 2.

    That is log2(1 + 8 |x|), drawn straight between the powers of 2. A double's bits, read as an
    integer, are 2^52 (e + m + 1022), which is several times quicker than any logarithm.
    """
    shifted = np.abs(values)
    shifted += SHIFT
    bits = shifted.view(np.int64)
    bits -= np.float64(SHIFT).view(np.int64)
    magnitude = bits.astype(float)
    magnitude *= 2.0**-52
    return np.copysign(magnitude, values, out=magnitude)


def as_stored(values: Array, format: str) -> Array:
    """The numbers in the file, from paths (..., date). The Academy's layout has growth factors."""
    if format != "academy":
        return values
    factors = values.copy()
    factors[..., 1:] /= values[..., :-1]
    return factors


def sums_of(numbers: Paths, stored: Array, first: int) -> Array:
    """The four sums (variable, 4) of stored values (variable, path, date).

    `numbers` count the paths from 0, and `first` is their group's first path, counted from 1.
    Nothing here goes through BLAS, whose rounding depends on its number of threads.
    """
    variable_count, path_count, date_count = stored.shape
    # Each path's sums over its dates: of u f, of v f, and of d u f.
    uf, vf, duf = np.empty((3, variable_count, path_count))
    paths_at_once = max(VALUES_SUMMED_AT_ONCE // date_count, 1)
    for start in range(0, path_count, paths_at_once):
        paths = slice(start, start + paths_at_once)
        u, v = weights(numbers[paths], date_count)
        du = u * np.arange(1, date_count + 1)
        for variable in range(variable_count):
            f = nearly_log(stored[variable, paths])
            uf[variable, paths] = np.einsum("pd,pd->p", u, f)
            vf[variable, paths] = np.einsum("pd,pd->p", v, f)
            duf[variable, paths] = np.einsum("pd,pd->p", du, f)
    puf = (numbers + 1 - first) * uf  # (p - first) u f
    return np.sum([uf, vf, puf, duf], axis=2).T


def of_block(description: Description, numbers: Paths, values: Array) -> Group:
    """One block's share of its group's sums, from its values (variable, path, date)."""
    if description.format == "parts":
        group_size = BLOCK  # each part is written alone, and so is a group of its own
    else:
        group_size = BLOCK * ceil(description.paths / (BLOCK * MOST_SUM_GROUPS))
    paths_before = int(numbers[0]) // group_size * group_size
    first_path = paths_before + 1
    last_path = min(paths_before + group_size, description.paths)
    sums = sums_of(numbers, as_stored(values, description.format), first_path)
    return Group(
        paths=[first_path, last_path],
        sums=dict(zip(description.variable_names, sums.tolist(), strict=True)),
    )


def added_up(shares: Iterable[Group]) -> list[Group]:
    """Each group's sums, from its blocks' shares in the order of the blocks."""
    groups: list[Group] = []
    for share in shares:
        if not groups or groups[-1]["paths"] != share["paths"]:
            groups.append(Group(paths=share["paths"], sums=dict(share["sums"])))
            continue
        totals = groups[-1]["sums"]
        for name, sums in share["sums"].items():
            totals[name] = np.add(totals[name], sums).tolist()
    return groups
