"""A synthetic economy, written in the publishers' layouts. It describes no real market."""

import io
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from ausesg.basics import files
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.generators.core.variables import Array

_REGIONS = ("Sydney - Inner", "Sydney - Outer", "Sydney - West", "Coast", "Tablelands", "Plains")


def write_sample(folder: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    days = pd.bdate_range("1996-01-01", "2023-12-31")
    months = pd.date_range("1996-01-01", "2023-12-31", freq="ME")
    quarters = pd.date_range("1996-03-01", "2023-12-01", freq="3MS")

    def revert(count: int, keep: float, sigma: float, push: Array | float = 0.0) -> Array:
        """An AR(1) around zero."""
        values = sigma * rng.standard_normal(count) + push
        for t in range(1, count):
            values[t] += keep * values[t - 1]
        return values

    def by_month(daily: Array) -> Array:
        return pd.Series(daily, days).resample("ME").mean().to_numpy()

    n, sigma, decay, tau = len(days), np.array([0.007, 0.011, 0.022]), 0.7, np.arange(1, 41) / 4
    factors = np.array([0.055, -0.015, -0.005]) + np.column_stack(
        [revert(n, 1 - k / 261, s / 261**0.5) for k, s in zip((0.2, 0.5, 0.9), sigma, strict=True)]
    )
    curve = factors @ loadings(decay, tau).T - convexity(decay, np.diag(sigma), tau)
    curve += np.repeat(
        rng.normal(0, 6e-4, (len(months), 40)), days.to_period("M").value_counts().sort_index(), 0
    )
    short, spread = by_month(curve[:, 0]), by_month(curve[:, -1] - curve[:, 0])

    m, q = len(months), len(quarters)
    shock = rng.standard_normal(n)
    volatility = 0.12 * np.exp(revert(n, 0.985, 0.065, -0.02 * shock))
    shares = 2200 * np.exp(np.cumsum(0.06 / 261 + volatility * shock / 261**0.5))
    house = 60 * np.exp(np.cumsum(0.0045 + revert(m, 0.75, 0.0045, -0.03 * (short - 0.04))))
    rent = 0.038 + revert(m, 0.97, 0.0008)
    slump = np.select([quarters == "2020-06-01", quarters == "2020-09-01"], [-0.06, 0.04])
    gdp = 250_000 * np.exp(np.cumsum(0.0075 + revert(q, 0.1, 0.0055) + slump))
    cpi = 66 * np.exp(np.cumsum(0.0063 + revert(q, 0.35, 0.004) + slump / 4))
    dollar = 60 * np.exp(
        revert(m, 0.98, 0.025, 0.2 * np.diff(by_month(np.log(shares)), prepend=np.log(2200)))
    )
    mortgage = short + 0.028 + revert(m, 0.98, 0.0009)
    unemployment = 0.05 + 0.5 * spread + revert(m, 0.96, 0.0017)

    ids = [f"FZCY{25 * k}D" for k in range(1, 41)]
    _rba(folder / "synthetic_f17.csv", pd.DataFrame(100 * curve, days, ids), "%d-%b-%Y")
    _rba(
        folder / "synthetic_f5.csv", pd.DataFrame({"FILRHLBVS": 100 * mortgage}, months), "%d/%m/%Y"
    )
    _rba(folder / "synthetic_f11.csv", pd.DataFrame({"FXRTWI": dollar}, months), "%d-%b-%Y")
    _abs(folder / "synthetic_5206.xlsx", "A2304402X", pd.Series(gdp.round(), quarters))
    _abs(folder / "synthetic_6401.xlsx", "A2325846C", pd.Series(cpi.round(2), quarters))
    jobless = pd.Series((100 * unemployment).round(4), months.to_period().to_timestamp())
    _abs(folder / "synthetic_6202.xlsx", "A84423270C", jobless)
    closes = pd.DataFrame({"Close": shares}, days.rename("Exchange Date"))
    _csv(folder / "synthetic_asx200.csv", "SYNTHETIC share prices", closes[::-1], "%d-%b-%Y")

    places = [("NSW", region, kind) for region in _REGIONS for kind in ("Houses", "Units")]
    trends = []
    for state, region, kind in [*places, ("VIC", "Bayside", "Houses")]:
        own = revert(m, 0.99, 0.012 if region.startswith("Sydney") else 0.004)
        columns = {"State": state, "SA4_Name16": region, "Property Type": kind}
        values = {
            "Hedonic Home Value Index": house * np.exp(own),
            "Hedonic Rental Yields": 100 * rent * np.exp(-own),
        }
        trends.append(pd.DataFrame(columns | values, months.rename("Value At Date")))
    _csv(
        folder / "synthetic_corelogic.csv", "SYNTHETIC market trends", pd.concat(trends), "%d/%m/%Y"
    )


def _csv(path: Path, heading: str, frame: pd.DataFrame, dates: str) -> None:
    body = frame.to_csv(date_format=dates, float_format="%.2f", lineterminator="\n")
    files.write(path, f"{heading}\n{body}")


def _rba(path: Path, frame: pd.DataFrame, dates: str) -> None:
    rows = {"Title": "Synthetic series", "Type": "Original", "Source": "ausesg (synthetic)"}
    heading = [",".join([name, *[text] * frame.shape[1]]) for name, text in rows.items()]
    _csv(
        path,
        "\n".join(["\ufeffSYNTHETIC TABLE", *heading, ""]),
        frame.rename_axis("Series ID"),
        dates,
    )


def _abs(path: Path, series_id: str, values: pd.Series) -> None:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"in_memory": True, "default_date_format": "mmm-yyyy"}
    ) as book:
        book.set_properties({"created": datetime(2024, 1, 1)})  # the same bytes on every run
        span = list(values.index[[0, -1]])
        index, data = book.add_worksheet("Index"), book.add_worksheet("Data1")
        index.write_row(0, 0, ["Data Item Description", "Series ID", "Series Start", "Series End"])
        index.write_row(1, 0, ["Synthetic series", series_id, *span])
        labels = ["", "Unit", "Series Type", "Data Type", "Frequency", "Collection Month"]
        labels += ["Series Start", "Series End", "No. Obs", "Series ID"]
        about = ["Synthetic series", "Number", "Original", "DERIVED", "", 3, *span, len(values)]
        data.write_column(0, 0, [*labels, *values.index])
        data.write_column(0, 1, [*about, series_id, *values])
    files.write(path, buffer.getvalue())
