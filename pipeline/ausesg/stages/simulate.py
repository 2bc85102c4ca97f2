"""Write scenarios from every model, and summarise them for the report."""

from functools import partial

from ausesg.basics.processes import in_processes
from ausesg.generators import catalogue
from ausesg.generators.calibration.document import Calibration, load_calibration, usable_models
from ausesg.generators.scenario_files.writer import write_in_one_pass
from ausesg.generators.scenarios.request import make_request, with_maturities
from ausesg.generators.var.model import VarModel
from ausesg.pipeline import store
from ausesg.pipeline.families.var.scale import transformed
from ausesg.pipeline.report.digest import MOST_DIGEST_PATHS, Digest, Digests, digest
from ausesg.pipeline.settings.params import Settings, Simulation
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
    scale = partial(transformed, model) if isinstance(model, VarModel) else None
    return digest(request, write_in_one_pass(request, out, MOST_DIGEST_PATHS), scale)


if __name__ == "__main__":
    run(main)
