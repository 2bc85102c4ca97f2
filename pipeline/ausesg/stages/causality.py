"""Test each pair of series for Granger and instantaneous causality."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.results import Causality
from ausesg.pipeline.statistics.var_tests import causality_tests
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    series = store.load(Data).panel.transformed()
    store.save(Causality(causality_tests(series, settings.tests.causality_lags)))


if __name__ == "__main__":
    run(main)
