"""Read every source of a dataset, in decimals, with what was noticed on the way."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.availability import available
from ausesg.pipeline.data.declarations import Series, Source
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding, days, require_rate_size, tabulate_findings
from ausesg.pipeline.store import Result
from ausesg.reading.reader import DataFile, Format
from ausesg.reading.sheets import fold

Opener = Callable[[Path, Format], DataFile]


@dataclass(frozen=True)
class Ingested(Result):
    folder = "ingest"
    dataset: Dataset  # as far as its files are there
    observations: pd.DataFrame  # series, source (its place in the list), date, value
    inputs: pd.DataFrame  # a row per source: file, hash and span
    findings: pd.DataFrame
    regions: pd.DataFrame  # Sydney beside all regions, where a source is a CoreLogic export


def format_of(source: Source) -> Format:
    return Format(**{name: getattr(source, name) for name in Format.model_fields})


def ingest(dataset: Dataset, folder: Path, rate_size: list[float]) -> Ingested:
    dataset, findings = available(dataset, folder)
    sources = [
        (name, series, i, source, folder / source.file)
        for name, series in dataset.everything().items()
        for i, source in enumerate(series.sources)
        if source.file
    ]
    open_file: Opener = cache(DataFile)
    digest = cache(lambda path: hashlib.sha256(path.read_bytes()).hexdigest())
    observations, inputs, regions = [], [], []
    for name, series, i, source, path in sources:
        reading = open_file(path, format_of(source)).read(
            source.series, source.where, source.average_rows
        )
        rows, place = reading.rows, f"{path}, series {source.series}"
        if source.since:
            rows = rows[rows.index >= pd.Period(source.since).start_time]
        findings += [Finding(name, "reading", "note", f"{path.name}: {n}") for n in reading.notes]
        if not path.resolve().is_relative_to(folder.resolve()):
            findings.append(Finding(name, "location", "warn", f"{path.name} {_UNWATCHED}"))
        in_percent = (source.unit or series.unit) == "percent"
        values = rows["value"].mask(rows["percent"] | in_percent, rows["value"] / 100)
        if source.average_rows:
            regions += _compare_regions(name, values, rows)
            over = "; ".join(f"{n} of {c}" for c, n in rows.iloc[:, 2:].nunique().items() if n > 1)
            findings.append(Finding(name, "reading", "note", f"{path.name}: rows averaged: {over}"))
        _check_values(values, series, rate_size, place)
        if source.average_rows:
            values = values.groupby(level=0).mean()
        values = _settle_repeats(name, values, source, place, findings)
        if len(future := values.index[values.index > pd.Period(date.today(), "Q").end_time]):
            detail = f"{path.name}: left out as dated in the future: {days(future)}"
            findings.append(Finding(name, "partial period", "warn", detail))
        if len(values) < 2:
            raise InputError(f"{place}: fewer than two values. Check the file and any `where`.")
        observations.append(values.reset_index().assign(series=name, source=i))
        first, last = (day.date().isoformat() for day in values.index[[0, -1]])
        inputs.append((name, path.name, source.series, first, last, len(values), digest(path)))
    return Ingested(
        dataset,
        pd.concat(observations, ignore_index=True),
        pd.DataFrame(
            inputs, columns=["series", "file", "column", "first", "last", "rows", "sha256"]
        ),
        tabulate_findings(findings),
        pd.concat(regions, ignore_index=True) if regions else pd.DataFrame(),
    )


_UNWATCHED = (
    "lies outside the data folder, so `dvc repro` will not notice when it changes. "
    "Copy it there, or run `dvc repro --force ingest`"
)


def _check_values(values: pd.Series, series: Series, rate_size: list[float], place: str) -> None:
    if series.unit != "index":
        require_rate_size(values, rate_size, place)
    elif len(bad := values[values <= 0]):
        raise InputError(
            f"{place}: the index is {bad.iloc[0]:g} on {days(bad.index[:1])}, but must be "
            "positive. Correct the value, or leave it blank."
        )


def _settle_repeats(
    name: str, values: pd.Series, source: Source, place: str, findings: list[Finding]
) -> pd.Series:
    repeated = values[values.index.duplicated(keep=False)]
    if repeated.empty:
        return values
    conflicts = repeated.index[repeated.groupby(level=0).transform("nunique") > 1].unique()
    rule = source.repeated_dates
    if len(conflicts) and rule == "stop":
        raise InputError(
            f"{place}: different values share the date {days(conflicts)}. Correct the file, or "
            "set `repeated_dates` on the source to first, last, mean or keep."
        )
    if len(conflicts):
        detail = f"different values on {days(conflicts)}; the dataset says: {rule}"
    else:
        detail = f"the same value twice on {days(repeated.index.unique())}"
    status = "warn" if len(conflicts) else "note"
    findings.append(Finding(name, "repeated dates", status, f"{source.file}: {detail}"))
    if rule == "keep":
        return values
    return values.groupby(level=0).agg("first" if rule == "stop" else rule)


def _compare_regions(name: str, values: pd.Series, rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Quartiles across Sydney's regions and across all that the source keeps."""
    column = next((c for c in rows if fold(c).startswith("sa4name")), None)
    if column is None or not (sydney := rows[column].str.lower().str.startswith("sydney")).any():
        return []
    return [
        _quartiles(chosen).assign(series=name, area=area)
        for area, chosen in (("Sydney", values[sydney]), ("NSW", values))
    ]


def _quartiles(values: pd.Series) -> pd.DataFrame:
    by_date = values.groupby(level=0)
    figures = {"mean": by_date.mean(), "25%": by_date.quantile(0.25), "75%": by_date.quantile(0.75)}
    return pd.DataFrame(figures).reset_index()
