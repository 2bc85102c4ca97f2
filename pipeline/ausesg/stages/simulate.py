"""Write scenarios from every model, and summarise them for the report."""

from functools import partial

from ausesg.basics.processes import in_processes
from ausesg.generators import catalogue
from ausesg.generators.calibration.document import Calibration, load_calibration, usable_models
from ausesg.generators.scenario_files.writer import write_in_one_pass
from ausesg.generators.scenarios.request import make_request, with_maturities
from ausesg.generators.var.model import VarModel, on_transformed_scale
from ausesg.pipeline import store
from ausesg.pipeline.report.digest import MOST_DIGEST_PATHS, Digest, Digests, digest
from ausesg.pipeline.settings.params import Settings, Simulation
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    calibration = load_calibration(store.OUTPUTS / "calibration.json")
    keys = list(usable_models(calibration))
    digests = in_processes(partial(_simulate, calibration, settings.simulation), keys)
    store.save(Digests(dict(zip(keys, digests, strict=True))))


def _simulate(calibration: Calibration, simulation: Simulation, key: str) -> Digest:
    """Write one model's scenarios, and summarise the first of their paths."""
    model, origin = catalogue.pick(calibration, key)
    request = make_request(
        model, origin, simulation.years, simulation.paths, "quarter", seed=simulation.seed
    )
    request = with_maturities(request, simulation.maturities)
    out = store.OUTPUTS / "scenarios" / f"{key}.parquet"
    scale = partial(on_transformed_scale, model) if isinstance(model, VarModel) else None
    first_paths = write_in_one_pass(request, out, paths_to_return=MOST_DIGEST_PATHS)
    return digest(request, first_paths, scale)


if __name__ == "__main__":
    run(main)
