"""From the words that users choose a model by, to the model."""

import os
from pathlib import Path

from ausesg.basics.errors import InputError, require_choice
from ausesg.basics.files import read_yaml
from ausesg.generators.afns.model import AFNS_MODELS, AFNS_TYPES
from ausesg.generators.calibration.document import Calibration, find_model, resolve
from ausesg.generators.core.model import Model
from ausesg.generators.equity.funds import Funds
from ausesg.generators.equity.model import EquityModel, academy_model
from ausesg.generators.scenarios.request import Origin

Source = Calibration | str | os.PathLike[str] | None
Choice = tuple[Model, Origin]


def pick(calibration: Calibration, key: str) -> Choice:
    model = find_model(calibration, key)
    if model.verdict.status == "fail":
        raise InputError(
            f"in calibration {calibration.id} the {model.label} failed: "
            f"{'; '.join(model.verdict.reasons)}. Choose another model, or recalibrate."
        )
    return model, Origin(key, calibration.id, calibration.provenance.synthetic)


def economy(source: Source) -> Choice:
    calibration = resolve(source, "latest")
    if "economy" not in calibration.models and calibration.format_version == 1:
        raise InputError(
            f"calibration {calibration.id} is from before the economy model. Recalibrate with "
            "`ausesg init` and `dvc repro` in its workspace, or use the calibration latest."
        )
    return pick(calibration, "economy")


def var(source: Source, model: str) -> Choice:
    require_choice("model", model, ("var", "cascade", "anchored"))
    return pick(resolve(source), model)


def afns(source: Source, model: str, type: str) -> Choice:
    require_choice("model", model, AFNS_MODELS)
    require_choice("type", type, AFNS_TYPES)
    return pick(resolve(source), f"afns.{model}.{type}")


def equity(source: Source, parameters: str | os.PathLike[str]) -> Choice:
    calibration = resolve(source)
    if not isinstance(parameters, os.PathLike) and not str(parameters).endswith((".yaml", ".yml")):
        require_choice("parameters", parameters, ("academy", "fitted", "<a file>.yaml"))
        return pick(calibration, f"equity.{parameters}")
    academy, origin = pick(calibration, "equity.academy")
    assert isinstance(academy, EquityModel)
    funds = read_yaml(Path(parameters), Funds)
    model = academy_model(
        funds, academy.curve, calibration.models.get(academy.curve), academy.start_date
    )
    label = f"{model.label} with the parameters in {Path(parameters).name}"
    origin = origin._replace(own_parameters=funds.model_dump(mode="json"))
    return model.model_copy(update={"label": label}), origin
