"""Today's prices, as far as a file's description tells them."""

import numpy as np

from ausesg.basics.errors import InputError
from ausesg.generators.afns.model import log_discount
from ausesg.generators.core.prices import REAL_YIELD, Prices, yield_term
from ausesg.generators.core.variables import zero_coupon_yield
from ausesg.generators.economy import curve
from ausesg.generators.economy.variables import INDEXED_BOND, LONGEST
from ausesg.generators.scenario_files.description import About
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.returns import total_returns

EARLIER = (
    "Release {} did not record today's prices. They are taken from the file's inputs and starting "
    "yields, so some terms, incomes and volatilities are unknown. Write the file again to test all."
)


def known_prices(file: ScenarioFile) -> tuple[Prices, list[str]]:
    """With a sentence on what is missing, if anything is."""
    about = file.about
    if not about.get("prices"):
        return _from_inputs(file), [EARLIER.format(about.get("package_version"))]
    try:
        prices = Prices.from_json(about["prices"])
        months = 12 * np.array([about["years"]])
        list(prices.claims(file.start, months))
        [own[months - 1] for own in prices.volatilities.values()]
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{file.path}: the prices in its description are damaged. Copy it again, or write the "
            "scenarios again with `ausesg simulate`."
        ) from None
    return prices, []


def quoted_curve(about: About) -> dict[float, float]:
    """With any shift, if it was given as continuously compounded zero-coupon yields."""
    market = about["inputs"].get("market", {})
    given = about.get("curve") or market.get("curve")
    if not isinstance(given, dict) or market.get("compounding") not in (None, "continuous"):
        return {}
    return {float(term): rate + market.get("shift", 0) for term, rate in given.items()}


def _from_inputs(file: ScenarioFile) -> Prices:
    about, market = file.about, file.about["inputs"].get("market", {})
    t = np.arange(1, 12 * (about["years"] + LONGEST) + 1) / 12
    yields, breakeven = np.full((2, len(t)), np.nan)
    if (points := quoted_curve(about)) and about["model"] != "economy":
        yields = -log_discount(points, t) / t
    elif points:  # beyond them, it depends on the calibration
        yields = np.where(t <= max(points), curve.extend(points, None, t), np.nan)
    for name, start in file.start.items():
        if term := yield_term(name):
            yields[round(12 * term) - 1] = start
    if points := market.get("breakeven"):
        breakeven = curve.extend(points, None, t)
    elif {REAL_YIELD, nominal := zero_coupon_yield(INDEXED_BOND).name} <= set(file.start):
        breakeven[12 * INDEXED_BOND - 1] = file.start[nominal] - file.start[REAL_YIELD]
    funds = total_returns(about["model"], file.variables.values(), file.start, about["inputs"])
    incomes = about.get("income_yields") or market.get("income_yields", {})
    return Prices(yields, dict.fromkeys(funds, 0.0) | incomes, {}, breakeven, INDEXED_BOND)
