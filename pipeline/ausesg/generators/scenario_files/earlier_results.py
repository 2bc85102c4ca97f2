"""Tell by content what an earlier run wrote, and so may be replaced. A name proves nothing."""

import re
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files.description import read_description
from ausesg.generators.scenario_files.finding import find
from ausesg.generators.scenarios.randomness import BLOCK


def describes_a_csv(sidecar: Path) -> bool:
    if not sidecar.is_file():
        return False
    try:
        about = read_description(sidecar.read_bytes(), sidecar)
    except InputError:
        return False
    return about["format"] in ("csv", "wide")


def why_not_our_parts(folder: Path) -> str | None:
    """None if replacing the folder would lose nothing but one run's parts, as they were written."""
    if not folder.is_dir():
        return "It is not a folder"
    items = sorted(item for item in folder.iterdir() if item.name != ".DS_Store" or item.is_dir())
    for item in items:
        if not _is_our_part(item):
            return f"It holds {item.name}, which is not a part as ausesg wrote it"
    if items and not _holds_one_run(folder):
        return "Its files are not the parts of one run"
    return None


def _is_our_part(path: Path) -> bool:
    """A part that was loaded and saved again may keep its description, but not its make.

    pandas moves the description to a key of its own. Other programs compress the values, or store
    their range, and ausesg does neither.
    """
    numbered = re.fullmatch(r"part-([0-9]+)\.parquet", path.name)
    if not numbered or path.is_symlink() or not path.is_file():
        return False
    try:
        footer = parquet.read_metadata(path)
    except (OSError, pa.ArrowException):
        return False
    keys = footer.metadata or {}
    if b"ausesg" not in keys or b"pandas" in keys:
        return False
    if footer.num_row_groups != 1 or footer.num_columns < 3:
        return False
    group = footer.row_group(0)
    paths, _dates, *variables = (group.column(i) for i in range(group.num_columns))
    if any(column.compression != "UNCOMPRESSED" or column.is_stats_set for column in variables):
        return False
    if paths.physical_type != "INT64" or not paths.is_stats_set:
        return False
    first_path = paths.statistics.min or 0
    return (first_path - 1) // BLOCK == int(numbered[1])


def _holds_one_run(folder: Path) -> bool:
    try:
        return find(folder).about["format"] == "parts"
    except ValueError:  # an InputError, or metadata that is not JSON
        return False
