"""Credit spreads at five years, and the funds that hold corporate bonds.

As in "Credit" in docs/assets.md, two states x and y revert to their means, and the spreads are

    s_A = 1 / (e^-x + 1 / ceiling)        s_BBB = s_A (1 + 1 / (e^-y + 1 / 2))

The last term is BBB's *excess*, as a share of A's spread. The ceilings are there because a deep
crash would otherwise take spreads to any height.
"""

from dataclasses import replace
from math import copysign, log

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import pilot
from ausesg.generators.economy.risk_neutral.parameters import FACTOR_COUNT
from ausesg.generators.economy.satellites import CREDIT, Part, Satellite, own_stream, shift_to
from ausesg.generators.economy.variables import BOND_MATURITY, RECESSION
from ausesg.pipeline.families.economy.satellites import history
from ausesg.pipeline.families.economy.satellites.drivers import Drivers
from ausesg.pipeline.families.economy.satellites.history import (
    MONTHS_IN_YEAR,
    SHARE_DRIVER,
    Comparison,
    Moments,
)
from ausesg.pipeline.families.economy.satellites.parts import matching_parts, reverting
from ausesg.pipeline.settings.economy import Credit

A_SPREAD, BBB_SPREAD = CREDIT
CORPORATE_BOND_DURATION = BOND_MATURITY - 1 / MONTHS_IN_YEAR  # years, when the fund sells the bond
MEAN_SPREAD_PRIOR_YEARS = 5  # of data, that the prior of a mean spread is worth
BBB_EXCESS_CEILING = 2.0
# The data and the means are held within these, where the states x and y are finite.
LEAST_A_SPREAD = 0.001
LEAST_BBB_EXCESS = 0.1
MOST_SHARE_OF_CEILING = 0.9
SPREAD_SETTLED_YEARS = 10, 20  # between these, the paths of a spread have its long-run mean
NEUTRAL_SHARES_STREAM = f"economy.neutral.{FACTOR_COUNT}"  # the first asset's, after the factors'


def fit_credit(
    model: EconomyModel,
    levels: pd.DataFrame,
    periods: dict[str, int],
    drivers: Drivers,
    settings: Credit,
) -> dict[str, list[Satellite]]:
    """By measure, the two spreads and then their two funds.

    `periods` holds the months between the data of each spread that has any.
    """
    past_spreads = _clipped_history(levels, periods, settings)
    means = _long_run_means(levels, periods, settings)
    real_spreads, neutral_spreads = [], []
    for name in CREDIT:
        spread = _bare_spread(name, settings, has_data=name in past_spreads)
        mean_state = float(spread.state(means[name], means[A_SPREAD]))
        if name in past_spreads:
            states = pd.Series(
                spread.state(past_spreads[name], past_spreads[A_SPREAD]), levels.index
            )
            target = _historic_moments(states, levels, periods[name], drivers)
            # If its data end early, it has since gone some way back to its mean.
            share_left = target.persistence ** history.months_late(states)
            today = mean_state + share_left * (states.dropna().iloc[-1] - mean_state)
        else:
            target = _assumed_moments(name, settings)
            today = mean_state
        real = _real_world_spread(spread, target, drivers, settings)
        real_spreads.append(reverting(real, mean_state, today, drivers.start))
        neutral_spreads.append(reverting(_neutral_spread(spread, target), mean_state, today, {}))

    real_spreads = _with_means(model, "real_world", real_spreads, means)
    neutral_spreads = _with_means(model, "risk_neutral", neutral_spreads, means)
    real_funds = [_real_world_fund(spread, means, settings) for spread in real_spreads]
    neutral_a, neutral_bbb = neutral_spreads
    neutral_funds = [
        _neutral_fund(neutral_a, [neutral_a], means),
        _neutral_fund(neutral_bbb, [neutral_a, neutral_bbb], means),
    ]
    return {
        "real_world": real_spreads + real_funds,
        "risk_neutral": neutral_spreads + neutral_funds,
    }


def _clipped_history(
    levels: pd.DataFrame, periods: dict[str, int], settings: Credit
) -> dict[str, pd.Series]:
    """The spreads that have data, held within their bounds. BBB's data are used only with A's."""
    spreads = {}
    if A_SPREAD in periods:
        highest = settings.ceiling * MOST_SHARE_OF_CEILING
        spreads[A_SPREAD] = levels[A_SPREAD].clip(LEAST_A_SPREAD, highest)
    if BBB_SPREAD in periods:
        spreads[BBB_SPREAD] = levels[BBB_SPREAD].clip(
            spreads[A_SPREAD] * (1 + LEAST_BBB_EXCESS),
            spreads[A_SPREAD] * (1 + BBB_EXCESS_CEILING * MOST_SHARE_OF_CEILING),
        )
    return spreads


def _long_run_means(
    levels: pd.DataFrame, periods: dict[str, int], settings: Credit
) -> dict[str, float]:
    """Each spread's prior, updated by its history. Without data, BBB keeps its ratio to A."""
    means = {A_SPREAD: settings.A.spread, BBB_SPREAD: settings.BBB.spread}
    for name, period in periods.items():
        years = levels[name].count() * period / MONTHS_IN_YEAR
        surprise = levels[name].mean() - means[name]
        means[name] += surprise * years / (years + MEAN_SPREAD_PRIOR_YEARS)
    if BBB_SPREAD not in periods:
        means[BBB_SPREAD] *= means[A_SPREAD] / settings.A.spread

    highest_a = settings.ceiling * MOST_SHARE_OF_CEILING
    highest_excess = BBB_EXCESS_CEILING * MOST_SHARE_OF_CEILING
    mean_a = float(np.clip(means[A_SPREAD], LEAST_A_SPREAD, highest_a))
    excess = float(np.clip(means[BBB_SPREAD] / mean_a - 1, LEAST_BBB_EXCESS, highest_excess))
    return {A_SPREAD: mean_a, BBB_SPREAD: mean_a * (1 + excess)}


def _bare_spread(name: str, settings: Credit, has_data: bool) -> Satellite:
    """A spread with its label and its bounds, and as yet no moves."""
    label = f"{name.removeprefix('spread_')}-rated credit spread"
    if not has_data:
        label += " (assumption)"
    if name == A_SPREAD:
        return Satellite(name=name, label=label, unit="decimal", ceiling=settings.ceiling)
    return Satellite(
        name=name, label=label, unit="decimal", ceiling=BBB_EXCESS_CEILING, above=A_SPREAD
    )


def _historic_moments(
    states: pd.Series, levels: pd.DataFrame, period: int, drivers: Drivers
) -> Moments:
    """The moments of a spread's state, whose only driver is shares."""
    return history.moments(
        states,
        levels,
        period=period,
        persistence=history.monthly_persistence(states, period),
        drivers=[],
        model_share_moves=drivers.moves[SHARE_DRIVER],
    )


def _assumed_moments(name: str, settings: Credit) -> Moments:
    """The settings' moments. BBB's excess is as volatile as A's spread, but not tied to shares."""
    persistence = 0.5 ** (1 / (MONTHS_IN_YEAR * settings.half_life))
    monthly = settings.volatility / MONTHS_IN_YEAR**0.5
    yearly = monthly * history.yearly_variance_ratio(persistence, period=1) ** 0.5
    correlation = settings.share_correlation
    if name == BBB_SPREAD:
        correlation = copysign(0.0, correlation)  # the calibration stores the sign of this zero
    return Moments(
        period=1,
        deviations={1: monthly, MONTHS_IN_YEAR: yearly},
        correlations={Comparison(SHARE_DRIVER, 1): correlation},
        persistence=persistence,
    )


def _real_world_spread(
    spread: Satellite, target: Moments, drivers: Drivers, settings: Credit
) -> Satellite:
    """The spread with the target's moments. A recession adds to A's state while it lasts."""
    follows = {}
    if spread.name == A_SPREAD and RECESSION in drivers.start:
        follows[RECESSION] = settings.recession
    target = replace(target, assumed_loadings=follows)
    parts = matching_parts(own_stream(spread.name), target, drivers.moves)
    return spread.model_copy(update={"parts": parts, "follows": follows})


def _neutral_spread(spread: Satellite, target: Moments) -> Satellite:
    """The spread with the same yearly volatility and tie to shares, on shocks that bonds lack.

    Its state is one AR(1), whose yearly change has the variance
    2 (volatility^2 / 12) (1 - kappa^12) / (1 - kappa^2).
    """
    kappa = target.persistence
    volatility = (
        target.deviations[MONTHS_IN_YEAR]
        * (MONTHS_IN_YEAR / 2 * (1 - kappa**2) / (1 - kappa**MONTHS_IN_YEAR)) ** 0.5
    )
    correlation = target.correlations[Comparison(SHARE_DRIVER, target.period)]
    shocks = {
        NEUTRAL_SHARES_STREAM: volatility * correlation,
        own_stream(spread.name): volatility * (1 - correlation**2) ** 0.5,
    }
    return spread.model_copy(update={"parts": [Part(keep=kappa, shocks=shocks)]})


def _with_means(
    model: EconomyModel, measure: str, spreads: list[Satellite], means: dict[str, float]
) -> list[Satellite]:
    """The spreads with these long-run means, which their tails would lift. They start as before."""
    a_spread, bbb_spread = spreads
    first_year, last_year = SPREAD_SETTLED_YEARS
    plan = Plan(last_year, "year", [A_SPREAD, BBB_SPREAD], measure)
    paths = pilot(model.with_satellites(measure, spreads), plan, 1)
    # The settled years are pooled, as if they were one date.
    a_values = paths[A_SPREAD][first_year:].reshape(1, -1)
    bbb_values = paths[BBB_SPREAD][first_year:].reshape(1, -1)

    a_shift = shift_to(a_spread, {A_SPREAD: a_values}, np.array([means[A_SPREAD]])).item()
    # A's shift carries BBB with it.
    shifted_a = a_spread.value(a_spread.state(a_values) + a_shift)
    shifted = {A_SPREAD: shifted_a, BBB_SPREAD: shifted_a * bbb_values / a_values}
    bbb_shift = shift_to(bbb_spread, shifted, np.array([means[BBB_SPREAD]])).item()
    return [
        spread.model_copy(update={"intercept": spread.intercept + shift}).started(-shift)
        for spread, shift in ((a_spread, a_shift), (bbb_spread, bbb_shift))
    ]


def _real_world_fund(spread: Satellite, means: dict[str, float], settings: Credit) -> Satellite:
    """The fund that holds five-year bonds of one rating, and sells those that are downgraded.

    With s the spread, s' the next grade's and D the duration, its log return over `bonds` is

        -D ds + (s - lambda (1 - R) s / s_bar - g D (s' - s)) dt

    where lambda is the default rate, R the recovery, and g the rate of downgrades.
    """
    name = spread.name
    rating = settings.A if name == A_SPREAD else settings.BBB
    default_rate = -log(1 - rating.defaults) / 5  # the setting is over five years
    default_loss = default_rate * (1 - settings.recovery) / means[name]  # for each unit of s
    downgrade_loss = rating.downgrades * CORPORATE_BOND_DURATION  # for each unit of s' - s
    if name == A_SPREAD:
        accruals = {A_SPREAD: 1 - default_loss + downgrade_loss, BBB_SPREAD: -downgrade_loss}
    else:
        accruals = {BBB_SPREAD: 1 - default_loss - downgrade_loss * (settings.junk_multiple - 1)}
    return _fund(spread, Part(loadings={name: -CORPORATE_BOND_DURATION}, accruals=accruals))


def _neutral_fund(
    spread: Satellite, moved_by: list[Satellite], means: dict[str, float]
) -> Satellite:
    """The fund that bears the surprises in its spread, from the state of each of `moved_by`.

    All that is expected of the spread and of defaults cancels, as the fund earns cash.
    """
    shocks: dict[str, float] = {}
    for source in moved_by:
        mean = means[source.name]
        nudged = source.value(source.state(mean, means[A_SPREAD]) + 1e-6, means[A_SPREAD])
        slope = float(np.log(nudged / mean)) / 1e-6  # of ln s in the state, at the mean
        for stream, volatility in source.parts[0].shocks.items():
            shocks[stream] = shocks.get(stream, 0.0) - CORPORATE_BOND_DURATION * slope * volatility
    return _fund(spread, Part(shocks=shocks, scale=spread.name, compensated=True))


def _fund(spread: Satellite, over_bonds: Part) -> Satellite:
    """The spread's fund, which earns the return of `bonds` and this part."""
    return Satellite(
        name=CREDIT[spread.name],
        label=spread.label.replace("credit spread", "corporate bonds, total return"),
        unit="index",
        follows={"bonds": 1.0},
        parts=[over_bonds],
    )
