"""Judge every generator against bounds and against history."""

import pandas as pd

from ausesg import store
from ausesg.calibration.document import load_calibration, usable_models
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.plausibility import History, validate
from ausesg.validation.results import Validated


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    data = store.load(Data)
    history = History.gather(data.panel, data.curve, data.prices, data.dataset.stock)
    tables = {
        key: validate(model, history, settings.validation)
        for key, model in usable_models(calibration).items()
    }
    store.save(Validated(pd.concat(tables, names=["model"]).reset_index(0)))


if __name__ == "__main__":
    run(main)
