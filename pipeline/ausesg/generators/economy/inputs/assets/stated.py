"""Satellites for the assets that are stated by their return, volatility and correlations.

In month t of year y, such an asset's log return is

    r = a_y + sum of b_j r_j + c r_cash + sigma z / 12^0.5

loadings.py solves for b, c and sigma, on pilot paths. Here they become a satellite's `loadings` and
`shocks`, and a_y becomes its `drift`. economy/satellites.py then steps it, month by month. For a
correlation with the CPI, cpi_link.py adds the CPI's surprises to the r_j.
"""

from collections.abc import Iterator, Mapping
from math import expm1, log, log1p
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import listing
from ausesg.basics.remarks import Code, Noted, Remark, as_remarks
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.assets.cpi_link import CPI, showing_surprises
from ausesg.generators.economy.inputs.assets.gearing import geared_assets
from ausesg.generators.economy.inputs.assets.loadings import Solution, Solver
from ausesg.generators.economy.inputs.assets.reading import Asset
from ausesg.generators.economy.inputs.correlations import Pair, spelt
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import DECADE, yearly_returns
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES
from ausesg.generators.economy.satellites import Part, Satellite, inherited_payout, own_stream
from ausesg.generators.economy.variables import CASH, SET_BY_MODEL

LOADING_DIGITS = 9  # so that rounding in the solving cannot tie an asset's paths to other assets
# Misses of a correlation, and of a volatility over itself.
MISS_TO_NOTE, MISS_TO_WARN = 0.01, 0.03


def stated_assets(
    model: EconomyModel,
    assets: Mapping[str, Asset],
    pairs: Mapping[Pair, float],
    measure: str,
    years: int,
) -> Noted[list[Satellite]]:
    """Each of `assets` may load on those before it."""
    offered = model.offered(measure)
    named = (CASH, *assets, *sorted(set().union(*pairs)))
    of_model = [name for name in named if name in offered]
    if any(CPI in pair for pair in pairs):
        model = showing_surprises(model)
        of_model.append(CPI_SURPRISES)
    returns, means = yearly_returns(model, measure, of_model, years)

    to_build = {name: asset for name, asset in assets.items() if name not in SET_BY_MODEL}
    solver = Solver(returns, to_build)
    volatilities = {
        name: solver.model.volatility(name) if asset.volatility is None else asset.volatility
        for name, asset in to_build.items()
    }
    solution = solver.solve(volatilities, pairs, neutral=measure == "risk_neutral")

    starts = model.process(Plan(1, "year", of_model, measure)).start
    payouts = model.payouts()
    satellites = []
    for name, asset in to_build.items():
        loadings = _rounded(solution.loadings[name])
        shocks = _rounded({own_stream(name): solution.own_volatilities[name]})
        if measure == "real_world":
            part = Part(loadings=loadings, shocks=shocks)
            mean_by_year = _mean_by_year(name, asset, means)
            drift = _drift(mean_by_year, loadings, means)
            fee = asset.fee_rate
            means[name] = mean_by_year - asset.fee_rate  # for the assets that load on it
        else:  # a portfolio of its drivers and cash, whose discounted value is a martingale
            risky = {driver: weight for driver, weight in loadings.items() if driver != CASH}
            mix = risky | {CASH: 1 - sum(risky.values())}
            part = Part(mix=mix, shocks=shocks, compensated=True)
            drift = np.zeros(1)
            # In all it pays out its fee, and any income of the model's asset that it restates.
            payout = payouts.get(name, 0.0) + asset.fee_rate
            fee = payout - inherited_payout(risky, payouts)
            payouts[name] = payout
        satellite = Satellite(
            name=name,
            label=f"{offered[name].label} (restated)" if name in offered else label(name),
            unit="index",
            intercept=log(starts.get(name, 1.0)),
            drift=drift,
            fee=fee,
            parts=[part],
        )
        satellites.append(satellite)

    notes = list(_set_by_model(assets, pairs, solution, means))
    if measure != "real_world" and to_build:
        notes.append(
            "risk-neutral assets earn cash, which sets their returns and correlations with cash"
        )
    misses = _misses(volatilities, pairs, solution, measure)
    with_assets = model.with_satellites(measure, [*model.satellites.get(measure, ()), *satellites])
    warnings = [*misses.warnings, *geared_assets(with_assets, solution)]
    return Noted(satellites, warnings, as_remarks(notes) + misses.notes)


def label(name: str) -> str:
    return name[0].upper() + name[1:].replace("_", " ")


def _rounded(weights: Mapping[str, float]) -> dict[str, float]:
    """Without those that round to zero."""
    rounded = {name: round(weight, LOADING_DIGITS) for name, weight in weights.items()}
    return {name: weight for name, weight in rounded.items() if weight}


def _mean_by_year(name: str, asset: Asset, means: Mapping[str, Array]) -> Array:
    """The asset's mean log return in each year, before its fee: that of cash, plus the one premium
    that gives its stated return over the first decade."""
    stated_return = asset.compound
    stated_mean = means[name][:DECADE].mean() if stated_return is None else log1p(stated_return)
    return means[CASH] - means[CASH][:DECADE].mean() + stated_mean


def _drift(mean_by_year: Array, loadings: Mapping[str, float], means: Mapping[str, Array]) -> Array:
    """a_y, as a yearly rate for each month: the part of the mean that its drivers do not give."""
    from_drivers = sum(loading * means[driver] for driver, loading in loadings.items())
    return (mean_by_year - from_drivers).round(LOADING_DIGITS).repeat(12)


def _set_by_model(
    assets: Mapping[str, Asset],
    pairs: Mapping[Pair, float],
    solution: Solution,
    means: Mapping[str, Array],
) -> Iterator[str]:
    """The user's figure beside the model's, for each that the user cannot set."""

    def side_by_side(what: str, stated: float, of_model: float, form: str = ".2%") -> str:
        return f"the model sets {what}: stated {stated:{form}}, model {of_model:{form}}"

    for name, asset in assets.items():
        if name in SET_BY_MODEL and asset.compound is not None:
            compound = expm1(means[name][:DECADE].mean())
            yield side_by_side(f"the return of {name}", asset.compound, compound)
        if name in SET_BY_MODEL and asset.volatility is not None:
            volatility = solution.returns.volatility(name)
            yield side_by_side(f"the volatility of {name}", asset.volatility, volatility)
    for pair, stated in pairs.items():
        if pair.isdisjoint(solution.loadings):
            correlation = solution.returns.correlation(pair)
            yield side_by_side(f"the correlation of {spelt(pair)}", stated, correlation, ".2f")


class _Miss(NamedTuple):
    text: str
    size: float
    may_give_way: bool = False  # as a correlation with a variable that the model sets may


def _misses(
    volatilities: Mapping[str, float],
    pairs: Mapping[Pair, float],
    solution: Solution,
    measure: str,
) -> Noted[None]:
    """Each stated figure that is not met, beside the one that the paths have."""
    misses = []
    for name, stated in volatilities.items():
        reached = solution.returns.volatility(name)
        text = f"the volatility of {name} (stated {stated:.2%}, model {reached:.2%})"
        misses.append(_Miss(text, abs(reached - stated) / max(stated, 1e-4)))
    for pair, stated in pairs.items():
        if pair.isdisjoint(volatilities) or (measure != "real_world" and CASH in pair):
            continue
        reached = solution.returns.correlation(pair)
        text = f"{spelt(pair)} (stated {stated:.2f}, model {reached:.2f})"
        misses.append(_Miss(text, abs(reached - stated), not pair.isdisjoint(SET_BY_MODEL)))

    worst_first = sorted(misses, key=lambda miss: miss.size)[::-1]
    moved = [miss.text for miss in worst_first if miss.size > MISS_TO_NOTE]
    grave = [
        miss.text for miss in worst_first if miss.size > MISS_TO_WARN and not miss.may_give_way
    ]
    warnings, notes = [], []
    if moved:
        why = (
            "hold together with the model's own" if measure == "real_world" else "suit the measure"
        )
        notes.append(
            Remark(f"so that the assets' figures {why}, these moved: {listing(moved, 20)}")
        )
    if grave:
        warnings.append(not_met(listing(grave, 4)))
    return Noted(None, warnings, notes)


def not_met(why: str) -> Remark:
    return Remark(f"some of the assets' figures cannot be met: {why}", Code.ASSETS_NOT_MET)
