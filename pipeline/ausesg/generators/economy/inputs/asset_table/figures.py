"""Each asset's return, volatility and fee: which column holds it, and in what unit."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table import vocabulary
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.basis import Basis, ByAsset, remarks_around
from ausesg.generators.economy.inputs.asset_table.grid import Grid, GridCell
from ausesg.generators.economy.inputs.asset_table.layout import Table
from ausesg.generators.economy.inputs.asset_table.options import FIGURE_KINDS, Kind, Options
from ausesg.generators.economy.inputs.asset_table.rows_and_columns import (
    Column,
    columns_headed,
    require_column,
)

StatedAssets = dict[str, dict[str, Any]]  # by asset, as a user would write them
_MEANING_BY_FIGURE_KIND = {
    "return": "the whole return",
    "volatility": "the standard deviation of returns",
    "fee": "a share of the asset's value",
}
_DIVISOR_BY_FIGURE_UNIT = {"decimals": 1, "per cent": 100, "basis points": 10_000}
_YEARLY_BOUNDS_BY_FIGURE_KIND = {"return": (-0.2, 0.5), "volatility": (0, 1.5), "fee": (0, 0.1)}
# A column's largest figure, made yearly, shows its unit. Between these two sizes it is unclear.
_LARGEST_SIZE_IN_DECIMALS = {"return": 0.25, "volatility": 0.99, "fee": 0.03}
_PER_CENT_ABOVE_SIZE = {"return": 0.5, "volatility": 0.99, "fee": 0.05}


class ColumnFigures(NamedTuple):
    column: Column
    kind: Kind
    unit: str  # of those that are written without a per cent sign
    by_asset: ByAsset  # as decimals, for the column's period


def read_figures(
    assets: TableAssets, grids: list[Grid], options: Options, account: Account
) -> StatedAssets:
    """Each asset's return, volatility and fee, on the model's basis."""
    table = assets.table
    return_column = _choose_column("return", table, options)
    volatility_column = _choose_column("volatility", table, options)
    fee_column = _choose_column("fee", table, options)
    if return_column is None or volatility_column is None or return_column is volatility_column:
        raise InputError(
            f"{table.place}: it needs a column of returns and another of volatilities. Give their "
            "headings as `return` and `volatility`."
        )
    returns = _read_column(return_column, "return", assets, options, account)
    volatilities = _read_column(volatility_column, "volatility", assets, options, account, returns)
    if return_column.says("cumulative") or volatility_column.says("variance"):
        raise InputError(
            f"{table.place}: the model takes a return a year and its standard deviation, not "
            f"{return_column.heading!r} and {volatility_column.heading!r}. Add such columns, and "
            "give their headings as `return` and `volatility`."
        )

    remarks = remarks_around(grids, assets)
    basis = Basis(return_column, volatility_column, remarks, table.place, account)
    compound_returns, log_volatilities = basis.compound(returns.by_asset, volatilities.by_asset)
    by_kind = {"return": basis.nominal(compound_returns), "volatility": log_volatilities}
    _require_both_figures(by_kind, assets, volatility_column, account)

    columns_read = [returns, volatilities]
    if fee_column and basis.is_net_of_fees():
        account.mark_explained(_cells_by_asset(fee_column, assets).values())
    elif fee_column:
        fees = _read_column(fee_column, "fee", assets, options, account, returns)
        columns_read.append(fees)
        periods = fee_column.periods_a_year
        by_kind["fee"] = {name: fee * periods for name, fee in fees.by_asset.items() if fee}

    _question_headings(columns_read, options, table.place, account)
    return {
        name: {kind: by_asset[name] for kind, by_asset in by_kind.items() if name in by_asset}
        for name in assets.row_by_name
    }


def _choose_column(kind: Kind, table: Table, options: Options) -> Column | None:
    """The column that the user names, or else the best that is not named for another kind."""
    if heading := options.heading(kind):
        return require_column(table.figure_columns, heading, kind, table.place)
    rivals = [column for column in table.figure_columns if column.kind == kind]
    for other_kind in FIGURE_KINDS:
        heading = options.heading(other_kind)
        named = columns_headed(table.figure_columns, heading) if heading else []
        if len(named) == 1:
            rivals = [column for column in rivals if column not in named]
    best = _preferred(rivals)
    if len(best) > 1:
        raise InputError(
            f"{table.place}: several columns could hold the {kind} "
            f"({listing(repr(column.whole_heading) for column in best)}). Give the heading of "
            f"the one to use as `{kind}`."
        )
    return best[0] if best else None


def _preferred(rivals: list[Column]) -> list[Column]:
    """The model wants whole returns, forecast over ten years: nominal, compound, before fees."""
    newest_year = max((year for column in rivals for year in _years_in(column)), default=None)
    not_a_whole_return = f"{vocabulary.PART_OF_A_RETURN_WORDS}|{vocabulary.CORRELATION_WORDS}"
    preferences: list[Callable[[Column], bool]] = [  # in order of importance
        lambda column: not column.says(not_a_whole_return),
        lambda column: not column.says(vocabulary.PAST_WORDS),
        lambda column: not column.says(vocabulary.REAL_WORDS),
        lambda column: column.says(r"(10|ten) ?(y|yrs?|years?)?"),
        lambda column: not column.says(vocabulary.ARITHMETIC_WORDS),
        lambda column: column.says(vocabulary.COMPOUND_WORDS),
        lambda column: not column.says("net|after|post"),
        lambda column: newest_year in _years_in(column),
        lambda column: column.says("total"),
        lambda column: column.periods_a_year == 1,
        lambda column: column.says(vocabulary.VOLATILITY_WORDS),  # and not just "risk"
        lambda column: not column.says("ratio"),
    ]
    for is_preferred in preferences:
        rivals = list(filter(is_preferred, rivals)) or rivals
    return rivals


def _years_in(column: Column) -> list[str]:
    return re.findall(r"\b20\d\d\b", column.heading)


def _cells_by_asset(column: Column, assets: TableAssets) -> dict[str, GridCell]:
    return {name: row.cells[column.position] for name, row in assets.row_by_name.items()}


def _read_column(
    column: Column,
    kind: Kind,
    assets: TableAssets,
    options: Options,
    account: Account,
    returns: ColumnFigures | None = None,
) -> ColumnFigures:
    """A column's figures as decimals. The `returns`, once read, help to show its unit."""
    cells = _cells_by_asset(column, assets)
    numbers = {}
    for name, cell in cells.items():
        if (number := cell.number_or_blank()) is not None:
            numbers[name] = number
    to_a_year = column.periods_a_year ** (0.5 if kind == "volatility" else 1)
    sizes = {  # made yearly, of the figures that do not show their unit
        name: abs(number) * to_a_year
        for name, number in numbers.items()
        if number and not cells[name].has_per_cent_sign
    }
    if not sizes:
        unit = "per cent"
    elif column.says("bps?|basis points"):
        unit = "basis points"
    elif options.unit:
        unit = "per cent" if options.unit == "percent" else "decimals"
    else:
        unit = _unit_by_size(sizes, cells, column, kind, returns)
        if unit == "per cent" and kind != "fee":
            _question_small_per_cents(sizes, cells, column, returns, account)

    decimals = {}
    lowest, highest = _YEARLY_BOUNDS_BY_FIGURE_KIND[kind]
    for name, number in numbers.items():
        divisor = 100 if cells[name].has_per_cent_sign else _DIVISOR_BY_FIGURE_UNIT[unit]
        decimals[name] = round(number / divisor, 12)
        if not lowest <= decimals[name] * to_a_year <= highest:
            raise InputError(
                f"{cells[name].place}: {name} has a {kind} of "
                f"{100 * decimals[name] * to_a_year:g}% a year, outside {lowest:.0%} to "
                f"{highest:.0%}. Correct the figure or its unit, or map its row or column to null "
                "in `names`."
            )
    account.mark_explained(cells.values())
    account.note(f"The {kind} is read from {column.heading!r}, in {unit}.")
    return ColumnFigures(column, kind, unit, decimals)


def _unit_by_size(
    sizes: ByAsset,
    cells: dict[str, GridCell],
    column: Column,
    kind: Kind,
    returns: ColumnFigures | None,
) -> str:
    """The unit that the largest figure shows, unless the returns' unit casts doubt on it."""
    largest_asset = max(sizes, key=lambda name: sizes[name])
    largest_size = sizes[largest_asset]
    unit_of_returns = returns.unit if returns else None
    if largest_size <= _LARGEST_SIZE_IN_DECIMALS[kind]:
        # A per cent sign in the heading is outweighed, as spreadsheets export 6.8% as 0.068.
        if unit_of_returns != "per cent":
            return "decimals"
        if _says_per_cent(column) and (kind == "fee" or len(sizes) == 1):
            return "per cent"
    else:
        is_large = largest_size > _PER_CENT_ABOVE_SIZE[kind]
        if _says_per_cent(column) or (is_large and unit_of_returns != "decimals"):
            return "per cent"
    raise _unclear_unit(cells[largest_asset])


def _question_small_per_cents(
    sizes: ByAsset,
    cells: dict[str, GridCell],
    column: Column,
    returns: ColumnFigures | None,
    account: Account,
) -> None:
    """In a column of per cents, a small figure may have been meant as a decimal."""
    largest_size = max(sizes.values())
    for name, size in sizes.items():
        is_small_among_large = size < 0.2 and largest_size > 1
        has_high_return = returns is not None and returns.by_asset.get(name, 0) > 0.07
        is_too_calm_for_its_return = size < 0.5 and has_high_return  # so 0.25 may mean 25%
        if not (is_small_among_large or is_too_calm_for_its_return):
            continue
        cell = cells[name]
        if not _says_per_cent(column):
            raise _unclear_unit(cell)
        account.warn(
            f"{cell.place}: {cell.number:g} is read as {cell.number:g}%, as its heading says, "
            "though it is small enough to be a decimal. If that is right, give `unit: percent`"
        )


def _says_per_cent(column: Column) -> bool:
    return "%" in column.heading or column.says("per ?cent(age)?|pct")


def _unclear_unit(cell: GridCell) -> InputError:
    return InputError(
        f"{cell.place}: {cell.number:g} could be in per cent or a decimal. If the whole table is "
        "in one, give `unit: percent` or `unit: decimal`. Otherwise write every figure with a per "
        "cent sign, such as 6.8%."
    )


def _require_both_figures(
    by_kind: dict[str, ByAsset], assets: TableAssets, volatility_column: Column, account: Account
) -> None:
    """A new asset needs a return and a volatility. One of the model's can keep its own."""
    for name, row in assets.row_by_name.items():
        lacking = " or ".join(kind for kind, by_asset in by_kind.items() if name not in by_asset)
        if not lacking:
            continue
        if name not in vocabulary.BUILT_IN_NAMES:
            row_number = row.cells[volatility_column.position].row_number
            raise InputError(
                f"{assets.table.place}, row {row_number}: {row.label!r} has no {lacking}. Give it "
                f"one, or leave it out with `names: {{{row.label}: null}}`."
            )
        account.note(f"The table gives {name} no {lacking}, so the model's own stands.")


def _question_headings(
    columns_read: list[ColumnFigures], options: Options, place: str, account: Account
) -> None:
    """A column may be the best that the table has, and still not what the model wants."""
    for figures in columns_read:
        kind, heading = figures.kind, figures.column.heading
        if not options.heading(kind) and (doubt := _doubt_about_heading(figures)):
            account.warn(
                f"{place}: {heading!r} is taken as {_MEANING_BY_FIGURE_KIND[kind]}, though "
                f"{doubt}. If that is right, give this heading as `{kind}`"
            )
    return_column = columns_read[0].column
    if options.return_heading and return_column.says("excess|premium|(over|above) cash"):
        account.warn(
            f"{place}: {return_column.heading!r} is taken as the whole return, cash included"
        )


def _doubt_about_heading(figures: ColumnFigures) -> str | None:
    column = figures.column
    if words := vocabulary.unknown_words(column.heading, has_a_period=column.periods_a_year > 1):
        return f"its words {' '.join(words)!r} are not acted on"
    says_only_risk = figures.kind == "volatility" and not column.says(vocabulary.VOLATILITY_WORDS)
    per_cents = [round(100 * decimal, 9) for decimal in figures.by_asset.values()]
    if says_only_risk and all(per_cent in range(1, 8) for per_cent in per_cents):
        return "it looks like a score from 1 to 7"
    return None
