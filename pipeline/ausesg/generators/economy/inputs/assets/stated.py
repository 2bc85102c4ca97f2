"""Satellites for the assets that are stated by their return, volatility and correlations."""

from collections.abc import Iterator, Mapping
from math import expm1, log, log1p
from typing import NamedTuple

import numpy as np

from ausesg.basics.errors import listing
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.assets.correlations import Pair, spelt
from ausesg.generators.economy.inputs.assets.loadings import CASH, SET_BY_MODEL, Solved, Solver
from ausesg.generators.economy.inputs.assets.schema import Asset
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import YEARS, yearly_returns
from ausesg.generators.economy.satellites.series import (
    Part,
    Satellite,
    inherited_payout,
    own_stream,
)

DIGITS = 9  # so that rounding in the solving cannot tie an asset's paths to the other assets
# Misses of a correlation, and of a volatility over itself: one to mention, and one to warn of.
NOTICED, MISSED = 0.01, 0.03
# The file check finds this warning in stored files by its words, so they must stay.
NOT_MET = "some of the assets' figures cannot be met"


class Stated(NamedTuple):
    satellites: list[Satellite]
    warnings: list[str]
    notes: list[str]


def stated_assets(
    model: EconomyModel,
    assets: Mapping[str, Asset],
    pairs: Mapping[Pair, float],
    measure: str,
    years: int,
) -> Stated:
    """Each of `assets` may load on those before it."""
    offered = model.offered(measure)
    names = [n for n in (CASH, *assets, *sorted(set().union(*pairs))) if n in offered]
    returns, means = yearly_returns(model, measure, names, years)
    built = {name: asset for name, asset in assets.items() if name not in SET_BY_MODEL}
    solver = Solver(returns, built)
    volatilities = {
        name: solver.model.volatility(name) if asset.volatility is None else asset.volatility
        for name, asset in built.items()
    }
    found = solver.solve(volatilities, pairs, measure == "risk_neutral")

    start, payouts = model.process(Plan(1, "year", names, measure)).start, model.payouts()
    satellites = []
    for name, asset in built.items():
        loadings = {
            n: round(b, DIGITS) for n, b in found.loadings[name].items() if round(b, DIGITS)
        }
        shocks = {own_stream(name): own} if (own := round(found.own[name], DIGITS)) else {}
        fee, drift = -log1p(-asset.fee), np.zeros(1)
        if measure == "real_world":
            part, drift = (
                Part(loadings=loadings, shocks=shocks),
                _drift(name, asset, loadings, means),
            )
        else:  # a portfolio of its drivers and cash, whose discounted value is a martingale
            held = {n: b for n, b in loadings.items() if n != CASH}
            part = Part(mix=held | {CASH: 1 - sum(held.values())}, shocks=shocks, compensated=True)
            paid = payouts.get(name, 0.0) + fee
            fee, payouts[name] = paid - inherited_payout(held, payouts), paid
        satellites.append(
            Satellite(
                name=name,
                label=f"{offered[name].label} (restated)" if name in offered else label(name),
                unit="index",
                intercept=log(start.get(name, 1.0)),
                drift=drift,
                fee=fee,
                parts=[part],
            )
        )
    notes = list(_side_by_side(assets, pairs, found, means, measure))
    return Stated(satellites, *_misses(volatilities, pairs, found, measure, notes))


def label(name: str) -> str:
    return name[0].upper() + name[1:].replace("_", " ")


def _drift(
    name: str, asset: Asset, loadings: Mapping[str, float], means: dict[str, Array]
) -> Array:
    """By month, so that each year's mean log return is that of cash plus one premium. `means` gains
    the asset's own."""
    usual = means[name][:YEARS].mean() if asset.compound is None else log1p(asset.compound)
    wanted = means[CASH] - means[CASH][:YEARS].mean() + usual
    drift = wanted - sum(b * means[driver] for driver, b in loadings.items())
    means[name] = wanted + log1p(-asset.fee)
    return drift.round(DIGITS).repeat(12)


def _side_by_side(
    assets: Mapping[str, Asset],
    pairs: Mapping[Pair, float],
    found: Solved,
    means: Mapping[str, Array],
    measure: str,
) -> Iterator[str]:
    def both(what: str, stated: float, own: float, form: str) -> str:
        return f"the model sets {what}: stated {stated:{form}}, model {own:{form}}"

    for name, asset in assets.items():
        if name in SET_BY_MODEL and asset.compound is not None:
            own = expm1(means[name][:YEARS].mean())
            yield both(f"the return of {name}", asset.compound, own, ".2%")
        if name in SET_BY_MODEL and asset.volatility is not None:
            yield both(
                f"the volatility of {name}", asset.volatility, found.returns.volatility(name), ".2%"
            )
    for pair, value in pairs.items():
        if not pair & set(found.loadings):
            yield both(
                f"the correlation of {spelt(pair)}", value, found.returns.correlation(pair), ".2f"
            )
    if measure != "real_world" and found.loadings:
        yield "risk-neutral assets earn cash, which sets their returns and correlations with cash"


def _misses(
    volatilities: Mapping[str, float],
    pairs: Mapping[Pair, float],
    found: Solved,
    measure: str,
    notes: list[str],
) -> tuple[list[str], list[str]]:
    """Warnings and notes, with each stated figure that is not met beside the one that is."""
    misses, yielded = {}, []
    for name, stated in volatilities.items():
        own = found.returns.volatility(name)
        text = f"the volatility of {name} (stated {stated:.2%}, model {own:.2%})"
        misses[text] = abs(own - stated) / max(stated, 1e-4)
    for pair, stated in pairs.items():
        if pair & set(volatilities) and (measure == "real_world" or CASH not in pair):
            own = found.returns.correlation(pair)
            text = f"{spelt(pair)} (stated {stated:.2f}, model {own:.2f})"
            misses[text] = abs(own - stated)
            yielded += [text] * (not pair.isdisjoint(SET_BY_MODEL))
    worst = sorted((t for t in misses if misses[t] > NOTICED), key=misses.__getitem__)[::-1]
    why = "hold together with the model's own" if measure == "real_world" else "suit the measure"
    if worst:
        notes = [*notes, f"so that the assets' figures {why}, these moved: {listing(worst, 20)}"]
    grave = [text for text in worst if misses[text] > MISSED and text not in yielded]
    return [f"{NOT_MET}: {listing(grave, 4)}"] * bool(grave), notes
