"""Credit spreads at five years, and the funds that hold corporate bonds.

A's spread is exp(x), and BBB's is A's times 1 + exp(y), where x and y revert to their means.
"""

from math import log

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import pilot
from ausesg.generators.economy.risk_neutral.parameters import FACTORS
from ausesg.generators.economy.satellites.series import (
    CREDIT,
    RECESSION,
    Part,
    Satellite,
    own_stream,
)
from ausesg.generators.economy.variables import BOND
from ausesg.pipeline.families.economy.satellites import history
from ausesg.pipeline.families.economy.satellites.drivers import Drivers, reverting
from ausesg.pipeline.families.economy.satellites.history import SHARES, YEAR, Moments
from ausesg.pipeline.families.economy.satellites.parts import matching_parts, settled
from ausesg.pipeline.settings.satellites import Credit

A, BBB = CREDIT
DURATION = BOND - 1 / YEAR  # of a bond when the fund sells it
PRIOR_YEARS = 5  # of data, that the prior of a mean spread is worth
LEAST = {A: 0.001, BBB: 0.1}  # in the data: A's spread, and BBB's excess over it as a share of it
SETTLED = 10, 20  # the years over which a spread has its long-run mean
SHARES_STREAM = f"economy.neutral.{FACTORS}"


def credit(
    model: EconomyModel,
    known: pd.DataFrame,
    periods: dict[str, int],
    drivers: Drivers,
    settings: Credit,
) -> dict[str, list[Satellite]]:
    """By measure. `periods` names the spreads that have data."""
    means = {A: settings.A.spread, BBB: settings.BBB.spread}
    seen = {name: known[name].clip(lower=LEAST[A]) for name in periods}
    for name, period in periods.items():
        years = seen[name].count() * period / YEAR
        means[name] += (seen[name].mean() - means[name]) * years / (years + PRIOR_YEARS)
    if BBB in seen:
        seen[BBB] = (seen[BBB] / seen[A] - 1).clip(lower=LEAST[BBB])
    else:
        means[BBB] *= means[A] / settings.A.spread
    means[BBB] = max(means[BBB], means[A] * (1 + LEAST[BBB]))

    usual, spreads, targets = {A: means[A], BBB: means[BBB] / means[A] - 1}, [], {}
    for name in CREDIT:
        today, targets[name] = log(usual[name]), _prior(settings, name)
        if name in seen:
            x, period = np.log(seen[name]), periods[name]
            targets[name] = history.moments(x, known, period, history.persistence(x, period), [])
            late = len(x.loc[x.last_valid_index() :]) - 1
            today += targets[name].keep ** late * (x.dropna().iloc[-1] - today)
        parts = matching_parts(own_stream(name), targets[name], drivers.moves)
        widens = name == A and RECESSION in drivers.start
        own = Satellite(
            name=name,
            label=f"{_rating(name)} credit spread" + " (assumption)" * (name not in seen),
            unit="decimal",
            above=A if name == BBB else None,
            follows={RECESSION: settings.recession} if widens else {},
            parts=[settled(part, drivers.moves) for part in parts],
        )
        spreads.append(reverting(own, log(usual[name]), float(today), drivers.start))
    spreads = _with_means(model, spreads, means)
    start = model.with_satellites("real_world", spreads).process(Plan(1, "year", [A, BBB])).start
    starts = {A: start[A], BBB: start[BBB] / start[A] - 1}
    neutral = [
        _neutral(own, targets[own.name], usual[own.name], starts[own.name]) for own in spreads
    ]
    return {
        "real_world": spreads + [_fund(own, means, settings) for own in spreads],
        "risk_neutral": neutral + [_neutral_fund(own, neutral[0], means) for own in neutral],
    }


def _rating(name: str) -> str:
    return f"{name.removeprefix('spread_')}-rated"


def _prior(settings: Credit, name: str) -> Moments:
    """BBB's excess over A is as volatile as A's spread, and has no tie to shares of its own."""
    keep, month = 0.5 ** (1 / (YEAR * settings.half_life)), settings.volatility / YEAR**0.5
    deviations = {1: month, YEAR: month * ((1 - keep**YEAR) / (1 - keep)) ** 0.5}
    return Moments(1, deviations, {(SHARES, 1): settings.share_correlation * (name == A)}, keep)


def _with_means(
    model: EconomyModel, spreads: list[Satellite], means: dict[str, float]
) -> list[Satellite]:
    """A spread's mean lies above the exp of its log's mean, by what its tails add."""
    paths = pilot(
        model.with_satellites("real_world", spreads), Plan(SETTLED[1], "year", [A, BBB]), 1
    )
    a, b = (paths[name][SETTLED[0] :].mean() for name in (A, BBB))
    found = []
    for own, ratio in zip(
        spreads, (means[A] / a, (means[BBB] / means[A] - 1) / (b / a - 1)), strict=True
    ):
        first = own.parts[0].model_copy(update={"start": own.parts[0].start - log(ratio)})
        update = {"intercept": own.intercept + log(ratio), "parts": [first, *own.parts[1:]]}
        found.append(own.model_copy(update=update))
    return found


def _fund(spread: Satellite, means: dict[str, float], settings: Credit) -> Satellite:
    """It holds five-year bonds of one rating, and sells those that are downgraded.

    Over `bonds` it earns the spread, less its duration times the spread's rise. A downgrade costs
    the duration times the gap to the next grade's spread. Defaults rise and fall with the spread.
    """
    name, rating = spread.name, settings.A if spread.name == A else settings.BBB
    defaults = -log(1 - rating.defaults) / 5 * (1 - settings.recovery) / means[name]
    downgrades = rating.downgrades * DURATION
    if name == A:
        accruals = {A: 1 - defaults + downgrades, BBB: -downgrades}
    else:
        accruals = {BBB: 1 - defaults - downgrades * (settings.junk_multiple - 1)}
    return _holding(spread, Part(loadings={name: -DURATION}, accruals=accruals))


def _holding(spread: Satellite, part: Part) -> Satellite:
    label = spread.label.replace("credit spread", "corporate bonds, total return")
    name = CREDIT[spread.name]
    return Satellite(name=name, label=label, unit="index", follows={"bonds": 1.0}, parts=[part])


def _neutral(own: Satellite, target: Moments, mean: float, today: float) -> Satellite:
    """With the same mean, yearly volatility and tie to shares, on shocks that bonds lack."""
    keep, tie = target.keep, target.correlations.get((SHARES, target.period), 0.0)
    variance = target.deviations[YEAR] ** 2 / (2 * (1 - keep**YEAR))  # in the long run
    volatility = (YEAR * variance * (1 - keep**2)) ** 0.5
    shocks = {SHARES_STREAM: tie, own_stream(own.name): (1 - tie**2) ** 0.5}
    part = Part(keep=keep, shocks={name: volatility * share for name, share in shocks.items()})
    own = own.model_copy(update={"follows": {}, "parts": [part]})
    return reverting(own, log(mean) - variance / 2, log(today), {})


def _neutral_fund(spread: Satellite, of_a: Satellite, means: dict[str, float]) -> Satellite:
    """It bears the surprises in its spread. All that is expected of the spread and of defaults
    cancels, as the fund earns cash."""
    shocks = dict(of_a.parts[0].shocks)
    if spread.above:  # d ln BBB = d ln A + (1 - A / BBB) dy
        for name, volatility in spread.parts[0].shocks.items():
            shocks[name] = shocks.get(name, 0.0) + (1 - means[A] / means[BBB]) * volatility
    exposures = {name: -DURATION * volatility for name, volatility in shocks.items()}
    return _holding(spread, Part(shocks=exposures, scale=spread.name, compensated=True))
