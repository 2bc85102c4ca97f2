"""Fit the anchored model, and hold it to the user's long-run views."""

from math import log1p
from typing import Literal

import numpy as np
from scipy.special import chdtri, ndtri

from ausesg.basics.errors import InputError, TooFewData, require_choice
from ausesg.generators.anchored.model import (
    ANCHORED_DRAWS,
    AnchoredModel,
    AnchoredSeries,
    Regimes,
    level_positions,
    observe,
)
from ausesg.generators.core.bounds import unbounded
from ausesg.generators.core.model import Estimate, Verdict, estimates, judge
from ausesg.generators.core.variables import Array, Modelled, forward
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.families.anchored.gibbs import Posterior, regressors, sample_posterior
from ausesg.pipeline.families.fits import Fit, Fits, Outcome, breakdown_reason
from ausesg.pipeline.settings.params import Anchored, Settings

FEWEST_ORDINARY_QUARTERS = 24
DECIMALS_OF_ANCHORED_DRAWS = 7  # more of a random draw would only fill the file
STUDENT_T_SCALES = 64  # equally likely sizes of an ordinary quarter's shock
ANCHORED_VIEW_QUARTERS = 240  # after these, a view's last shift repeats
ANCHORED_PILOT_PATHS = 20_000


def run(data: Data, settings: Settings) -> Outcome:
    """Fit the model, or say why it is skipped."""
    try:
        model = fit_anchored(data.panel, settings.anchored)
    except TooFewData as lack:
        return Fits(skipped={"anchored": lack.reason}), None
    except np.linalg.LinAlgError as error:
        return Fits(skipped={"anchored": breakdown_reason("anchored model's sampler", error)}), None
    fit = Fit(model=model, series=list(data.panel.levels), period="quarter")
    return Fits({"anchored": fit}), None


def fit_anchored(panel: Panel, settings: Anchored, thinning: int = 10) -> AnchoredModel:
    """Draw the parameters, keeping one round of the sampler in `thinning`, and apply the views."""
    names = [variable.name for variable in panel.variables]
    for name in settings.views:
        require_choice("params.yaml: anchored.views", name, names)
    all_series = [_series(panel, variable, settings.floor) for variable in panel.variables]
    levels = level_positions(all_series)
    x = _latent_history(panel, all_series, settings.softness)

    # The first two quarters serve only as regressors. A crisis spoils its quarter and the next.
    is_crisis = panel.window.index.astype(str).isin(settings.crisis_quarters)
    is_ordinary = ~(is_crisis[2:] | is_crisis[1:-1])
    if is_ordinary.sum() < FEWEST_ORDINARY_QUARTERS:
        raise TooFewData(
            f"the anchored model needs {FEWEST_ORDINARY_QUARTERS} ordinary quarters and has "
            f"{is_ordinary.sum()}"
        )

    rng = np.random.default_rng(settings.seed)
    posterior = sample_posterior(
        x,
        usable=is_ordinary,
        levels=levels,
        shrinkage=settings.shrinkage,
        cross_shrinkage=settings.cross_shrinkage,
        draws=ANCHORED_DRAWS,
        thinning=thinning,
        rng=rng,
    )
    means = posterior.means.mean(axis=0)
    coefficients = posterior.coefficients.mean(axis=0)
    residuals = x[2:] - means - regressors(x, means, levels) @ coefficients.T
    model = AnchoredModel(
        label="anchored model",
        verdict=_verdict(posterior),
        parameters=_parameters(posterior, names, levels),
        start_date=panel.last_day,
        series=all_series,
        softness=settings.softness,
        history=x[::-1][:2],
        means=posterior.means.round(DECIMALS_OF_ANCHORED_DRAWS),
        coefficients=posterior.coefficients.round(DECIMALS_OF_ANCHORED_DRAWS),
        cholesky=posterior.cholesky.round(DECIMALS_OF_ANCHORED_DRAWS),
        regimes=_regimes(
            degrees_of_freedom=float(np.median(posterior.degrees_of_freedom)),
            crisis_residuals=residuals[is_crisis[2:]],
            quarters=len(residuals),
        ),
        offsets=np.zeros((1, len(all_series))),
    )
    return impose_views(model, settings.views, settings.view_years, rng)


def _series(panel: Panel, variable: Modelled, rate_floor: float) -> AnchoredSeries:
    """Give a series the floor and the link that its `bound` in the dataset asks for."""
    floor = None
    if variable.bound == "floor":
        floor = rate_floor
    elif variable.bound:
        floor = 0.0

    link: Literal["none", "spread", "margin"]
    if variable.bound == "above_base":
        link, base = "margin", variable.follows
    elif variable.bound == "floor" and variable.spread_over:
        link, base = "spread", variable.spread_over
    else:
        link, base = "none", None

    names = [other.name for other in panel.variables]
    return AnchoredSeries(
        **variable.model_dump(include={"name", "label", "unit", "transform"}),
        start=panel.levels[variable.name].iloc[-1],
        floor=floor,
        link=link,
        base=names.index(base) if base else None,
    )


def _latent_history(panel: Panel, all_series: list[AnchoredSeries], softness: float) -> Array:
    """Give the x (quarter, series) that `observe` would turn into the panel's values."""
    transformed = [
        forward(panel.levels[series.name].to_numpy(), series.transform)[1:] for series in all_series
    ]
    x = np.empty((len(all_series), len(panel.window)))
    for i, series in enumerate(all_series):
        if series.base is None:
            floored = transformed[i]
        elif series.link == "spread":  # the floor holds for the yield, and not for its spread
            floored = transformed[i] + transformed[series.base]
        else:  # it holds for the margin over the base
            floored = transformed[i] - transformed[series.base]
        if series.floor is not None and floored.min() <= series.floor:
            quarter = panel.window.index[floored.argmin()]
            raise InputError(
                f"series {series.name} is at or below its bound in {quarter} "
                f"({floored.min():.2%} against {series.floor:.2%}). Lower anchored.floor in "
                "params.yaml, or remove the series' `bound` from the dataset description."
            )
        x[i] = unbounded(floored, series.floor, softness)
    for i, series in enumerate(all_series):
        if series.link == "spread":
            x[i] -= x[series.base]
    return x.T


def _verdict(posterior: Posterior) -> Verdict:
    reason = f"{posterior.unstable_share:.0%} of the sampler's rounds found no stable coefficients"
    if posterior.unstable_share > 0.9:
        return judge(failures=[reason])
    if posterior.unstable_share > 0.2:
        return judge(warnings=[reason])
    return judge()


def _parameters(posterior: Posterior, names: list[str], levels: list[int]) -> dict[str, Estimate]:
    """Give each parameter's posterior mean and standard deviation."""
    regressor_names = [f"{name}, lag 1" for name in names]
    regressor_names += [f"{names[i]}, last change" for i in levels]
    labels = [
        *(f"mean[{name}]" for name in names),
        *(f"scale[{name}]" for name in names),
        "degrees of freedom",
        *(f"{name} ~ {regressor}" for name in names for regressor in regressor_names),
    ]
    scales = np.linalg.norm(posterior.cholesky, axis=2)
    coefficients = posterior.coefficients.reshape(len(scales), -1)
    draws = np.column_stack([posterior.means, scales, posterior.degrees_of_freedom, coefficients])
    slow = [f"mean[{names[i]}]" for i in levels]
    slow += [f"{names[i]} ~ {regressor_names[i]}" for i in levels]
    return estimates(labels, draws.mean(axis=0), draws.std(axis=0), slow)


def _regimes(degrees_of_freedom: float, crisis_residuals: Array, quarters: int) -> Regimes:
    """Give Student t scales in equally likely slices, then each crisis as often as it has come.

    A finite list of scales keeps every moment of an index finite, which a t distribution would not.
    """
    crisis_count, series_count = crisis_residuals.shape
    slice_middles = (np.arange(STUDENT_T_SCALES) + 0.5) / STUDENT_T_SCALES
    t_scales = np.sqrt(degrees_of_freedom / chdtri(degrees_of_freedom, slice_middles))
    chance_of_slice = (1 - crisis_count / quarters) / STUDENT_T_SCALES
    chances = np.append(
        np.full(STUDENT_T_SCALES, chance_of_slice), np.full(crisis_count, 1 / quarters)
    )
    jumps = np.vstack([np.zeros((STUDENT_T_SCALES, series_count)), crisis_residuals])
    return Regimes(
        thresholds=ndtri((1 + np.cumsum(chances)[:-1]) / 2),
        scales=np.append(t_scales, np.ones(crisis_count)),
        jumps=jumps - chances @ jumps,  # so that the shocks have mean zero
    )


# Views


def impose_views(
    model: AnchoredModel, views: dict[str, float], years: int, rng: np.random.Generator
) -> AnchoredModel:
    """Shift each viewed series, by quarter, so that its mean is the view from year `years` on.

    Until then the mean moves smoothly from the model's own. A bound makes the shift nonlinear,
    so it is solved on antithetic pilot paths. No other series moves, unless linked to a viewed one.
    """
    if not views:
        return model
    x = _pilot_paths(model, rng)
    # The last year's four quarters all hold the view, so that yearly output does too.
    progress = np.minimum(np.arange(1, ANCHORED_VIEW_QUARTERS + 1) / (4 * years - 3), 1)
    weight_on_view = progress**2 * (3 - 2 * progress)

    offsets = np.zeros((ANCHORED_VIEW_QUARTERS, len(model.series)))
    viewed = [i for i, series in enumerate(model.series) if series.name in views]
    bases_first = sorted(viewed, key=lambda i: _links_below(model.series, i))
    for i in bases_first:
        offsets[:, i] = _shift_to_view(model, x, i, views[model.series[i].name], weight_on_view)
    return model.model_copy(update={"offsets": offsets.round(9)})


def _pilot_paths(model: AnchoredModel, rng: np.random.Generator) -> Array:
    """Give antithetic paths of x (series, quarter, path)."""
    count = len(model.series)
    block_paths = 1000
    x = np.empty((count, ANCHORED_VIEW_QUARTERS, ANCHORED_PILOT_PATHS))
    for block in np.split(x, ANCHORED_PILOT_PATHS // block_paths, axis=2):
        normals = rng.standard_normal((count + 1, ANCHORED_VIEW_QUARTERS, block_paths // 2))
        pairs = np.stack([normals, -normals], axis=3)
        block[:] = model.latent(pairs.reshape(count + 1, ANCHORED_VIEW_QUARTERS, block_paths))
    return x


def _links_below(all_series: list[AnchoredSeries], i: int) -> int:
    """Count the links from series i down to a series that has no base."""
    base = all_series[i].base
    return 0 if base is None else 1 + _links_below(all_series, base)


def _shift_to_view(
    model: AnchoredModel, x: Array, i: int, view: float, weight_on_view: Array
) -> Array:
    """Give the shift by quarter that meets a view on series i, and add it to the pilot paths x."""
    series = model.series[i]

    def mean_by_quarter() -> Array:
        return observe(model.series, model.softness, x, i).mean(axis=1)

    quarterly_view = log1p(view) / 4 if series.transform == "log_growth" else view
    mean = mean_by_quarter()
    target = mean + weight_on_view * (quarterly_view - mean)
    shift = np.zeros(ANCHORED_VIEW_QUARTERS)
    slope = np.ones(ANCHORED_VIEW_QUARTERS)  # of the mean against the shift
    for _ in range(30):  # the secant method
        step = (target - mean) / slope
        x[i] += step[:, None]
        shift += step
        previous_mean = mean
        mean = mean_by_quarter()
        if abs(target - mean).max() < 1e-7:
            return shift
        moved = abs(step) > 1e-10
        slope[moved] = np.clip((mean - previous_mean)[moved] / step[moved], 0.02, 1)
    raise InputError(
        f"params.yaml: anchored.views.{series.name} is {view:.2%}, which its bound does not "
        "allow. Raise the view, or change the bound."
    )
