"""Backtest the AFNS models' yield forecasts from the same origins."""

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.validation.curve_backtest import curve_backtest
from ausesg.validation.scores import score_tables


def main(settings: Settings) -> None:
    data = store.load(Data)
    origins = data.panel.levels.index[settings.backtest.first_origin : -1]
    error = settings.afns.measurement_error
    forecasts = curve_backtest(data.curve, origins, error, settings.backtest)
    store.save(score_tables(forecasts, "random_walk", settings.backtest.seed), "curve_backtest")


if __name__ == "__main__":
    run(main)
