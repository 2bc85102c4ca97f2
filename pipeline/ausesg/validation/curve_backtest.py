"""Rolling forecasts of yields by the three-factor AFNS models, beside a random walk."""

import numpy as np
import pandas as pd

from ausesg.models.afns.estimation import build
from ausesg.models.afns.likelihood import Likelihood, Observations
from ausesg.models.afns.model import AFNS_TYPES
from ausesg.models.afns.search import best_decay, two_step
from ausesg.models.variables import Array
from ausesg.settings import Backtest
from ausesg.statistics.likelihood import maximise
from ausesg.validation.backtest import COLUMNS, ensemble, score

SCORED = {
    "maturity_1qtrs": 0.25,
    "maturity_4qtrs": 1.0,
    "maturity_20qtrs": 5.0,
    "maturity_40qtrs": 10.0,
}


def curve_backtest(
    curve: pd.DataFrame, origins: pd.PeriodIndex, measurement_error: str, settings: Backtest
) -> pd.DataFrame:
    """At each quarter's end, one search per model, started from the origin before."""
    rows: list[tuple[object, ...]] = []
    starts: dict[str, Array] = {}
    scored = {name: tau for name, tau in SCORED.items() if tau in curve}
    if not scored or curve.shape[1] < 4:
        return pd.DataFrame(rows, columns=COLUMNS)
    actual = curve[list(scored.values())].set_axis(list(scored), axis=1)
    for origin in origins:
        month = origin.asfreq("M", "end")
        past = curve.loc[:month]
        if len(past.dropna()) < settings.curve_months or past.iloc[-1].isna().any():
            continue
        outcomes = actual.loc[month:].iloc[3::3]
        data = Observations(past.columns.to_numpy(), past.to_numpy(), np.empty((len(past), 0)))
        point = two_step(data, best_decay(data)) if not starts else None
        for type in AFNS_TYPES:
            likelihood = Likelihood(data, type == "correlated", measurement_error == "per_maturity")
            x = starts[type] = maximise(
                likelihood, likelihood.pack(point) if point else starts[type]
            ).x
            point = likelihood.unpack(x) if point else None
            model = build(likelihood.unpack(x), likelihood.filter(x)[1][-1], past)
            paths = ensemble(model, list(scored), origin, settings)
            rows += score(f"afns_{type}", origin, paths, outcomes, settings.horizons)
        walk = _random_walk(actual.loc[:month], origin, settings)
        rows += score("random_walk", origin, walk, outcomes, settings.horizons)
    return pd.DataFrame(rows, columns=COLUMNS)


def _random_walk(past: pd.DataFrame, origin: pd.Period, settings: Backtest) -> Array:
    """No drift, and the variance of past three-month changes."""
    rng = np.random.default_rng([settings.seed, origin.year, origin.month])
    steps = rng.standard_normal((settings.paths, max(settings.horizons))).cumsum(axis=1)
    return past.to_numpy()[-1, :, None, None] + past.diff(3).std().to_numpy()[:, None, None] * steps
