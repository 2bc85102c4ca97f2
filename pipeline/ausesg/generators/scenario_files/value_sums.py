"""The sums by which a description shows whether its file's values have changed.

For each variable and group of paths, with x the value on path p at date d, there are four:

    sum u f(x),   sum v f(x),   sum (p - first path of the group) u f(x),   sum d u f(x)

u and v are fixed weights that look random, and f is nearly a logarithm. The first two sums show a
change, and the last two say where it is.

This is a stored format, which docs/checking.md sets out. Nothing in it may change: other sums would
need a new key.
"""

from collections.abc import Iterable, Mapping
from math import ceil
from typing import Any, TypedDict

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import Paths
from ausesg.generators.scenarios.randomness import BLOCK

KEY = "value_sums"  # in the description
SHIFT = 0.125  # f measures a change against |x| + SHIFT
MOST_GROUPS = 10  # in one file, so that the description does not grow with the paths
AT_ONCE = 2**15  # values of a variable, so that the work stays in the processor's cache


class Group(TypedDict):
    paths: list[int]  # the first and the last, counted from 1
    sums: dict[str, list[float]]  # the four of each variable


def weights(numbers: Paths, dates: int) -> Array:
    """u and v (2, path, date), each between 1 and 2 in size and of either sign. They are the two
    halves of output number 2^32 p + d of SplitMix64 (Steele, Lea and Flood, 2014), from seed 0."""
    p = (numbers + 1).astype(np.uint64)
    d = np.arange(1, dates + 1, dtype=np.uint64)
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
    size = bits.astype(float)
    size *= 2.0**-52
    return np.copysign(size, values, out=size)


def as_stored(values: Array, format: str) -> Array:
    """The numbers in the file, from paths (..., date). The Academy's layout has growth factors."""
    if format != "academy":
        return values
    factors = values.copy()
    factors[..., 1:] /= values[..., :-1]
    return factors


def sums_of(numbers: Paths, stored: Array, first: int) -> Array:
    """(variable, 4), from values (variable, path, date) in a group that starts at path `first`.

    Nothing here goes through BLAS, whose rounding depends on its number of threads.
    """
    variables, paths, dates = stored.shape
    u_by_path, v_by_path = np.empty((2, variables, paths))
    ud_by_path = np.empty((variables, paths))
    step = max(AT_ONCE // dates, 1)
    for start in range(0, paths, step):
        some = slice(start, start + step)
        u, v = weights(numbers[some], dates)
        ud = u * np.arange(1, dates + 1)
        for i in range(variables):
            f = nearly_log(stored[i, some])
            u_by_path[i, some] = np.einsum("pd,pd->p", u, f)
            v_by_path[i, some] = np.einsum("pd,pd->p", v, f)
            ud_by_path[i, some] = np.einsum("pd,pd->p", ud, f)
    up_by_path = (numbers + 1 - first) * u_by_path
    return np.sum([u_by_path, v_by_path, up_by_path, ud_by_path], axis=2).T


def of_block(about: Mapping[str, Any], numbers: Paths, values: Array) -> Group:
    """One block's share of its group's sums. Each part of a folder is written alone, and so is a
    group of its own."""
    format, paths = about["format"], about["paths"]
    names = [variable["name"] for variable in about["variables"]]
    size = BLOCK if format == "parts" else BLOCK * ceil(paths / (BLOCK * MOST_GROUPS))
    before = int(numbers[0]) // size * size
    sums = sums_of(numbers, as_stored(values, format), before + 1)
    return Group(
        paths=[before + 1, min(before + size, paths)],
        sums=dict(zip(names, sums.tolist(), strict=True)),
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
