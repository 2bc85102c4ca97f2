"""Backtest every family's forecasts of the quarterly series and the yields."""

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.backtest import backtest
from ausesg.validation.scores import score_tables


def main(settings: Settings) -> None:
    store.save(score_tables(backtest(store.load(Data), settings), settings.backtest.seed))


if __name__ == "__main__":
    run(main)
