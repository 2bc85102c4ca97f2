"""The Academy's own funds, which need no fit."""

import pandas as pd

from ausesg.generators.calibration.document import Provenance
from ausesg.generators.core.model import Model
from ausesg.generators.equity.model import academy_model
from ausesg.pipeline.settings.params import Settings


def complete(models: dict[str, Model], about: Provenance, settings: Settings) -> dict[str, Model]:
    curve = f"afns.interest_rate.{settings.equity.bond_curve}"
    end = pd.Period(about.windows.get("monthly", about.windows["quarterly"]).end)
    start = f"{(end + 1).start_time:%Y-%m-%d}"
    return {"equity.academy": academy_model(settings.academy, curve, models.get(curve), start)}
