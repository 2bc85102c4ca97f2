"""Read every source of the dataset."""

from ausesg.pipeline import store
from ausesg.pipeline.data.description import data_folder, read_dataset
from ausesg.pipeline.data.ingest import ingest
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    dataset = read_dataset(settings.data.dataset)
    folder = data_folder(settings.data.dataset, settings.data.folder)
    store.save(ingest(dataset, folder, settings.checks.rate_size))


if __name__ == "__main__":
    run(main)
