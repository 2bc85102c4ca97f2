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


def parse_number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a number. See --help for its form.") from None


def parse_names(text: str | None) -> list[str] | None:
    """The names between the commas."""
    return None if text is None else [name.strip() for name in text.split(",")]


def parse_pairs(
    option: str, text: str | None, parse_key: Callable[[str], Any] = str.strip
) -> dict[Any, float] | None:
    """The dict that KEY=NUMBER,KEY=NUMBER stands for."""
    if text is None:
        return None
    entries = text.split(",")
    numbers = {}
    for entry in entries:
        key_text, equals, value = entry.partition("=")
        key = parse_key(key_text)
        if not equals:
            value = f"{key_text}="  # which is refused, as no number
        numbers[key] = parse_number(option, value)
    if len(numbers) < len(entries):
        raise InputError(f"{option} repeats an entry. Give each once.")
    return numbers


def parse_pairs_or_file(option: str, texts: list[str] | None) -> dict[str, Any] | str:
    """NAME=VALUE and NAME.YEAR=VALUE pairs as a dict. Anything else is a file's name.

    `texts` has one text for each time that the option was given.
    """
    if not texts:
        return {}
    if any("=" not in text or Path(text).suffix in (".yaml", ".yml") for text in texts):
        if len(texts) > 1:
            raise InputError(f"{option} takes one file, or else pairs. Put them all in the file.")
        return texts[0]
    pairs = parse_pairs(option, ",".join(texts)) or {}
    by_name: dict[str, Any] = {}
    for key, value in pairs.items():
        name, dot, year = key.partition(".")
        adds_a_year = bool(dot) and isinstance(by_name.get(name), dict)
        if name in by_name and not adds_a_year:
            raise InputError(f"{option} gives {name} both with and without a year. Correct it.")
        if dot:
            by_name.setdefault(name, {})[year] = value
        else:
            by_name[name] = value
    return by_name
