"""Check all of params.yaml, and write each section to a file that other stages can depend on."""

from pathlib import Path

from ausesg.basics import files
from ausesg.basics.errors import InputError, suggest
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    if not (description := Path(f"raw_data/{settings.data.dataset}.yaml")).is_file():
        choices = suggest(description.stem, sorted(p.stem for p in Path().glob("raw_data/*.yaml")))
        raise InputError(f"params.yaml: data.dataset: there is no {description}. {choices}")
    if not Path(settings.data.folder).is_dir():
        raise InputError(
            f"params.yaml: data.folder: {settings.data.folder} is no folder. Correct it."
        )
    for name, section in settings.model_dump(mode="json", exclude={"format_version"}).items():
        files.write_json(Path("outputs/settings", name), section)


if __name__ == "__main__":
    run(main, changes_results=False)
