"""Check every model's scenarios."""

from ausesg import store
from ausesg.calibration.document import load_calibration
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.scores import Backtests
from ausesg.validation.suite import validate


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    store.save(validate(calibration, store.load(Data), store.load(Backtests), settings.validation))


if __name__ == "__main__":
    run(main)
