"""What the economy model's risk-neutral paths must reprice."""

import numpy as np

from ausesg.generators.core.prices import Prices
from ausesg.generators.economy.curve import Yields
from ausesg.generators.economy.risk_neutral.black_volatility import black_volatilities
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral
from ausesg.generators.economy.variables import INDEXED_BOND, LONGEST


def todays_prices(
    model: RiskNeutral, yields: Yields, payouts: dict[str, float], years: int
) -> Prices:
    terms = np.arange(1, 12 * (years + LONGEST) + 1) / 12
    return Prices(
        yields(terms),
        payouts,
        {
            n: black_volatilities(asset, model.month, 12 * years)
            for n, asset in model.assets.items()
        },
        model.starting_breakeven(terms[: 12 * (years + INDEXED_BOND)]),
        INDEXED_BOND,
        dict(model.rates),
        {name: asset.onset for name, asset in model.assets.items() if asset.duration},
    )
