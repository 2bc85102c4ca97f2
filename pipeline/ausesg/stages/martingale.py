"""Reprice bonds, a bond option, the house and the stock on risk-neutral paths."""

import pandas as pd

from ausesg import store
from ausesg.calibration.document import load_calibration, usable_models
from ausesg.models.afns.martingale import martingale_tests
from ausesg.models.afns.model import AfnsModel
from ausesg.results import tabulate
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.results import Martingales


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    paths, seed = settings.validation.martingale_paths, settings.validation.seed
    tables = [
        tabulate(martingale_tests(model, steps, paths, seed)).assign(model=key, steps=steps)
        for key, model in usable_models(calibration).items()
        if isinstance(model, AfnsModel)
        for steps in ("year", "month")
    ]
    store.save(Martingales(pd.concat(tables or [pd.DataFrame()], ignore_index=True)))


if __name__ == "__main__":
    run(main)
