"""A consultant's table of returns, volatilities and correlations, as the `assets` input."""

import math
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.assumptions.correlations import correlations
from ausesg.generators.economy.inputs.assumptions.grid import (
    Grid,
    labels_first,
    read_grids,
    texts,
    transposed,
)
from ausesg.generators.economy.inputs.assumptions.headings import (
    ARITHMETIC,
    COMPOUND,
    REAL,
    Column,
    choose,
    says,
)
from ausesg.generators.economy.inputs.assumptions.matrix import CORRELATION, Entry, Finder
from ausesg.generators.economy.inputs.assumptions.names import OWN
from ausesg.generators.economy.inputs.assumptions.table import Table, find_tables
from ausesg.generators.economy.inputs.assumptions.units import UNITS, read_column, unclear

Assets = dict[str, dict[str, Any]]


def read_asset_table(source: Path | pd.DataFrame) -> tuple[Assets, list[str]]:
    """The assets, in decimals, and notes on how they were read.

    Each pair's correlation is given once, on the later of its two rows.
    """
    table, grids = _find(read_grids(source), str(source) if isinstance(source, Path) else "assets")
    remarks = [
        text for grid in grids for row in grid if len(texts(row)) == 1 for text in texts(row)
    ]
    notes = _names(table)
    assets, used = _figures(table, " ".join(remarks), notes)
    finder = Finder(table)
    matrices = [entries for grid in grids for entries in finder.matrices(grid)]
    _correlate(assets, matrices, notes)
    _account_for_the_rest(table, grids, used, matrices, notes)
    return {name: own for name, own in assets.items() if own}, notes


def _find(grids: list[Grid], place: str) -> tuple[Table, list[Grid]]:
    """The one table, and the grids turned so that its assets are rows."""
    for turn in (list, transposed, labels_first):
        turned = [turn(grid) for grid in grids]
        tables = [table for grid in turned for table in find_tables(grid)]
        if len(tables) > 1:
            places = (table.rows[0].spots[table.labels].place for table in tables)
            raise InputError(
                f"There are several tables of assets, at {'; '.join(places)}. Keep only the one "
                "to use, or pass its sheet as a DataFrame."
            )
        if tables:
            return tables[0], turned
    raise InputError(
        f"{place}: found no table of assets. It needs a row for each asset, with its name and then "
        "its figures, in columns headed Return and Volatility. Save it as CSV or as a workbook."
    )


def _names(table: Table) -> list[str]:
    notes = []
    changed = [row for row in table.rows if row.label != row.name]
    if own := [f"{row.label!r} is {row.name}" for row in changed if row.name in OWN]:
        notes.append(f"Taken as the model's own variables: {', '.join(own)}.")
    if new := [f"{row.label!r} is {row.name}" for row in changed if row.name not in OWN]:
        notes.append(f"Named as new assets: {', '.join(new)}.")
    if {"property", "commercial_property"} & {row.name for row in table.rows}:
        notes.append("The model's `property` is houses, and commercial property is not part of it.")
    if table.passed:
        notes.append(f"Rows not read as assets: {listing(repr(t[:40]) for t in table.passed)}.")
    return notes


def _figures(table: Table, remarks: str, notes: list[str]) -> tuple[Assets, list[Column]]:
    assets: Assets = {row.name: {} for row in table.rows}
    used: list[Column] = []
    of_returns = None
    for kind in ("return", "volatility", "fee"):
        column = choose(table.columns, kind, table.place)
        if column and kind == "fee" and used[0].says("net|after (\\w+ )?fees"):
            notes.append("The returns are net, so the fees are not taken off again.")
        elif column:
            figures, unit = read_column(table.rows, column, of_returns)
            of_returns = of_returns or unit
            used.append(column)
            notes.append(f"The {kind} is read from {column.heading!r}, in {UNITS[unit]}.")
            for name, figure in figures.items():
                if figure or kind != "fee":
                    assets[name][kind] = figure
    for row in table.rows:
        own, spot = assets[row.name], row.spots[used[1].position]
        lacking = " or ".join(kind for kind in ("return", "volatility") if kind not in own)
        if lacking and row.name not in OWN:
            raise InputError(
                f"{table.place}, row {spot.row}: {row.label!r} has no {lacking}. "
                "Give it one, or remove the asset."
            )
        if lacking:
            notes.append(f"The table gives {row.name} no {lacking}, so the model's own stands.")
        # Beside figures in per cent, a volatility of 0.2 with a high return was meant as 20%.
        if (
            own.get("return", 0) > 0.07
            and 0 < own.get("volatility", 0) < 0.005
            and not spot.percent
        ):
            raise unclear(spot)
    _make_compound(assets, used[0], remarks, notes)
    _make_nominal(assets, used[0], remarks, table.place, notes)
    return assets, used


def _make_compound(assets: Assets, column: Column, remarks: str, notes: list[str]) -> None:
    """For a lognormal return with mean m, ln(1 + g) = ln(1 + m) - volatility^2 / 2."""
    if column.says(COMPOUND):
        return
    if column.says(ARITHMETIC) or (says(remarks, "arithmetic") and not says(remarks, COMPOUND)):
        for own in assets.values():
            if "return" in own:
                drag = math.exp(-(own.get("volatility", 0) ** 2) / 2)
                own["return"] = (1 + own["return"]) * drag - 1
        notes.append(
            "The returns are arithmetic, and were made compound: "
            "(1 + return) exp(-volatility^2 / 2) - 1."
        )
    else:
        notes.append("The returns are taken as compound. If not, head them 'Arithmetic return'.")


def _make_nominal(
    assets: Assets, column: Column, remarks: str, place: str, notes: list[str]
) -> None:
    remarked = says(remarks, "returns are real|in real terms|(expected|are) real returns")
    if column.says("nominal") or not (column.says(REAL) or remarked):
        return
    if not (inflation := assets.get("CPI", {}).get("return")):
        raise InputError(
            f"{place}: the returns are real, and the model takes nominal ones. Add a row for "
            "Inflation, or a column headed 'Nominal return'."
        )
    for name, own in assets.items():
        if name != "CPI" and "return" in own:
            own["return"] = (1 + own["return"]) * (1 + inflation) - 1
    notes.append(f"The returns are real, and the table's inflation of {inflation:.2%} was added.")


def _correlate(assets: Assets, matrices: list[list[Entry]], notes: list[str]) -> None:
    pairs = correlations(matrices)
    order = [*sorted({name for pair in pairs for name in pair} - set(assets)), *assets]
    blank = []
    for earlier, later in combinations(order, 2):
        if (pair := frozenset((earlier, later))) in pairs:
            assets.setdefault(later, {}).setdefault("correlation", {})[earlier] = pairs[pair]
        else:
            blank.append(f"{earlier} with {later}")
    if not pairs:
        notes.append("The table gives no correlations.")
    elif blank:
        notes.append(f"The table gives no correlation for {listing(blank, 6)}.")


def _account_for_the_rest(
    table: Table,
    grids: list[Grid],
    used: list[Column],
    matrices: list[list[Entry]],
    notes: list[str],
) -> None:
    """No column is left out in silence, and no matrix is overlooked."""
    read = {entry.spot for entries in matrices for entry in entries}
    for column in table.columns:
        spots = [row.spots[column.position] for row in table.rows]
        filled = [spot for spot in spots if spot.number is not None]
        if column in used or not filled or read.intersection(spots):
            continue
        if not column.heading and filled[0].sheet.separator == ",":
            raise InputError(
                f"{filled[0].place}: {filled[0].cell} has no heading. Give its column one, or put "
                "quotes around numbers that hold a comma."
            )
        notes.append(f"The column {column.heading!r} is not used.")
    known = {spot for row in table.rows for spot in row.spots}
    for grid in [] if read else grids:
        spots = [spot for row in grid for spot in row]
        titled = says(" ".join([spots[0].sheet.name or "", *texts(spots)]), CORRELATION)
        ones = [spot for spot in spots if spot.number in (1, 100) and spot not in known]
        if len(ones) > 1 and (titled or len(ones) >= len(table.rows)):
            raise InputError(
                f"{ones[0].place}: this looks like a correlation matrix, but its rows and columns "
                "do not name the table's assets. Label them as the table does."
            )
