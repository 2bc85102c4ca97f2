"""A synthetic economy, written in the publishers' layouts. It describes no real market.

Every series draws from one generator, so the order of the draws is part of the sample.
"""

import io
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from numpy.random import Generator

from ausesg.basics import files
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array

_SAMPLE_DAYS = pd.bdate_range("1996-01-01", "2023-12-31")
_SAMPLE_MONTHS = pd.date_range("1996-01-01", "2023-12-31", freq="ME")
_SAMPLE_QUARTERS = pd.date_range("1996-03-01", "2023-12-01", freq="3MS")  # as the ABS dates them
_WEEKDAYS_A_YEAR = 261
_FIRST_SHARE_PRICE = 2200
_NSW_REGIONS = (
    "Sydney - Inner",
    "Sydney - Outer",
    "Sydney - West",
    "Coast",
    "Tablelands",
    "Plains",
)


def write_sample(folder: Path, seed: int) -> None:
    """Write the files that raw_data/sample.yaml describes."""
    rng = np.random.default_rng(seed)
    curve = _daily_curve(rng)
    short_rate = _monthly_means(curve[:, 0])
    term_spread = _monthly_means(curve[:, -1] - curve[:, 0])
    shares = _daily_shares(rng)
    houses = _monthly_houses(rng, short_rate)
    rental_yield = 0.038 + _ar1(rng, _SAMPLE_MONTHS, phi=0.97, sigma=0.0008)
    gdp, cpi = _quarterly_gdp_and_cpi(rng)
    dollar = _monthly_dollar(rng, shares)
    mortgage_rate = short_rate + 0.028 + _ar1(rng, _SAMPLE_MONTHS, phi=0.98, sigma=0.0009)
    unemployment = 0.05 + 0.5 * term_spread + _ar1(rng, _SAMPLE_MONTHS, phi=0.96, sigma=0.0017)
    market_trends = _regional_market_trends(rng, houses, rental_yield)

    yield_ids = [f"FZCY{25 * quarters}D" for quarters in range(1, 41)]
    f17 = pd.DataFrame(100 * curve, _SAMPLE_DAYS, yield_ids)
    f5 = pd.DataFrame({"FILRHLBVS": 100 * mortgage_rate}, _SAMPLE_MONTHS)
    f11 = pd.DataFrame({"FXRTWI": dollar}, _SAMPLE_MONTHS)
    _write_rba_table(folder / "synthetic_f17.csv", f17, "%d-%b-%Y")
    _write_rba_table(folder / "synthetic_f5.csv", f5, "%d/%m/%Y")
    _write_rba_table(folder / "synthetic_f11.csv", f11, "%d-%b-%Y")

    month_starts = _SAMPLE_MONTHS.to_period().to_timestamp()
    unemployment_percent = pd.Series((100 * unemployment).round(4), month_starts)
    _write_abs_workbook(folder / "synthetic_5206.xlsx", "A2304402X", gdp.round())
    _write_abs_workbook(folder / "synthetic_6401.xlsx", "A2325846C", cpi.round(2))
    _write_abs_workbook(folder / "synthetic_6202.xlsx", "A84423270C", unemployment_percent)

    closes = pd.DataFrame({"Close": shares}, _SAMPLE_DAYS.rename("Exchange Date"))
    _write_csv(folder / "synthetic_asx200.csv", "SYNTHETIC share prices", closes[::-1], "%d-%b-%Y")
    _write_csv(
        folder / "synthetic_corelogic.csv", "SYNTHETIC market trends", market_trends, "%d/%m/%Y"
    )


# The economy


def _ar1(
    rng: Generator, dates: pd.DatetimeIndex, phi: float, sigma: float, push: Array | float = 0.0
) -> Array:
    """x[t] = phi x[t-1] + sigma z[t] + push[t] at each date, from zero, for standard normal z."""
    x = sigma * rng.standard_normal(len(dates)) + push
    for t in range(1, len(dates)):
        x[t] += phi * x[t - 1]
    return x


def _monthly_means(daily: Array) -> Array:
    return pd.Series(daily, _SAMPLE_DAYS).resample("ME").mean().to_numpy()


def _daily_curve(rng: Generator) -> Array:
    """AFNS yields at 1 to 40 quarters, (days, 40), with a measurement error for each month."""
    decay = 0.7
    maturities = np.arange(1, 41) / 4
    # Of the level, the slope and the curvature, a year.
    means = np.array([0.055, -0.015, -0.005])
    speeds = (0.2, 0.5, 0.9)
    volatilities = np.array([0.007, 0.011, 0.022])

    deviations = []
    for speed, volatility in zip(speeds, volatilities, strict=True):
        phi = 1 - speed / _WEEKDAYS_A_YEAR
        sigma = volatility / _WEEKDAYS_A_YEAR**0.5
        deviations.append(_ar1(rng, _SAMPLE_DAYS, phi, sigma))
    factors = means + np.column_stack(deviations)
    adjustment = convexity(decay, np.diag(volatilities), maturities)
    curve = factors @ loadings(decay, maturities).T - adjustment

    monthly_errors = rng.normal(0, 6e-4, (len(_SAMPLE_MONTHS), len(maturities)))
    days_in_month = _SAMPLE_DAYS.to_period("M").value_counts().sort_index()
    return curve + np.repeat(monthly_errors, days_in_month, axis=0)


def _daily_shares(rng: Generator) -> Array:
    """A share price whose volatility clusters, and rises when the price falls."""
    shocks = rng.standard_normal(len(_SAMPLE_DAYS))
    volatility = 0.12 * np.exp(_ar1(rng, _SAMPLE_DAYS, phi=0.985, sigma=0.065, push=-0.02 * shocks))
    log_returns = 0.06 / _WEEKDAYS_A_YEAR + volatility * shocks / _WEEKDAYS_A_YEAR**0.5
    return _FIRST_SHARE_PRICE * np.exp(np.cumsum(log_returns))


def _monthly_houses(rng: Generator, short_rate: Array) -> Array:
    """A house index whose growth persists, and slows while the short rate is above 4%."""
    push = -0.03 * (short_rate - 0.04)
    growth = 0.0045 + _ar1(rng, _SAMPLE_MONTHS, phi=0.75, sigma=0.0045, push=push)
    return 60 * np.exp(np.cumsum(growth))


def _quarterly_gdp_and_cpi(rng: Generator) -> tuple[pd.Series, pd.Series]:
    """Both fall in a recession in 2020Q2, and partly recover in the next quarter."""
    quarters = _SAMPLE_QUARTERS
    recession = np.select([quarters == "2020-06-01", quarters == "2020-09-01"], [-0.06, 0.04])
    growth = 0.0075 + _ar1(rng, quarters, phi=0.1, sigma=0.0055) + recession
    inflation = 0.0063 + _ar1(rng, quarters, phi=0.35, sigma=0.004) + recession / 4
    gdp = 250_000 * np.exp(np.cumsum(growth))
    cpi = 66 * np.exp(np.cumsum(inflation))
    return pd.Series(gdp, quarters), pd.Series(cpi, quarters)


def _monthly_dollar(rng: Generator, shares: Array) -> Array:
    """A trade-weighted index that reverts to 60, and rises with shares."""
    share_returns = np.diff(_monthly_means(np.log(shares)), prepend=np.log(_FIRST_SHARE_PRICE))
    return 60 * np.exp(_ar1(rng, _SAMPLE_MONTHS, phi=0.98, sigma=0.025, push=0.2 * share_returns))


def _regional_market_trends(rng: Generator, houses: Array, rental_yield: Array) -> pd.DataFrame:
    """CoreLogic's long table. Each region's prices stray from the state's, and its rents do not."""
    markets = [("NSW", region, kind) for region in _NSW_REGIONS for kind in ("Houses", "Units")]
    markets.append(("VIC", "Bayside", "Houses"))
    tables = []
    for state, region, kind in markets:
        sigma = 0.012 if region.startswith("Sydney") else 0.004
        log_relative_price = _ar1(rng, _SAMPLE_MONTHS, phi=0.99, sigma=sigma)
        columns = {
            "State": state,
            "SA4_Name16": region,
            "Property Type": kind,
            "Hedonic Home Value Index": houses * np.exp(log_relative_price),
            "Hedonic Rental Yields": 100 * rental_yield * np.exp(-log_relative_price),
        }
        tables.append(pd.DataFrame(columns, _SAMPLE_MONTHS.rename("Value At Date")))
    return pd.concat(tables)


# The publishers' layouts


def _write_csv(path: Path, heading: str, table: pd.DataFrame, date_format: str) -> None:
    body = table.to_csv(date_format=date_format, float_format="%.2f", lineterminator="\n")
    files.write(path, f"{heading}\n{body}")


def _write_rba_table(path: Path, table: pd.DataFrame, date_format: str) -> None:
    """A title, rows that describe each column, a blank line, and the series under their IDs."""
    facts = {"Title": "Synthetic series", "Type": "Original", "Source": "ausesg (synthetic)"}
    fact_rows = [",".join([label, *(fact for _ in table)]) for label, fact in facts.items()]
    heading = "\n".join(["\ufeffSYNTHETIC TABLE", *fact_rows, ""])
    _write_csv(path, heading, table.rename_axis("Series ID"), date_format)


def _write_abs_workbook(path: Path, series_id: str, values: pd.Series) -> None:
    """A sheet that lists the series, and one that holds its values under ten rows of facts."""
    first, last = values.index[[0, -1]]
    facts = {
        "": "Synthetic series",
        "Unit": "Number",
        "Series Type": "Original",
        "Data Type": "DERIVED",
        "Frequency": "",
        "Collection Month": 3,
        "Series Start": first,
        "Series End": last,
        "No. Obs": len(values),
        "Series ID": series_id,
    }
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "mmm-yyyy"}
    with xlsxwriter.Workbook(buffer, options) as book:
        book.set_properties({"created": datetime(2024, 1, 1)})  # the same bytes on every run
        index = book.add_worksheet("Index")
        index.write_row(0, 0, ["Data Item Description", "Series ID", "Series Start", "Series End"])
        index.write_row(1, 0, ["Synthetic series", series_id, first, last])
        data = book.add_worksheet("Data1")
        data.write_column(0, 0, [*facts.keys(), *values.index])
        data.write_column(0, 1, [*facts.values(), *values])
    files.write(path, buffer.getvalue())
