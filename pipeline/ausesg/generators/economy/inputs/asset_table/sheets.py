"""Choose a file's one table, and the sheets that go with it."""

from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.grid import Grid, as_grid, sheets_of
from ausesg.generators.economy.inputs.asset_table.headings import PAST, says
from ausesg.generators.economy.inputs.asset_table.layout import Table, find_tables
from ausesg.generators.economy.inputs.asset_table.options import Options
from ausesg.reading.layouts import fold
from ausesg.reading.sheets import Sheet

MOST_CELLS = 100_000  # a larger sheet holds simulations or history, and would be slow to search


def open_table(
    source: Path | pd.DataFrame, options: Options, account: Account
) -> tuple[Table, list[Grid]]:
    """The table, and the grids that may hold its correlations and notes, its own included.

    One `sheet` is that of the table, and the others still count unless they hold a table too. A
    list of sheets is all that is read.
    """
    place = str(source) if isinstance(source, Path) else "assets"
    sheets = sheets_of(source)
    grids = {sheet: as_grid(sheet) for sheet in sheets if _size(sheet) <= MOST_CELLS}
    asked = [options.sheet] if isinstance(options.sheet, str) else options.sheet
    chosen = [_named(sheets, name, place) for name in asked] if asked else sheets
    tables = find_tables([grids[sheet] for sheet in chosen if sheet in grids], options)
    table = _the_table(tables, place)

    if isinstance(options.sheet, list):
        grids = {sheet: grid for sheet, grid in grids.items() if sheet in chosen}
    others = [grid for sheet, grid in grids.items() if sheet is not table.sheet]
    with_tables = [other.sheet for other in find_tables(others, options)]
    grids = {sheet: grid for sheet, grid in grids.items() if sheet not in with_tables}
    if unread := [repr(sheet.name) for sheet in sheets if sheet not in grids]:
        account.note(f"Sheets not read: {listing(unread)}.")
    if len(tables) > 1:
        account.warn(
            f"{place}: the table on the sheet {table.sheet.name!r} is used, and those of past "
            "figures are not. To settle it, give `sheet`"
        )
    if table.stepped:
        account.warn(
            f"{table.place}: the headings stand one above another, and the lowest is taken as "
            "that of the first column. Compare a row with the figures in `inputs`"
        )
    return table, list(grids.values())


def _size(sheet: Sheet) -> int:
    return len(sheet.rows) * len(sheet.columns)


def _named(sheets: list[Sheet], name: str, place: str) -> Sheet:
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    if not names:
        raise InputError(f"{place}: is not a workbook, and has no sheet {name!r}. Remove `sheet`.")
    found = [sheet for sheet in sheets if sheet.name == name]
    found += [sheet for sheet in sheets if fold(sheet.name or "") == fold(name)]
    if not found:
        raise InputError(f"{place}: no sheet {name!r} has anything on it. {suggest(name, names)}")
    return found[0]


def _the_table(tables: list[Table], place: str) -> Table:
    if not tables:
        raise InputError(
            f"{place}: found no table of assets. It needs a row for each asset, with its name and "
            "then its figures, in columns headed Return and Volatility. If they are headed "
            "otherwise, give their headings as `return` and `volatility`."
        )
    forecasts = [table for table in tables if not says(table.sheet.name or "", PAST)] or tables
    if len(forecasts) == 1:
        return forecasts[0]
    places = "; ".join(table.rows[0].spots[table.label_position].place for table in forecasts)
    if len({table.sheet for table in forecasts}) > 1:
        remedy = "Choose one with `sheet`."
    else:
        remedy = "Put the one to use on a sheet of its own, and name that as `sheet`."
    raise InputError(f"There are several tables of assets, at {places}. {remedy}")
