"""Check all of params.yaml, and write each section to a file that other stages can depend on."""

import json
import shutil
from pathlib import Path

from ausesg.basics import files
from ausesg.basics.errors import InputError, suggest
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import mark_report_out_of_date, run


def main(settings: Settings) -> None:
    if not (description := Path(f"raw_data/{settings.data.dataset}.yaml")).is_file():
        choices = suggest(description.stem, sorted(p.stem for p in Path().glob("raw_data/*.yaml")))
        raise InputError(f"params.yaml: data.dataset: there is no {description}. {choices}")
    if not Path(settings.data.folder).is_dir():
        raise InputError(
            f"params.yaml: data.folder: {settings.data.folder} is no folder. Correct it."
        )
    folder = Path("outputs/settings")
    sections = settings.model_dump(mode="json", exclude={"format_version"})
    if {path.name: _read(path) for path in folder.glob("*")} != sections:
        mark_report_out_of_date()
    shutil.rmtree(folder, ignore_errors=True)  # DVC keeps it, for that comparison
    for name, section in sections.items():
        files.write_json(folder / name, section)


def _read(path: Path) -> object:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


if __name__ == "__main__":
    run(main, changes_results=False)
