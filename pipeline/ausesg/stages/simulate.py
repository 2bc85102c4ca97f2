"""Write scenarios from every model, and summarise them for the report."""

from ausesg import store
from ausesg.calibration.document import load_calibration, usable_models
from ausesg.scenarios import catalogue
from ausesg.scenarios.digest import Digests, digest
from ausesg.scenarios.engine import threads
from ausesg.scenarios.request import make_request, with_maturities
from ausesg.scenarios.writer import write_scenarios
from ausesg.settings import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    wanted, digests = settings.simulation, {}
    for key in usable_models(calibration):
        model, origin = catalogue.pick(calibration, key)
        request = make_request(
            model, origin, wanted.years, wanted.paths, "quarter", seed=wanted.seed
        )
        request = with_maturities(request, wanted.maturities)
        with threads() as workers:
            write_scenarios(request, store.OUTPUTS / "scenarios" / f"{key}.parquet", workers)
        digests[key] = digest(request)
    store.save(Digests(digests))


if __name__ == "__main__":
    run(main)
