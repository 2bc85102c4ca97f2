"""An option at the money forward, priced on the paths."""

from math import ceil

import numpy as np

from ausesg.generators.core.prices import Prices
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.risk_neutral.parameters import FACTORS
from ausesg.generators.scenarios.matching import batch_of
from ausesg.generators.scenarios.whitening import span_of_years
from ausesg.pipeline.file_check.lognormal import straddle_variance
from ausesg.pipeline.file_check.means import Mean
from ausesg.pipeline.file_check.subjects.subject import Subject

ALLOWANCE = 0.005  # of a price, for interpolated yields and what little bias matching has
CALMEST = 1.5  # the most that chance could make a true volatility exceed a set's


def expected(model: float, quote: float, fit: float) -> tuple[float, float]:
    """The volatility that the paths must have, and the doubt in it. Any argument may be NaN.

    `fit` is how near the quote the model is known to be, if no warning says otherwise. The paths
    are held to the model, but no further from the quote than that. Without a model, they are held
    to the quote.
    """
    if np.isnan(model):
        return quote, fit
    return float(np.fmin(np.fmax(model, quote - fit), quote + fit)), 0.0


class Straddle:
    """The mean of a call and a put, |a - b| / 2. Both a and b are discounted, and worth 1 today.

    A drift moves the call and the put in opposite ways, so this measures the volatility alone.
    """

    def __init__(self, subject: Subject, prices: Prices, month: float, captured: float) -> None:
        """`captured` is the share of the variance of a / b that the years' total shocks explain."""
        self.antithetic, self.whitened = subject.antithetic, None
        self.price, self.logs = Mean(subject.antithetic), Mean()
        if subject.matched:
            paths = len(batch_of(0, subject.file.count))
            shared = FACTORS + len(prices.volatilities)  # streams
            spans = ceil(month / 12 / span_of_years(paths, subject.antithetic, shared))
            self.whitened = 0.0 if round(month) % 12 else captured**2 / spans

    def add(self, a: Array, b: Array) -> None:
        self.price.add(abs(a - b) / 2)
        self.logs.add(np.log(np.column_stack([a, b, a / b])))

    def error(self, price: float) -> float:
        """If this is the true price. A set that is too calm by chance understates its error too."""
        aa, bb, apart = self.logs.variance
        ab = (aa + bb - apart) / 2
        variance = straddle_variance(np.array([[aa, ab], [ab, bb]]), self.antithetic, self.whitened)
        true = np.sqrt(np.divide(variance, self.price.independent))
        error = true if self.whitened is not None else np.maximum(true, self.price.error)
        return float(error * np.clip(np.nan_to_num(price / self.price.value), 1, CALMEST))
