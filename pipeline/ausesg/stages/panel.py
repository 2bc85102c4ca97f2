"""Average, splice and derive the series, and align them by quarter and by month."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import align
from ausesg.pipeline.data.building import build_series
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    ingested = store.load(Ingested)
    series, findings = build_series(ingested.dataset, ingested.observations, settings.checks)
    data = align(ingested.dataset, series, findings, settings.window)
    store.save(data)
    print(data.windows.to_string(index=False))


if __name__ == "__main__":
    run(main)
