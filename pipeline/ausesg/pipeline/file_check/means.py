"""Means over paths and their standard errors, a batch at a time."""

import numpy as np

from ausesg.generators.core.variables import Array

# A skewed mean's 4-sigma quantile lies (2 z^2 + 1) / 6 further out for each unit of its skewness.
CORNISH_FISHER = 5.5
# What a solver's pilot paths may leave, in standard deviations of one path's value. The pilots for
# assets and other added series are smaller.
CORE_PILOT, ADDED_PILOT = 0.02, 0.05


class Mean:
    """Of values (path, ...). Antithetic paths are independent only as pairs."""

    def __init__(self, antithetic: bool = False) -> None:
        self.antithetic, self.paths, self.independent = antithetic, 0, 0

    def add(self, values: Array) -> None:
        if not self.paths:  # sums of powers about a value near the mean lose nothing to rounding
            self._centre = values.mean(axis=0)
            self._of_paths = np.zeros((2, *self._centre.shape))
            self._of_draws = np.zeros((3, *self._centre.shape))
        x = values - self._centre
        draws = (x[:-1:2] + x[1::2]) / 2 if self.antithetic else x
        squares = draws * draws
        self._of_paths += [x.sum(axis=0), (x * x).sum(axis=0)]
        self._of_draws += [draws.sum(axis=0), squares.sum(axis=0), (squares * draws).sum(axis=0)]
        self.paths += len(x)
        self.independent += len(draws)

    @property
    def value(self) -> Array:
        return self._centre + self._of_paths[0] / self.paths

    @property
    def variance(self) -> Array:
        """Of one path's value."""
        first, second = self._of_paths / self.paths
        return np.maximum(second - first**2, 0)

    @property
    def error(self) -> Array:
        first, second, _ = self._of_draws / self.independent
        error = np.sqrt(np.maximum(second - first**2, 0) / (self.independent - 1))
        unpaired = self.paths % 2 if self.antithetic else 0
        return np.sqrt(error**2 + unpaired * self.variance / self.paths**2)

    def allowance(self, pilot: float) -> Array:
        """For a mean that was solved for on pilot paths: their error, and how much further than a
        normal mean a skewed one can stray."""
        first, second, third = self._of_draws / self.independent
        variance, skew = second - first**2, third - 3 * first * second + 2 * first**3
        stray = CORNISH_FISHER * abs(skew) / np.maximum(variance, 1e-300) / self.independent
        return pilot * np.sqrt(self.variance) + stray + 1e-5
