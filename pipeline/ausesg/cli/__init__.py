"""The `ausesg` command. Each command imports what it needs when it runs, so `--help` is quick."""

from typing import Annotated

import typer

from ausesg.basics.errors import plain_errors
from ausesg.basics.version import __version__
from ausesg.cli import check, data, diff, simulate

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (data.init, data.read, data.fetch, diff.diff, check.check):
    app.command()(command)
app.add_typer(simulate.app, name="simulate")


@app.callback(invoke_without_command=True)
def ausesg(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Calibrate and run Australian economic scenario generators.

    \b
    Example:
      ausesg simulate economy --years 30 --paths 100 --out economy.parquet
    """
    if version:
        print(__version__)
        raise typer.Exit


def main() -> None:
    with plain_errors():
        app()
