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
from ausesg.pipeline.families.economy.estimation.kalman import MEAN
from ausesg.pipeline.families.economy.estimation.observations import History, closes, observe
from ausesg.pipeline.families.economy.estimation.posterior import Core, Guess, estimate, with_priors
from ausesg.pipeline.families.economy.measures.real_world import real_world
from ausesg.pipeline.settings.economy import Economy
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.validation.backtest import ECONOMY_PRIORS, Forecast, Origin

FIRST_ROUNDS = 4
PRIORS_PAIRS = 250  # of antithetic paths. The CRPS is unbiased with any number
BASIS_KEPT = 0.8  # a quarter, of the unusual part of the gap between bills or bonds and the curve
# A quarter's value, from its start and its three month-ends.
MONTH_ENDS, LAST = np.array([0, 1, 1, 1]) / 3, np.array([0.0, 0, 0, 1])


def forecasts(origins: Sequence[Origin], settings: Settings) -> Iterator[Forecast]:
    """Each fit but the first is one round, from the origin before. Paths start where the filter
    ends, so a series that is known only as a quarter's mean starts from an estimate of its value on
    the last day.

    The priors also forecast by themselves, on some of the same paths, to show what fitting adds.
    """
    own, guess = settings.economy, None
    for origin in origins:
        with suppress(TooFewData, np.linalg.LinAlgError):
            history = observe(origin.past, own)
            core = _refit(history, own, guess)
            guess, priors = core.following, with_priors(history, own, core.events)
            z = None
            for key, fitted in {"economy": core, ECONOMY_PRIORS: priors}.items():
                model = real_world(fitted, own, history)
                z = _normals(origin, model.normals) if z is None else z[..., :PRIORS_PAIRS]
                x = _readouts(model, z)
                series = _series(origin.past, history, model, x)
                if set(origin.series) <= set(series):
                    yield Forecast(
                        origin, key, "series", np.array([series[n] for n in origin.series])
                    )
                if origin.yields and set(map(maturity, origin.yields)) <= set(history.curve):
                    yield Forecast(origin, key, "yields", _yields(origin, history, model, x))


def _refit(history: History, settings: Economy, guess: Guess | None) -> Core:
    """From the origin before, or from the priors if there is none or the filter fails at it."""
    if guess:
        with suppress(np.linalg.LinAlgError):
            return estimate(history, settings, 1, guess)
    return estimate(history, settings, FIRST_ROUNDS)


def _normals(origin: Origin, streams: int) -> Array:
    settings, quarter = origin.settings, origin.quarter
    rng = np.random.Generator(np.random.SFC64([settings.seed, quarter.year, quarter.month]))
    return rng.standard_normal(
        (streams, OPENING_STEPS + 3 * max(settings.horizons), settings.paths // 2)
    )


def _readouts(model: RealWorld, z: Array) -> dict[str, Array]:
    """(1 + month, path), in antithetic pairs. Only those that are scored."""
    scored = (*model.factors, *(name for name in NEEDED_ROLES if name in model.readouts))
    x = np.empty((len(scored), z.shape[1] - OPENING_STEPS + 1, 2, z.shape[2]))
    for half, normals in enumerate((z, -z)):
        for i, chunk in enumerate(model.run(normals)):
            for own, name in zip(x, scored, strict=True):
                own[i * MONTHS_A_CHUNK : (i + 1) * MONTHS_A_CHUNK + 1, half] = chunk[name]
    return dict(zip(scored, x.reshape(*x.shape[:2], -1), strict=True))


def _series(
    past: Data, history: History, model: RealWorld, x: dict[str, Array]
) -> dict[str, Array]:
    """(path, quarter) by the dataset's names, averaged as it averages them."""
    cast = past.dataset.cast()

    def by_quarter(role: str, months: Array) -> Array:
        name, weights = cast[role], MEAN
        monthly = role in history.seen and np.isfinite(history.seen[role][-1, 0])
        if closes(past, name):
            weights = LAST
        elif monthly and past.frequencies[name] == "monthly":
            weights = MONTH_ENDS
        return np.tensordot(weights, [months[i:][: len(months) - 1 : 3] for i in range(4)], 1).T

    rates = {}
    for name in ("short", "long"):
        rates[name] = by_quarter(SHORT_YIELD, bounded(x[name], model.floor, model.softness))
        if (basis := history.basis.get(name)) is not None:
            usual, kept = np.nanmean(basis), BASIS_KEPT ** np.arange(1, rates[name].shape[1] + 1)
            rates[name] += usual + np.nan_to_num(basis[-1] - usual) * kept
    series = {SHORT_YIELD: rates["short"], TERM_SPREAD: rates["long"] - rates["short"]}
    series |= {
        role: by_quarter(role, np.exp(x[role])) for role in NEEDED_ROLES if role not in series
    }
    return {cast[role]: values for role, values in series.items()}


def _yields(origin: Origin, history: History, model: RealWorld, x: dict[str, Array]) -> Array:
    """The mean of each quarter's last month, as that of its two ends."""
    tau = np.array(list(map(maturity, origin.yields)))
    shadow = np.tensordot(model.shape(tau), np.array([x[name] for name in model.factors]), 1)
    start = unbounded(np.array([history.curve[t] for t in tau]), model.floor, model.softness)
    fading = model.fading ** np.arange(shadow.shape[1])[:, None]
    shadow += (start[:, None] - shadow[:, 0])[:, None] * fading
    ends = (bounded(shadow[:, month::3], model.floor, model.softness) for month in (2, 3))
    return np.swapaxes(sum(ends) / 2, 1, 2)
