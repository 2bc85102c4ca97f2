"""Test vectors: fixed shocks, and the paths that a port must give for them."""

from typing import Any

import numpy as np

from ausesg.generators.calibration.document import Calibration, usable_models
from ausesg.generators.core.model import STEPS_A_YEAR, Model, Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.variables import maturity

VECTOR_PATHS, VECTOR_YEARS = 3, 2


def make_vectors(calibration: Calibration) -> dict[str, Any]:
    """A case for each model, measure and frequency."""
    rng = np.random.default_rng(0)
    cases = []
    for key, model in usable_models(calibration).items():
        for measure in model.measures():
            for frequency in STEPS_A_YEAR:
                plan = Plan(VECTOR_YEARS, frequency, _every_variable(model, measure), measure)
                case = {"model": key, "measure": measure, "frequency": frequency}
                cases.append(case | _shocks_and_paths(model, plan, rng))
    return {
        "format_version": 1,
        "calibration_id": calibration.id,
        "synthetic": calibration.provenance.synthetic,
        "cases": cases,
    }


def _shocks_and_paths(model: Model, plan: Plan, rng: np.random.Generator) -> dict[str, Any]:
    process = model.process(plan)
    shocks = rng.standard_normal((len(process.streams), process.steps, VECTOR_PATHS))
    shocks[..., -1] *= 3  # to reach the bounds and the rare regimes
    shocks = shocks.round(3)
    paths = np.empty((len(process.variables), VECTOR_PATHS, plan.dates))
    process.evolve(shocks, paths)
    names = [variable.name for variable in process.variables]
    return {
        "streams": process.streams,
        "shocks": shocks.T.tolist(),  # path, step, shock
        "paths": dict(zip(names, paths.tolist(), strict=True)),  # path, date
    }


def _every_variable(model: Model, measure: str) -> list[str] | None:
    """Only the economy model has some that come on request. None stands for the usual ones."""
    if not isinstance(model, EconomyModel):
        return None
    usual = model.process(Plan(1, "year", measure=measure)).variables
    yields = [variable.name for variable in usual if maturity(variable.name)]
    return list(dict.fromkeys([*yields, *model.offered(measure)]))
