"""The commands that write scenario files."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from ausesg.basics.errors import InputError

if TYPE_CHECKING:
    from ausesg.generators.catalogue import Choice

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="""Stream scenarios to a file. Run an interrupted command again to resume it.

    \b
    Example:
      ausesg simulate economy --years 10 --paths 1000 --out economy.parquet
    """,
)

Years = Annotated[int, Option(help="How far to project.")]
Paths = Annotated[int, Option(help="How many scenarios.")]
Out = Annotated[Path, Option(help="A .parquet or .csv file.")]
Frequency = Annotated[str, Option(help="year, quarter or month.")]
Measure = Annotated[str, Option(help="real_world or risk_neutral.")]
Maturities = Annotated[str | None, Option(help="Yields to keep, in years: 0.25,1,10.")]
Seed = Annotated[int | None, Option(help="Without one, a seed is drawn and recorded.")]
Calibration = Annotated[str | None, Option(help="A calibration.json, or latest or paper.")]
Variables = Annotated[str | None, Option(help="Names to keep, with commas between.")]
Antithetic = Annotated[bool, Option("--antithetic", help="Mirror each path's shocks in the next.")]
Format = Annotated[str | None, Option(help="parquet or csv; by default, the ending of --out.")]
Workers = Annotated[int | None, Option(help="Threads; by default one a core, up to 8.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


@app.command()
def economy(
    years: Years,
    paths: Paths,
    out: Out,
    measure: Measure = "real_world",
    market: Annotated[
        Path | None, Option(help="A YAML file: date, curve, levels and so on.")
    ] = None,
    views: Annotated[
        list[str] | None, Option(help="Long-run means: CPI=0.025,wages=0.037; or a YAML file.")
    ] = None,
    conditions: Annotated[
        list[str] | None, Option(help="As NAME.YEAR=VALUE: CPI.1=0.07,GDP.1=-0.01; or a YAML file.")
    ] = None,
    maturities: Maturities = None,
    frequency: Frequency = "month",
    seed: Seed = None,
    calibration: Calibration = None,
    variables: Variables = None,
    antithetic: Antithetic = False,
    format: Format = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The curve, inflation, wages, houses and asset returns, on the same paths.

    \b
    Example:
      ausesg simulate economy --years 30 --paths 100 --views CPI=0.03 --out economy.parquet
    """
    from ausesg.generators import catalogue

    inputs = market, _named("--views", views), _named("--conditions", conditions)
    _write(catalogue.economy(calibration), locals(), inputs, measure=measure)


@app.command()
def var(
    years: Years,
    paths: Paths,
    out: Out,
    model: Annotated[str, Option(help="var, cascade or anchored.")] = "var",
    frequency: Frequency = "quarter",
    seed: Seed = None,
    calibration: Calibration = None,
    variables: Variables = None,
    antithetic: Antithetic = False,
    format: Format = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Rates, house prices, GDP, inflation, shares and unemployment, from a quarterly model.

    \b
    Example:
      ausesg simulate var --model anchored --years 50 --paths 10000 --seed 1 --out economy.parquet
    """
    from ausesg.generators import catalogue

    _write(catalogue.var(calibration, model), locals())


@app.command()
def afns(
    years: Years,
    paths: Paths,
    out: Out,
    model: Annotated[str, Option(help="interest_rate or interest_house_stock.")] = "interest_rate",
    type: Annotated[str, Option(help="independent or correlated.")] = "independent",
    measure: Measure = "real_world",
    maturities: Maturities = None,
    curve: Annotated[
        str | None, Option(help="Risk-neutral starting curve, as YEARS=YIELD: 1=0.04,10=0.045.")
    ] = None,
    income_yields: Annotated[
        str | None, Option(help="Risk-neutral income: house_index=0.03,stock_price=0.04.")
    ] = None,
    frequency: Frequency = "month",
    seed: Seed = None,
    calibration: Calibration = None,
    variables: Variables = None,
    antithetic: Antithetic = False,
    format: Format = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The yield curve, with or without house and stock prices, from an AFNS model.

    \b
    Example:
      ausesg simulate afns --measure risk_neutral --maturities 1,10 --years 5 --paths 99 --out q.csv
    """
    from ausesg.generators import catalogue

    _write(
        catalogue.afns(calibration, model, type),
        locals(),
        measure=measure,
        curve=_pairs("--curve", curve, lambda tau: _number("--curve", tau)),
        income_yields=_pairs("--income-yields", income_yields, str.strip),
    )


@app.command()
def equity(
    years: Years,
    paths: Paths,
    out: Out,
    parameters: Annotated[str, Option(help="academy, fitted, or a YAML file.")] = "academy",
    subset: Annotated[int | None, Option(help="Keep this many representative paths.")] = None,
    frequency: Frequency = "month",
    seed: Seed = None,
    calibration: Calibration = None,
    variables: Variables = None,
    antithetic: Antithetic = False,
    format: Annotated[
        str | None, Option(help="parquet, csv, or academy for a new folder with a file per fund.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Equity and bond funds, from the American Academy of Actuaries' model.

    \b
    Example:
      ausesg simulate equity --years 30 --paths 10000 --subset 200 --format academy --out funds
    """
    from ausesg.generators import catalogue

    _write(catalogue.equity(calibration, parameters), locals(), subset=subset)


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a number. See --help for its form.") from None


def _pairs(option: str, text: str | None, read: Callable[[str], Any]) -> dict[Any, float] | None:
    if text is None:
        return None
    pairs = [item.partition("=") for item in text.split(",")]
    found = {read(key): _number(option, value if sign else f"{key}=") for key, sign, value in pairs}
    if len(found) < len(pairs):
        raise InputError(f"{option} repeats an entry. Give each once.")
    return found


def _named(option: str, given: list[str] | None) -> dict[str, Any] | str | None:
    """NAME=VALUE or NAME.YEAR=VALUE pairs as a dict. Anything else is a file's name."""
    text = ",".join(given or [])
    if any("=" not in own or Path(own).suffix in (".yaml", ".yml") for own in given or []):
        if given != [text]:
            raise InputError(f"{option} takes one file, or else pairs. Put them all in the file.")
        return text
    found: dict[str, Any] = {}
    for key, value in (_pairs(option, text or None, str.strip) or {}).items():
        name, dot, year = key.partition(".")
        if name in found and not (dot and isinstance(found[name], dict)):
            raise InputError(f"{option} gives {name} both with and without a year. Correct it.")
        found[name] = found.get(name, {}) | {year: value} if dot else value
    return found


def _write(
    choice: "Choice", options: dict[str, Any], inputs: tuple[Any, ...] = (), **specific: Any
) -> None:
    """`options` holds the command's arguments; those that they all share are used here. `inputs`
    are the economy model's market, views and conditions."""
    from rich.console import Console
    from rich.progress import Progress

    from ausesg.generators.catalogue import with_inputs
    from ausesg.generators.scenario_files.cluster import cluster
    from ausesg.generators.scenario_files.writer import write_scenarios
    from ausesg.generators.scenarios.engine import threads
    from ausesg.generators.scenarios.request import make_request, whole_number, with_maturities

    names, count, out = options["variables"], options["workers"], options["out"]
    request = make_request(
        *choice,
        *(options[key] for key in ("years", "paths", "frequency")),
        seed=options["seed"],
        antithetic=options["antithetic"],
        variables=None if names is None else [name.strip() for name in names.split(",")],
        **specific,
    )
    if (maturities := options.get("maturities")) is not None:
        request = with_maturities(
            request, [_number("--maturities", t) for t in maturities.split(",")]
        )
    if inputs:
        request = with_inputs(request, *inputs)
    if count is not None and options["scheduler"]:
        raise InputError("--workers counts local threads, so leave it out with --scheduler.")
    count = None if count is None else whole_number("--workers", count)
    pool = cluster(options["scheduler"]) if options["scheduler"] else threads(count)
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    try:
        with pool as workers, bar:
            task = bar.add_task("starting")
            about = write_scenarios(
                request,
                out,
                workers,
                options["format"],
                lambda phase, done, steps: bar.update(
                    task, description=phase, completed=done, total=steps
                ),
                any_seed=options["seed"] is None,
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to resume.", file=sys.stderr)
        raise
    source = options["calibration"] or "as shipped; --calibration chooses another"
    print(f"Wrote {request.subset or request.paths:,} paths of the {request.model.label} to {out}")
    print(f"Seed {about['seed']}; calibration {about['calibration_id']} ({source})")
    synthetic = ["fitted to SYNTHETIC data"] if about["synthetic"] else []
    for warning in synthetic + request.warnings:
        print(f"Warning: {warning}")
    for note in request.origin.notes:
        print(f"Note: {note}")
