"""See which of a dataset's files are there, and read every source from them, in decimals."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import pandas as pd

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.description import Dataset, Series, Source
from ausesg.pipeline.data.findings import Finding, list_days, require_rate_size, tabulate_findings
from ausesg.pipeline.data.returns import add_columns, compound, require_no_total_loss
from ausesg.pipeline.store import Result
from ausesg.reading.reader import DataFile, Format
from ausesg.reading.sheets import fold

AnySource = TypeVar("AnySource", bound=Source)


@dataclass(frozen=True)
class Ingested(Result):
    """The dated values of every source, with what was noticed in reading them."""

    folder = "ingest"
    dataset: Dataset  # as far as its files are there
    observations: pd.DataFrame  # series, source (its place in the list), date, value
    inputs: pd.DataFrame  # a row per source: file, hash and span
    findings: pd.DataFrame
    regions: pd.DataFrame  # Sydney beside all regions, where a source is a CoreLogic export


def ingest(dataset: Dataset, folder: Path, rate_size: list[float]) -> Ingested:
    """Read every source that is in `folder`. Each file is parsed only once."""
    findings = list(_note_missing_files(dataset, folder))
    dataset = _available_dataset(dataset, folder)
    open_file = cache(DataFile)
    file_hash = cache(_sha256)
    observations, inputs, regions = [], [], []
    for name, series in dataset.everything().items():
        for position, source in enumerate(series.sources):
            if not source.file:
                continue
            path = folder / source.file
            data_file = open_file(path, format_of(source))
            columns = [
                _read_column(name, series, source, data_file, heading, rate_size)
                for heading in source.columns
            ]
            findings += dict.fromkeys(finding for column in columns for finding in column.findings)
            findings += _warn_if_unwatched(name, path, folder)
            regions += columns[0].regions

            headings = " + ".join(source.columns)
            values = columns[0].values
            first, last = (day.date().isoformat() for day in values.index[[0, -1]])
            inputs.append((name, path.name, headings, first, last, len(values), file_hash(path)))
            if source.returns:
                place = f"{path}, series {headings}"
                if source.plus:
                    values = add_columns(values, columns[1].values, source, place)
                values = compound(values, columns[0].blanks, source, place)
            observations.append(values.reset_index().assign(series=name, source=position))
    input_columns = ["series", "file", "column", "first", "last", "rows", "sha256"]
    return Ingested(
        dataset=dataset,
        observations=pd.concat(observations, ignore_index=True),
        inputs=pd.DataFrame(inputs, columns=input_columns),
        findings=tabulate_findings(findings),
        regions=pd.concat(regions, ignore_index=True) if regions else pd.DataFrame(),
    )


def format_of(source: Source) -> Format:
    """Only those keys of a source that settle how its file is parsed."""
    return Format(**{key: getattr(source, key) for key in Format.model_fields})


# Which files are there


def _is_missing(source: Source, folder: Path) -> bool:
    return source.file is not None and not (folder / source.file).is_file()


def _missing_sources(dataset: Dataset, folder: Path) -> Iterator[tuple[str, list[Source]]]:
    """For the curve and each series, its name and its missing sources. Stand-ins do not count."""
    declared = [(name, series.sources) for name, series in dataset.series.items()]
    if dataset.curve:
        declared.insert(0, ("curve", list(dataset.curve.sources)))
    for name, sources in declared:
        real_sources = [source for source in sources if not source.stand_in]
        yield name, [source for source in real_sources if _is_missing(source, folder)]


def _note_missing_files(dataset: Dataset, folder: Path) -> Iterator[Finding]:
    for name, sources in _missing_sources(dataset, folder):
        for file in dict.fromkeys(source.file for source in sources):
            yield Finding(name, "optional source", "note", f"{file} is missing")


def _available_dataset(dataset: Dataset, folder: Path) -> Dataset:
    """The description without its missing optional sources.

    A stand-in takes the place of sources that are all missing. A series that is left with no
    source goes, with all that is built from it, unless a model cannot do without it. So do the
    parts that only those were built from.
    """
    available = _with_available_sources(dataset, folder)
    _require_essential_files(dataset, available, folder)
    wanted = [name for name in _wanted_series(available) if _can_be_built(available, name)]
    used = available.behind(wanted)
    series = {name: series for name, series in available.series.items() if name in used}
    roles = {role: name for role, name in dataset.roles.items() if _can_be_built(available, name)}
    return available.model_copy(update={"series": series, "roles": roles})


def _with_available_sources(dataset: Dataset, folder: Path) -> Dataset:
    """Every series stays, though it may now have no source. A curve with none goes."""
    curve = None
    if dataset.curve and (curve_sources := _available_sources(dataset.curve.sources, folder)):
        curve = dataset.curve.model_copy(update={"sources": curve_sources})
    series = {
        name: _with_sources(series, _available_sources(series.sources, folder))
        for name, series in dataset.series.items()
    }
    return dataset.model_copy(update={"curve": curve, "series": series})


def _available_sources(sources: list[AnySource], folder: Path) -> list[AnySource]:
    """The real sources that are there or, if there are none, the stand-ins that are."""
    present = [source for source in sources if not _is_missing(source, folder)]
    return [source for source in present if not source.stand_in] or present


def _with_sources(series: Series, sources: list[Source]) -> Series:
    """A stand-in gives the series its own label, so that it cannot pass for the real thing."""
    if sources and (label := sources[0].stand_in):
        series = series.model_copy(update={"label": label, "stands_in_for": f"the {series.label}"})
    return series.model_copy(update={"sources": sources})


def _can_be_built(available: Dataset, name: str) -> bool:
    """Whether the series has data, as must its parts and, if it is added, what it follows."""
    if name not in available.series:
        return name in available.maturities()
    series = available.series[name]
    if not series.sources and not series.needs:
        return False
    rests_on = list(series.needs)
    joining = available.added().get(name)
    if joining and joining.follows:
        rests_on.append(available.cast().get(joining.follows, joining.follows))
    return all(_can_be_built(available, other) for other in rests_on)


def _require_essential_files(dataset: Dataset, available: Dataset, folder: Path) -> None:
    """Stop if a missing file is not optional, or a published model cannot do without it."""
    missing_files: set[str] = set()
    for _, sources in _missing_sources(dataset, folder):
        missing_files |= {str(source.file) for source in sources if not source.optional}
    quarterly_series = [variable.name for variable in dataset.variables()]
    for name in (dataset.house, dataset.stock, *quarterly_series):
        if not _can_be_built(available, name):
            missing_files |= _missing_files_behind(dataset.everything(), name, folder)
    if missing_files:
        paths = sorted(str(folder / file) for file in missing_files)
        raise InputError(
            f"missing: {', '.join(paths)}. Save the files "
            "there (`ausesg fetch` downloads the public ones), or correct data.folder in "
            "params.yaml or the dataset description."
        )


def _missing_files_behind(every_series: dict[str, Series], name: str, folder: Path) -> set[str]:
    series = every_series[name]
    missing_files = {str(source.file) for source in series.sources if _is_missing(source, folder)}
    for part in series.needs:
        missing_files |= _missing_files_behind(every_series, part, folder)
    return missing_files


def _wanted_series(dataset: Dataset) -> set[str]:
    """The series that are wanted for their own sake, and not only as parts of others."""
    wanted = {*dataset.cast().values(), *dataset.added()}
    wanted |= {variable.name for variable in dataset.variables()}
    parts = {part for series in dataset.series.values() for part in series.needs}
    for name, series in dataset.series.items():
        if name not in parts or series.bond_maturity:
            wanted.add(name)
    return wanted


# One source's values


class _Column(NamedTuple):
    """One series of a file, in decimals."""

    values: pd.Series
    blanks: pd.DatetimeIndex  # the dates of the rows that hold no value
    findings: list[Finding]
    regions: list[pd.DataFrame]


def _read_column(
    name: str,
    series: Series,
    source: Source,
    data_file: DataFile,
    heading: str,
    rate_size: list[float],
) -> _Column:
    path = data_file.path
    place = f"{path}, series {heading}"
    reading = data_file.read(heading, source.where, source.average_rows)
    findings = [Finding(name, "reading", "note", f"{path.name}: {note}") for note in reading.notes]

    rows = reading.rows
    if source.since:
        rows = rows[rows.index >= pd.Period(source.since).start_time]
    values = _in_decimals(rows, unit=source.returns or source.unit or series.unit)
    if source.returns:
        require_no_total_loss(values, source, place)
    else:
        _require_plausible(values, series, rate_size, place)
    regions = []
    if source.average_rows:
        regions = _compare_regions(name, values, rows)
        findings.append(_note_averaged_rows(name, path, rows))
        values = values.groupby(level=0).mean()
    findings += _check_repeated_dates(name, values, source, place)
    values = _settle_repeated_dates(values, source)
    findings += _warn_of_future_dates(name, path, values)
    if len(values) < 2:
        raise InputError(
            f"{place}: fewer than two values. Check the file, and any `where` or `since`."
        )
    return _Column(values, reading.blanks, findings, regions)


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _warn_if_unwatched(name: str, path: Path, folder: Path) -> Iterator[Finding]:
    if not path.resolve().is_relative_to(folder.resolve()):
        detail = (
            f"{path.name} lies outside the data folder, so `dvc repro` will not notice when it "
            "changes. Copy it there, or run `dvc repro --force ingest`"
        )
        yield Finding(name, "location", "warn", detail)


def _in_decimals(rows: pd.DataFrame, unit: str) -> pd.Series:
    """A value that was written with % is per cent, whatever the unit."""
    is_percent = rows["percent"] | (unit == "percent")
    return rows["value"].mask(is_percent, rows["value"] / 100)


def _require_plausible(
    values: pd.Series, series: Series, rate_size: list[float], place: str
) -> None:
    """Stop unless a rate has the size of one, and an index is positive."""
    if series.unit != "index":
        require_rate_size(values, rate_size, place)
        return
    not_positive = values[values <= 0]
    if len(not_positive):
        raise InputError(
            f"{place}: the index is {not_positive.iloc[0]:g} on "
            f"{list_days(not_positive.index[:1])}, but must be positive. Correct the value, or "
            "leave it blank. If the values are returns, set `returns` on the source to percent or "
            "decimal."
        )


def _note_averaged_rows(name: str, path: Path, rows: pd.DataFrame) -> Finding:
    """Count the labels, such as regions, that were averaged over."""
    labels = rows.iloc[:, 2:]  # the columns after value and percent
    counts = [f"{count} of {column}" for column, count in labels.nunique().items() if count > 1]
    return Finding(name, "reading", "note", f"{path.name}: rows averaged: {'; '.join(counts)}")


def _check_repeated_dates(
    name: str, values: pd.Series, source: Source, place: str
) -> Iterator[Finding]:
    """Different values on one date stop the run, unless the source says what to do with them."""
    repeated = values[values.index.duplicated(keep=False)]
    if repeated.empty:
        return
    conflicts = repeated.index[repeated.groupby(level=0).transform("nunique") > 1].unique()
    rule = source.repeated_dates
    if conflicts.empty:
        status = "note"
        detail = f"the same value twice on {list_days(repeated.index.unique())}"
    elif rule == "stop":
        rules = "first, last or mean" if source.returns else "first, last, mean or keep"
        raise InputError(
            f"{place}: different values share the date {list_days(conflicts)}. Correct the file, "
            f"or set `repeated_dates` on the source to {rules}."
        )
    else:
        status = "warn"
        detail = f"different values on {list_days(conflicts)}; the dataset says: {rule}"
    yield Finding(name, "repeated dates", status, f"{source.file}: {detail}")


def _settle_repeated_dates(values: pd.Series, source: Source) -> pd.Series:
    """One value for each date, unless the source keeps them all. Under `stop` they are equal."""
    rule = source.repeated_dates
    if rule == "keep" or values.index.is_unique:
        return values
    return values.groupby(level=0).agg("first" if rule == "stop" else rule)


def _warn_of_future_dates(name: str, path: Path, values: pd.Series) -> Iterator[Finding]:
    """Name the dates after this quarter, which averaging will leave out."""
    future = values.index[values.index > pd.Period(date.today(), "Q").end_time]
    if len(future):
        detail = f"{path.name}: left out as dated in the future: {list_days(future)}"
        yield Finding(name, "partial period", "warn", detail)


def _compare_regions(name: str, values: pd.Series, rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Quartiles across Sydney's regions and across all that the source keeps, if it has regions."""
    region_column = next((column for column in rows if fold(column).startswith("sa4name")), None)
    if region_column is None:
        return []
    in_sydney = rows[region_column].str.lower().str.startswith("sydney")
    if not in_sydney.any():
        return []
    return [
        _quartiles(values[in_sydney]).assign(series=name, area="Sydney"),
        _quartiles(values).assign(series=name, area="NSW"),
    ]


def _quartiles(values: pd.Series) -> pd.DataFrame:
    by_date = values.groupby(level=0)
    figures = {"mean": by_date.mean(), "25%": by_date.quantile(0.25), "75%": by_date.quantile(0.75)}
    return pd.DataFrame(figures).reset_index()
