"""Choose a file's one table, and the sheets that go with it."""

from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    as_grid,
    has_numbers,
    sheets_of,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.layout import Table, find_tables
from ausesg.generators.economy.inputs.asset_table.options import Options
from ausesg.generators.economy.inputs.asset_table.vocabulary import CORRELATION, PAST, kind_of, says
from ausesg.reading.sheets import Sheet, fold

MOST_CELLS = 100_000  # a larger sheet holds simulations or history, and would be slow to search


def open_table(
    source: Path | pd.DataFrame, options: Options, account: Account
) -> tuple[Table, list[Grid]]:
    """The table, and the grids that may hold its correlations and notes, its own included.

    One `sheet` is that of the table, and the others still count unless they hold a table too. A
    list of sheets is all that is read, and the first table on them is the one.
    """
    place = str(source) if isinstance(source, Path) else "assets"
    sheets = sheets_of(source, options.encoding)
    grids = {sheet: as_grid(sheet) for sheet in sheets if _size(sheet) <= MOST_CELLS}
    asked = [options.sheet] if isinstance(options.sheet, str) else options.sheet
    chosen = [_named(sheets, name, place) for name in asked] if asked else sheets
    searched = [grids[sheet] for sheet in chosen if sheet in grids]
    if not (tables := find_tables(searched, options)):
        raise InputError(f"{place}: found no table of assets. {_why_no_table(searched)}")

    if isinstance(options.sheet, list):
        table = _the_table([table for table in tables if table.sheet is tables[0].sheet], account)
        grids = {sheet: grid for sheet, grid in grids.items() if sheet in chosen}
    else:
        table = _the_table(tables, account)
        grids = _without_other_tables(grids, table, options, account)
    if unread := [repr(sheet.name) for sheet in sheets if sheet not in grids]:
        account.note(f"Sheets not read: {listing(unread)}.")
    if table.sheet.is_guessed and not all(map(_is_plain, (row.label for row in table.rows))):
        account.warn(
            f"{table.place}: it is not in UTF-8, so the letters of its labels are a guess. If they "
            "are garbled in the notes, give `encoding`"
        )
    if table.stepped and not options.return_heading:
        account.warn(
            f"{table.place}: the headings stand one above another, and the lowest is taken as "
            "that of the first column. If that is right, give a heading as `return`"
        )
    return table, list(grids.values())


def _without_other_tables(
    grids: dict[Sheet, Grid], table: Table, options: Options, account: Account
) -> dict[Sheet, Grid]:
    others = [grid for sheet, grid in grids.items() if sheet is not table.sheet]
    with_tables = {other.sheet for other in find_tables(others, options)}
    if not with_tables:
        return grids
    with_correlations = [sheet for sheet, grid in grids.items() if _speaks_of_correlations(grid)]
    if with_correlations and table.sheet not in with_correlations:
        account.warn(
            f"{table.place}: the file has several tables, so it is not sure which correlations are "
            f"this one's. List its sheets as `sheet`, such as [{table.sheet.name}, "
            f"{with_correlations[0].name}]"
        )
    return {sheet: grid for sheet, grid in grids.items() if sheet not in with_tables}


def _speaks_of_correlations(grid: Grid) -> bool:
    titles = [grid[0][0].sheet.name or "", *(text for row in grid for text in texts(row))]
    return any(says(title, CORRELATION) for title in titles if len(title) < 50)


def _is_plain(label: str) -> bool:
    return all(letter.isascii() for letter in label if letter.isalpha())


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


def _the_table(tables: list[Table], account: Account) -> Table:
    forecasts = [table for table in tables if not says(table.sheet.name or "", PAST)] or tables
    if len(forecasts) > 1:
        places = "; ".join(table.rows[0].spots[table.label_position].place for table in forecasts)
        if len({table.sheet for table in forecasts}) > 1:
            remedy = "Choose one with `sheet`."
        else:
            remedy = "Put the one to use on a sheet of its own, and name that as `sheet`."
        raise InputError(f"There are several tables of assets, at {places}. {remedy}")
    if len(tables) > 1:
        account.warn(
            f"{forecasts[0].place}: this table is used, and those of past figures are not. To "
            "settle it, give `sheet`"
        )
    return forecasts[0]


def _why_no_table(grids: list[Grid]) -> str:
    if not grids:
        return f"It is empty, or has over {MOST_CELLS:,} cells. Check that it is the right one."
    if not any(has_numbers(row) for grid in grids for row in grid):
        return "It holds no figures. Check that it is the right one."
    columns = [column for grid in grids for column in zip(*grid, strict=True)]
    by_kind = {
        kind: [
            column[i:]
            for column in columns
            for i, spot in enumerate(column)
            if kind_of(spot.text) == kind
        ]
        for kind in ("return", "volatility")
    }
    for kind, headed in by_kind.items():
        if not headed:
            return f"No column is headed as a plain {kind}. Give the heading to use as `{kind}`."
    for headed in by_kind.values():
        if not any(map(has_numbers, headed)):
            heading, *cells = headed[-1]
            found = f"It holds {texts(cells)[-1][:40]!r}" if texts(cells) else "It is empty"
            return f"The column under {heading.text!r} needs one number for each asset. {found}."
    return (
        "It needs a row for each asset, with its name and then its figures, under one row of "
        "headings. Give those of its columns as `return` and `volatility`."
    )
