"""The tests' tables. They stand apart so that reading them loads neither statsmodels nor arch."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class UnitRoots(Result):
    folder = "stationarity"
    tests: pd.DataFrame
    published_variants: pd.DataFrame
    verdicts: pd.DataFrame  # whether the tests support each series' differencing


@dataclass(frozen=True)
class Causality(Result):
    folder = "causality"
    tests: pd.DataFrame


@dataclass(frozen=True)
class Lags(Result):
    """Both by model."""

    folder = "lags"
    criteria: dict[str, pd.DataFrame]
    chosen: dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Diagnostics(Result):
    folder = "diagnostics"
    tests: dict[str, pd.DataFrame]  # by model
