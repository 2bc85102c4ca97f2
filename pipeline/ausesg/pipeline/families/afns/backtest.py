"""Refit the three-factor AFNS models at each origin: one search, started from the origin before."""

from collections.abc import Iterator, Sequence

import numpy as np

from ausesg.generators.afns.model import AFNS_TYPES, YIELD_FACTORS
from ausesg.pipeline.families.afns.fit import build_model
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations
from ausesg.pipeline.families.afns.search import best_decay, two_step
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.likelihood import Optimum, maximise
from ausesg.pipeline.validation.backtest import Forecast, Origin


def forecasts(origins: Sequence[Origin], settings: Settings) -> Iterator[Forecast]:
    per_maturity = settings.afns.measurement_error == "per_maturity"
    latest: dict[str, Optimum] = {}  # by type
    for origin in origins:
        curve = origin.past.curve
        if not origin.yields or curve.shape[1] <= YIELD_FACTORS or curve.iloc[-1].isna().any():
            continue
        no_prices = np.empty((len(curve), 0))
        data = Observations(curve.columns.to_numpy(), curve.to_numpy(), no_prices)
        # At the first origin, the independent type starts from the two-step estimate, and the
        # correlated type from the independent fit.
        if not latest:
            parameters = two_step(data, best_decay(data))
        for type in AFNS_TYPES:
            likelihood = Likelihood(data, type == "correlated", per_maturity)
            if type in latest:
                optimum = maximise(likelihood, latest[type].x, latest[type].secants)
            else:
                optimum = maximise(likelihood, likelihood.pack(parameters))
            latest[type] = optimum
            parameters = likelihood.unpack(optimum.x)
            _, states = likelihood.filter(optimum.x)
            paths = origin.simulate(build_model(parameters, states[-1], curve), origin.yields)
            yield Forecast(origin, f"afns.interest_rate.{type}", "yields", paths)
