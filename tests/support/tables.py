"""Read a table of assumptions, without simulating."""

from ausesg.generators.economy.inputs.asset_table.options import Options
from ausesg.generators.economy.inputs.asset_table.read import read_asset_table
from reader_files import save


def read_table(source, options=None):
    return read_asset_table(source, Options.model_validate(options or {}))


def read(folder, content, options=None):
    return read_table(save(folder, content), options)


def pairs_in(assets):
    return {
        frozenset((name, other)): value
        for name, figures in assets.items()
        for other, value in figures.get("correlation", {}).items()
    }
