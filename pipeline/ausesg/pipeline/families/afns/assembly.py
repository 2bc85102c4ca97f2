"""The AFNS settings that need no fit."""

from ausesg.generators.afns.model import AfnsModel
from ausesg.generators.calibration.document import Provenance
from ausesg.generators.core.model import Model
from ausesg.pipeline.settings.params import Settings


def complete(models: dict[str, Model], about: Provenance, settings: Settings) -> dict[str, Model]:
    income = settings.risk_neutral.income_yields.model_dump()
    return {
        key: model.model_copy(
            update={"income_yields": {price.name: income[price.name] for price in model.prices}}
        )
        for key, model in models.items()
        if isinstance(model, AfnsModel)
    }
