"""Do risk-neutral paths reprice what they were started from?"""

from math import erfc, exp, sqrt

import numpy as np

from ausesg.models.afns.model import MATURITIES, AfnsModel, log_discount
from ausesg.models.base import Plan
from ausesg.models.variables import Array
from ausesg.results import StatisticalTest, z_test
from ausesg.scenarios.engine import map_paths
from ausesg.scenarios.request import Request

YEARS = 10
OPTION_BOND = 19  # the position of the five-year maturity


def martingale_tests(
    model: AfnsModel, frequency: str, paths: int, seed: int
) -> list[StatisticalTest]:
    """Each asset's mean discounted value after ten years, as a share of its price today."""
    request = Request(model, Plan(YEARS, frequency, measure="risk_neutral"), paths, seed)
    process = request.process()
    final = map_paths(request, lambda values: values[:, :, -1].T).T
    discount, bonds = final[-1], np.exp(-MATURITIES[:, None] * final[: len(MATURITIES)])
    today = np.exp(log_discount(model.curve, YEARS + np.append(0, MATURITIES)))
    assets: dict[str, tuple[Array, float]] = {"cash": (np.ones(paths), today[0])}
    assets |= {f"{tau:g}-year bond": (bonds[i], today[i + 1]) for i, tau in enumerate(MATURITIES)}
    for i, price in enumerate(model.prices, len(MATURITIES)):
        income = model.income_yields[price.name]
        assets[price.label.lower()] = final[i] * exp(income * YEARS), process.start[price.name]
    strike = today[OPTION_BOND + 1] / today[0]
    assets["call on the 5-year bond"] = (
        np.maximum(bonds[OPTION_BOND] - strike, 0),
        _forward_call(model, today[OPTION_BOND + 1]),
    )
    tests = []
    for name, (payoff, value) in assets.items():
        ratio = discount * payoff / value
        error = ratio.std(ddof=1) / sqrt(paths)
        tests.append(z_test("martingale", name, "it reprices", ratio.mean(), 1.0, error))
    return tests


def _forward_call(model: AfnsModel, bond: float) -> float:
    """Jamshidian's price of a call struck at the forward price: bond * (2 N(s / 2) - 1)."""
    step, covariance = model.risk_neutral.year, 0 * model.risk_neutral.year.covariance
    for _ in range(YEARS):
        covariance = step.covariance + step.transition @ covariance @ step.transition.T
    b = MATURITIES[OPTION_BOND] * model.loadings[OPTION_BOND]
    return bond * (1 - erfc(sqrt(b @ covariance[:3, :3] @ b / 8)))
