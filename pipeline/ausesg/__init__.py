"""Australian economic scenario generators. Only the names in ``__all__`` are public."""

from typing import TYPE_CHECKING, Any, NoReturn

from ausesg.basics.errors import InputError, with_packages
from ausesg.basics.version import __version__ as __version__

if TYPE_CHECKING:
    from ausesg.generators.calibration.document import load_calibration
    from ausesg.generators.library import (
        get_afns_simulation,
        get_economy_simulation,
        get_equity_simulation,
        get_var_simulations,
    )
    from ausesg.generators.scenario_files.reading import read_scenarios
    from ausesg.generators.scenarios.scenario_set import ScenarioSet
    from ausesg.pipeline.families.afns.estimation import fit_afns

__all__ = [
    "InputError",
    "ScenarioSet",
    "fit_afns",
    "get_afns_simulation",
    "get_economy_simulation",
    "get_equity_simulation",
    "get_var_simulations",
    "load_calibration",
    "read_scenarios",
]


def __getattr__(name: str) -> Any:
    """Load each on first use, so that a stage pays only for its own imports, and a generator never
    for the estimators'."""
    if name not in __all__:
        raise AttributeError(f"module 'ausesg' has no attribute {name!r}")
    if name == "fit_afns":
        return _fit_afns()
    if name == "read_scenarios":
        from ausesg.generators.scenario_files.reading import read_scenarios

        return read_scenarios
    from ausesg.generators import library

    return vars(library)[name]


def _fit_afns() -> Any:
    """In a light install the name must still exist, for `import *` and `help`. Calling it fails."""
    try:
        with with_packages("fit_afns"):
            from ausesg.pipeline.families.afns.estimation import fit_afns
    except InputError as error:
        remedy = str(error)

        def refuse(*_: Any, **__: Any) -> NoReturn:
            raise InputError(remedy)

        return refuse
    return fit_afns


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
