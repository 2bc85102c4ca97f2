"""Which of a series' sources gives which months, and where one series' figures fill in another."""

from collections.abc import Iterator

import pandas as pd

from ausesg.basics.errors import listing
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.description import Dataset, Source

# Sources that agree in these keys hold the same figures.
_KEYS_OF_FIGURES = {"file", "sheet", "series", "plus", "where"}


def source_spans(data: Data) -> pd.DataFrame:
    """For each series with several sources, a row for each run of months that one of them gives.

    `borrowed_from` names the series of the dataset whose figures fill it in, if there is one.
    """
    rows = []
    for name, series in data.dataset.series.items():
        if len(series.sources) < 2:
            continue
        positions = data.source_positions[name].dropna().astype(int)
        for _, run in positions.groupby(positions.diff().ne(0).cumsum()):
            position = run.iloc[0]
            source = series.sources[position]
            lender = _lender(data.dataset, name, position)
            first, last = map(str, run.index[[0, -1]])
            rows.append((name, first, last, source.file or "", source.series, lender or ""))
    columns = ["series", "first", "last", "file", "column", "borrowed_from"]
    return pd.DataFrame(rows, columns=columns)


def borrowing_notes(data: Data) -> Iterator[str]:
    """A sentence for each series that is, in some months, in truth another."""
    declared = data.dataset.everything()
    start = str(data.quarterly.index[-1].asfreq("M", "end"))
    borrowed = source_spans(data).query("borrowed_from != ''")
    for (name, lender), spans in borrowed.groupby(["series", "borrowed_from"], sort=False):
        months = listing(f"from {span.first} to {span.last}" for span in spans.itertuples())
        note = f"{name} ({declared[name].label}) holds the figures of {lender} "
        note += f"({declared[lender].label}) {months}, where its own are lacking."
        if ((spans["first"] <= start) & (start <= spans["last"])).any():
            note += " That includes its starting value."
        yield note


def borrowed_months(data: Data, one: str, other: str) -> pd.Series:
    """By month, whether either series is filled in with the other's figures."""
    is_borrowed = pd.Series(False, data.source_positions.index)
    declared = data.dataset.everything()
    for name, lender in ((one, other), (other, one)):
        for position, source in enumerate(declared[name].sources[1:], 1):
            if _holds(source, lender, data.dataset):
                is_borrowed |= data.source_positions[name] == position
    return is_borrowed


def _lender(dataset: Dataset, name: str, position: int) -> str | None:
    """The other series whose figures this source holds. A series' first source is its own."""
    if position == 0:
        return None
    source = dataset.series[name].sources[position]
    others = (other for other in dataset.everything() if other != name)
    return next((other for other in others if _holds(source, other, dataset)), None)


def _holds(source: Source, name: str, dataset: Dataset) -> bool:
    """Whether the source is that series, or is the series' own first source."""
    if source.file is None:
        return source.series == name
    own_sources = dataset.series[name].sources if name in dataset.series else []
    figures = source.model_dump(include=_KEYS_OF_FIGURES)
    return any(first.model_dump(include=_KEYS_OF_FIGURES) == figures for first in own_sources[:1])
