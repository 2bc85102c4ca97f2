"""The rare events: an inflation surge, and a recession of each of some depths.

One standard normal a month decides which starts, if any. With three depths:

    deepest | middling | mildest |              none              | surge
          t[3]       t[2]      t[1]                              t[0]

An array by event is in the order of these thresholds t: the surge, then the recessions.
"""

from math import erfc
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from ausesg.basics.schema import Record
from ausesg.generators.core.matrices import Matrix, Vector
from ausesg.generators.core.variables import Array

SURGE, RECESSIONS = slice(0, 1), slice(1, None)  # their rows in an array by event
BEYOND_ANY_THRESHOLD = 100.0


class Jumps(Record):
    """The last normal brings a surge above the first threshold, and a recession below the second.

    Below each further threshold, it brings a deeper recession instead.
    """

    thresholds: Vector
    sizes: Matrix  # J (event, shock)
    mean: Vector  # taken off every month
    # A recession that starts during another is smaller: its size is times 1 - crowding . s.
    crowding: Vector | None = None
    steerable: bool = False  # format 3 stored this, and nothing reads it

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        if len(self.thresholds) < 2 or (np.diff(self.thresholds) > 0).any():
            raise ValueError("thresholds should be two or more numbers, from the highest down")
        return self

    @property
    def chances(self) -> Array:
        """Of each event, in a month."""
        chances = np.array([erfc(abs(limit) / 2**0.5) / 2 for limit in self.thresholds])
        chances[1:-1] -= chances[2:]  # a recession's tail holds the deeper ones too
        return chances

    @property
    def certain_normals(self) -> Array:
        """For each event, a normal that brings it."""
        limits = self.thresholds[RECESSIONS]
        between = (limits[:-1] + limits[1:]) / 2
        return np.array([BEYOND_ANY_THRESHOLD, *between, -BEYOND_ANY_THRESHOLD])

    def added_chances(self, odds: Array) -> Array:
        """(event, month): what these multiples of the usual chances add, where they exceed 1."""
        return (odds - 1).clip(0) * self.chances[:, None]

    def started(self, normals: Array) -> tuple[NDArray[np.intp], ...]:
        """The event, month and path of each that these normals (month, path) bring."""
        limits = self.thresholds[RECESSIONS]
        months, paths = np.nonzero((normals > self.thresholds[SURGE]) | (normals < limits[0]))
        return (normals[months, paths] < limits[:, None]).sum(axis=0), months, paths

    def add_surges(self, shocks: Array, normals: Array) -> None:
        """shocks (month, shock, path) += I_surge J_surge. `normals` are (month, path)."""
        months, paths = np.nonzero(normals > self.thresholds[SURGE])
        shocks[months, :, paths] += self.sizes[SURGE]

    def add_recessions(self, shocks: Array, normals: Array, states: Array) -> None:
        """One month's shocks (shock, path) += I_recession (1 - crowding . s) J_recession."""
        limits = self.thresholds[RECESSIONS]
        paths = np.flatnonzero(normals < limits[0])
        events = (normals[paths] < limits[:, None]).sum(axis=0)
        room = 1 if self.crowding is None else 1 - self.crowding @ states[:, paths]
        shocks[:, paths] += self.sizes[events].T * room
