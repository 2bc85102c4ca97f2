"""What the report shows of the AFNS fits. It stands apart, so the report does not load numba."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class ModelDetails:
    summary: pd.DataFrame  # one row: loglike, decay and rmse_bp
    optima: pd.DataFrame  # the log-likelihood from each start
    states: pd.DataFrame  # (month, factor), filtered
    fitted: pd.DataFrame  # (month, maturity): the yields at those states
    by_maturity: pd.DataFrame  # the mean error and the RMSE of those yields


@dataclass(frozen=True)
class AfnsDetails(Result):
    folder = "afns/details"
    models: dict[str, ModelDetails]  # by key, without the skipped ones
