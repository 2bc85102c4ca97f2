"""A monthly economy under the usual names, whose long run is known in closed form."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from ausesg.generators.core.model import STEPS_A_YEAR, Model, Process, streams
from ausesg.generators.core.variables import Variable
from helpers import SETTINGS

LIGHT_CHECKS = SETTINGS.validation.model_copy(update={"paths": 1000})
# An index is a random walk in logs: its compound growth and its volatility, a year.
INDICES = {
    "CPI": (0.025, 0.02),
    "wages": (0.035, 0.01),
    "GDP": (0.025, 0.01),
    "home_index": (0.04, 0.06),
    "ASX200": (0.04, 0.18),
    "shares": (0.08, 0.18),
    "AUD": (0.0, 0.03),
}
# A rate reverts to its mean, and has this standard deviation in the long run.
RATES = {
    "maturity_1qtrs": (0.04, 0.01),
    "maturity_40qtrs": (0.05, 0.01),
    "rental_yield": (0.035, 0.004),
}
PERSISTENCE = 0.97  # a month
YIELDS_CORRELATION = 0.7


class Toy(Model):
    label: str = "toy"
    means: dict[str, float] = {}  # noqa: RUF012
    correlation: float = YIELDS_CORRELATION
    damage: dict[str, Callable] = {}  # noqa: RUF012  # of values (month, path) and their years

    def process(self, plan):
        usual = INDICES | RATES
        means = {name: figures[0] for name, figures in usual.items()} | self.means
        chosen = plan.choose(
            [Variable(name=n, label=n, unit="index" if n in INDICES else "decimal") for n in usual]
        )
        stride, years = 12 // STEPS_A_YEAR[plan.frequency], np.arange(1, 12 * plan.years + 1) / 12

        def evolve(shocks, out):
            z = dict(zip(usual, shocks, strict=True))
            z["maturity_40qtrs"] *= (1 - self.correlation**2) ** 0.5
            z["maturity_40qtrs"] += self.correlation * z["maturity_1qtrs"]
            for name, target in zip((variable.name for variable in chosen), out, strict=True):
                mean, size = means[name], usual[name][1]
                if name in INDICES:
                    values = np.exp((np.log1p(mean) / 12 + size / 12**0.5 * z[name]).cumsum(0))
                else:
                    step = size * (1 - PERSISTENCE**2) ** 0.5
                    values = mean + lfilter([step], [1, -PERSISTENCE], z[name], axis=0)
                if name in self.damage:
                    values = self.damage[name](values, years[:, None])
                target[:] = values[stride - 1 :: stride].T

        start = means | dict.fromkeys(INDICES, 1.0)
        return Process(chosen, start, "2021-03-31", streams("toy", len(usual)), len(years), evolve)
