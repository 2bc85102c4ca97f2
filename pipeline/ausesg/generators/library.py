"""The library's generators.

They share these arguments:
    num_years, num_paths: Whole numbers.
    frequency: "year", "quarter" or "month".
    seed: The same seed gives the same path k, whatever the number of paths, unless they are
        matched. With None, one is drawn and kept as the result's `seed`.
    calibration: "latest" or "paper", a path, or the result of `load_calibration`. None is
        "latest" for the economy model, and "paper" for the others.
    variables: The names to keep. It never changes their values.
    antithetic: Make each even path mirror the shocks of the one before it.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from ausesg.basics.errors import within_memory
from ausesg.generators import catalogue
from ausesg.generators.calibration.document import load_calibration as load_calibration
from ausesg.generators.catalogue import Source
from ausesg.generators.scenarios.request import make_request, with_maturities
from ausesg.generators.scenarios.scenario_set import ScenarioSet, generate

AssetSource: TypeAlias = Mapping[str, Any] | str | os.PathLike[str] | pd.DataFrame


@within_memory()
def get_economy_simulation(
    num_years: int = 5,
    num_paths: int = 10,
    frequency: str = "month",
    *,
    measure: str = "real_world",
    seed: int | None = None,
    calibration: Source = None,
    variables: Iterable[str] | None = None,
    antithetic: bool = False,
    matched: bool = False,
    maturities: Iterable[float] | None = None,
    market: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    views: Mapping[str, float] | str | os.PathLike[str] | None = None,
    conditions: Mapping[str, Mapping[Any, float]] | str | os.PathLike[str] | None = None,
    cause: str | None = None,
    assets: AssetSource | Sequence[AssetSource] | None = None,
    exact: bool = False,
) -> ScenarioSet:
    """The curve, inflation, wages, houses, credit and asset returns, on the same paths.

    On the calibration "latest", houses and unemployment are those of New South Wales, world shares
    are developed markets', and the dollar is the trade-weighted index. Rates are decimals.

    Args:
        frequency: "year", "quarter" or "month". Rows are values at the end of each period.
        measure: "real_world", or "risk_neutral", which adds `discount_factor`.
        seed: The same seed gives the same paths. With None, one is drawn and kept as `seed`.
        calibration: "latest" (the default) or "paper", a path, or a loaded calibration.
        variables: The names to keep. The states' house prices and the national unemployment rate,
            `unemployment_rate_australia`, come only if they are named.
        antithetic: Make each even path mirror the shocks of the one before it.
        matched: Risk-neutral only. Adjust the paths so that bonds and funds reprice exactly on the
            set itself, and options have less sampling error. They then depend on their number.
        maturities: Of the yields, in years: any whole number of quarters, to 50 years.
        market: Where the paths start: `date`, `curve` or `par_yields`, `compounding`,
            `ultimate_forward`, `shift`, `breakeven` and `levels`. For pricing, also `swaptions`,
            `volatilities`, `own_volatilities`, `correlations` and `income_yields`.
        views: Long-run means, by variable: a rate's level or an index's compound growth.
        conditions: By variable and period, an index's growth or a rate at the period's end, which
            then holds on average over the paths. A period is a year of the projection, a
            calendar year, or a quarter such as "2027Q2".
        cause: "policy" meets the conditions by surprises in monetary policy alone. Without it,
            higher rates are read as a boom.
        exact: Make every path meet every condition, to within 0.0001.
        assets: Your own, by name. Each has a `return`, `volatility` and `correlation`; or
            `follows` and `own_volatility`; or a `mix`. Any can have a `fee`.

    The market, views, conditions and assets are each a dict, or the path of a YAML file. The
    assets can also be a table: a DataFrame, a CSV file or a workbook, alone or as the `file` of a
    dict with options such as `sheet`, `where`, `return`, `volatility` and `names`. A list
    joins several, such as a table and then mixes of its assets.
    """
    from ausesg.generators.route import with_inputs  # the other generators need not load it

    request = make_request(
        *catalogue.economy(calibration),
        num_years,
        num_paths,
        frequency,
        seed=seed,
        variables=variables,
        antithetic=antithetic,
        matched=matched,
        measure=measure,
    )
    request = with_inputs(
        request,
        market=market,
        views=views,
        assets=assets,
        conditions=conditions,
        cause=cause,
        exact=exact,
    )
    if maturities is not None:
        request = with_maturities(request, maturities)
    return generate(request)


@within_memory()
def get_afns_simulation(
    num_years: int = 5,
    num_paths: int = 10,
    frequency: str = "month",
    type: str = "independent",
    model: str = "interest_rate",
    *,
    measure: str = "real_world",
    seed: int | None = None,
    calibration: Source = None,
    variables: Iterable[str] | None = None,
    antithetic: bool = False,
    curve: Mapping[float, float] | None = None,
    income_yields: Mapping[str, float] | None = None,
) -> ScenarioSet:
    """Zero-coupon yields `maturity_1qtrs` to `maturity_40qtrs`, from an AFNS model.

    Args:
        frequency: "year", "quarter" or "month".
        type: "independent" or "correlated" factors.
        model: "interest_rate", or "interest_house_stock" to add `house_index` and `stock_price`.
        measure: "real_world", or "risk_neutral", which adds `discount_factor`.
        variables: On real-world paths, these can include `deflator`.
        curve: Risk-neutral only. The starting curve, as continuously compounded yields by
            maturity in years. By default, the last in the data.
        income_yields: For pricing. By name, what the house and the stock pay out a year.
    """
    return generate(
        make_request(
            *catalogue.afns(calibration, model, type),
            num_years,
            num_paths,
            frequency,
            seed=seed,
            variables=variables,
            antithetic=antithetic,
            measure=measure,
            curve=curve,
            income_yields=income_yields,
        )
    )


@within_memory()
def get_var_simulations(
    num_years: int = 5,
    num_paths: int = 10,
    frequency: str = "quarter",
    *,
    model: str = "var",
    seed: int | None = None,
    calibration: Source = None,
    variables: Iterable[str] | None = None,
    antithetic: bool = False,
) -> ScenarioSet:
    """The dataset's quarterly series, on their original scale.

    Args:
        frequency: "quarter"; "year" gives means of four quarters, and "month" interpolates.
        model: The paper's "var" or "cascade", or "anchored", which is made for long horizons.
    """
    return generate(
        make_request(
            *catalogue.var(calibration, model),
            num_years,
            num_paths,
            frequency,
            seed=seed,
            variables=variables,
            antithetic=antithetic,
        )
    )


@within_memory()
def get_equity_simulation(
    num_years: int = 5,
    num_paths: int = 10,
    frequency: str = "month",
    *,
    parameters: str | os.PathLike[str] = "academy",
    seed: int | None = None,
    calibration: Source = None,
    variables: Iterable[str] | None = None,
    antithetic: bool = False,
    subset: int | None = None,
) -> ScenarioSet:
    """Wealth indices that start at 1, from the American Academy of Actuaries' model.

    Args:
        frequency: "year", "quarter" or "month". The steps are monthly in any case.
        parameters: "academy", "fitted" to the share index, or a YAML file of your own.
        variables: Funds, and any equity fund's `<name>_volatility`.
        subset: Keep this many representative paths, ranked on the first variable.
    """
    return generate(
        make_request(
            *catalogue.equity(calibration, parameters),
            num_years,
            num_paths,
            frequency,
            seed=seed,
            variables=variables,
            antithetic=antithetic,
            subset=subset,
        )
    )
