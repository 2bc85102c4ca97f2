"""Under a table's head: which column holds the labels, and which rows are assets."""

import re
from dataclasses import dataclass

from ausesg.generators.economy.inputs.asset_table.grid import (
    Grid,
    Spot,
    counts_from_one,
    has_numbers,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.labels import usual_name
from ausesg.generators.economy.inputs.asset_table.options import Kind
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    kind_of,
    says,
)

_OVER_LABELS = "assets?|class|name"
OVER_A_MATRIX = r"correl\w*|covar\w*"
_FOOTNOTE = re.compile(r"(?i)(notes?|sources?|as (at|of))\b|[*^\u2020]")
_TOTAL = re.compile(r"(?i)(sub-?|grand )?total( fund| portfolio)?|portfolio( total)?")


@dataclass(frozen=True)
class Row:
    label: str
    group: str  # the heading that it stands under
    spots: list[Spot]


def find_labels(head: Grid, body: Grid, end: int) -> int:
    """Columns of groups, codes or benchmarks may stand beside the labels."""
    leading: Grid = []
    for row in body:
        if has_numbers(row) and counts_from_one(row) < 2:
            leading.append(row)
        elif len(texts(row)) != 1:
            break
    leading = leading or body

    def merit(j: int) -> tuple[int, ...]:
        heading, first_few = " ".join(row[j].text for row in head), leading[:4]
        cells = texts(row[j] for row in first_few)
        worded = not all(map(str.isupper, cells)) and not says(heading, "code|index|benchmark")
        different = len(set(cells)) == len(first_few)
        variety = len(set(texts(row[j] for row in leading)))
        is_headed, is_a_group = says(heading, _OVER_LABELS), says(heading, "group|currency")
        return worded, different, is_headed, variety, not is_a_group, -j if different else j

    return max(range(end), key=merit)


def find_rows(
    grid: Grid, first: int, label_position: int, kinds: dict[int, Kind | None]
) -> tuple[list[Row], Grid]:
    """The assets' rows and the others, as far as the start of a matrix or of another table."""
    rows: list[Row] = []
    other_rows: Grid = []
    names: set[str] = set()
    above = texts(grid[first - 1])
    group, after_headings = above[0] if len(above) == 1 else "", False
    for spots in grid[first:]:
        label, written = spots[label_position].text, texts(spots)
        cells = [spots[position] for position in kinds]
        if numbers_a_matrix(spots, label_position):
            break
        if not has_numbers(cells) and _opens_a_matrix(spots, label_position, names):
            break
        if rows and _heads_other_figures(cells, rows[-1], other_rows):
            break
        if not has_numbers(cells) and _reorders_the_head(spots, kinds):
            break
        lacks_a_figure = any(spot.number is None for spot in cells[:2])
        if (is_footnote(spots) and lacks_a_figure) or is_total(spots, label_position):
            other_rows.append(spots)
        elif has_numbers(cells):
            opens_with_one = spots[label_position + 1].number in (1, 100)
            if usual_name(label) in names and (after_headings or opens_with_one):
                break  # a matrix, which lists the assets again
            group, after_headings = next(iter(texts(spots[:label_position])), group), False
            rows.append(Row(label, group, spots))
            names.add(usual_name(label))
        elif label and has_numbers(spots[label_position:]):  # it has only correlations
            rows.append(Row(label, group, spots))
        else:
            other_rows.append(spots)
            after_headings = len(written) > 2
            if written and not any(kind_of(spot.text) for spot in cells):
                group = written[0]
    return rows, other_rows


def is_footnote(row: list[Spot]) -> bool:
    return any(_FOOTNOTE.match(text) for text in texts(row)[:1])


def is_total(row: list[Spot], label_position: int) -> bool:
    return any(_TOTAL.fullmatch(text) for text in texts(row[: label_position + 1])[-1:])


def _reorders_the_head(row: list[Spot], kinds: dict[int, Kind | None]) -> bool:
    found = {position: kind_of(row[position].text) for position in kinds}
    is_a_head = {"return", "volatility"} <= set(found.values())
    return is_a_head and any(found[j] and kinds[j] and found[j] != kinds[j] for j in kinds)


def _opens_a_matrix(row: list[Spot], label_position: int, names: set[str]) -> bool:
    written, corner = texts(row), row[label_position].text
    if written and not is_footnote(row) and says(written[0], OVER_A_MATRIX):
        return True
    if len(names.intersection(map(usual_name, written))) > 1:
        return True
    is_unlabelled = not corner or says(corner, _OVER_LABELS)
    repeats_the_head = any(kind_of(text) == "volatility" for text in written)
    return is_unlabelled and len(written) > 1 and not repeats_the_head


def _heads_other_figures(cells: list[Spot], last: Row, other_rows: Grid) -> bool:
    """Whether, after a blank line, the columns of figures get headings that are not the table's."""
    written = texts(cells)
    if has_numbers(cells) or not written or len(set(written)) < len(written):
        return False
    if any(kind_of(text) == "volatility" or text[0].isdigit() for text in written):
        return False
    rows_between = sum(row[0].row > last.spots[0].row for row in other_rows)
    return cells[0].row - last.spots[0].row > rows_between + 1


def numbers_a_matrix(row: list[Spot], label_position: int) -> bool:
    """Whether it is the heading 1, 2, 3."""
    corner = row[label_position].text
    is_unlabelled = not corner or says(corner, rf"{_OVER_LABELS}|{OVER_A_MATRIX}")
    count = max(counts_from_one(row[label_position + 1 :]), counts_from_one(row[label_position:]))
    return count >= (2 if is_unlabelled else 3)
