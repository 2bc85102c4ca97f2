"""The commands that write scenario files."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ausesg.basics.errors import InputError
from ausesg.basics.inputs import noting_inputs
from ausesg.cli.simulate_options import (
    Antithetic,
    Calibration,
    Format,
    Frequency,
    Maturities,
    Measure,
    Out,
    Paths,
    Scheduler,
    Seed,
    Variables,
    Workers,
    Years,
    parse_names,
    parse_number,
    parse_pairs,
    parse_pairs_or_file,
)

if TYPE_CHECKING:
    from ausesg.generators.scenarios.request import Request

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="""Stream scenarios to a file. Run an interrupted command again to resume it.

    \b
    Example:
      ausesg simulate economy --years 10 --paths 1000 --out economy.parquet
    """,
)


@app.callback()
def _protect_inputs(context: typer.Context) -> None:
    # Every file that the command reads is noted, so that its output cannot replace one.
    context.with_resource(noting_inputs())


@app.command()
def economy(
    years: Years,
    paths: Paths,
    out: Out,
    measure: Measure = "real_world",
    market: Annotated[
        Path | None, Option(help="Today's market, in YAML: date, curve, levels and so on.")
    ] = None,
    shift: Annotated[
        str | None,
        Option(help="Move every yield: 0.01 or 100bp. It replaces the market's own shift."),
    ] = None,
    views: Annotated[
        list[str] | None, Option(help="Long-run means: CPI=0.025,wages=0.037; or a YAML file.")
    ] = None,
    conditions: Annotated[
        list[str] | None,
        Option(help="A stress, by year or quarter: CPI.1=0.07,GDP.2027Q1=-0.01; or a YAML file."),
    ] = None,
    cause: Annotated[
        str | None, Option(help="policy: meet the conditions by monetary policy alone.")
    ] = None,
    exact: Annotated[
        bool, Option("--exact", help="Meet the conditions on every path, not only on average.")
    ] = False,
    assets: Annotated[
        list[Path] | None,
        Option(help="Your own assets: YAML, or a table in CSV or a workbook. Repeat it for more."),
    ] = None,
    matched: Annotated[
        bool, Option("--matched", help="Risk-neutral only: make bonds and funds reprice exactly.")
    ] = False,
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
    """The curve, inflation, wages, houses, credit and asset returns, on the same paths.

    \b
    Example:
      ausesg simulate economy --years 30 --paths 100 --views CPI=0.03 --out economy.parquet
    """
    from ausesg.generators import catalogue
    from ausesg.generators.economy.inputs.market.reading import read_market
    from ausesg.generators.route import with_inputs
    from ausesg.generators.scenarios.request import make_request

    shifted_market = market if shift is None else read_market(market, shift)
    parsed_views = parse_pairs_or_file("--views", views)
    parsed_conditions = parse_pairs_or_file("--conditions", conditions)
    request = make_request(
        *catalogue.economy(calibration),
        years,
        paths,
        frequency,
        seed=seed,
        antithetic=antithetic,
        variables=parse_names(variables),
        measure=measure,
        matched=matched,
    )
    request = with_inputs(
        request,
        market=shifted_market,
        views=parsed_views,
        assets=assets,
        conditions=parsed_conditions,
        cause=cause,
        exact=exact,
    )
    request = _with_maturities(request, maturities)
    _write(request, out, format, workers, scheduler, calibration=calibration, seed=seed)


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
      ausesg simulate var --model anchored --years 50 --paths 1000 --seed 1 --out quarterly.parquet
    """
    from ausesg.generators import catalogue
    from ausesg.generators.scenarios.request import make_request

    request = make_request(
        *catalogue.var(calibration, model),
        years,
        paths,
        frequency,
        seed=seed,
        antithetic=antithetic,
        variables=parse_names(variables),
    )
    _write(request, out, format, workers, scheduler, calibration=calibration, seed=seed)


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
    from ausesg.generators.scenarios.request import make_request

    request = make_request(
        *catalogue.afns(calibration, model, type),
        years,
        paths,
        frequency,
        seed=seed,
        antithetic=antithetic,
        variables=parse_names(variables),
        measure=measure,
        curve=parse_pairs("--curve", curve, parse_key=partial(parse_number, "--curve")),
        income_yields=parse_pairs("--income-yields", income_yields),
    )
    request = _with_maturities(request, maturities)
    _write(request, out, format, workers, scheduler, calibration=calibration, seed=seed)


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
        str | None,
        Option(help="parquet, parts, csv, wide, or academy: a folder with a file per fund."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Equity and bond funds, from the American Academy of Actuaries' model.

    \b
    Example:
      ausesg simulate equity --years 30 --paths 1000 --subset 200 --format academy --out funds
    """
    from ausesg.generators import catalogue
    from ausesg.generators.scenarios.request import make_request

    request = make_request(
        *catalogue.equity(calibration, parameters),
        years,
        paths,
        frequency,
        seed=seed,
        antithetic=antithetic,
        variables=parse_names(variables),
        subset=subset,
    )
    _write(request, out, format, workers, scheduler, calibration=calibration, seed=seed)


def _with_maturities(request: "Request", maturities: str | None) -> "Request":
    from ausesg.generators.scenarios.request import with_maturities

    if maturities is None:
        return request
    terms = [parse_number("--maturities", term) for term in maturities.split(",")]
    return with_maturities(request, terms)


def _write(
    request: "Request",
    out: str,
    format: str | None,
    thread_count: int | None,
    scheduler: str | None,
    *,
    calibration: str | None,
    seed: int | None,
) -> None:
    """Write the file with a progress bar, and then say what it holds.

    `calibration` and `seed` are the options as the user gave them, and so may be None.
    """
    from rich.console import Console
    from rich.progress import Progress

    from ausesg.generators.scenario_files.cluster import cluster
    from ausesg.generators.scenario_files.writer import write_scenarios
    from ausesg.generators.scenarios.engine import threads
    from ausesg.generators.scenarios.request import whole_number

    if thread_count is not None:
        if scheduler:
            raise InputError("--workers counts local threads, so leave it out with --scheduler.")
        thread_count = whole_number("--workers", thread_count)
    pool = cluster(scheduler) if scheduler else threads(thread_count)
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    try:
        with pool as workers, bar:
            task = bar.add_task("starting")
            description = write_scenarios(
                request,
                out,
                workers,
                format,
                progress=lambda phase, done, steps: bar.update(
                    task, description=phase, completed=done, total=steps
                ),
                any_seed=seed is None,
                tell=lambda news: print(f"Note: {news}", flush=True),
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to resume.", file=sys.stderr)
        raise
    source = calibration or "as shipped; --calibration chooses another"
    print(f"Wrote {description.path_count:,} paths of the {description.label} to {out}")
    print(f"Seed {description.seed}; calibration {description.calibration_id} ({source})")
    if description.synthetic:
        print("Warning: fitted to SYNTHETIC data")
    for warning in request.warnings:
        print(f"Warning: {warning}")
    for note in description.notes:
        print(f"Note: {note.text}")
