"""Fit the anchored model."""

import numpy as np
from scipy.special import chdtri, ndtri

from ausesg.basics.errors import InputError, TooFewData, require_choice
from ausesg.generators.anchored.model import DRAWS, AnchoredModel, AnchoredSeries, Regimes
from ausesg.generators.core.bounds import unbounded
from ausesg.generators.core.model import Estimate, estimates, judge
from ausesg.generators.core.variables import Array, forward
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.families.anchored.gibbs import Posterior, regressors, sample_posterior
from ausesg.pipeline.families.anchored.views import impose_views
from ausesg.pipeline.families.fits import Fit, Fits, Outcome, broke_down
from ausesg.pipeline.settings.params import Anchored, Settings

FEWEST_ROWS = 24
DECIMALS = 7  # more of a random draw would only fill the file
SCALES = 64  # equally likely sizes of an ordinary quarter's shock


def run(data: Data, settings: Settings) -> Outcome:
    try:
        model = fit_anchored(data.panel, settings.anchored)
    except TooFewData as lack:
        return Fits(skipped={"anchored": lack.reason}), None
    except np.linalg.LinAlgError as error:
        return Fits(skipped={"anchored": broke_down("anchored model's sampler", error)}), None
    fit = Fit(model=model, series=list(data.panel.levels), period="quarter")
    return Fits({"anchored": fit}), None


def fit_anchored(panel: Panel, settings: Anchored, thinning: int = 10) -> AnchoredModel:
    for name in settings.views:
        require_choice("params.yaml: anchored.views", name, (v.name for v in panel.variables))
    series = _series(panel, settings.floor)
    x = _latent(panel, series, settings.softness)
    levels = [i for i, own in enumerate(series) if own.transform == "level"]
    crisis = panel.window.index.astype(str).isin(settings.crisis_quarters)
    usable = ~(crisis[2:] | crisis[1:-1])  # as an outcome, or as the regressor of the next
    if usable.sum() < FEWEST_ROWS:
        raise TooFewData(
            f"the anchored model needs {FEWEST_ROWS} ordinary quarters and has {usable.sum()}"
        )
    rng = np.random.default_rng(settings.seed)
    posterior = sample_posterior(
        x, usable, levels, settings.shrinkage, settings.cross_shrinkage, DRAWS, thinning, rng
    )
    means = posterior.means.mean(axis=0)
    shocks = x[2:] - means - regressors(x, means, levels) @ posterior.coefficients.mean(axis=0).T
    restless = f"{posterior.stuck:.0%} of the sampler's rounds found no stable coefficients"
    model = AnchoredModel(
        label="anchored model",
        verdict=judge(
            [restless] * (posterior.stuck > 0.9), [restless] * (0.2 < posterior.stuck <= 0.9)
        ),
        parameters=_parameters(posterior, [own.name for own in series], levels),
        start_date=panel.last_day,
        series=series,
        softness=settings.softness,
        history=x[:-3:-1],
        means=posterior.means.round(DECIMALS),
        coefficients=posterior.coefficients.round(DECIMALS),
        cholesky=posterior.cholesky.round(DECIMALS),
        regimes=_regimes(float(np.median(posterior.freedom)), shocks[crisis[2:]], len(shocks)),
        offsets=np.zeros((1, len(series))),
    )
    return impose_views(model, settings.views, settings.view_years, rng)


def _series(panel: Panel, floor: float) -> list[AnchoredSeries]:
    names = [v.name for v in panel.variables]
    series = []
    for v in panel.variables:
        margin, spread = v.bound == "above_base", v.bound == "floor" and v.spread_over
        base = v.follows if margin else v.spread_over if spread else None
        series.append(
            AnchoredSeries(
                **v.model_dump(include={"name", "label", "unit", "transform"}),
                start=panel.levels[v.name].iloc[-1],
                floor=floor if v.bound == "floor" else 0.0 if v.bound else None,
                link="margin" if margin else "spread" if spread else "none",
                base=names.index(base) if base else None,
            )
        )
    return series


def _latent(panel: Panel, series: list[AnchoredSeries], softness: float) -> Array:
    """x (quarter, series): the inverse of `observe`."""
    y = np.array([forward(panel.levels[own.name].to_numpy(), own.transform)[1:] for own in series])
    x = np.empty_like(y)
    for i, own in enumerate(series):
        value = (
            y[i] if own.base is None else y[i] + y[own.base] * (1 if own.link == "spread" else -1)
        )
        if own.floor is not None and value.min() <= own.floor:
            raise InputError(
                f"series {own.name} is at or below its bound in "
                f"{panel.window.index[value.argmin()]}"
                f" ({value.min():.2%} against {own.floor:.2%}). Lower anchored.floor in "
                "params.yaml, or remove the series' `bound` from the dataset description."
            )
        x[i] = unbounded(value, own.floor, softness)
    for i, own in enumerate(series):
        if own.link == "spread":
            x[i] -= x[own.base]
    return x.T


def _regimes(freedom: float, crises: Array, quarters: int) -> Regimes:
    """Student t scales in equal slices, then each crisis with the frequency that it has had.

    A finite list of scales keeps every moment of an index finite, which a t distribution would not.
    """
    middles = (np.arange(SCALES) + 0.5) / SCALES
    scales = np.append(np.sqrt(freedom / chdtri(freedom, middles)), np.ones(len(crises)))
    ordinary = (1 - len(crises) / quarters) / SCALES
    chances = np.append(np.full(SCALES, ordinary), np.full(len(crises), 1 / quarters))
    jumps = np.vstack([np.zeros((SCALES, crises.shape[1])), crises])
    return Regimes(
        thresholds=ndtri((1 + np.cumsum(chances)[:-1]) / 2),
        scales=scales,
        jumps=jumps - chances @ jumps,  # so that the shocks have mean zero
    )


def _parameters(posterior: Posterior, names: list[str], levels: list[int]) -> dict[str, Estimate]:
    """Posterior means and standard deviations."""
    past = [f"{name}, lag 1" for name in names] + [f"{names[i]}, last change" for i in levels]
    labels = [f"mean[{name}]" for name in names] + [f"scale[{name}]" for name in names]
    labels += ["degrees of freedom"] + [f"{name} ~ {other}" for name in names for other in past]
    scales = np.linalg.norm(posterior.cholesky, axis=2)
    coefficients = posterior.coefficients.reshape(len(scales), -1)
    draws = np.column_stack([posterior.means, scales, posterior.freedom, coefficients])
    slow = [f"mean[{names[i]}]" for i in levels] + [f"{names[i]} ~ {past[i]}" for i in levels]
    return estimates(labels, draws.mean(axis=0), draws.std(axis=0), slow)
