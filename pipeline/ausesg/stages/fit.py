"""Fit the family of models that the argument names."""

import sys
from importlib import import_module

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    family = sys.argv[1]
    fits, details = import_module(f"ausesg.models.{family}.fit").run(store.load(Data), settings)
    store.save(fits, f"{family}/fits")
    if details:
        store.save(details)


if __name__ == "__main__":
    run(main)
