"""Today's prices of the assets that risk-neutral AFNS paths must reprice."""

from collections.abc import Iterator
from math import exp

import numpy as np

from ausesg.generators.afns.model import YIELD_FACTORS, AfnsModel, log_discount
from ausesg.generators.core.nelson_siegel import loadings
from ausesg.generators.core.variables import Array
from ausesg.pipeline.validation.martingale import Asset, bond, call, cash

TERMS = (1, 5, 10)  # of the bonds
OPTION_TERM = 5
NODES, WEIGHTS = np.polynomial.legendre.leggauss(64)


def assets(model: AfnsModel, T: int) -> Iterator[Asset]:
    """Those that pay in T years, priced from the curve, lambda and Sigma alone.

    A bond with u years left has the exposure -b(u) to the shocks, and a price has its row e of
    Sigma. With u the time to T, forward prices are lognormal (Jamshidian; Merton), of variance

        integral over [0, T] of |b(u + term) - b(u)|^2 for a bond, and of |e + b(u)|^2 for a price.
    """
    u = T * (NODES + 1) / 2

    def b(tau: Array) -> Array:
        return tau[:, None] * loadings(model.decay, tau) @ model.Sigma[:YIELD_FACTORS]

    def deviation(exposure: Array) -> float:
        return float(np.sqrt(T / 2 * WEIGHTS @ (exposure**2).sum(axis=1)))

    discount, *prices = np.exp(log_discount(model.curve, T + np.array([0.0, *TERMS])))
    bonds = {term: bond(T, term, price) for term, price in zip(TERMS, prices, strict=True)}
    yield cash(T, discount)
    yield from bonds.values()
    yield call(bonds[OPTION_TERM], discount, deviation(b(u + OPTION_TERM) - b(u)))
    for i, variable in enumerate(model.prices, YIELD_FACTORS):
        price = exp(model.state[i] - model.income_yields[variable.name] * T)
        yield (asset := Asset(variable.label.lower(), T, price, variable.name))
        yield call(asset, discount, deviation(model.Sigma[i] + b(u)))
