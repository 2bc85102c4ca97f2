"""The parts of a table: its columns, as their headings describe them, and its rows of assets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ausesg.basics.errors import InputError, listing
from ausesg.generators.economy.inputs.asset_table.grid import (
    ONE_IN_EITHER_UNIT,
    Grid,
    GridCell,
    counts_up_to,
    has_numbers,
    texts,
)
from ausesg.generators.economy.inputs.asset_table.options import Kind
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    PAST_WORDS,
    PERIOD_WORDS,
    REAL_WORDS,
    YEARLY_WORDS,
    default_name,
    has_return_and_volatility,
    kind_of,
    periods_a_year,
    says,
    words_of,
)

MATRIX_TITLE_WORDS = r"correl\w*|covar\w*"
_LABEL_HEADING_WORDS = "assets?|class|name"
# Of a heading such as "10 years", which only qualifies the one that spans it.
_QUALIFIER_WORDS = (
    rf"\d+ ?(y|yrs?|years?)?|{REAL_WORDS}|nominal|gross|net|term|tax"
    rf"|{PAST_WORDS}|{PERIOD_WORDS}|{YEARLY_WORDS}"
)
_RETURN_AND_RISK = re.compile(r"(?i)returns?\W+(and )?(risk|vol\w*)s?\b|risk\W+(and )?returns?\b")
_FOOTNOTE_OPENING = re.compile(r"(?i)(notes?|sources?|as (at|of))\b|[*^\u2020]")
_LABEL_OF_A_TOTAL = re.compile(r"(?i)(sub-?|grand )?total( fund| portfolio)?|portfolio( total)?")


@dataclass(frozen=True)
class Column:
    position: int
    heading: str  # the words that describe it: `written`, after `spanning` if that applies
    kind: Kind | None
    written: str  # the words directly above it
    spanning: str  # the words of merged cells above it, which stand further left
    heading_cells: tuple[GridCell, ...]

    def says(self, pattern: str) -> bool:
        return says(self.heading, pattern)

    @property
    def whole_heading(self) -> str:
        return f"{self.spanning} {self.written}".strip()

    @property
    def periods_a_year(self) -> int:
        return periods_a_year(self.whole_heading)


def columns_under(head: Grid, first_position: int) -> Iterator[Column]:
    """The columns under rows of headings. A merged cell spans the blanks to its right."""
    spanning_by_level = [""] * len(head)
    for position in range(first_position, len(head[0])):
        cells = tuple(row[position] for row in head)
        by_level = [cell.shown for cell in cells]
        top = next((level for level, words in enumerate(by_level) if words), 0)
        if any(by_level[top + 1 :]):  # "Expected return and risk" leaves the kind to the row below
            by_level[top] = _RETURN_AND_RISK.sub("", by_level[top]).strip()
        for level in range(top, len(head)):
            has_words_below = any(by_level[level + 1 :])
            spanning_by_level[level] = by_level[level] if has_words_below else ""
        written = " ".join(filter(None, by_level))
        spanning = " ".join(filter(None, spanning_by_level[:top]))
        heading, kind = _heading_and_kind(written, spanning)
        yield Column(position, heading, kind, written, spanning, cells)


def _heading_and_kind(written: str, spanning: str) -> tuple[str, Kind | None]:
    """The spanning words count if the written ones agree with them, or only qualify them."""
    whole_heading = f"{spanning} {written}".strip()
    kind = kind_of(written)
    if kind and kind_of(spanning) in (kind, None):
        return whole_heading, kind
    if not kind and says(written, _QUALIFIER_WORDS):
        return whole_heading, kind_of(whole_heading)
    return written, kind


def columns_headed(columns: list[Column], heading: str) -> list[Column]:
    """The columns with this very heading, or else those whose heading has all of its words."""
    words = words_of(heading)
    return (
        [column for column in columns if words_of(column.whole_heading) == words]
        or [column for column in columns if words_of(column.written) == words]
        or [column for column in columns if set(words) <= set(words_of(column.whole_heading))]
    )


def require_column(columns: list[Column], heading: str, option: str, place: str) -> Column:
    """The one column with the heading that the user gave in an option."""
    matches = columns_headed(columns, heading)
    if len(matches) == 1:
        return matches[0]
    if len({column.whole_heading for column in matches}) == 1:
        raise InputError(
            f"{place}: {len(matches)} columns are headed {heading!r}. Rename all but one."
        )
    choices = (repr(column.whole_heading) for column in matches or columns if column.written)
    raise InputError(
        f"{place}: {'several columns are' if matches else 'no column is'} headed {heading!r}. "
        f"Give `{option}` one of: {listing(choices, 20)}."
    )


def find_label_position(head: Grid, body: Grid, first_figure_position: int) -> int:
    """Which column holds the labels. Those of groups, codes or benchmarks may stand beside it."""
    leading_rows = _leading_rows_of_figures(body) or body
    first_few = leading_rows[:4]

    def merit(position: int) -> tuple[int, ...]:
        heading = " ".join(row[position].text for row in head)
        first_labels = texts(row[position] for row in first_few)
        holds_codes = all(map(str.isupper, first_labels)) or says(heading, "code|index|benchmark")
        all_differ = len(set(first_labels)) == len(first_few)
        return (  # in order of importance
            not holds_codes,
            all_differ,
            says(heading, _LABEL_HEADING_WORDS),
            len(set(texts(row[position] for row in leading_rows))),
            not says(heading, "group|currency"),
            -position if all_differ else position,
        )

    return max(range(first_figure_position), key=merit)


def _leading_rows_of_figures(body: Grid) -> Grid:
    """The rows with figures, up to the first other row that is more than a group's heading."""
    rows = []
    for row in body:
        if has_numbers(row) and counts_up_to(row) < 2:
            rows.append(row)
        elif len(texts(row)) != 1:
            break
    return rows


@dataclass(frozen=True)
class Row:
    label: str
    group: str  # the heading that it stands under
    cells: list[GridCell]


def find_rows(
    grid: Grid, first_row: int, label_position: int, kind_by_position: dict[int, Kind | None]
) -> tuple[list[Row], Grid]:
    """The assets' rows and the other rows, as far as the start of a matrix or of another table."""
    rows: list[Row] = []
    other_rows: Grid = []
    names: set[str] = set()
    words_above = texts(grid[first_row - 1])
    group = words_above[0] if len(words_above) == 1 else ""
    follows_headings = False
    for cells in grid[first_row:]:
        label = cells[label_position].text
        figure_cells = [cells[position] for position in kind_by_position]
        has_figures = has_numbers(figure_cells)
        if is_numbered_heading(cells, label_position):
            break
        if not has_figures and (
            _opens_a_matrix(cells, label_position, names)
            or (rows and _heads_other_figures(figure_cells, rows[-1], other_rows))
            or _reorders_the_head(cells, kind_by_position)
        ):
            break

        lacks_a_figure = any(cell.number is None for cell in figure_cells[:2])
        if (is_footnote(cells) and lacks_a_figure) or is_total(cells, label_position):
            other_rows.append(cells)
        elif has_figures:
            opens_with_one = cells[label_position + 1].number in ONE_IN_EITHER_UNIT
            if default_name(label) in names and (follows_headings or opens_with_one):
                break  # a matrix, which lists the assets again
            if words_before_label := texts(cells[:label_position]):
                group = words_before_label[0]
            rows.append(Row(label, group, cells))
            names.add(default_name(label))
            follows_headings = False
        elif label and has_numbers(cells[label_position:]):  # it has only correlations
            rows.append(Row(label, group, cells))
        else:
            other_rows.append(cells)
            words = texts(cells)
            follows_headings = len(words) > 2
            if words and not any(kind_of(cell.text) for cell in figure_cells):
                group = words[0]
    return rows, other_rows


def is_footnote(row: list[GridCell]) -> bool:
    words = texts(row)
    return bool(words and _FOOTNOTE_OPENING.match(words[0]))


def is_total(row: list[GridCell], label_position: int) -> bool:
    labels = texts(row[: label_position + 1])
    return bool(labels and _LABEL_OF_A_TOTAL.fullmatch(labels[-1]))


def is_numbered_heading(row: list[GridCell], label_position: int) -> bool:
    """Whether the row heads a matrix with 1, 2, 3."""
    corner = row[label_position].text
    is_unlabelled = not corner or says(corner, rf"{_LABEL_HEADING_WORDS}|{MATRIX_TITLE_WORDS}")
    count = max(counts_up_to(row[label_position + 1 :]), counts_up_to(row[label_position:]))
    return count >= (2 if is_unlabelled else 3)


def _opens_a_matrix(row: list[GridCell], label_position: int, names: set[str]) -> bool:
    """Whether a row without figures is a matrix's title, or its headings."""
    words = texts(row)
    if words and not is_footnote(row) and says(words[0], MATRIX_TITLE_WORDS):
        return True
    if len(names.intersection(map(default_name, words))) > 1:
        return True
    corner = row[label_position].text
    is_unlabelled = not corner or says(corner, _LABEL_HEADING_WORDS)
    repeats_the_head = any(kind_of(text) == "volatility" for text in words)
    return is_unlabelled and len(words) > 1 and not repeats_the_head


def _heads_other_figures(figure_cells: list[GridCell], last_asset: Row, other_rows: Grid) -> bool:
    """Whether, after a blank line, the columns of figures get headings that are not the table's."""
    headings = texts(figure_cells)
    if not headings or len(set(headings)) < len(headings):
        return False
    if any(kind_of(text) == "volatility" or text[0].isdigit() for text in headings):
        return False
    # A grid has no blank rows, so only the rows' numbers show one.
    last_number = last_asset.cells[0].row_number
    rows_between = [row for row in other_rows if row[0].row_number > last_number]
    return figure_cells[0].row_number - last_number > len(rows_between) + 1


def _reorders_the_head(row: list[GridCell], kind_by_position: dict[int, Kind | None]) -> bool:
    """Whether the row heads another table, whose kinds of figure are in other columns."""
    new_kinds = [kind_of(row[position].text) for position in kind_by_position]
    if not has_return_and_volatility(new_kinds):
        return False
    pairs = zip(kind_by_position.values(), new_kinds, strict=True)
    return any(kind and new_kind and kind != new_kind for kind, new_kind in pairs)
