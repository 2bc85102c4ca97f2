"""Write scenarios from every model, and summarise them for the report."""

from functools import partial

from ausesg import store
from ausesg.calibration.document import Calibration, load_calibration, usable_models
from ausesg.processes import in_processes
from ausesg.scenarios import catalogue
from ausesg.scenarios.digest import MOST_PATHS, Digest, Digests, digest
from ausesg.scenarios.request import make_request, with_maturities
from ausesg.scenarios.writer import write_in_one_pass
from ausesg.settings import Settings, Simulation
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    keys = list(usable_models(calibration))
    digests = in_processes(partial(_simulate, calibration, settings.simulation), keys)
    store.save(Digests(dict(zip(keys, digests, strict=True))))


def _simulate(calibration: Calibration, wanted: Simulation, key: str) -> Digest:
    model, origin = catalogue.pick(calibration, key)
    request = make_request(model, origin, wanted.years, wanted.paths, "quarter", seed=wanted.seed)
    request = with_maturities(request, wanted.maturities)
    out = store.OUTPUTS / "scenarios" / f"{key}.parquet"
    return digest(request, write_in_one_pass(request, out, MOST_PATHS))


if __name__ == "__main__":
    run(main)
