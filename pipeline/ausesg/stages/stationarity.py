"""Test for unit roots, and say whether the tests support var.differenced."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.stationarity import unit_root_tests
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    panel = store.load(Data).panel
    store.save(unit_root_tests(panel, settings.var.differenced, settings.tests.significance))


if __name__ == "__main__":
    run(main)
