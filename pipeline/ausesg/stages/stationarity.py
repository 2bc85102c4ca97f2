"""Test for unit roots, and say whether the tests support var.differenced."""

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.statistics.stationarity import unit_root_tests


def main(settings: Settings) -> None:
    panel = store.load(Data).panel
    store.save(unit_root_tests(panel, settings.var.differenced, settings.tests.significance))


if __name__ == "__main__":
    run(main)
