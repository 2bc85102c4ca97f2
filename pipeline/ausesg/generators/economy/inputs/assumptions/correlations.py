"""The entries of one matrix or several, checked, as a correlation for each pair."""

from statistics import median

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.assumptions.matrix import Entry

_ROUNDING = 1e-3


def correlations(matrices: list[list[Entry]]) -> dict[frozenset[str], float]:
    seen: dict[frozenset[str], tuple[Entry, float]] = {}
    for entries in matrices:
        unit = _unit(entries)
        for entry in entries:
            spot, pair = entry.spot, frozenset((entry.row, entry.column))
            value = round((spot.number or 0) / (100 if spot.percent else unit), 12)
            said = f"{spot.place}: the correlation of {entry.row} with"
            if len(pair) == 1 and abs(value - 1) > _ROUNDING:
                raise InputError(
                    f"{said} itself is {value:g}, not 1. Correct it, or check that the columns "
                    "are in the order of their headings, and are not covariances."
                )
            if len(pair) == 2 and abs(value) > 1:
                raise InputError(f"{said} {entry.column} is {value:g}. It must lie from -1 to 1.")
            if unit == 100 and not spot.percent and 0 < abs(value) < 0.01 and _is_whole(entries):
                raise InputError(
                    f"{said} {entry.column} is {spot.cell}, and the rest are in per cent. "
                    "Write them all one way."
                )
            other, earlier = seen.setdefault(pair, (entry, value))
            if abs(value - earlier) > _ROUNDING:
                raise InputError(
                    f"{said} {entry.column} is {value:g}, but it is {earlier:g} at "
                    f"{other.spot.place}. Make them agree, or keep only one of them."
                )
    return {pair: value for pair, (_, value) in seen.items() if len(pair) == 2}


def _unit(entries: list[Entry]) -> int:
    """Of the entries without a per cent sign. The diagonal shows it, or else the others' size."""
    bare = [entry for entry in entries if entry.spot.number and not entry.spot.percent]
    telling = [entry for entry in bare if entry.row == entry.column] or bare
    return 100 if bare and median(abs(entry.spot.number or 0) for entry in telling) > 2 else 1


def _is_whole(entries: list[Entry]) -> bool:
    """Whether per cents are given without decimals, so that 0.4 is not one of them."""
    numbers = [abs(entry.spot.number or 0) for entry in entries]
    return all(number.is_integer() for number in numbers if number >= 1)
