"""Refit the VAR, the cascade and the random walk at each origin."""

from collections.abc import Iterator, Sequence

from ausesg.pipeline.families.var.estimation import fit_cascade, fit_random_walk, fit_var
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.backtest import RANDOM_WALK, Forecast, Origin


def forecasts(origins: Sequence[Origin], settings: Settings) -> Iterator[Forecast]:
    setting_to_change = "backtest.first_origin or the lags"  # if a sample is too short
    for origin in origins:
        panel = origin.past.panel
        models = {
            "var": fit_var(panel, settings.var, setting_to_change).model,
            "cascade": fit_cascade(panel, settings.var, settings.cascade, setting_to_change).model,
            RANDOM_WALK: fit_random_walk(panel),
        }
        for key, model in models.items():
            paths = origin.simulate(model, origin.series)
            yield Forecast(origin, key, "series", paths, explosive=model.verdict.status == "fail")
