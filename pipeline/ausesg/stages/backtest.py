"""Backtest the quarterly models from rolling origins."""

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.backtest import backtest
from ausesg.validation.scores import score_tables


def main(settings: Settings) -> None:
    forecasts = backtest(store.load(Data).panel, settings)
    store.save(score_tables(forecasts, "var", settings.backtest.seed), "backtest")


if __name__ == "__main__":
    run(main)
