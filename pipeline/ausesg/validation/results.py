"""What validation hands to the report."""

from dataclasses import dataclass

import pandas as pd

from ausesg.store import Result


@dataclass(frozen=True)
class Validated(Result):
    folder = "validation"
    checks: pd.DataFrame


@dataclass(frozen=True)
class Martingales(Result):
    folder = "martingale"
    tests: pd.DataFrame


@dataclass(frozen=True)
class Academy(Result):
    folder = "academy"
    moments: dict[str, pd.DataFrame]
    wealth: dict[str, pd.DataFrame]
