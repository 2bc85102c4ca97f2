"""Write the synthetic files, if they are the dataset in use."""

from pathlib import Path

from ausesg.basics import files
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    folder = Path("raw_data/sample")
    files.write(folder / "README.txt", "Synthetic files, made for the dataset `sample`.\n")
    if settings.data.dataset == "sample":
        from ausesg.pipeline.data.sample import write_sample  # real data need not wait for pandas

        write_sample(folder, settings.sample.seed)


if __name__ == "__main__":
    run(main, changes_results=False)
