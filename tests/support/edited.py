"""Edit a scenario file of any layout and save it again, as a user's own program would."""

import shutil

import numpy as np
import openpyxl
import pandas as pd

from ausesg.generators.scenario_files.layouts import fund_file
from ausesg.generators.scenario_files.reading import open_scenarios


def stored(path):
    """The numbers in the file (variable, path, date)."""
    file = open_scenarios(path)
    if file.description.format == "academy":
        funds = [np.loadtxt(path / fund_file(name), delimiter=",") for name in file.variables]
        return np.array(funds)[..., 1:]
    return np.concatenate([values for _, values in file.blocks()], axis=1)


def saved_again(source, folder, values, order=lambda table: table):
    """A copy in `folder` that holds these numbers. `order` rearranges a table's rows."""
    file, target = open_scenarios(source), folder / source.name
    format, names = file.description.format, list(file.variables)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    if source.is_dir():
        shutil.copytree(source, target)
    if source.suffix == ".csv":
        shutil.copy(f"{source}.json", folder)

    if format == "academy":  # a row's place tells its path, so they keep their order
        for name, factors in zip(names, values, strict=True):
            table = pd.DataFrame(np.insert(factors, 0, 1, axis=1))
            table.to_csv(target / fund_file(name), header=False, index=False)
    elif source.suffix == ".xlsx":
        book = openpyxl.load_workbook(source)
        rows = order(pd.DataFrame(book["scenarios"].values).iloc[1:].pipe(_with_rows, values))
        book["scenarios"].delete_rows(2, len(rows))
        for row in rows.itertuples(index=False):
            book["scenarios"].append(row)
        book.save(target)
    elif format == "wide":
        order(_with_rows(pd.read_csv(source), values)).to_csv(target, index=False)
    elif format == "csv":
        order(_with_columns(pd.read_csv(source), names, values)).to_csv(target, index=False)
    else:
        done = 0
        for part in sorted(source.iterdir()) if source.is_dir() else [source]:
            table = pd.read_parquet(part)
            held = values[:, done : done + table["path"].nunique()]
            done += held.shape[1]
            order(_with_columns(table, names, held)).to_parquet(
                target / part.name if source.is_dir() else target
            )
    return target


def _with_rows(table, values):
    rows = values.transpose(1, 0, 2).reshape(len(table), -1)
    return table.iloc[:, :3].join(pd.DataFrame(rows, table.index, table.columns[3:]))


def _with_columns(table, names, values):
    return table.assign(**dict(zip(names, values.reshape(len(names), -1), strict=True)))


def significant(values, digits):
    return np.array([float(f"{x:.{digits}g}") for x in values.flat]).reshape(values.shape)


def harmless(rng, values):
    """Some rounding that keeps nine digits, and an order of rows."""
    digits = int(rng.choice([9, 9, 9, 10, 12, 15]))
    roundings = [
        lambda: values,
        lambda: significant(values, digits),
        lambda: values.round(digits),
        lambda: significant(values, 9).round(9),
        lambda: np.where(rng.random(values.shape) < 0.3, values.round(9), values),
    ]
    orders = [
        lambda table: table,
        lambda table: table.sample(frac=1, random_state=rng),
        lambda table: table.sort_values(table.columns[1], kind="stable"),
        lambda table: table.sort_values(table.columns[3]),
    ]
    return rng.choice(roundings)(), rng.choice(orders)


EDITS = (
    "nudge a value",
    "a value of 1e9",
    "flip a sign",
    "blank a value",
    "copy a path",
    "copy a path over all",
    "swap two paths",
    "swap two paths of a variable",
    "swap two dates",
    "swap two values",
    "swap two columns",
    "scale a column",
    "shift a date",
)


def edited(rng, values, kind):
    """At a random place. The smallest nudge is the least that the manual promises to find."""
    (v, w), (p, q), (d, e) = (rng.choice(size, 2, replace=False) for size in values.shape)
    least = 2.2e-7 * values[0].size ** 0.5
    size = rng.choice([-1, 1]) * least * 10 ** rng.uniform(0, 3)
    result = values.copy()
    match kind:
        case "nudge a value":
            result[v, p, d] += size * (abs(values[v, p, d]) + 0.125)
        case "a value of 1e9":
            result[v, p, d] = 1e9
        case "flip a sign":
            result[v, p, d] *= -1
        case "blank a value":
            result[v, p, d] = np.nan
        case "copy a path":
            result[:, q] = values[:, p]
        case "copy a path over all":
            result[:] = values[:, [p]]
        case "swap two paths":
            result[:, [p, q]] = values[:, [q, p]]
        case "swap two paths of a variable":
            result[v, [p, q]] = values[v, [q, p]]
        case "swap two dates":
            result[:, :, [d, e]] = values[:, :, [e, d]]
        case "swap two values":
            result[v, p, [d, e]] = values[v, p, [e, d]]
        case "swap two columns":
            result[[v, w]] = values[[w, v]]
        case "scale a column":
            result[v] *= 1 + size
        case "shift a date":
            result[v, :, d] += size * (abs(values[v, :, d]).max() + 0.125)
    return result
