"""The Academy's own funds, which need no fit."""

import pandas as pd

from ausesg.calibration.document import Provenance
from ausesg.models.base import Model
from ausesg.models.equity.model import academy_model
from ausesg.settings import Settings


def complete(models: dict[str, Model], about: Provenance, settings: Settings) -> dict[str, Model]:
    curve = f"afns.interest_rate.{settings.equity.bond_curve}"
    end = pd.Period(about.windows.get("monthly", about.windows["quarterly"]).end)
    start = f"{(end + 1).start_time:%Y-%m-%d}"
    return {"equity.academy": academy_model(settings.academy, curve, models.get(curve), start)}
