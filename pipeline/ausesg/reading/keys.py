"""The series of an SDMX file, keyed as the publisher's API keys them."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from ausesg.basics.errors import InputError
from ausesg.reading.layouts import Column, Table, fold, label
from ausesg.reading.numbers import is_number

_NOT_DIMENSIONS = re.compile(r"structure.*|action|dataflow.*|obs.*")
_ATTRIBUTES = re.compile(
    r"(unitmult|breaks|coverage|title(ts|compl)?|decimals|collection|timeformat|compilation)(:.*)?"
)
_POWERS = {"units": 0, "tens": 1, "hundreds": 2, "thousands": 3, "millions": 6, "billions": 9}


def dimensions(names: dict[int, str]) -> list[int]:
    """The columns whose codes make a series' key: no attributes, and no labels of codes."""
    names = {j: name for j, name in names.items() if not _NOT_DIMENSIONS.fullmatch(fold(name))}
    texts = list(names.values())
    if len(texts) > 1 and re.fullmatch("[A-Z_]+", texts[0]) and not texts[1].isupper():
        labelled = all(a.isupper() or b.isupper() for a, b in pairwise(texts))
        names = {j: name for j, name in names.items() if name.isupper() or not labelled}
    return [j for j, name in names.items() if not _ATTRIBUTES.fullmatch(fold(name))]


def split_by_key(table: Table, date_position: int) -> list[Table]:
    if not table.named("OBS_VALUE"):
        return [table]
    values = table.named("OBS_VALUE")[0]
    keys = whole = table.named("key", "series", "series id")[:1]
    if not keys:
        whole = [c for c in table.columns if not _NOT_DIMENSIONS.fullmatch(fold(c.name))]
        if values.position > date_position:
            whole = [column for column in whole if column.position < date_position]
        if table.named("structure name"):  # each code is followed by its label
            whole = whole[::2]
        keys = [whole[j] for j in dimensions(dict(enumerate(column.name for column in whole)))]

    def key(columns: list[Column], row: int) -> str:
        return ".".join(label(column.cells[row]).split(":")[0] for column in columns)

    groups = defaultdict(list)
    for i, cell in enumerate(table.dates):
        if cell != "" or is_number(values.cells[i]):
            groups[key(keys, i) or "OBS_VALUE"].append(i)
    return [
        replace(table.take(rows), key=name, alias=key(whole, rows[0]))
        for name, rows in groups.items()
    ]


def multipliers(table: Table, rows: list[int]) -> list[float] | float:
    """What a keyed table's values are to be multiplied by."""
    if not table.key or not (columns := table.named("UNIT_MULT", "Unit multiplier")):
        return 1.0
    factors = []
    for row in rows:
        code = fold(label(columns[0].cells[row]).split(":")[0]) or "0"
        if code not in _POWERS and not re.fullmatch(r"-?\d\d?", code):
            raise InputError(
                f"{table.place(row)}: unit multiplier {code!r} is unknown. "
                "Write it as a power of ten."
            )
        factors.append(10.0 ** (_POWERS[code] if code in _POWERS else int(code)))
    return factors
