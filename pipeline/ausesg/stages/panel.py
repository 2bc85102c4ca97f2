"""Average, splice and derive the series, and align them by quarter and by month."""

from ausesg import store
from ausesg.data.alignment import align
from ausesg.data.building import build_series
from ausesg.data.ingest import Ingested
from ausesg.settings import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    read = store.load(Ingested)
    built = build_series(read.dataset, read.observations, settings.checks)
    store.save(data := align(read.dataset, *built, settings.window))
    print(data.windows.to_string(index=False))


if __name__ == "__main__":
    run(main)
