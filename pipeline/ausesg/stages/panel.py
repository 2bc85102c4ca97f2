"""Average, splice and derive the series, and align them by quarter and by month."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import align
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.data.series_from_sources import build_series
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    read = store.load(Ingested)
    built = build_series(read.dataset, read.observations, settings.checks)
    store.save(data := align(read.dataset, *built, settings.window))
    print(data.windows.to_string(index=False))


if __name__ == "__main__":
    run(main)
