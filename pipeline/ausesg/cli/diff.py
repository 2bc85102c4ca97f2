"""The command that compares two calibrations."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from typer import Argument, Option

SHOWN = 5  # parameters of each model


def diff(
    old: Annotated[str, Argument(help="The earlier calibration.json, or paper or latest.")],
    new: Annotated[str, Argument(help="The later one.")],
    everything: Annotated[bool, Option("--all", help="List every change.")] = False,
) -> None:
    """Show what a recalibration changed: data, verdicts, parameters and quantiles.

    \b
    Example:
      ausesg diff old.json outputs/calibration.json
    """
    from ausesg.generators.calibration.document import load_calibration
    from ausesg.pipeline.validation import comparison

    pair = load_calibration(old), load_calibration(new)
    for side, calibration in zip(("Old", "New"), pair, strict=True):
        about = calibration.provenance
        print(f"{side}: {calibration.id}, {about.title}" + " (SYNTHETIC data)" * about.synthetic)
    if same := pair[0].id == pair[1].id:
        print("They are the same calibration.")
    if len(libraries := comparison.library_changes(*pair)):
        _show("Libraries", list(libraries.columns), libraries.to_numpy())
    if same:
        return
    settings = comparison.setting_changes(*pair)
    shown = settings if everything else settings.head(4 * SHOWN)
    for title, table in (
        ("Data", comparison.data_changes(*pair)),
        (
            "Settings"
            + f", the first {len(shown)} of {len(settings)}" * (len(shown) < len(settings)),
            shown,
        ),
        ("Verdicts", comparison.verdict_changes(*pair)),
    ):
        _show(title, list(table.columns), table.to_numpy())

    moved = comparison.parameter_changes(*pair)
    for model, table in moved.groupby("model"):
        counts = f"{(table['moved'].abs() > 2).sum()} moved by over 2 standard errors"
        if swapped := int(table[["old", "new"]].isna().any(axis=1).sum()):
            counts += f", {swapped} came or went"
        if table["slow"].any():
            counts += "; * marks a slow parameter, whose error is understated"
        rows = [
            [row.parameter, f"{row.old:.5g}", f"{row.new:.5g}", f"{row.moved:+.2f}{'*' * row.slow}"]
            for row in (table if everything else table.head(SHOWN)).itertuples()
        ]
        blanked = [[row[0], *("" if "nan" in cell else cell for cell in row[1:])] for row in rows]
        _show(
            f"Parameters of {model}: {counts}",
            ["parameter", "old", "new", "standard errors"],
            blanked,
        )

    for model, table in comparison.quantile_changes(*pair).groupby("model", sort=False):
        rows = []
        for _, variable, unit, years, *values in table.to_numpy():
            cells = [f"{v:.2f}x" if unit == "index" else f"{v:.2%}" for v in values]
            rows.append([variable, years, *(f"{cells[i]} > {cells[i + 3]}" for i in range(3))])
        header = ["variable", "years", "5%", "median", "95%"]
        _show(f"Quantiles of {model}, old > new; x is times the start", header, rows)


def _show(title: str, header: list[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    print(f"\n{title}" + ("" if table.rows else ": no change"))
    if table.rows:
        width = None if Console().is_terminal else 160
        Console(markup=False, emoji=False, highlight=False, width=width).print(table)
