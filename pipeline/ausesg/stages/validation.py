"""Check every model's scenarios."""

from ausesg.generators.calibration.document import load_calibration
from ausesg.pipeline import store
from ausesg.pipeline.assembly.validation import validate
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.scores import Backtests
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    store.save(validate(calibration, store.load(Data), store.load(Backtests), settings.validation))


if __name__ == "__main__":
    run(main)
