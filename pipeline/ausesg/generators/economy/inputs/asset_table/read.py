"""A consultant's table of returns, volatilities and correlations, as the `assets` input.

The steps, and the files that take them:

    find the table                      sheets, layout, rows
    choose its rows, and name them      assets, labels
    choose its columns, and read them   headings, units
    make them yearly and compound       basis, remarks
    find and check the correlations     blocks, matrices, correlations
    report every figure that is left    account

What the table leaves open is refused or warned of, with the option that settles it.
"""

from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.asset_table import headings, vocabulary
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.basis import Basis
from ausesg.generators.economy.inputs.asset_table.blocks import find_blocks
from ausesg.generators.economy.inputs.asset_table.correlations import Pairs, correlations
from ausesg.generators.economy.inputs.asset_table.grid import Grid, texts
from ausesg.generators.economy.inputs.asset_table.headings import Column
from ausesg.generators.economy.inputs.asset_table.labels import BUILT_IN, label_in, label_words
from ausesg.generators.economy.inputs.asset_table.layout import Table
from ausesg.generators.economy.inputs.asset_table.matrices import Matrix
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.remarks import remarks_around
from ausesg.generators.economy.inputs.asset_table.sheets import open_table
from ausesg.generators.economy.inputs.asset_table.units import Figures, read_column

Stated = dict[str, dict[str, Any]]  # by asset, as a user would write them
_WANTED = {
    "return": "the whole return",
    "volatility": "the standard deviation of returns",
    "fee": "a share of the asset's value",
}


class ReadTable(NamedTuple):
    assets: Stated  # in decimals. Each pair's correlation is on the later of its two rows
    labels: dict[str, str]  # by asset
    warnings: list[str]
    notes: list[str]


def read_asset_table(source: Path | pd.DataFrame, options: Options) -> ReadTable:
    account = Account()
    table, grids = open_table(source, options, account)
    assets = TableAssets(table, options, account)
    _require_known_labels(options, assets, grids)
    stated = _figures(assets, grids, options, account)

    turned = [table.grid if grid[0][0].sheet is table.sheet else grid for grid in grids]
    volatilities = {
        name: figures["volatility"] for name, figures in stated.items() if "volatility" in figures
    }
    found = [Matrix(block, assets, volatilities) for block in find_blocks(turned, assets)]
    pairs = correlations([matrix for matrix in found if matrix.entries], volatilities, account)
    _add_correlations(stated, pairs, account)

    account.close(table, turned, options, assets.named)
    labels = {name: row.label for name, row in assets.rows.items()}
    stated = {name: figures for name, figures in stated.items() if figures}
    return ReadTable(stated, labels, account.warnings, account.notes)


def _require_known_labels(options: Options, assets: TableAssets, grids: list[Grid]) -> None:
    if not options.names:
        return
    labels = [row.label for row in assets.completed_rows]
    written = {text for grid in grids for row in grid for text in texts(row)}
    written |= {column.whole_heading for column in assets.table.columns}
    known = {tuple(label_words(text)) for text in (*labels, *written, *map(label_in, written))}
    for label in options.names:
        if tuple(label_words(label)) not in known:
            raise InputError(
                f"{assets.table.place}: `names`: nothing is labelled {label!r}. "
                + suggest(label, labels)
            )


def _figures(assets: TableAssets, grids: list[Grid], options: Options, account: Account) -> Stated:
    """Each asset's return, volatility and fee, on the model's basis."""
    table, rows = assets.table, assets.rows
    of_returns, of_volatilities, of_fees = (
        _column(table, kind, options) for kind in ("return", "volatility", "fee")
    )
    if of_returns is None or of_volatilities is None or of_returns is of_volatilities:
        raise InputError(
            f"{table.place}: it needs a column of returns and another of volatilities. Give their "
            "headings as `return` and `volatility`."
        )
    returns = read_column(rows, of_returns, "return", None, options, account)
    volatilities = read_column(rows, of_volatilities, "volatility", returns, options, account)
    if of_returns.says("cumulative") or of_volatilities.says("variance"):
        raise InputError(
            f"{table.place}: the model takes a return a year and its standard deviation, not "
            f"{of_returns.heading!r} and {of_volatilities.heading!r}. Add such columns, and give "
            "their headings as `return` and `volatility`."
        )
    used: dict[Kind, Figures] = {"return": returns, "volatility": volatilities}

    basis = Basis(of_returns, list(remarks_around(grids, assets)), table.place, account)
    compound, yearly_volatilities = basis.compound(returns, volatilities)
    by_kind = {"return": basis.nominal(compound), "volatility": yearly_volatilities}
    for name, row in rows.items():
        lacking = " or ".join(kind for kind, values in by_kind.items() if name not in values)
        if lacking and name not in BUILT_IN:
            raise InputError(
                f"{table.place}, row {row.spots[of_volatilities.position].row}: {row.label!r} has "
                f"no {lacking}. Give it one, or leave it out with `names: {{{row.label}: null}}`."
            )
        if lacking:
            account.note(f"The table gives {name} no {lacking}, so the model's own stands.")
    if of_fees and basis.fees_are_taken():
        account.settle(row.spots[of_fees.position] for row in rows.values())
    elif of_fees:
        used["fee"] = read_column(rows, of_fees, "fee", returns, options, account)
        fees = used["fee"].values
        by_kind["fee"] = {name: fee * of_fees.periods_a_year for name, fee in fees.items() if fee}
    for kind, figures in used.items():
        if not options.heading(kind):
            _question_heading(figures, kind, table.place, account)
    if options.return_heading and of_returns.says("excess|premium|(over|above) cash"):
        account.warn(
            f"{table.place}: {of_returns.heading!r} is taken as the whole return, cash included"
        )
    return {
        name: {kind: values[name] for kind, values in by_kind.items() if name in values}
        for name in rows
    }


def _column(table: Table, kind: Kind, options: Options) -> Column | None:
    if asked := options.heading(kind):
        return headings.the_column(table.figure_columns, asked, kind, table.place)
    others = [options.heading(other) for other in ("return", "volatility", "fee")]
    spoken_for = [headings.headed(table.figure_columns, asked) for asked in others if asked]
    free = [column for column in table.figure_columns if [column] not in spoken_for]
    return headings.best_column(free, kind, table.place)


def _question_heading(figures: Figures, kind: Kind, place: str, account: Account) -> None:
    """A column may be the best that the table has, and still not what the model wants."""
    column = figures.column
    if unknown := vocabulary.unknown_words(column.heading, column.periods_a_year > 1):
        doubt = f"its words {' '.join(unknown)!r} are not acted on"
    elif kind == "volatility" and not column.says(vocabulary.VOLATILITY) and _like_scores(figures):
        doubt = "it looks like a score from 1 to 7"
    else:
        return
    account.warn(
        f"{place}: {column.heading!r} is taken as {_WANTED[kind]}, though {doubt}. If that is "
        f"right, give this heading as `{kind}`"
    )


def _like_scores(figures: Figures) -> bool:
    return all(round(100 * value, 9) in range(1, 8) for value in figures.values.values())


def _add_correlations(stated: Stated, pairs: Pairs, account: Account) -> None:
    built_in = sorted({name for pair in pairs for name in pair} - set(stated))
    blank = []
    for earlier, later in combinations([*built_in, *stated], 2):
        if (pair := frozenset((earlier, later))) in pairs:
            stated.setdefault(later, {}).setdefault("correlation", {})[earlier] = pairs[pair]
        else:
            blank.append(f"{earlier} with {later}")
    if not pairs:
        account.note("The table gives no correlations.")
    elif blank:
        account.note(f"The table gives no correlation for {listing(blank, 6)}.")
