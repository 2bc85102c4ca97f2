"""Australian economic scenario generators. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ausesg.calibration.document import load_calibration
    from ausesg.errors import InputError
    from ausesg.models.afns.estimation import fit_afns
    from ausesg.scenarios.generators import (
        get_afns_simulation,
        get_economy_simulation,
        get_equity_simulation,
        get_var_simulations,
    )
    from ausesg.scenarios.scenario_set import ScenarioSet

__version__ = "1.1.0"
__all__ = [
    "InputError",
    "ScenarioSet",
    "fit_afns",
    "get_afns_simulation",
    "get_economy_simulation",
    "get_equity_simulation",
    "get_var_simulations",
    "load_calibration",
]

# Loaded on first use, so that a generator does not pay for the estimators' imports, and a
# stage depends only on the modules that it uses.
_HOMES = {
    "InputError": "errors",
    "ScenarioSet": "scenarios.scenario_set",
    "fit_afns": "models.afns.estimation",
    "get_afns_simulation": "scenarios.generators",
    "get_economy_simulation": "scenarios.generators",
    "get_equity_simulation": "scenarios.generators",
    "get_var_simulations": "scenarios.generators",
    "load_calibration": "calibration.document",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ausesg' has no attribute {name!r}")
    return getattr(import_module(f"ausesg.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
