"""Compare the equity models with the Academy's published moments and standard."""

from ausesg import store
from ausesg.calibration.document import load_calibration, usable_models
from ausesg.models.equity.academy import moment_tests, wealth_ratios
from ausesg.models.equity.model import EquityModel
from ausesg.results import tabulate
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.results import Academy


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    paths, seed = settings.validation.paths, settings.validation.seed
    found = Academy({}, {})
    for key, model in usable_models(calibration).items():
        if isinstance(model, EquityModel):
            found.moments[key] = tabulate(moment_tests(model, paths, seed))
            found.wealth[key] = wealth_ratios(model, paths, seed)
    store.save(found)


if __name__ == "__main__":
    run(main)
