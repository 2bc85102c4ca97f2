"""Credit spreads at five years, and the funds that hold corporate bonds.

A's spread is exp(x), and BBB's is A's times 1 + exp(y), where x and y revert to their means.
Ceilings hold both, as a deep crash would otherwise take spreads to any height.
"""

from dataclasses import replace
from math import log

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import pilot
from ausesg.generators.economy.risk_neutral.parameters import FACTOR_COUNT
from ausesg.generators.economy.satellites import (
    CREDIT,
    RECESSION,
    Part,
    Satellite,
    own_stream,
    shift_to,
)
from ausesg.generators.economy.variables import BOND_MATURITY
from ausesg.pipeline.families.economy.satellites import history
from ausesg.pipeline.families.economy.satellites.drivers import Drivers, reverting
from ausesg.pipeline.families.economy.satellites.history import SHARES, YEAR, Moments
from ausesg.pipeline.families.economy.satellites.parts import matching_parts, settled
from ausesg.pipeline.settings.satellites import Credit

A, BBB = CREDIT
DURATION = BOND_MATURITY - 1 / YEAR  # of a bond when the fund sells it
PRIOR_YEARS = 5  # of data, that the prior of a mean spread is worth
LEAST, LEAST_EXCESS = 0.001, 0.1  # in the data: A's spread, and BBB's excess as a share of it
MOST_EXCESS, NEAR = 2.0, 0.9  # the ceiling of that share, and how near a ceiling the data may come
SETTLED = 10, 20  # the years over which a spread has its long-run mean
SHARES_STREAM = f"economy.neutral.{FACTOR_COUNT}"


def credit(
    model: EconomyModel,
    known: pd.DataFrame,
    periods: dict[str, int],
    drivers: Drivers,
    settings: Credit,
) -> dict[str, list[Satellite]]:
    """By measure. `periods` names the spreads that have data."""
    seen = {name: known[name].clip(LEAST, settings.ceiling * NEAR) for name in periods if name == A}
    means = {A: settings.A.spread, BBB: settings.BBB.spread}
    for name, period in periods.items():
        years = known[name].count() * period / YEAR
        means[name] += (known[name].mean() - means[name]) * years / (years + PRIOR_YEARS)
    if BBB in periods:
        seen[BBB] = known[BBB].clip(
            seen[A] * (1 + LEAST_EXCESS), seen[A] * (1 + MOST_EXCESS * NEAR)
        )
    else:
        means[BBB] *= means[A] / settings.A.spread
    means[A] = float(np.clip(means[A], LEAST, settings.ceiling * NEAR))
    excess = float(np.clip(means[BBB] / means[A] - 1, LEAST_EXCESS, MOST_EXCESS * NEAR))
    means[BBB] = means[A] * (1 + excess)

    spreads, neutral = [], []
    for name in CREDIT:
        own = Satellite(
            name=name,
            label=f"{_rating(name)} credit spread" + " (assumption)" * (name not in seen),
            unit="decimal",
            ceiling=settings.ceiling if name == A else MOST_EXCESS,
            above=A if name == BBB else None,
        )
        today = usual = float(own.state(means[name], means[A]))
        target = _prior(settings, name)
        if name in seen:
            x, period = pd.Series(own.state(seen[name], seen[A]), known.index), periods[name]
            keep = history.persistence(x, period)
            target = history.moments(x, known, period, keep, [], drivers.moves[SHARES])
            today += keep ** history.months_late(x) * (x.dropna().iloc[-1] - usual)
        widens = {RECESSION: settings.recession} if name == A and RECESSION in drivers.start else {}
        parts = matching_parts(own_stream(name), replace(target, assumed=widens), drivers.moves)
        update = {"parts": [settled(part, drivers.moves) for part in parts], "follows": widens}
        spreads.append(reverting(own.model_copy(update=update), usual, today, drivers.start))
        neutral.append(reverting(_neutral(own, target), usual, today, {}))
    spreads = _with_means(model, "real_world", spreads, means)
    neutral = _with_means(model, "risk_neutral", neutral, means)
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
    model: EconomyModel, measure: str, spreads: list[Satellite], means: dict[str, float]
) -> list[Satellite]:
    """With these long-run means, which their tails would otherwise lift. They start as before."""
    plan = Plan(SETTLED[1], "year", [A, BBB], measure)
    paths = pilot(model.with_satellites(measure, spreads), plan, 1)
    a, b = (paths[name][SETTLED[0] :].reshape(1, -1) for name in (A, BBB))
    first = float(shift_to(spreads[0], {A: a}, np.array([means[A]]))[0])
    moved = spreads[0].value(spreads[0].state(a) + first)
    second = float(shift_to(spreads[1], {A: moved, BBB: moved * b / a}, np.array([means[BBB]]))[0])
    return [
        own.model_copy(update={"intercept": own.intercept + shift}).started(-shift)
        for own, shift in zip(spreads, (first, second), strict=True)
    ]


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


def _neutral(own: Satellite, target: Moments) -> Satellite:
    """With the same yearly volatility and tie to shares, on shocks that bonds lack."""
    keep, tie = target.keep, target.correlations[SHARES, target.period]
    volatility = target.deviations[YEAR] * (YEAR / 2 * (1 - keep**2) / (1 - keep**YEAR)) ** 0.5
    shares = {SHARES_STREAM: tie, own_stream(own.name): (1 - tie**2) ** 0.5}
    part = Part(keep=keep, shocks={name: volatility * share for name, share in shares.items()})
    return own.model_copy(update={"parts": [part]})


def _neutral_fund(spread: Satellite, of_a: Satellite, means: dict[str, float]) -> Satellite:
    """It bears the surprises in its spread. All that is expected of the spread and of defaults
    cancels, as the fund earns cash."""
    shocks: dict[str, float] = {}
    for own in {own.name: own for own in (of_a, spread)}.values():
        x = own.state(means[own.name], means[A])
        slope = float(np.log(own.value(x + 1e-6, means[A]) / means[own.name])) / 1e-6  # d ln s / dx
        for name, volatility in own.parts[0].shocks.items():
            shocks[name] = shocks.get(name, 0.0) - DURATION * slope * volatility
    return _holding(spread, Part(shocks=shocks, scale=spread.name, compensated=True))
