"""Bend the anchored model's mean paths to the user's long-run views."""

from math import log1p

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.anchored.model import AnchoredModel, observe

QUARTERS = 240
PILOT_PATHS = 20_000


def impose_views(
    model: AnchoredModel, views: dict[str, float], years: int, rng: np.random.Generator
) -> AnchoredModel:
    """Shift each viewed series, by quarter, so that its mean is the view from year `years` on.

    Until then the mean moves smoothly from the model's own. A bound makes the shift nonlinear,
    so it is solved on antithetic pilot paths. No other series moves, unless linked to a viewed one.
    """
    if not views:
        return model
    n, softness, series = len(model.series), model.softness, model.series
    x = np.empty((n, QUARTERS, PILOT_PATHS))
    for block in np.split(x, PILOT_PATHS // 1000, axis=2):
        z = rng.standard_normal((n + 1, QUARTERS, 500))
        block[:] = model.latent(np.stack([z, -z], axis=3).reshape(n + 1, QUARTERS, -1))
    # The last year's four quarters all hold the view, so that yearly output does too.
    progress = np.minimum(np.arange(1, QUARTERS + 1) / (4 * years - 3), 1)
    weight = progress**2 * (3 - 2 * progress)
    offsets = np.zeros((QUARTERS, n))

    def depth(i: int) -> int:
        return 0 if (base := series[i].base) is None else 1 + depth(base)

    for i in sorted((i for i in range(n) if series[i].name in views), key=depth):
        view = views[series[i].name]
        view = log1p(view) / 4 if series[i].transform == "log_growth" else view
        mean = observe(series, softness, x, i).mean(axis=1)
        target = mean + weight * (view - mean)
        step, slope = target - mean, np.ones(QUARTERS)
        for _ in range(30):  # the secant method
            x[i] += step[:, None]
            offsets[:, i] += step
            before, mean = mean, observe(series, softness, x, i).mean(axis=1)
            if abs(target - mean).max() < 1e-7:
                break
            moved = abs(step) > 1e-10
            slope[moved] = np.clip((mean - before)[moved] / step[moved], 0.02, 1)
            step = (target - mean) / slope
        else:
            raise InputError(
                f"params.yaml: anchored.views.{series[i].name} is {views[series[i].name]:.2%}, "
                "which its bound does not allow. Raise the view, or change the bound."
            )
    return model.model_copy(update={"offsets": offsets.round(9)})
