"""What the economy model's fit hands to the report, which loads this without the estimator."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class EconomyDetails(Result):
    """Each prior beside what the data say, and the past events that the fit found."""

    folder = "economy/details"
    means: pd.DataFrame
    dynamics: pd.DataFrame
    shocks: pd.DataFrame
    events: pd.DataFrame
