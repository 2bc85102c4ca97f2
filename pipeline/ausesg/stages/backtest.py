"""Backtest every family's forecasts of the quarterly series and the yields."""

from ausesg.pipeline import store
from ausesg.pipeline.assembly.forecasters import FORECASTERS
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.backtest import backtest
from ausesg.pipeline.validation.scores import score_tables
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    scores = backtest(FORECASTERS, store.load(Data), settings)
    store.save(score_tables(scores, settings.backtest.seed))


if __name__ == "__main__":
    run(main)
