"""The options that the `simulate` commands share, and the reading of their text."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ausesg.basics.errors import InputError

Years = Annotated[int, Option(help="How far to project.")]
Paths = Annotated[int, Option(help="How many scenarios.")]
Out = Annotated[
    str,
    Option(
        metavar="PATH", help="A .parquet, .csv or .xlsx file, or a folder/ for Parquet in parts."
    ),
]
Frequency = Annotated[str, Option(help="year, quarter or month.")]
Measure = Annotated[str, Option(help="real_world or risk_neutral.")]
Maturities = Annotated[str | None, Option(help="Yields to keep, in years: 0.25,1,10.")]
Seed = Annotated[int | None, Option(help="Without one, a seed is drawn and recorded.")]
Calibration = Annotated[
    str | None,
    Option(help="A calibration.json, latest or paper. By default latest for economy, else paper."),
]
Variables = Annotated[str | None, Option(help="Names to keep, with commas between.")]
Antithetic = Annotated[bool, Option("--antithetic", help="Mirror each path's shocks in the next.")]
Format = Annotated[
    str | None,
    Option(help="parquet, parts, csv or wide (a column per date). By default, as --out ends."),
]
Workers = Annotated[int | None, Option(help="Threads; by default one a core, up to 8.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a number. See --help for its form.") from None


def pairs(option: str, text: str | None, read: Callable[[str], Any]) -> dict[Any, float] | None:
    if text is None:
        return None
    items = [item.partition("=") for item in text.split(",")]
    found = {read(key): number(option, value if sign else f"{key}=") for key, sign, value in items}
    if len(found) < len(items):
        raise InputError(f"{option} repeats an entry. Give each once.")
    return found


def named(option: str, given: list[str] | None) -> dict[str, Any] | str | None:
    """NAME=VALUE or NAME.YEAR=VALUE pairs as a dict. Anything else is a file's name."""
    text = ",".join(given or [])
    if any("=" not in own or Path(own).suffix in (".yaml", ".yml") for own in given or []):
        if given != [text]:
            raise InputError(f"{option} takes one file, or else pairs. Put them all in the file.")
        return text
    found: dict[str, Any] = {}
    for key, value in (pairs(option, text or None, str.strip) or {}).items():
        name, dot, year = key.partition(".")
        if name in found and not (dot and isinstance(found[name], dict)):
            raise InputError(f"{option} gives {name} both with and without a year. Correct it.")
        found[name] = found.get(name, {}) | {year: value} if dot else value
    return found
