"""How many digits a number holds, and so how far rounding can have moved it.

Digits are significant ones in a number of 1 or more, and decimals in a smaller one. So 123.456789
and 0.001234567 both hold nine.
"""

import numpy as np
from numpy.typing import NDArray

from ausesg.generators.core.variables import Array

FEWEST_DIGITS = 9  # that a file must keep, to count as unchanged
MOST_DIGITS = 14  # that are counted. Programs disagree in a double's last two or three


def magnitude(values: Array) -> Array:
    """The least of 1, 10, 100, ... that exceeds each in size. Rounding to n digits moves a number
    by at most half of this, over 10^n."""
    exponent = np.floor(np.log10(np.maximum(np.abs(values), 0.5))) + 1
    return 10.0**exponent


def digits_held(values: Array, magnitudes: Array) -> NDArray[np.int64]:
    """Without zeros at the end."""
    rest = np.rint(values / magnitudes * 10**MOST_DIGITS).astype(np.int64).ravel()
    digits = np.full(rest.shape, MOST_DIGITS)
    places = np.arange(len(rest))
    for _ in range(MOST_DIGITS):
        ends_in_zero = rest % 10 == 0
        places = places[ends_in_zero]
        rest = rest[ends_in_zero] // 10
        digits[places] -= 1
    return digits.reshape(values.shape)
