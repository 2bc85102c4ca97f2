"""Which of the table's rows are kept, and which asset a label means anywhere in the file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from ausesg.basics.errors import InputError, listing, suggest
from ausesg.generators.economy.inputs.asset_table.account import Account
from ausesg.generators.economy.inputs.asset_table.grid import figures_in, texts
from ausesg.generators.economy.inputs.asset_table.headings import Column, headed, the_column
from ausesg.generators.economy.inputs.asset_table.labels import (
    BUILT_IN,
    Names,
    abbreviates,
    label_in,
    meaning,
    usual_name,
)
from ausesg.generators.economy.inputs.asset_table.layout import Table
from ausesg.generators.economy.inputs.asset_table.options import Options
from ausesg.generators.economy.inputs.asset_table.rows import Row
from ausesg.reading.sheets import fold

_VAGUE = {"australian", "world", "hedged", "unhedged"}


class TableAssets:
    def __init__(self, table: Table, options: Options, account: Account) -> None:
        self.table, self.names = table, Names(options.names)
        self.completed_rows = _told_apart(_rows_where(table, options), account)
        kept = [row for row in self.completed_rows if not self.names.leave_out(row.label)]
        self.rows = _by_name(kept, table, self.names)
        self.name_of_row = {row.spots[0]: name for name, row in self.rows.items()}
        dropped = [row for row in table.rows if row.spots[0] not in self.name_of_row]
        unwanted = [label_in(label) for label, name in options.names.items() if name is None]
        unwanted += [row.label for row in dropped]
        self.left_out = set(map(self.names.of, unwanted)) - set(self.rows)
        self._known: dict[str, str | None] = {}
        if dropped:
            account.settle(spot for row in dropped for spot in row.spots)
            account.note(f"As you asked, {len(dropped)} of the table's rows are left out.")
        self._tell_names(account)
        self._question_currencies(account)

    def named(self, label: str) -> str | None:
        """The asset that a label surely means: by its name, another spelling, or its code."""
        if label not in self._known:
            self._known[label] = self._look_up(label)
        return self._known[label]

    def _look_up(self, label: str) -> str | None:
        if label not in self.names:
            label = label_in(label)
        name = self.names.of(label)
        if not name or name in self.rows:
            return name or None
        if self.names.leave_out(label):
            self.left_out.add(name)
        if name in self.left_out:
            return name
        if label in self.names:  # which may give the table's own label for it
            return usual_name(name) if usual_name(name) in self.rows else name
        alike = [name for name, row in self.rows.items() if meaning(row.label) == meaning(label)]
        if len(alike) == 1:
            return alike[0]
        return self._by_code.get(label) or (name if name in BUILT_IN else None)

    @cached_property
    def _by_code(self) -> dict[str, str]:
        """A column of codes stands beside the labels, and has another one in every row."""
        found: dict[str, str] = {}
        for position in range(self.table.label_position + 2):
            codes = {row.spots[position].text: name for name, row in self.rows.items()}
            is_a_group = self.table.columns[position].says("group|class|category|type")
            if len(codes) == len(self.rows) and "" not in codes and not is_a_group:
                found |= codes
        return found

    def abbreviated(self, label: str, taken: Iterable[str | None] = ()) -> str | None:
        """The one asset that it could be short for, unless that is `taken` by a surer label."""
        found = [name for name, row in self.rows.items() if abbreviates(label, row.label)]
        return found[0] if len(found) == 1 and found[0] not in taken else None

    def _tell_names(self, account: Account) -> None:
        changed = {
            name: f"{row.label!r} is {name}" for name, row in self.rows.items() if row.label != name
        }
        if built_in := [text for name, text in changed.items() if name in BUILT_IN]:
            account.note(f"Taken as the model's own variables: {', '.join(built_in)}.")
        if new := [text for name, text in changed.items() if name not in BUILT_IN]:
            account.note(f"Named as new assets: {', '.join(new)}.")
        if {"property", "commercial_property"} & set(self.rows):
            account.note(
                "The model's `property` is houses, and commercial property is not part of it."
            )

    def _question_currencies(self, account: Account) -> None:
        for column in self.table.columns:
            currencies = sorted(
                set(texts(row.spots[column.position] for row in self.rows.values()))
            )
            if column.says("currency|ccy") and set(map(fold, currencies)) - {"aud", "a$"}:
                account.warn(
                    f"{self.table.place}: the rows are in {listing(currencies, 6)}, and all are "
                    "taken as returns in Australian dollars. If some are in those, keep them with "
                    f"`where`, such as {{{column.written}: AUD}}"
                )


def _rows_where(table: Table, options: Options) -> list[Row]:
    kept = table.rows
    for heading, given in options.where.items():
        if fold(heading) == "group" and not headed(table.columns, heading):
            cells = [row.group for row in table.rows]
        else:
            cells = _cells(table, the_column(table.columns, heading, "where", table.place))
        held = {fold(cell): cell for cell in cells}
        wanted = [given] if isinstance(given, str) else given
        for value in wanted:
            if fold(value) not in held:
                raise InputError(
                    f"{table.place}: `where`: no row has {value!r} under {heading!r}. "
                    + suggest(value, filter(None, held.values()))
                )
        folded = set(map(fold, wanted))
        matching = [
            row for row, cell in zip(table.rows, cells, strict=True) if fold(cell) in folded
        ]
        kept = [row for row in kept if row in matching]
    return kept


def _cells(table: Table, column: Column) -> list[str]:
    """Left of the labels, a merged cell holds for the blanks below it."""
    cells: list[str] = []
    for row in table.rows:
        cell = row.spots[column.position].shown
        merged = cells and not cell and column.position < table.label_position
        cells.append(cells[-1] if merged else cell)
    return cells


def _told_apart(rows: list[Row], account: Account) -> list[Row]:
    """A label such as "Australian", or one that is used twice, needs the heading of its group."""
    groups = Counter(name for name, _ in {(usual_name(row.label), row.group) for row in rows})
    completed, repeated = [], []
    for row in rows:
        is_vague = bool(row.label) and meaning(row.label) <= _VAGUE
        is_repeated = bool(row.label) and groups[usual_name(row.label)] > 1
        if is_repeated and not is_vague:
            repeated.append(repr(row.label))
        if row.group and (is_vague or is_repeated):
            row = replace(row, label=f"{row.label} {row.group}")
        completed.append(row)
    if repeated:
        account.warn(
            f"{rows[0].spots[0].sheet.place}: several groups have a row "
            f"{listing(dict.fromkeys(repeated), 3)}, and each is taken as an asset of its own. To "
            f"keep one group, give `where`, such as {{group: {rows[0].group}}}"
        )
    return completed


def _by_name(rows: list[Row], table: Table, names: Names) -> dict[str, Row]:
    if not rows:
        raise InputError(f"{table.place}: `where` and `names` leave no row. Ask for less.")
    found: dict[str, Row] = {}
    for row in rows:
        if not (name := names.of(row.label)):
            spot = figures_in(row.spots[table.label_position + 1 :])[0]
            raise InputError(f"{spot.place}: {spot.cell} belongs to no asset. Give its row a name.")
        first = found.setdefault(name, row)
        if first is not row:
            raise InputError(
                f"{table.place}, rows {first.spots[0].row} and {row.spots[0].row}: "
                f"{first.label!r} and {row.label!r} both mean {name}. {_remedy(table, first, row)}"
            )
    return found


def _remedy(table: Table, first: Row, second: Row) -> str:
    """For two rows with one name."""
    if first.label != second.label:
        return "Give one another name in `names`, or remove it."
    for column in table.columns:
        one, other = (row.spots[column.position].shown for row in (first, second))
        if column.written and not column.kind and one != other:
            return f"Choose the rows with `where`, such as {{{column.written}: {one or other}}}."
    return "Rename or remove one."
