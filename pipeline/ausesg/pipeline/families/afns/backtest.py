"""Refit the three-factor AFNS models at each origin: one search, started from the origin before."""

from collections.abc import Iterator, Sequence

import numpy as np

from ausesg.generators.afns.model import AFNS_TYPES, YIELD_FACTORS
from ausesg.pipeline.families.afns.estimation import build
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations
from ausesg.pipeline.families.afns.search import best_decay, two_step
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.likelihood import Optimum, maximise
from ausesg.pipeline.validation.backtest import Forecast, Origin


def forecasts(origins: Sequence[Origin], settings: Settings) -> Iterator[Forecast]:
    per_maturity = settings.afns.measurement_error == "per_maturity"
    optima: dict[str, Optimum] = {}
    for origin in origins:
        curve = origin.past.curve
        if not origin.yields or curve.shape[1] <= YIELD_FACTORS or curve.iloc[-1].isna().any():
            continue
        data = Observations(curve.columns.to_numpy(), curve.to_numpy(), np.empty((len(curve), 0)))
        point = None if optima else two_step(data, best_decay(data))
        for type in AFNS_TYPES:
            likelihood = Likelihood(data, type == "correlated", per_maturity)
            last = Optimum(likelihood.pack(point), np.nan) if point else optima[type]
            optima[type] = maximise(likelihood, last.x, last.secants)
            x = optima[type].x
            point = likelihood.unpack(x) if point else None
            model = build(likelihood.unpack(x), likelihood.filter(x)[1][-1], curve)
            paths = origin.simulate(model, origin.yields)
            yield Forecast(origin, f"afns.interest_rate.{type}", "yields", paths)
