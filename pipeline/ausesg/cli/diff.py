"""The command that compares two calibrations."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    import pandas as pd

# Unless --all is given.
PARAMETERS_SHOWN_PER_MODEL = 5
SETTINGS_SHOWN = 20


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

    before = load_calibration(old)
    after = load_calibration(new)
    for side, calibration in (("Old", before), ("New", after)):
        synthetic = " (SYNTHETIC data)" if calibration.provenance.synthetic else ""
        print(f"{side}: {calibration.id}, {calibration.provenance.title}{synthetic}")
    if before.id == after.id:
        print("They are the same calibration.")
    libraries = comparison.library_changes(before, after)
    if len(libraries):
        _show_frame("Libraries", libraries)
    if before.id == after.id:
        return
    _show_frame("Data", comparison.data_changes(before, after))
    _show_settings(comparison.setting_changes(before, after), everything)
    _show_frame("Verdicts", comparison.verdict_changes(before, after))
    for model, changes in comparison.parameter_changes(before, after).groupby("model"):
        _show_parameters(model, changes, everything)
    for model, changes in comparison.quantile_changes(before, after).groupby("model", sort=False):
        _show_quantiles(model, changes)


def _show_settings(changes: "pd.DataFrame", everything: bool) -> None:
    if everything or len(changes) <= SETTINGS_SHOWN:
        _show_frame("Settings", changes)
    else:
        title = f"Settings, the first {SETTINGS_SHOWN} of {len(changes)}"
        _show_frame(title, changes.head(SETTINGS_SHOWN))


def _show_parameters(model: str, changes: "pd.DataFrame", everything: bool) -> None:
    """Show one model's parameters. The column `moved` is in standard errors."""
    summary = f"{(changes['moved'].abs() > 2).sum()} moved by over 2 standard errors"
    came_or_went = int(changes[["old", "new"]].isna().any(axis=1).sum())
    if came_or_went:
        summary += f", {came_or_went} came or went"
    if changes["slow"].any():
        summary += "; * marks a slow parameter, whose error is understated"
    if not everything:
        changes = changes.head(PARAMETERS_SHOWN_PER_MODEL)
    rows = []
    for change in changes.itertuples():
        mark = "*" if change.slow else ""
        cells = f"{change.old:.5g}", f"{change.new:.5g}", f"{change.moved:+.2f}{mark}"
        rows.append([change.parameter, *("" if "nan" in cell else cell for cell in cells)])
    headings = ["parameter", "old", "new", "standard errors"]
    _show(f"Parameters of {model}: {summary}", headings, rows)


def _show_quantiles(model: str, changes: "pd.DataFrame") -> None:
    """Show one model's quantiles. Each row ends with its three old ones and its three new."""
    rows = []
    for _, variable, unit, years, *quantiles in changes.to_numpy():
        cells = [f"{value:.2f}x" if unit == "index" else f"{value:.2%}" for value in quantiles]
        old_and_new = zip(cells[:3], cells[3:], strict=True)
        rows.append([variable, years, *(f"{old} > {new}" for old, new in old_and_new)])
    headings = ["variable", "years", "5%", "median", "95%"]
    _show(f"Quantiles of {model}, old > new; x is times the start", headings, rows)


def _show_frame(title: str, frame: "pd.DataFrame") -> None:
    _show(title, list(frame.columns), frame.to_numpy())


def _show(title: str, headings: list[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    if not table.rows:
        print(f"\n{title}: no change")
        return
    print(f"\n{title}")
    width = None if Console().is_terminal else 160
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
