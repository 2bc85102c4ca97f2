"""What the report shows of the AFNS fits. Reading it does not load numba."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class Details:
    summary: pd.DataFrame  # one row: loglike, decay and rmse_bp
    optima: pd.DataFrame  # the log-likelihood from each start
    states: pd.DataFrame
    fitted: pd.DataFrame
    by_maturity: pd.DataFrame


@dataclass(frozen=True)
class AfnsDetails(Result):
    folder = "afns/details"
    models: dict[str, Details]  # by key, without the skipped ones
