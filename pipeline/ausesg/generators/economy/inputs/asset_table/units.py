"""A column's figures as decimals. Its signs, its heading or its sizes must show its unit."""

from typing import NamedTuple

from ausesg.basics.errors import InputError
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.grid import Spot
from ausesg.generators.economy.inputs.asset_table.headings import Column
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.rows import Row

DECIMALS, PER_CENT, BASIS_POINTS = 1, 100, 10_000  # what each is divided by
_UNIT_NAMES = {DECIMALS: "decimals", PER_CENT: "per cent", BASIS_POINTS: "basis points"}
_BOUNDS = {"return": (-0.2, 0.5), "volatility": (0, 1.5), "fee": (0, 0.1)}
# A column whose largest figure is at most the first is in decimals; above the second, in per cent.
_SIZES = {"return": (0.25, 0.5), "volatility": (0.99, 0.99), "fee": (0.03, 0.05)}
_SMALL = 0.2  # per cent. Among larger figures, one below this may have been meant as a decimal


class Figures(NamedTuple):
    column: Column
    unit: int
    values: dict[str, float]  # by asset, as decimals for the column's period


def read_column(
    rows: dict[str, Row],
    column: Column,
    kind: Kind,
    returns: Figures | None,
    options: Options,
    account: Account,
) -> Figures:
    """The `returns`, once read, help to show the other columns' unit."""
    spots = {name: row.spots[column.position] for name, row in rows.items()}
    numbers = {
        name: number for name, spot in spots.items() if (number := spot.figure()) is not None
    }
    to_a_year = column.periods_a_year ** (0.5 if kind == "volatility" else 1)
    sizes = {  # by year, of those that do not show their own unit
        name: abs(number) * to_a_year
        for name, number in numbers.items()
        if number and not spots[name].percent
    }
    if not sizes:
        unit = PER_CENT
    elif column.says("bps?|basis points"):
        unit = BASIS_POINTS
    elif options.unit:
        unit = PER_CENT if options.unit == "percent" else DECIMALS
    else:
        unit = _unit_by_size(sizes, spots, column, kind, returns)
        if unit == PER_CENT and kind != "fee":
            _question_small_figures(sizes, spots, column, returns, account)

    values = {}
    low, high = _BOUNDS[kind]
    for name, number in numbers.items():
        values[name] = round(number / (PER_CENT if spots[name].percent else unit), 12)
        if not low <= values[name] * to_a_year <= high:
            raise InputError(
                f"{spots[name].place}: {name} has a {kind} of {100 * values[name] * to_a_year:g}% "
                f"a year, outside {low:.0%} to {high:.0%}. Correct the figure or its unit, or map "
                "its row or column to null in `names`."
            )
    account.settle(spots.values())
    account.note(f"The {kind} is read from {column.heading!r}, in {_UNIT_NAMES[unit]}.")
    return Figures(column, unit, values)


def _says_per_cent(column: Column) -> bool:
    return "%" in column.heading or column.says("per ?cent(age)?|pct")


def _unit_by_size(
    sizes: dict[str, float],
    spots: dict[str, Spot],
    column: Column,
    kind: Kind,
    returns: Figures | None,
) -> int:
    largest = max(sizes, key=sizes.__getitem__)
    most_for_decimals, least_for_per_cent = _SIZES[kind]
    unit_of_returns = returns.unit if returns else None
    if sizes[largest] <= most_for_decimals:
        # A per cent sign in the heading is outweighed, as spreadsheets export 6.8% as 0.068.
        if unit_of_returns != PER_CENT:
            return DECIMALS
        if _says_per_cent(column) and (kind == "fee" or len(sizes) == 1):
            return PER_CENT
    elif _says_per_cent(column) or (
        sizes[largest] > least_for_per_cent and unit_of_returns != DECIMALS
    ):
        return PER_CENT
    raise _unclear(spots[largest])


def _question_small_figures(
    sizes: dict[str, float],
    spots: dict[str, Spot],
    column: Column,
    returns: Figures | None,
    account: Account,
) -> None:
    """In a column of per cents. A volatility of 0.25 beside a high return may also mean 25%."""
    largest = max(sizes.values())
    for name, size in sizes.items():
        has_high_return = returns is not None and returns.values.get(name, 0) > 0.07
        if not ((size < _SMALL and largest > 1) or (size < 0.5 and has_high_return)):
            continue
        if not _says_per_cent(column):
            raise _unclear(spots[name])
        account.warn(
            f"{spots[name].place}: {spots[name].number:g} is read as {spots[name].number:g}%, as "
            "its heading says, though it is small enough to be a decimal. If that is right, give "
            "`unit: percent`"
        )


def _unclear(spot: Spot) -> InputError:
    return InputError(
        f"{spot.place}: {spot.number:g} could be in per cent or a decimal. If the whole table is "
        "in one, give `unit: percent` or `unit: decimal`. Otherwise write every figure with a per "
        "cent sign, such as 6.8%."
    )
