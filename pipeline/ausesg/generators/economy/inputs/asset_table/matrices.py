"""Which blocks are matrices of correlations or covariances, and whose each column is.

A column is an asset's if its heading names or numbers that asset, or if the asset's row has its
only 1. The figures are correlations if a title says so, or if they have the shape of a matrix.
Anything that is taken on less than that brings a warning.
"""

from collections.abc import Iterator
from functools import cached_property
from math import isclose
from typing import NamedTuple

from ausesg.basics.errors import listing
from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.blocks import Block, Line, Strip
from ausesg.generators.economy.inputs.asset_table.grid import Spot, has_numbers, texts
from ausesg.generators.economy.inputs.asset_table.labels import (
    abbreviates,
    benchmark,
    label_in,
    meaning,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    CORRELATION,
    COVARIANCE,
    OTHER_FIGURES,
    WEIGHTS,
    kind_of,
    says,
)

_NOT_A_MATRIX = rf"{WEIGHTS}|holdings?|exposures?|betas?|loadings?|share of"
_ONES = (1, 100)


class Entry(NamedTuple):
    row: str
    column: str
    spot: Spot


class Matrix:
    """A block, read as a matrix. If it is none, it has no entries."""

    def __init__(self, block: Block, assets: TableAssets, volatilities: dict[str, float]) -> None:
        self.block, self.assets = block, assets
        self.strips = [strip for strip in block.strips if _may_be_in_a_matrix(strip)]
        self.titles = {title for strip in self.strips for title in strip.titles}
        self.doubts: list[str] = []
        self._in_lines = {line.asset for line in block.lines if line.asset}
        self._headed = {strip: name for strip in self.strips if (name := self._headed_by(strip))}
        self._diagonal = {
            name: number
            for strip, name in self._headed.items()
            if (number := self._number_for(name, strip)) is not None
        }
        self.is_covariance = self._holds_covariances(volatilities)
        self.owners: dict[Strip, str] = {}  # the asset of each column that is read
        for strip in self.strips:
            name = self._headed.get(strip) if self.is_covariance else self._owner(strip)
            if name:
                self.owners[strip] = name
        self.entries = list(self._entries())
        self._question_lines()

    def _headed_by(self, strip: Strip) -> str | None:
        """The asset that its heading names, perhaps over several rows, or numbers."""
        written = texts(strip.headings)
        for label in (" ".join(written[-3:]), " ".join(written[-2:]), *reversed(written)):
            if name := self.assets.named(label):
                return name
        line = self._numbered_line(strip)
        return line.asset if line else None

    def _numbered_line(self, strip: Strip) -> Line | None:
        number = strip.headings[-1].number if strip.headings else None
        return self.block.numbered.get(abs(number or 0))  # (1) reads as -1

    def _number_for(self, asset: str, strip: Strip) -> float | None:
        cells = zip(self.block.lines, strip.cells, strict=True)
        return next((spot.number for line, spot in cells if line.asset == asset), None)

    def _line_with_the_one(self, strip: Strip) -> Line | None:
        sizes = [abs(spot.number or 0) for spot in strip.cells]
        largest = sizes.index(max(sizes))
        spot = strip.cells[largest]
        is_one = spot.number == 100 or (spot.number == 1 and not spot.percent)
        return self.block.lines[largest] if is_one and sizes.count(max(sizes)) == 1 else None

    def _holds_covariances(self, volatilities: dict[str, float]) -> bool:
        """By its title, or because its diagonal holds the squares of the table's volatilities."""
        if all(number in _ONES for number in self._diagonal.values()):
            return False
        if any(says(title, COVARIANCE) for title in self.titles):
            return True
        return len(self._diagonal) > 1 and agrees_with(self._diagonal, volatilities)

    @cached_property
    def _has_ones(self) -> bool:
        """On its diagonal: in a column that names its asset, or else one in every line."""
        lines_with_ones = set(map(self._line_with_the_one, self.strips)) - {None}
        is_square = len(lines_with_ones) == len(self.block.lines) > 1
        return is_square or any(number in _ONES for number in self._diagonal.values())

    @cached_property
    def _has_the_shape(self) -> bool:
        """Ones on its diagonal, or else a diagonal that is left blank."""
        blanks = 0
        for strip in self.strips:
            name = self._headed.get(strip) or self.assets.abbreviated(_label(strip))
            if name and name in self._in_lines and self._number_for(name, strip) is None:
                blanks += 1
        is_a_triangle = not self._diagonal and blanks >= min(2, len(self.block.lines) - 1) > 0
        return self._has_ones or is_a_triangle

    def _owner(self, strip: Strip) -> str | None:
        """The asset whose correlations the column holds, if it holds any."""
        name, subject = self._headed.get(strip), _subject(strip)
        if subject == COVARIANCE and not self._diagonal:
            return None
        is_titled = subject == CORRELATION
        if name and (name in self._in_lines | self.assets.left_out):
            if is_titled or self._has_the_shape:
                return name
            return None if name in self._diagonal else self._unproven(strip, name)

        is_given = name and _label(strip) in self.assets.names
        has_support = name or self._has_ones or (is_titled and not self._has_the_shape)
        line = self._line_with_the_one(strip)
        if line and has_support and not is_given and self._is_its_diagonal(line, strip):
            return line.asset  # as for "Bonds" over the column of "Australian bonds"

        if name:  # one of the model's variables, which has no row here
            if is_titled or is_given:
                return name
            if not any(abs(other.position - strip.position) == 1 for other in self._headed):
                return None
            return name if self._has_the_shape else self._unproven(strip, name)
        return self._guessed(strip, is_titled) if is_titled or self._has_the_shape else None

    def _is_its_diagonal(self, line: Line, strip: Strip) -> bool:
        """Whether the column's 1 is this line's correlation with itself, not a beta or the like."""
        label = _label(strip)
        if line.asset in self._taken():
            return False
        if not label or says(label, CORRELATION):
            return len(self.strips) > 1
        is_another_figure = kind_of(label) or says(label, OTHER_FIGURES)
        return not is_another_figure or abbreviates(label, line.label.text)

    def _taken(self) -> set[str]:
        return {*self.owners.values(), *self._headed.values()}

    def _unproven(self, strip: Strip, name: str) -> str:
        self.doubts.append(
            f"{strip.place}: the figures under {_label(strip)!r} are taken as correlations with "
            f"{name}, though nothing says that they are. Put 'Correlation with' in the heading, "
            "or map it to null in `names`"
        )
        return name

    def _guessed(self, strip: Strip, is_titled: bool) -> str | None:
        """From a heading such as "Correlation with equities", or from an abbreviation."""
        label = _label(strip)
        name = (benchmark(label) if is_titled else None) or self.assets.abbreviated(label)
        if not name or name in self._taken() | self.assets.left_out:
            return None
        if self._number_for(name, strip) not in (None, *_ONES):
            return None
        self.doubts.append(_taken_as(strip.place, label, name))
        return name

    def _entries(self) -> Iterator[Entry]:
        wanted = {
            strip: owner
            for strip, owner in self.owners.items()
            if owner not in self.assets.left_out
        }
        for line in self.block.lines:
            for strip, owner in wanted.items():
                spot = line.spots[strip.position]
                is_a_name = spot in strip.headings or self.assets.named(spot.text) == owner
                if line.asset and not is_a_name and spot.figure() is not None:
                    yield Entry(line.asset, owner, spot)

    def _strangers(self) -> list[Line]:
        """The lines of assets that the table does not have."""
        return [
            line
            for line in self.block.lines
            if not line.asset and has_numbers(line.spots[strip.position] for strip in self.strips)
        ]

    def _question_lines(self) -> None:
        for line in self.block.lines:
            if line.asset and line.is_guessed:
                self.doubts.append(_taken_as(line.label.place, line.label.text, line.asset))
        if strangers := self._strangers():
            labels = listing((repr(line.label.shown) for line in strangers), 6)
            self.doubts.append(
                f"{strangers[0].label.place}: the correlations of {labels} are not used, as the "
                "table has no such asset. If it has one under another label, say so in `names`"
            )

    def explained(self) -> Iterator[Spot]:
        """Its cells that are no entries: numbering, and what its doubts or the user leave out."""
        strangers = self._strangers()
        strange_labels = {meaning(line.label.shown) for line in strangers}
        for strip in self.strips:
            is_strange = self._numbered_line(strip) in strangers
            is_strange |= meaning(_label(strip)) in strange_labels
            if is_strange or self.owners.get(strip) in self.assets.left_out:
                yield from strip.cells
            elif strip in self.owners:
                yield from (line.spots[strip.position] for line in strangers)
        for line in self.block.left_out:
            yield from line.spots
        yield from self.block.numbering


def _subject(strip: Strip) -> str | None:
    """What the column holds, by the nearest words that speak of that."""
    for title in strip.titles:
        for subject in (CORRELATION, COVARIANCE, _NOT_A_MATRIX):
            if says(title, subject):
                return subject
    return None


def _may_be_in_a_matrix(strip: Strip) -> bool:
    """Returns are often shown as inflation or cash, the same in each row, plus a premium."""
    numbers = {spot.number for spot in strip.cells}
    is_constant = len(strip.cells) > 1 and len(numbers) == 1 and numbers != {0}
    subject = _subject(strip)
    return subject != _NOT_A_MATRIX and not (is_constant and subject is None)


def _label(strip: Strip) -> str:
    return label_in(strip.headings[-1].shown) if strip.headings else ""


def _taken_as(place: str, label: str, name: str) -> str:
    return (
        f"{place}: the correlations of {label!r} are taken as those of {name}. To settle it, "
        f"give `names`, such as {{{label}: {name}}}"
    )


def agrees_with(variances: dict[str, float], volatilities: dict[str, float]) -> bool:
    """To rounding, whether the variances are decimals, per cents, or of per cents."""
    shared = [name for name in variances if name in volatilities]

    def agrees(name: str, scale: int) -> bool:
        implied = abs(variances[name] / scale) ** 0.5
        return isclose(implied, volatilities[name], rel_tol=0.1, abs_tol=0.005)

    scales = (1, 100, 10_000) if shared else ()
    return any(all(agrees(name, scale) for name in shared) for scale in scales)
