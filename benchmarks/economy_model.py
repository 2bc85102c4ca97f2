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
    drawn, filled = (
        len(process.streams) * process.steps * 10_000,
        (len(process.variables), 600, 10_000),
    )
    times = race(
        lambda: dict(ausesg.get_economy_simulation(50, 10_000)),
        lambda: (normals(drawn), np.full(filled, 1.0)),
        rounds=3,
    )
    yield within("Economy, 10,000 paths x 600 months; baseline draws and fills", *times, 2)


def assets(_):
    def twenty(nudge):
        stated = {}
        for i in range(20):
            correlation = {"shares": 0.3 + 0.02 * i} | dict.fromkeys(list(stated)[-1:], 0.4)
            figures = {"return": 0.05 + 0.002 * i + nudge, "volatility": 0.06 + 0.007 * i}
            stated[f"asset_{i}"] = figures | {"correlation": correlation}
        return {"assets": stated}

    times = race(afresh(50, twenty), afresh(50), rounds=3)
    yield within("Twenty assets, 10,000 paths x 600 months; baseline without", *times, 2)


def valuation(_):
    def stress(nudge):
        conditions = {
            "GDP": {1: -0.04 + nudge, 2: 0.0},
            "unemployment_rate": {1: 0.07, 2: 0.10, 3: 0.095},
            "home_index": {1: -0.15, 2: -0.15, 3: -0.08},
        }
        return {"conditions": conditions}

    def fitted(nudge):
        quotes = [
            {"expiry": e, "tenor": t, "volatility": 0.0105 - 1e-4 * e - 6e-5 * t + nudge}
            for e, t in product((1, 2, 3, 5, 7, 10, 15, 20), repeat=2)
        ]
        return {"measure": "risk_neutral", "market": {"swaptions": quotes}}

    stressed, neutral, plain = race(afresh(10, stress), afresh(10, fitted), afresh(10))
    work = "10,000 paths x 120 months; baseline plain real-world"
    yield within(f"An eight-part stress, {work}", stressed, plain, 3)
    yield within(f"Fitted to 64 swaptions, {work}", neutral, plain, 3)


def afresh(years, inputs=lambda nudge: {}):
    """A run of 10,000 paths that can reuse nothing from the last: its inputs differ a little, and
    the economy model's caches are emptied."""
    rounds = count()

    def run():
        for name, module in list(sys.modules.items()):
            if name.startswith("ausesg.generators.economy"):
                for member in vars(module).values():
                    if hasattr(member, "cache_clear"):
                        member.cache_clear()
        return dict(ausesg.get_economy_simulation(years, 10_000, **inputs(1e-5 * next(rounds))))

    return run
