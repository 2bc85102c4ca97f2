"""Test each pair of series for Granger and instantaneous causality."""

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.statistics.causality import causality_tests
from ausesg.statistics.results import Causality


def main(settings: Settings) -> None:
    series = store.load(Data).panel.transformed()
    store.save(Causality(causality_tests(series, settings.tests.causality_lags)))


if __name__ == "__main__":
    run(main)
