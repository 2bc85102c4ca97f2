"""The families that the backtest scores."""

from ausesg.pipeline.families.afns import backtest as afns
from ausesg.pipeline.families.anchored import backtest as anchored
from ausesg.pipeline.families.economy.evidence import backtest as economy
from ausesg.pipeline.families.var import backtest as var
from ausesg.pipeline.validation.backtest import Forecaster

FORECASTERS: list[Forecaster] = [
    economy.forecasts,
    var.forecasts,
    anchored.forecasts,
    afns.forecasts,
]
