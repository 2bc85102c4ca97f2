"""The commands that write scenario files."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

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
    named,
    number,
    pairs,
)
from ausesg.cli.simulate_run import write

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

    today = market if shift is None else read_market(market, shift)
    inputs = today, named("--views", views), named("--conditions", conditions), assets, cause
    write(catalogue.economy(calibration), locals(), inputs, measure=measure, matched=matched)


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

    write(catalogue.var(calibration, model), locals())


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

    write(
        catalogue.afns(calibration, model, type),
        locals(),
        measure=measure,
        curve=pairs("--curve", curve, lambda tau: number("--curve", tau)),
        income_yields=pairs("--income-yields", income_yields, str.strip),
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

    write(catalogue.equity(calibration, parameters), locals(), subset=subset)
