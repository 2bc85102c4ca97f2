"""Read a consultant's table of returns, volatilities and correlations, as the `assets` input.

The steps, and the files that take them:

    find the table, and choose its sheet     this file, layout, rows_and_columns
    choose its rows, and name them           assets
    choose its columns, and read them        figures
    make the figures yearly and compound     basis
    find and check the correlations          blocks, matrices, correlations
    report every figure that is left         account

All of them see the file as a grid, and its words through the vocabulary. What the table leaves
open is refused or warned of, with the option that settles it.
"""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.correlations import (
    add_correlations,
    read_correlations,
)
from ausesg.generators.economy.inputs.asset_table.figures import StatedAssets, read_figures
from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    GridCell,
    as_grid,
    has_numbers,
    sheet_of,
    sheets_of,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.layout import Table, find_tables
from ausesg.generators.economy.inputs.asset_table.options import Kind, Options
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    CORRELATION_WORDS,
    PAST_WORDS,
    kind_of,
    label_in,
    label_words,
    says,
)
from ausesg.reading.sheets import Sheet, fold

# A larger sheet holds simulations or history, and would be slow to search.
_MOST_CELLS_IN_AN_ASSET_SHEET = 100_000
_SHORTEST_SENTENCE_CHARACTERS = 50  # a shorter text may be the title of a matrix


class ReadTable(NamedTuple):
    assets: StatedAssets  # in decimals. Each pair's correlation is on the later of its two rows
    labels: dict[str, str]  # by asset
    warnings: list[str]
    notes: list[str]


def read_asset_table(source: Path | pd.DataFrame, options: Options) -> ReadTable:
    """The table's assets, as a user would state them, and what was doubted or noted on the way."""
    account = Account()
    table, grids = _open_table(source, options, account)
    assets = TableAssets(table, options, account)
    _refuse_unknown_labels(options, assets, grids)
    stated = read_figures(assets, grids, options, account)

    # Where the assets run across the page, the table's grid was turned, and any matrix with it.
    turned_grids = [table.grid if sheet_of(grid) is table.sheet else grid for grid in grids]
    volatilities = {
        name: figures["volatility"] for name, figures in stated.items() if "volatility" in figures
    }
    correlations = read_correlations(turned_grids, assets, volatilities, account)
    add_correlations(stated, correlations, account)

    account.close(table, turned_grids, options, assets.asset_of)
    return ReadTable(
        assets={name: figures for name, figures in stated.items() if figures},
        labels={name: row.label for name, row in assets.row_by_name.items()},
        warnings=account.warnings,
        notes=account.notes,
    )


def _open_table(
    source: Path | pd.DataFrame, options: Options, account: Account
) -> tuple[Table, list[Grid]]:
    """The file's one table, and the grids that may hold its correlations and notes, with its own.

    One `sheet` is that of the table, and the others still count unless they hold a table too. A
    list of sheets is all that is read, and the first table on them is the one.
    """
    place = str(source) if isinstance(source, Path) else "assets"
    sheets = sheets_of(source, options.encoding)
    grid_by_sheet = {sheet: as_grid(sheet) for sheet in sheets if _is_small_enough(sheet)}
    sheet_names = [options.sheet] if isinstance(options.sheet, str) else options.sheet
    chosen = [_sheet_named(name, sheets, place) for name in sheet_names] if sheet_names else sheets
    searched_grids = [grid_by_sheet[sheet] for sheet in chosen if sheet in grid_by_sheet]
    tables = find_tables(searched_grids, options)
    if not tables:
        raise InputError(f"{place}: found no table of assets. {_why_no_table(searched_grids)}")

    if isinstance(options.sheet, list):
        on_first_sheet = [table for table in tables if table.sheet is tables[0].sheet]
        table = _choose_table(on_first_sheet, account)
        grid_by_sheet = {sheet: grid for sheet, grid in grid_by_sheet.items() if sheet in chosen}
    else:
        table = _choose_table(tables, account)
        grid_by_sheet = _without_other_tables(grid_by_sheet, table, options, account)
    if unread := [repr(sheet.name) for sheet in sheets if sheet not in grid_by_sheet]:
        account.note(f"Sheets not read: {listing(unread)}.")
    _question_guesses(table, options, account)
    return table, list(grid_by_sheet.values())


def _is_small_enough(sheet: Sheet) -> bool:
    return len(sheet.rows) * len(sheet.columns) <= _MOST_CELLS_IN_AN_ASSET_SHEET


def _sheet_named(name: str, sheets: list[Sheet], place: str) -> Sheet:
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    if not names:
        raise InputError(f"{place}: is not a workbook, and has no sheet {name!r}. Remove `sheet`.")
    matches = [sheet for sheet in sheets if sheet.name == name]
    matches += [sheet for sheet in sheets if fold(sheet.name or "") == fold(name)]
    if not matches:
        raise InputError(f"{place}: no sheet {name!r} has anything on it. {suggest(name, names)}")
    return matches[0]


def _why_no_table(grids: list[Grid]) -> str:
    if not grids:
        return (
            f"It is empty, or has over {_MOST_CELLS_IN_AN_ASSET_SHEET:,} cells. Check that it is "
            "the right one."
        )
    if not any(has_numbers(row) for grid in grids for row in grid):
        return "It holds no figures. Check that it is the right one."
    needed_kinds: tuple[Kind, ...] = ("return", "volatility")
    columns_by_kind = {kind: _columns_from_their_headings(kind, grids) for kind in needed_kinds}
    for kind, columns in columns_by_kind.items():
        if not columns:
            return f"No column is headed as a plain {kind}. Give the heading to use as `{kind}`."
    for columns in columns_by_kind.values():
        if not any(map(has_numbers, columns)):
            heading, *cells = columns[-1]
            contents = f"It holds {texts(cells)[-1][:40]!r}" if texts(cells) else "It is empty"
            return f"The column under {heading.text!r} needs one number for each asset. {contents}."
    return (
        "It needs a row for each asset, with its name and then its figures, under one row of "
        "headings. Give those of its columns as `return` and `volatility`."
    )


def _columns_from_their_headings(kind: Kind, grids: list[Grid]) -> list[tuple[GridCell, ...]]:
    """Each cell that could head this kind of figure, with the cells below it."""
    columns = [column for grid in grids for column in zip(*grid, strict=True)]
    return [
        column[index:]
        for column in columns
        for index, cell in enumerate(column)
        if kind_of(cell.text) == kind
    ]


def _choose_table(tables: list[Table], account: Account) -> Table:
    """The only table, or the only one whose sheet is not named for the past."""
    forecasts = [table for table in tables if not says(table.sheet.name or "", PAST_WORDS)]
    forecasts = forecasts or tables
    if len(forecasts) > 1:
        places = "; ".join(table.rows[0].cells[table.label_position].place for table in forecasts)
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


def _without_other_tables(
    grid_by_sheet: dict[Sheet, Grid], table: Table, options: Options, account: Account
) -> dict[Sheet, Grid]:
    other_grids = [grid for sheet, grid in grid_by_sheet.items() if sheet is not table.sheet]
    with_other_tables = {other.sheet for other in find_tables(other_grids, options)}
    if not with_other_tables:
        return grid_by_sheet
    with_correlations = [
        sheet for sheet, grid in grid_by_sheet.items() if _speaks_of_correlations(grid)
    ]
    if with_correlations and table.sheet not in with_correlations:
        account.warn(
            f"{table.place}: the file has several tables, so it is not sure which correlations are "
            f"this one's. List its sheets as `sheet`, such as [{table.sheet.name}, "
            f"{with_correlations[0].name}]"
        )
    return {sheet: grid for sheet, grid in grid_by_sheet.items() if sheet not in with_other_tables}


def _speaks_of_correlations(grid: Grid) -> bool:
    all_texts = [sheet_of(grid).name or "", *(text for row in grid for text in texts(row))]
    titles = [text for text in all_texts if len(text) < _SHORTEST_SENTENCE_CHARACTERS]
    return any(says(title, CORRELATION_WORDS) for title in titles)


def _question_guesses(table: Table, options: Options, account: Account) -> None:
    """Warn if the labels' encoding, or the order of stepped headings, was guessed."""
    letters = (letter for row in table.rows for letter in row.label if letter.isalpha())
    if table.sheet.encoding_is_guessed and not all(letter.isascii() for letter in letters):
        account.warn(
            f"{table.place}: it is not in UTF-8, so the letters of its labels are a guess. If they "
            "are garbled in the notes, give `encoding`"
        )
    if table.has_stepped_headings and not options.return_heading:
        account.warn(
            f"{table.place}: the headings stand one above another, and the lowest is taken as "
            "that of the first column. If that is right, give a heading as `return`"
        )


def _refuse_unknown_labels(options: Options, assets: TableAssets, grids: list[Grid]) -> None:
    """Each label in `names` must be somewhere in the file."""
    if not options.names:
        return
    written = {text for grid in grids for row in grid for text in texts(row)}
    written |= {column.whole_heading for column in assets.table.columns}
    labels_in_file = set(map(label_words, [*assets.labels, *written, *map(label_in, written)]))
    for label in options.names:
        if label_words(label) not in labels_in_file:
            raise InputError(
                f"{assets.table.place}: `names`: nothing is labelled {label!r}. "
                + suggest(label, assets.labels)
            )
