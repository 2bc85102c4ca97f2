"""Which of the table's rows are kept, and which asset a label means anywhere in the file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.grid import texts, with_numbers
from ausesg.generators.economy.inputs.asset_table.layout import Table
from ausesg.generators.economy.inputs.asset_table.options import Options
from ausesg.generators.economy.inputs.asset_table.rows_and_columns import (
    Row,
    columns_headed,
    require_column,
)
from ausesg.generators.economy.inputs.asset_table.vocabulary import (
    BUILT_IN_NAMES,
    Names,
    abbreviates,
    default_name,
    label_in,
    meaning,
)
from ausesg.reading.sheets import fold

_WORDS_THAT_NEED_A_GROUP = {"australian", "world", "hedged", "unhedged"}


class TableAssets:
    """The table's assets by name, after the user's `where` and `names`."""

    def __init__(self, table: Table, options: Options, account: Account) -> None:
        self.table = table
        self.names = Names(options.names)
        rows = _with_whole_labels(_rows_where(table, options), account)
        self.labels = [row.label for row in rows]  # with those that `names` leaves out
        kept_rows = [row for row in rows if not self.names.leave_out(row.label)]
        self.row_by_name = _by_name(kept_rows, table, self.names)
        self._name_by_first_cell = {row.cells[0]: name for name, row in self.row_by_name.items()}
        self._asset_by_label: dict[str, str | None] = {}

        dropped_rows = [row for row in table.rows if not self.name_of(row)]
        unwanted_labels = [label_in(label) for label, name in options.names.items() if name is None]
        unwanted_labels += [row.label for row in dropped_rows]
        # The names of the assets that the user does not want, here or in a matrix.
        self.left_out = set(map(self.names.of, unwanted_labels)) - set(self.row_by_name)

        if dropped_rows:
            account.mark_explained(cell for row in dropped_rows for cell in row.cells)
            account.note(f"As you asked, {len(dropped_rows)} of the table's rows are left out.")
        self._note_names(account)
        self._question_currencies(account)

    def name_of(self, row: Row) -> str | None:
        """The asset in one of the table's rows, or None if the row is not kept."""
        return self._name_by_first_cell.get(row.cells[0])

    def asset_of(self, label: str) -> str | None:
        """The asset that a label surely means, if any does.

        If `names` maps the label to nothing, its asset joins `left_out` under this spelling too.
        """
        if label not in self._asset_by_label:
            bare_label = label if label in self.names else label_in(label)
            name = self.names.of(bare_label)
            if name and name not in self.row_by_name and self.names.leave_out(bare_label):
                self.left_out.add(name)
            self._asset_by_label[label] = self._look_up(bare_label, name) if name else None
        return self._asset_by_label[label]

    def _look_up(self, label: str, name: str) -> str | None:
        """The asset with the label's name, or else with another spelling of it, or its code."""
        if name in self.row_by_name or name in self.left_out:
            return name
        if label in self.names:  # which may map it to the table's label for the asset
            return default_name(name) if default_name(name) in self.row_by_name else name
        spelt_otherwise = [
            asset for asset, row in self.row_by_name.items() if meaning(row.label) == meaning(label)
        ]
        if len(spelt_otherwise) == 1:
            return spelt_otherwise[0]
        if label in self._name_by_code:
            return self._name_by_code[label]
        return name if name in BUILT_IN_NAMES else None

    @cached_property
    def _name_by_code(self) -> dict[str, str]:
        """A column of codes stands beside the labels, and has a different text in every row."""
        name_by_code: dict[str, str] = {}
        for position in range(self.table.label_position + 2):
            codes = {row.cells[position].text: name for name, row in self.row_by_name.items()}
            holds_groups = self.table.columns[position].says("group|class|category|type")
            if len(codes) == len(self.row_by_name) and "" not in codes and not holds_groups:
                name_by_code |= codes
        return name_by_code

    def asset_abbreviated_as(self, label: str, taken: Iterable[str | None] = ()) -> str | None:
        """The one asset that a label could be short for, unless a surer label has `taken` it."""
        names = [name for name, row in self.row_by_name.items() if abbreviates(label, row.label)]
        return names[0] if len(names) == 1 and names[0] not in taken else None

    def _note_names(self, account: Account) -> None:
        renamed = {
            name: f"{row.label!r} is {name}"
            for name, row in self.row_by_name.items()
            if row.label != name
        }
        if built_in := [text for name, text in renamed.items() if name in BUILT_IN_NAMES]:
            account.note(f"Taken as the model's own variables: {', '.join(built_in)}.")
        if new := [text for name, text in renamed.items() if name not in BUILT_IN_NAMES]:
            account.note(f"Named as new assets: {', '.join(new)}.")
        if {"property", "commercial_property"} & set(self.row_by_name):
            account.note(
                "The model's `property` is houses, and commercial property is not part of it."
            )

    def _question_currencies(self, account: Account) -> None:
        for column in self.table.columns:
            if not column.says("currency|ccy"):
                continue
            cells = (row.cells[column.position] for row in self.row_by_name.values())
            currencies = sorted(set(texts(cells)))
            if any(fold(currency) not in ("aud", "a$") for currency in currencies):
                account.warn(
                    f"{self.table.place}: the rows are in {listing(currencies, 6)}, and all are "
                    "taken as returns in Australian dollars. If some are in those, keep them with "
                    f"`where`, such as {{{column.written}: AUD}}"
                )


def _rows_where(table: Table, options: Options) -> list[Row]:
    """The rows that meet every condition of `where`."""
    kept_rows = table.rows
    for heading, one_or_more in options.where.items():
        wanted_values = [one_or_more] if isinstance(one_or_more, str) else one_or_more
        values = _values_under(heading, table)
        value_by_folded = {fold(value): value for value in values}
        for wanted in wanted_values:
            if fold(wanted) not in value_by_folded:
                raise InputError(
                    f"{table.place}: `where`: no row has {wanted!r} under {heading!r}. "
                    + suggest(wanted, filter(None, value_by_folded.values()))
                )
        folded = set(map(fold, wanted_values))
        matches = [
            row for row, value in zip(table.rows, values, strict=True) if fold(value) in folded
        ]
        kept_rows = [row for row in kept_rows if row in matches]
    return kept_rows


def _values_under(heading: str, table: Table) -> list[str]:
    """Each row's value. Left of the labels, a merged cell holds for the blanks below it."""
    if fold(heading) == "group" and not columns_headed(table.columns, heading):
        return [row.group for row in table.rows]
    position = require_column(table.columns, heading, "where", table.place).position
    values: list[str] = []
    for row in table.rows:
        value = row.cells[position].shown
        if not value and values and position < table.label_position:
            value = values[-1]
        values.append(value)
    return values


def _with_whole_labels(rows: list[Row], account: Account) -> list[Row]:
    """A label such as "Australian", or one that several groups use, gains its group's heading."""
    names_and_groups = {(default_name(row.label), row.group) for row in rows}
    group_count_by_name = Counter(name for name, _ in names_and_groups)
    whole_rows = []
    repeated_labels = []
    for row in rows:
        is_vague = bool(row.label) and meaning(row.label) <= _WORDS_THAT_NEED_A_GROUP
        is_repeated = bool(row.label) and group_count_by_name[default_name(row.label)] > 1
        if is_repeated and not is_vague:
            repeated_labels.append(repr(row.label))
        if row.group and (is_vague or is_repeated):
            row = replace(row, label=f"{row.label} {row.group}")
        whole_rows.append(row)
    if repeated_labels:
        account.warn(
            f"{rows[0].cells[0].sheet.place}: several groups have a row "
            f"{listing(dict.fromkeys(repeated_labels), 3)}, and each is taken as an asset of its "
            f"own. To keep one group, give `where`, such as {{group: {rows[0].group}}}"
        )
    return whole_rows


def _by_name(rows: list[Row], table: Table, names: Names) -> dict[str, Row]:
    """The rows by their assets' names. Each must have a name, and no two the same."""
    if not rows:
        raise InputError(f"{table.place}: `where` and `names` leave no row. Ask for less.")
    row_by_name: dict[str, Row] = {}
    for row in rows:
        name = names.of(row.label)
        if not name:
            figure = with_numbers(row.cells[table.label_position + 1 :])[0]
            raise InputError(
                f"{figure.place}: {figure.content} belongs to no asset. Give its row a name."
            )
        if earlier := row_by_name.get(name):
            raise InputError(
                f"{table.place}, rows {earlier.cells[0].row_number} and {row.cells[0].row_number}: "
                f"{earlier.label!r} and {row.label!r} both mean {name}. "
                + _remedy_for_one_name(table, earlier, row)
            )
        row_by_name[name] = row
    return row_by_name


def _remedy_for_one_name(table: Table, first: Row, second: Row) -> str:
    if first.label != second.label:
        return "Give one another name in `names`, or remove it."
    for column in table.columns:
        first_value = first.cells[column.position].shown
        second_value = second.cells[column.position].shown
        if column.written and not column.kind and first_value != second_value:
            example = f"{column.written}: {first_value or second_value}"
            return f"Choose the rows with `where`, such as {{{example}}}."
    return "Rename or remove one."
