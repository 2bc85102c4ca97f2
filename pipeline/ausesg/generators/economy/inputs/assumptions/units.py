"""A column's figures as decimals. Its signs, its heading or its sizes must show its unit."""

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.assumptions.grid import Spot
from ausesg.generators.economy.inputs.assumptions.headings import Column
from ausesg.generators.economy.inputs.assumptions.table import Row

UNITS = {1: "decimals", 100: "per cent", 10_000: "basis points"}
_BOUNDS = {"return": (-0.2, 0.5), "volatility": (0, 1.5), "fee": (0, 0.1)}
# A column whose largest figure is at most the first is in decimals; above the second, in per cent.
_SIZES = {"return": (0.25, 0.5), "volatility": (0.99, 0.99), "fee": (0.03, 0.05)}


def read_column(
    rows: list[Row], column: Column, of_returns: int | None = None
) -> tuple[dict[str, float], int]:
    """The figures by asset, and what they were divided by. `of_returns` is that of the returns."""
    assert column.kind
    spots = {row.name: row.spots[column.position] for row in rows}
    numbers = {name: n for name, spot in spots.items() if (n := spot.figure()) is not None}
    bare = {spots[name]: abs(n) for name, n in numbers.items() if n and not spots[name].percent}
    unit = _unit(bare, column, of_returns) if bare else 100
    figures = {}
    low, high = _BOUNDS[column.kind]
    for name, number in numbers.items():
        figures[name] = figure = round(number / (100 if spots[name].percent else unit), 12)
        if not low <= figure <= high:
            raise InputError(
                f"{spots[name].place}: {name} has a {column.kind} of {100 * figure:g}% a year, "
                f"outside {low:.0%} to {high:.0%}. Correct the figure, or its unit."
            )
    return figures, unit


def _unit(bare: dict[Spot, float], column: Column, of_returns: int | None) -> int:
    assert column.kind
    if column.says("bps?|basis points"):
        return 10_000
    stated = "%" in column.heading or column.says("per ?cent(age)?|pct")
    largest, smallest = max(bare, key=bare.__getitem__), min(bare, key=bare.__getitem__)
    decimals, percent = _SIZES[column.kind]
    if bare[largest] <= decimals:
        # A per cent sign in the heading is outweighed, as spreadsheets export 6.8% as 0.068.
        if of_returns != 100:
            return 1
        if stated and (column.kind == "fee" or len(bare) == 1):
            return 100
    elif stated or (bare[largest] > percent and of_returns != 1):
        if column.kind != "fee" and bare[smallest] < 0.2 and bare[largest] > 1:
            raise unclear(smallest)
        return 100
    raise unclear(largest)


def unclear(spot: Spot) -> InputError:
    return InputError(
        f"{spot.place}: {spot.number:g} could be in per cent or a decimal. Write every figure with "
        "a per cent sign, such as 6.8%, or every figure as a decimal, such as 0.068."
    )
