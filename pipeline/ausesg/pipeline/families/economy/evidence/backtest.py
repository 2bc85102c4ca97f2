"""The economy model's forecasts of what the dataset will show."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ausesg.basics.errors import TooFewData
from ausesg.generators.core.bounds import bounded, unbounded
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.chunks import MONTHS_A_CHUNK
from ausesg.generators.economy.real_world.state import OPENING_STEPS, RealWorld
from ausesg.generators.economy.variables import NEEDED_ROLES, SHORT_YIELD, TERM_SPREAD, maturity
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.estimation.kalman import QUARTER_MEAN_WEIGHTS
from ausesg.pipeline.families.economy.estimation.observations import (
    History,
    observe,
    takes_last_value,
)
from ausesg.pipeline.families.economy.estimation.posterior import Core, Guess, estimate, with_priors
from ausesg.pipeline.families.economy.real_world import real_world
from ausesg.pipeline.settings.economy import Economy
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.backtest import ECONOMY_PRIORS, Forecast, Origin

ROUNDS_AT_FIRST_ORIGIN = 4
PATH_PAIRS_FOR_PRIORS = 250  # antithetic. The CRPS is unbiased with any number
# The share that a quarter keeps, of the unusual part of the gap between the dataset's short or long
# rate and the curve's.
QUARTERLY_BASIS_PERSISTENCE = 0.8
# Two more ways to a quarter's value, as weights on its start and its three month-ends.
MONTH_END_MEAN_WEIGHTS = np.array([0, 1, 1, 1]) / 3
QUARTER_END_WEIGHTS = np.array([0.0, 0, 0, 1])


def forecasts(origins: Sequence[Origin], settings: Settings) -> Iterator[Forecast]:
    """The forecasts from each origin at which the model can be fitted.

    Each fit but the first is one round, from the origin before. Paths start where the filter ends,
    so a series that is known only as a quarter's mean starts from an estimate of its value on the
    last day.

    The priors also forecast by themselves, on some of the same paths, to show what fitting adds.
    """
    guess = None
    for origin in origins:
        with suppress(TooFewData, np.linalg.LinAlgError):
            history = observe(origin.past, settings.economy)
            core = _refit(history, settings.economy, guess)
            prior_core = with_priors(history, settings.economy, core.start_chances)
            guess = core.next_guess

            model = real_world(core, settings.economy, history)
            normals = _normals(origin, model.normals)
            yield from _forecasts_of("economy", model, origin, history, normals)
            prior_model = real_world(prior_core, settings.economy, history)
            fewer_normals = normals[..., :PATH_PAIRS_FOR_PRIORS]
            yield from _forecasts_of(ECONOMY_PRIORS, prior_model, origin, history, fewer_normals)


def _refit(history: History, settings: Economy, guess: Guess | None) -> Core:
    """The fit from the last origin's guess, or from the priors if there is none or it fails."""
    if guess:
        with suppress(np.linalg.LinAlgError):
            return estimate(history, settings, rounds=1, start=guess)
    return estimate(history, settings, rounds=ROUNDS_AT_FIRST_ORIGIN)


def _normals(origin: Origin, streams: int) -> Array:
    """The origin's own standard normals (stream, step, pair of paths)."""
    settings, quarter = origin.settings, origin.quarter
    rng = np.random.Generator(np.random.SFC64([settings.seed, quarter.year, quarter.month]))
    return rng.standard_normal(
        (streams, OPENING_STEPS + 3 * max(settings.horizons), settings.paths // 2)
    )


def _forecasts_of(
    key: str, model: RealWorld, origin: Origin, history: History, normals: Array
) -> Iterator[Forecast]:
    """One model's forecast of the origin's series, and of its yields, if it has all of either."""
    readouts = _simulate_readouts(model, normals)
    series = _series(origin.past, history, model, readouts)
    if set(origin.series) <= set(series):
        yield Forecast(origin, key, "series", np.array([series[name] for name in origin.series]))
    if origin.yields and set(map(maturity, origin.yields)) <= set(history.curve):
        yield Forecast(origin, key, "yields", _yields(origin, history, model, readouts))


def _simulate_readouts(model: RealWorld, normals: Array) -> dict[str, Array]:
    """The paths (1 + month, path) of the readouts that are scored, in antithetic pairs."""
    names = (*model.factors, *(name for name in NEEDED_ROLES if name in model.readouts))
    _, steps, pairs = normals.shape
    dates = 1 + steps - OPENING_STEPS
    paths = np.empty((len(names), dates, 2, pairs))
    for half, signed_normals in enumerate((normals, -normals)):
        for i, chunk in enumerate(model.run(signed_normals)):
            months = slice(i * MONTHS_A_CHUNK, (i + 1) * MONTHS_A_CHUNK + 1)
            for row, name in enumerate(names):
                paths[row, months, half] = chunk[name]
    return dict(zip(names, paths.reshape(len(names), dates, -1), strict=True))


def _series(
    past: Data, history: History, model: RealWorld, readouts: dict[str, Array]
) -> dict[str, Array]:
    """The paths (path, quarter) of each series, by the dataset's name, as the dataset shows it."""
    rates = {}
    for name in ("short", "long"):
        monthly = bounded(readouts[name], model.floor, model.softness)
        rates[name] = _by_quarter(monthly, _quarter_weights(SHORT_YIELD, past, history))
        if name in history.basis:
            rates[name] += _forecast_basis(history.basis[name], quarters=rates[name].shape[1])

    by_role = {SHORT_YIELD: rates["short"], TERM_SPREAD: rates["long"] - rates["short"]}
    for role in NEEDED_ROLES:
        if role not in by_role:
            monthly = np.exp(readouts[role])
            by_role[role] = _by_quarter(monthly, _quarter_weights(role, past, history))
    name_of = past.dataset.cast()
    return {name_of[role]: paths for role, paths in by_role.items()}


def _quarter_weights(role: str, past: Data, history: History) -> Array:
    """How the dataset makes a quarter's value, as weights on its start and three month-ends."""
    name = past.dataset.cast()[role]
    if takes_last_value(past, name):
        return QUARTER_END_WEIGHTS
    has_month_ends = role in history.observed and np.isfinite(history.observed[role][-1, 0])
    if has_month_ends and past.frequencies[name] == "monthly":
        return MONTH_END_MEAN_WEIGHTS
    return QUARTER_MEAN_WEIGHTS


def _by_quarter(monthly: Array, weights: Array) -> Array:
    """The quarters' values (path, quarter), from paths (1 + month, path)."""
    months = len(monthly) - 1
    start_and_month_ends = [monthly[i : i + months : 3] for i in range(4)]
    return np.tensordot(weights, start_and_month_ends, 1).T


def _forecast_basis(past_basis: Array, quarters: int) -> Array:
    """The dataset's rate less the curve's in each quarter ahead. It goes back to its mean."""
    mean = np.nanmean(past_basis)
    share_left = QUARTERLY_BASIS_PERSISTENCE ** np.arange(1, quarters + 1)
    return mean + np.nan_to_num(past_basis[-1] - mean) * share_left


def _yields(
    origin: Origin, history: History, model: RealWorld, readouts: dict[str, Array]
) -> Array:
    """The mean yields (maturity, path, quarter) in each quarter's last month, from its two ends."""
    maturities = np.array([maturity(name) for name in origin.yields])
    factors = np.array([readouts[name] for name in model.factors])
    shadow = np.tensordot(model.shape(maturities), factors, 1)  # (maturity, 1 + month, path)

    # What the model's shape misses of the starting curve is added back, and fades.
    starting_yields = np.array([history.curve[years] for years in maturities])
    residual = unbounded(starting_yields, model.floor, model.softness)[:, None] - shadow[:, 0]
    share_left = model.fading ** np.arange(shadow.shape[1])[:, None]
    shadow += residual[:, None] * share_left

    at_month_start = bounded(shadow[:, 2::3], model.floor, model.softness)
    at_month_end = bounded(shadow[:, 3::3], model.floor, model.softness)
    return np.swapaxes((at_month_start + at_month_end) / 2, 1, 2)
