"""The economy model's speed, plain and with a user's inputs. The inputs are illustrative."""

import sys
from itertools import count, product

import numpy as np

import ausesg
from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from timing import normals, race, within


def economy(_):
    process = resolve("latest").models["economy"].process(Plan(50, "month"))
    draw_count = len(process.streams) * process.steps * 10_000
    output_shape = (len(process.variables), 600, 10_000)
    seconds = race(
        lambda: dict(ausesg.get_economy_simulation(50, 10_000)),
        lambda: (normals(draw_count), np.full(output_shape, 1.0)),
        rounds=3,
    )
    yield within("Economy, 10,000 paths x 600 months; baseline draws and fills", *seconds, times=2)


def assets(_):
    def twenty_assets(nudge):
        stated = {}
        for i in range(20):
            correlation = {"shares": 0.3 + 0.02 * i}
            if i > 0:
                correlation[f"asset_{i - 1}"] = 0.4
            stated[f"asset_{i}"] = {
                "return": 0.05 + 0.002 * i + nudge,
                "volatility": 0.06 + 0.007 * i,
                "correlation": correlation,
            }
        return {"assets": stated}

    seconds = race(afresh(50, twenty_assets), afresh(50), rounds=3)
    yield within("Twenty assets, 10,000 paths x 600 months; baseline without", *seconds, times=2)


def valuation(_):
    def stress(nudge):
        conditions = {
            "GDP": {1: -0.04 + nudge, 2: 0.0},
            "unemployment_rate": {1: 0.07, 2: 0.10, 3: 0.095},
            "home_index": {1: -0.15, 2: -0.15, 3: -0.08},
        }
        return {"conditions": conditions}

    def swaptions(nudge):
        quotes = []
        for expiry, tenor in product((1, 2, 3, 5, 7, 10, 15, 20), repeat=2):
            volatility = 0.0105 - 1e-4 * expiry - 6e-5 * tenor + nudge
            quotes.append({"expiry": expiry, "tenor": tenor, "volatility": volatility})
        return {"measure": "risk_neutral", "market": {"swaptions": quotes}}

    def exact_stress(nudge):
        return stress(nudge) | {"exact": True}

    rivals = (afresh(10, inputs) for inputs in (stress, exact_stress, swaptions))
    stressed, exact, fitted, plain = race(*rivals, afresh(10))
    work = "10,000 paths x 120 months; baseline plain real-world"
    yield within(f"An eight-part stress, {work}", stressed, plain, times=3)
    yield within(f"The same on every path, {work}", exact, plain, times=8)
    yield within(f"Fitted to 64 swaptions, {work}", fitted, plain, times=3)


def afresh(years, inputs=lambda nudge: {}):
    """A run of 10,000 paths that can reuse nothing from the last: its inputs differ a little, and
    the economy model's caches are emptied."""
    rounds = count()

    def run():
        clear_caches()
        nudge = 1e-5 * next(rounds)
        return dict(ausesg.get_economy_simulation(years, 10_000, **inputs(nudge)))

    return run


def clear_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith("ausesg.generators.economy"):
            for member in vars(module).values():
                if hasattr(member, "cache_clear"):
                    member.cache_clear()
