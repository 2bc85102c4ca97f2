"""The Academy's own funds, which need no fit."""

import pandas as pd

from ausesg.generators.calibration.document import Provenance
from ausesg.generators.core.model import Model
from ausesg.generators.equity.model import academy_model
from ausesg.pipeline.settings.params import Settings


def complete(
    models: dict[str, Model], provenance: Provenance, settings: Settings
) -> dict[str, Model]:
    """Give the Academy's model, which starts on the day after the data."""
    curve_key = f"afns.interest_rate.{settings.equity.bond_curve}"
    window = provenance.windows.get("monthly", provenance.windows["quarterly"])
    start_date = f"{(pd.Period(window.end) + 1).start_time:%Y-%m-%d}"
    model = academy_model(settings.academy, curve_key, models.get(curve_key), start_date)
    return {"equity.academy": model}
