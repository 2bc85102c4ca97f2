"""What the report shows of the equity fit."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class EquityDetails(Result):
    folder = "equity/details"
    volatility: pd.DataFrame  # by month: the log return, and the filtered mean volatility
    comparison: pd.DataFrame  # with constant volatility
