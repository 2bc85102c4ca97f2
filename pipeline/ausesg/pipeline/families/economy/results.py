"""What the report shows of the economy model's fit: each prior beside what the data say."""

from dataclasses import dataclass

import pandas as pd

from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class EconomyDetails(Result):
    folder = "economy/details"
    means: pd.DataFrame
    dynamics: pd.DataFrame
    shocks: pd.DataFrame
    events: pd.DataFrame
