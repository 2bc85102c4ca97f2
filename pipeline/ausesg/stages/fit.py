"""Fit the family of models that the argument names."""

import sys
from collections.abc import Callable

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.fits import Outcome
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    family = sys.argv[1]
    fit = _import_fit(family)
    fits, details = fit(store.load(Data), settings)
    store.save(fits, f"{family}/fits")
    if details:
        store.save(details)


def _import_fit(family: str) -> Callable[[Data, Settings], Outcome]:
    """The function that fits a family. Only that one is imported, as some take seconds to load."""
    match family:
        case "economy":
            from ausesg.pipeline.families.economy.fit import run as fit
        case "var":
            from ausesg.pipeline.families.var.fit import run as fit
        case "anchored":
            from ausesg.pipeline.families.anchored.fit import run as fit
        case "afns":
            from ausesg.pipeline.families.afns.fit import run as fit
        case "equity":
            from ausesg.pipeline.families.equity.fit import run as fit
    return fit


if __name__ == "__main__":
    run(main)
