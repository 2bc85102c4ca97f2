"""Are the values those that were written? The sums in the description are worked out again.

Rounding moves each f(x) by at most some e, and the weights have random signs and are under 2 in
size. By Hoeffding's inequality, the chance that it moves a sum by more than

    tolerance = 6 * 2 * sqrt(sum e^2)

is under 2 exp(-6^2 / 2), or 3 in 100 million.
"""

from collections.abc import Iterator
from math import hypot
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, TypeAdapter, ValidationError

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import Record
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import value_sums
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check import rounding
from ausesg.pipeline.file_check.comparisons import Topic, not_tested, verdict
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject

MARGIN = 6 * 2  # of the tolerance
MOST_ERROR = 9e-9  # e, of a value that is rounded to nine digits
FINEST = 12  # digits. Every value is allowed that much rounding, which covers the sums' own
COARSEST = 3  # digits. With fewer, almost any change could pass for rounding
WHOLE_NUMBER = 1e-3  # how near a ratio of sums must be to a path's or a date's number, to name it

PathNumber = Annotated[int, Field(ge=1, lt=2**53)]


class _Recorded(Record):
    paths: Annotated[list[PathNumber], Field(min_length=2, max_length=2)]
    sums: dict[str, Annotated[list[float], Field(min_length=4, max_length=4)]]


class _Sums:
    """Of one variable in one group of paths."""

    def __init__(self, paths: list[int], written: Array) -> None:
        self.first, self.last = paths
        self.written = written
        self.found = np.zeros(4)
        self.squared_errors = 0.0  # sum e^2, for the digits that each value holds
        self.squared_scales = 0.0  # the same over 10^-2n, if all were rounded to n digits
        self.digit_counts = np.zeros(rounding.MOST_DIGITS + 1, int)

    def add(self, sums: Array, stored: Array) -> None:
        self.found += sums
        finite = stored[np.isfinite(stored)]
        magnitudes = rounding.magnitude(finite)
        digits = rounding.digits_held(finite, magnitudes)
        # Rounding moves x by at most magnitude / (2 10^n), and f's slope is under 2 / (|x| + 1/8).
        scales = magnitudes / (np.abs(finite) + value_sums.SHIFT)
        by_digits = np.bincount(digits, scales**2, len(self.digit_counts))
        allowed = np.arange(len(by_digits)).clip(rounding.FEWEST_DIGITS, FINEST)
        self.squared_errors += by_digits @ 100.0**-allowed
        self.squared_scales += by_digits.sum()
        self.digit_counts += np.bincount(digits, minlength=len(self.digit_counts))

    @property
    def tolerance(self) -> float:
        return MARGIN * self.squared_errors**0.5

    @property
    def smallest_change(self) -> float:
        """To one value, that is sure to show. As a share of |x| + 1/8, a change moves a sum by at
        least itself. Rounding may offset one tolerance, and the new value may widen the other."""
        return self.tolerance + hypot(self.tolerance, MARGIN * MOST_ERROR)

    def agree_with(self, written: Array, tolerance: float) -> bool:
        return bool((abs(self.found - written)[:2] <= tolerance).all())

    @property
    def changed(self) -> bool:
        return not self.agree_with(self.written, self.tolerance)

    def rounded_to(self) -> int | None:
        """The median number of digits, if rounding to that would explain the sums."""
        digits = int(np.searchsorted(self.digit_counts.cumsum(), self.digit_counts.sum() / 2))
        tolerance = MARGIN * self.squared_scales**0.5 / 10**digits
        if COARSEST <= digits < rounding.FEWEST_DIGITS and self.agree_with(self.written, tolerance):
            return digits
        return None

    def place(self) -> tuple[int | None, int | None]:
        """The path and the date, from 1. If all changes are on one path, the third sum has moved by
        that path's multiplier times the first. Likewise the fourth, if they are at one date."""
        moved, _, by_path, by_date = self.found - self.written
        return _whole(self.first + by_path / moved), _whole(by_date / moved)


def _whole(ratio: float) -> int | None:
    return round(ratio) if abs(ratio - np.rint(ratio)) < WHOLE_NUMBER else None


class Unchanged(Subject):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.groups = _recorded(file)
        self.sums = [
            {name: _Sums(group.paths, np.array(sums)) for name, sums in group.sums.items()}
            for group in self.groups
        ]
        self.seen = 0
        self.covered = dict.fromkeys(file.variables, 0)  # how many of the file's paths have sums

    def add(self, paths: Batch) -> None:
        numbers = self.file.numbers[self.seen :][: len(next(iter(paths.values())))]
        self.seen += len(numbers)
        has_sums = {name: np.zeros(len(numbers), bool) for name in paths}
        for group, by_name in zip(self.groups, self.sums, strict=True):
            first, last = group.paths
            inside = slice(*np.searchsorted(numbers, [first - 1, last]))
            names = [name for name in paths if name in by_name]
            if not len(numbers[inside]) or not names:
                continue
            values = np.array([paths[name][inside] for name in names])
            stored = value_sums.as_stored(values, self.about["format"])
            sums = value_sums.sums_of(numbers[inside], stored, first)
            for i, name in enumerate(names):
                by_name[name].add(sums[i], stored[i])
                has_sums[name][inside] = True
        for name in paths:
            self.covered[name] += int(has_sums[name].sum())

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for name, covered in self.covered.items():
            sums = [by_name[name] for by_name in self.sums if name in by_name]
            if any(group.changed for group in sums):
                yield verdict(Topic.UNCHANGED, name, self._change(name))
            elif covered < self.file.count:
                yield not_tested(Topic.UNCHANGED, name)
            else:
                smallest = max(group.smallest_change for group in sums)
                yield verdict(Topic.UNCHANGED, name).assign(smallest_change=smallest)
        self.untested += self._gaps()

    def _change(self, name: str) -> str:
        """What has happened to the variable, as the rest of a sentence."""
        changed = [by_name for by_name in self.sums if name in by_name and by_name[name].changed]
        groups = [by_name[name] for by_name in changed]
        if all(digits := [group.rounded_to() for group in groups]):
            return (
                f"looks rounded to about {min(filter(None, digits))} digits, and "
                f"{rounding.FEWEST_DIGITS} are needed to show that nothing else has changed"
            )
        group = groups[0]
        where = f"among paths {group.first:,} to {group.last:,}"
        if len(groups) > 1:
            where = f"in {len(groups):,} groups of paths, from path {group.first:,} to "
            where += f"{groups[-1].last:,}"
        for other, sums in changed[0].items():
            if group.agree_with(sums.written, group.tolerance):
                return f"holds what was written as {other}, {where}"
        if len(groups) == 1:
            path, date = group.place()
            if path is not None and group.first <= path <= group.last:
                where = f"probably on path {path}"
            if date is not None and 1 <= date <= len(self.file.dates):
                at = " at" if where.startswith("probably") else ", probably at"
                where += f"{at} {self.file.dates[date - 1]:%Y-%m-%d}"
        return f"has changed, {where}"

    def _gaps(self) -> Iterator[str]:
        what = "Whether it is unchanged"
        if not self.groups:
            yield (
                f"{what}: its description has no sums of its values, which releases up to 1.2.0 "
                "did not record. Write the file again to test that."
            )
            return
        if lacking := [name for name, covered in self.covered.items() if not covered]:
            yield f"{what}: its description has no sums of {listing(lacking)}."
        if some := set(self.covered.values()) - {0, self.file.count}:
            yield (
                f"{what}: its description has sums of only {min(some):,} of its "
                f"{self.file.count:,} paths, as when parts are saved as one file. Check the folder "
                "that was written."
            )


def _recorded(file: ScenarioFile) -> list[_Recorded]:
    try:
        return TypeAdapter(list[_Recorded]).validate_python(file.about.get(value_sums.KEY, []))
    except ValidationError:
        raise InputError(
            f"{file.path}: the {value_sums.KEY} in its description are damaged. Copy it again, or "
            "write the scenarios again with `ausesg simulate`."
        ) from None
