"""Check all of params.yaml, and write each section to a file that other stages can depend on."""

import json
import shutil
from pathlib import Path

from ausesg.basics import files
from ausesg.basics.errors import InputError, suggest
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import mark_report_out_of_date, run


def main(settings: Settings) -> None:
    _require_data(settings.data.dataset, settings.data.folder)
    folder = Path("outputs/settings")
    sections = settings.model_dump(mode="json", exclude={"format_version"})
    last_sections = {path.name: _read_section(path) for path in folder.glob("*")}
    if sections != last_sections:
        mark_report_out_of_date()
    shutil.rmtree(folder, ignore_errors=True)  # DVC keeps it, for that comparison
    for name, section in sections.items():
        files.write_json(folder / name, section)


def _require_data(dataset: str, data_folder: str) -> None:
    """Stop unless the dataset's description and the data folder exist."""
    description = Path(f"raw_data/{dataset}.yaml")
    if not description.is_file():
        datasets = sorted(path.stem for path in Path().glob("raw_data/*.yaml"))
        suggestion = suggest(description.stem, datasets)
        raise InputError(f"params.yaml: data.dataset: there is no {description}. {suggestion}")
    if not Path(data_folder).is_dir():
        raise InputError(f"params.yaml: data.folder: {data_folder} is no folder. Correct it.")


def _read_section(path: Path) -> object:
    """A section as the last run wrote it, or None if it cannot be read."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


if __name__ == "__main__":
    run(main, changes_results=False)
