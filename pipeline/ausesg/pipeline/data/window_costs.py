"""Warn when a few short series cost all the others years of data."""

from collections.abc import Iterator

from ausesg.basics.errors import listing
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding
from ausesg.pipeline.data.periods import Averaged
from ausesg.pipeline.settings.params import Window

MOST_QUARTERS = 20


def window_costs(
    dataset: Dataset, series: dict[str, Averaged], window: Window
) -> Iterator[Finding]:
    """At each end of the window that params.yaml leaves open."""
    spans = {v.name: series[v.name].quarterly.index for v in dataset.variables()}
    starts = {name: span[0].ordinal for name, span in spans.items()}
    # Years before the curve's are not missed, as the models of the curve could not use them.
    curve = [series[name].quarterly.index for name in dataset.maturities()]
    first = min((span[0].ordinal for span in curve if len(span)), default=None)
    if first is not None and first <= max(starts.values()):
        starts = {name: max(start, first) for name, start in starts.items()}
    if not window.start:
        yield from _costs(starts, "starts late")
    if not window.end:
        yield from _costs({name: -span[-1].ordinal for name, span in spans.items()}, "ends early")


def _costs(edges: dict[str, int], fault: str) -> Iterator[Finding]:
    """`edges` are in quarters, and the largest sets the window."""
    names = sorted(edges, key=edges.__getitem__, reverse=True)
    for few in range(1, max((len(names) + 1) // 2, 2)):
        if edges[names[few - 1]] - edges[names[few]] > MOST_QUARTERS:
            years = (edges[names[0]] - edges[names[few]]) / 4
            also = f", with {listing(names[1:few])}," * (few > 1)
            detail = (
                f"it{also} {fault}, which costs the other series {years:.0f} years of data. Splice "
                "in a longer source or, if it has no role, give it `economy: true`"
            )
            yield Finding(names[0], "window", "warn", detail)
            return
