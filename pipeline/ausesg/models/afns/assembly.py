"""The AFNS settings that need no fit."""

from ausesg.calibration.document import Provenance
from ausesg.models.afns.model import AfnsModel
from ausesg.models.base import Model
from ausesg.settings import Settings


def complete(models: dict[str, Model], about: Provenance, settings: Settings) -> dict[str, Model]:
    income = settings.risk_neutral.income_yields.model_dump()
    return {
        key: model.model_copy(
            update={"income_yields": {price.name: income[price.name] for price in model.prices}}
        )
        for key, model in models.items()
        if isinstance(model, AfnsModel)
    }
