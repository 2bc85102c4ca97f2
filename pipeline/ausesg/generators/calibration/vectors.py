"""Test vectors: fixed shocks, and the paths that a port must give for them."""

from typing import Any

import numpy as np

from ausesg.generators.calibration.document import Calibration, usable_models
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.variables import maturity

PATHS, YEARS = 3, 2


def make_vectors(calibration: Calibration) -> dict[str, Any]:
    """A case for each model, measure and frequency."""
    rng = np.random.default_rng(0)
    cases = []
    for key, model in usable_models(calibration).items():
        for measure in model.measures():
            for frequency in STEPS_A_YEAR:
                plan = Plan(YEARS, frequency, _with_those_on_request(model, measure), measure)
                process = model.process(plan)
                shocks = rng.standard_normal((len(process.streams), process.steps, PATHS))
                shocks[..., -1] *= 3  # to reach the bounds and the rare regimes
                shocks = shocks.round(3)
                paths = np.empty((len(process.variables), PATHS, plan.dates))
                process.evolve(shocks, paths)
                names = [variable.name for variable in process.variables]
                cases.append(
                    {
                        "model": key,
                        "measure": measure,
                        "frequency": frequency,
                        "streams": process.streams,
                        "shocks": shocks.T.tolist(),  # path, step, shock
                        "paths": dict(zip(names, paths.tolist(), strict=True)),  # path, date
                    }
                )
    return {
        "format_version": 1,
        "calibration_id": calibration.id,
        "synthetic": calibration.provenance.synthetic,
        "cases": cases,
    }


def _with_those_on_request(model: Model, measure: str) -> list[str] | None:
    if not isinstance(model, EconomyModel):
        return None
    usual = model.process(Plan(1, "year", measure=measure)).variables
    return list(
        dict.fromkeys([v.name for v in usual if maturity(v.name)] + [*model.offered(measure)])
    )
