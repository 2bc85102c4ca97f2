"""Are the values those that were written? The sums in the description are worked out again.

Rounding moves each f(x) by at most some e, and the weights have random signs and are under 2 in
size. By Hoeffding's inequality, the chance that it moves a sum by more than

    tolerance = 6 * 2 * sqrt(sum e^2)

is under 2 exp(-6^2 / 2), or 3 in 100 million.

Digits are significant ones in a number of 1 or more, and decimals in a smaller one. So 123.456789
and 0.001234567 both hold nine.
"""

from collections.abc import Iterator
from math import hypot
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field, TypeAdapter, ValidationError

from ausesg.basics.errors import InputError, listing
from ausesg.basics.schema import Record
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import value_sums
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.pipeline.file_check.comparisons import Topic, not_tested, pass_or_fail
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject, paths_in

HOEFFDING_MARGIN = 6 * 2
ERROR_AT_NINE_DIGITS = 9e-9  # the largest e of a value that is rounded to so many
FEWEST_DIGITS_UNCHANGED = 9  # that a file must keep, to count as unchanged
FEWEST_DIGITS_CALLED_ROUNDING = 3  # with fewer, almost any change could pass for rounding
MOST_DIGITS_TRUSTED = 12  # every value is allowed that much rounding, which covers the sums' own
MOST_DIGITS_COUNTED = 14  # programs disagree in a double's last two or three
NEARLY_WHOLE = 1e-3  # how near a ratio of sums must be to a path's or a date's number, to name it

PathNumber = Annotated[int, Field(ge=1, lt=2**53)]


class Unchanged(Subject):
    def __init__(self, file: ScenarioFile) -> None:
        super().__init__(file)
        self.groups = [_Group(recorded) for recorded in _recorded_groups(file)]
        self.paths_before = 0  # how many came before this batch
        self.paths_with_sums = dict.fromkeys(file.variables, 0)

    def add(self, paths: Batch) -> None:
        numbers = self.file.numbers[self.paths_before : self.paths_before + paths_in(paths)]
        self.paths_before += len(numbers)
        has_sums = {name: np.zeros(len(numbers), bool) for name in paths}
        for group in self.groups:
            in_group = slice(*np.searchsorted(numbers, [group.first_path - 1, group.last_path]))
            names = [name for name in paths if name in group.sums]
            if not len(numbers[in_group]) or not names:
                continue
            values = np.array([paths[name][in_group] for name in names])
            stored = value_sums.as_stored(values, self.description.format)
            sums = value_sums.sums_of(numbers[in_group], stored, group.first_path)
            for i, name in enumerate(names):
                group.sums[name].add(sums[i], stored[i])
                has_sums[name][in_group] = True
        for name in paths:
            self.paths_with_sums[name] += int(has_sums[name].sum())

    def comparisons(self) -> Iterator[pd.DataFrame]:
        for name, paths_with_sums in self.paths_with_sums.items():
            groups = [group for group in self.groups if name in group.sums]
            if changed := [group for group in groups if group.sums[name].changed]:
                yield pass_or_fail(Topic.UNCHANGED, name, self._change_in_words(name, changed))
            elif paths_with_sums < self.file.count:
                yield not_tested(Topic.UNCHANGED, name)
            else:
                smallest = max(group.sums[name].smallest_change for group in groups)
                yield pass_or_fail(Topic.UNCHANGED, name).assign(smallest_change=smallest)
        self.untested += self._missing_sums()

    def _change_in_words(self, name: str, changed: list["_Group"]) -> str:
        """What has happened to the variable in these groups, as the rest of a sentence."""
        digits = [group.sums[name].rounded_to() for group in changed]
        if all(digits):
            return (
                f"looks rounded to about {min(filter(None, digits))} digits, and "
                f"{FEWEST_DIGITS_UNCHANGED} are needed to show that nothing else has changed"
            )
        group = changed[0]
        sums = group.sums[name]
        for other, other_sums in group.sums.items():
            if sums.agree_with(other_sums.written, sums.tolerance):
                return f"holds what was written as {other}, {_paths_in_words(changed)}"
        if len(changed) > 1:
            return f"has changed, {_paths_in_words(changed)}"
        return f"has changed, {self._place_in_words(group, sums)}"

    def _place_in_words(self, group: "_Group", sums: "_Sums") -> str:
        """As much as the sums tell of where one group has changed.

        If all changes are on one path, the third sum has moved by that path's multiplier times as
        much as the first. Likewise the fourth, if they are at one date.
        """
        moved, _, moved_by_path, moved_by_date = sums.observed - sums.written
        path = _as_whole_number(group.first_path + moved_by_path / moved)
        date = _as_whole_number(moved_by_date / moved)
        knows_path = path is not None and group.first_path <= path <= group.last_path
        paths = f"probably on path {path}" if knows_path else _paths_in_words([group])
        if date is None or not 1 <= date <= len(self.file.dates):
            return paths
        day = f"{self.file.dates[date - 1]:%Y-%m-%d}"
        return f"{paths} at {day}" if knows_path else f"{paths}, probably at {day}"

    def _missing_sums(self) -> Iterator[str]:
        what = "Whether it is unchanged"
        if not self.groups:
            yield (
                f"{what}: its description has no sums of its values, which releases up to 1.2.0 "
                "did not record. Write the file again to test that."
            )
            return
        if lacking := [name for name, count in self.paths_with_sums.items() if count == 0]:
            yield f"{what}: its description has no sums of {listing(lacking)}."
        if partial_counts := set(self.paths_with_sums.values()) - {0, self.file.count}:
            yield (
                f"{what}: its description has sums of only {min(partial_counts):,} of its "
                f"{self.file.count:,} paths, as when parts are saved as one file. Check the folder "
                "that was written."
            )


def _paths_in_words(groups: list["_Group"]) -> str:
    first, last = groups[0].first_path, groups[-1].last_path
    if len(groups) == 1:
        return f"among paths {first:,} to {last:,}"
    return f"in {len(groups):,} groups of paths, from path {first:,} to {last:,}"


def _as_whole_number(ratio: float) -> int | None:
    return round(ratio) if abs(ratio - np.rint(ratio)) < NEARLY_WHOLE else None


class _RecordedGroup(Record):
    paths: Annotated[list[PathNumber], Field(min_length=2, max_length=2)]
    sums: dict[str, Annotated[list[float], Field(min_length=4, max_length=4)]]


def _recorded_groups(file: ScenarioFile) -> list[_RecordedGroup]:
    try:
        return TypeAdapter(list[_RecordedGroup]).validate_python(file.description.value_sums)
    except ValidationError:
        raise InputError(
            f"{file.path}: the value_sums in its description are damaged. Copy it again, or "
            "write the scenarios again with `ausesg simulate`."
        ) from None


class _Group:
    """A group of paths, which count from 1, with the sums of each variable."""

    def __init__(self, recorded: _RecordedGroup) -> None:
        self.first_path, self.last_path = recorded.paths
        self.sums = {name: _Sums(np.array(sums)) for name, sums in recorded.sums.items()}


class _Sums:
    """The four sums of one variable in one group of paths, as written and as they are now."""

    def __init__(self, written: Array) -> None:
        self.written = written
        self.observed = np.zeros(4)
        self.squared_errors = 0.0  # sum e^2, for the digits that each value holds
        self.squared_scales = 0.0  # the same over 10^-2n, if all were rounded to n digits
        self.count_by_digits = np.zeros(MOST_DIGITS_COUNTED + 1, int)  # of the values

    def add(self, sums: Array, stored: Array) -> None:
        """Take in a batch's four sums, and the values that they are of."""
        self.observed += sums
        finite = stored[np.isfinite(stored)]
        magnitudes = _magnitudes(finite)
        digits = _count_digits(finite, magnitudes)
        # Rounding moves x by at most magnitude / (2 10^n), and f's slope is under 2 / (|x| + 1/8).
        scales = magnitudes / (np.abs(finite) + value_sums.SHIFT)
        bins = len(self.count_by_digits)
        squares_by_digits = np.bincount(digits, weights=scales**2, minlength=bins)
        allowed_digits = np.arange(bins).clip(FEWEST_DIGITS_UNCHANGED, MOST_DIGITS_TRUSTED)
        self.squared_errors += squares_by_digits @ 100.0**-allowed_digits
        self.squared_scales += squares_by_digits.sum()
        self.count_by_digits += np.bincount(digits, minlength=bins)

    @property
    def tolerance(self) -> float:
        return HOEFFDING_MARGIN * self.squared_errors**0.5

    @property
    def changed(self) -> bool:
        return not self.agree_with(self.written, self.tolerance)

    def agree_with(self, written: Array, tolerance: float) -> bool:
        """Only the first two sums are compared. The others serve to place a change."""
        return bool((abs(self.observed - written)[:2] <= tolerance).all())

    @property
    def smallest_change(self) -> float:
        """The smallest change to one value that is sure to show, as a share of |x| + 1/8.

        Such a change moves a sum by at least itself. Rounding may offset one tolerance, and the
        new value may widen the other.
        """
        return self.tolerance + hypot(self.tolerance, HOEFFDING_MARGIN * ERROR_AT_NINE_DIGITS)

    def rounded_to(self) -> int | None:
        """The median number of digits, if rounding to that would explain the sums."""
        counts = self.count_by_digits
        digits = int(np.searchsorted(counts.cumsum(), counts.sum() / 2))
        if not FEWEST_DIGITS_CALLED_ROUNDING <= digits < FEWEST_DIGITS_UNCHANGED:
            return None
        tolerance = HOEFFDING_MARGIN * self.squared_scales**0.5 / 10**digits
        return digits if self.agree_with(self.written, tolerance) else None


def _magnitudes(values: Array) -> Array:
    """The least of 1, 10, 100, ... that exceeds each value in size."""
    exponents = np.floor(np.log10(np.maximum(np.abs(values), 0.5))) + 1
    return 10.0**exponents


def _count_digits(values: Array, magnitudes: Array) -> NDArray[np.int64]:
    """How many digits each of a row of values holds, without zeros at the end."""
    as_integers = np.rint(values / magnitudes * 10**MOST_DIGITS_COUNTED).astype(np.int64)
    digits = np.full(len(values), MOST_DIGITS_COUNTED)
    places = np.arange(len(values))  # of the values that may have more zeros to strike off
    for _ in range(MOST_DIGITS_COUNTED):
        ends_in_zero = as_integers % 10 == 0
        places = places[ends_in_zero]
        as_integers = as_integers[ends_in_zero] // 10
        digits[places] -= 1
    return digits
