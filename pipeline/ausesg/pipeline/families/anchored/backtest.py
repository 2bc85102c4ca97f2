"""Refit the anchored model at each origin. Today's views would be hindsight, so it has none."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from numpy.linalg import LinAlgError

from ausesg.basics.errors import TooFewData
from ausesg.pipeline.families.anchored.fit import fit_anchored
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.backtest import Forecast, Origin


def forecasts(origins: Sequence[Origin], settings: Settings) -> Iterator[Forecast]:
    without_views = settings.anchored.model_copy(update={"views": {}})
    for origin in origins:
        with suppress(TooFewData, LinAlgError):
            model = fit_anchored(origin.past.panel, without_views, thinning=1)
            yield Forecast(origin, "anchored", "series", origin.simulate(model, origin.series))
