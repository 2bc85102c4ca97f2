"""A mean over simulated paths, and its standard error."""

import numpy as np

from ausesg.generators.core.variables import Array


class Mean:
    """The mean over paths of values (path, ...), which may come a batch at a time.

    Antithetic paths are independent only as pairs. So the standard error is that of the *draws*:
    a draw is the mean of a pair, or a single path if there are no pairs.
    """

    def __init__(self, antithetic: bool = False) -> None:
        self.antithetic = antithetic
        self.path_count = 0
        self.draw_count = 0

    def add(self, values: Array) -> None:
        """Take in a batch. Only the last may end with a path that lacks its pair."""
        if not self.path_count:
            # The sums are of powers of the gaps from a value near the mean, so that they lose
            # nothing to rounding.
            self._centre = values.mean(axis=0)
            self._path_sums = np.zeros((2, *self._centre.shape))
            self._draw_sums = np.zeros((3, *self._centre.shape))
        gaps = values - self._centre
        draws = (gaps[:-1:2] + gaps[1::2]) / 2 if self.antithetic else gaps
        squares = draws * draws
        self._path_sums += [gaps.sum(axis=0), (gaps * gaps).sum(axis=0)]
        self._draw_sums += [draws.sum(axis=0), squares.sum(axis=0), (squares * draws).sum(axis=0)]
        self.path_count += len(gaps)
        self.draw_count += len(draws)

    @property
    def value(self) -> Array:
        return self._centre + self._path_sums[0] / self.path_count

    @property
    def error(self) -> Array:
        """The standard error. A last path that lacks its pair adds its share of the variance."""
        draws_error = np.sqrt(self.draw_variance / (self.draw_count - 1))
        unpaired_count = self.path_count % 2 if self.antithetic else 0
        return np.sqrt(draws_error**2 + unpaired_count * self.path_variance / self.path_count**2)

    @property
    def path_variance(self) -> Array:
        """The variance of one path's value."""
        first, second = self._path_sums / self.path_count
        return np.maximum(second - first**2, 0)

    @property
    def draw_variance(self) -> Array:
        first, second, _ = self._draw_sums / self.draw_count
        return np.maximum(second - first**2, 0)

    @property
    def draw_third_moment(self) -> Array:
        """The mean cube of a draw's distance from the mean."""
        first, second, third = self._draw_sums / self.draw_count
        return third - 3 * first * second + 2 * first**3
