"""The AFNS settings that need no fit."""

from ausesg.generators.afns.model import AfnsModel
from ausesg.generators.calibration.document import Provenance
from ausesg.generators.core.model import Model
from ausesg.pipeline.settings.params import Settings


def complete(
    models: dict[str, Model], provenance: Provenance, settings: Settings
) -> dict[str, Model]:
    """Give the AFNS models again, with their prices' income yields set."""
    stated = settings.risk_neutral.income_yields.model_dump()
    completed: dict[str, Model] = {}
    for key, model in models.items():
        if isinstance(model, AfnsModel):
            income_yields = {price.name: stated[price.name] for price in model.prices}
            completed[key] = model.model_copy(update={"income_yields": income_yields})
    return completed
