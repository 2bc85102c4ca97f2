"""Tell a scenario file's layout by its content, and find its description."""

import json
from pathlib import Path
from typing import Literal, NamedTuple

from pyarrow import parquet

from ausesg.basics.errors import InputError
from ausesg.generators.scenario_files import value_sums, workbook
from ausesg.generators.scenario_files.description import (
    PART_SUMS,
    About,
    beside,
    from_metadata,
    read_description,
)
from ausesg.generators.scenario_files.staging import partial_of


class Found(NamedTuple):
    about: About
    layout: Literal["parquet", "csv", "wide", "workbook", "academy"]
    files: list[Path]  # those of a Parquet layout


def find(path: Path) -> Found:
    if path.is_dir():
        return _in_folder(path)
    if not path.exists():
        if partial_of(path).exists():
            raise InputError(f"{path}: is not finished. Run its command again to resume it.")
        raise InputError(f"{path}: no such file. Check the name.")
    with path.open("rb") as stream:
        mark = stream.read(4)
    if mark == b"PAR1":
        return _in_parquet([path])
    if mark == b"PK\x03\x04":
        return Found(read_description(workbook.description_in(path), path), "workbook", [])
    if not beside(path).exists():
        raise InputError(
            f"{path}: is not Parquet or a workbook, and has no description. A CSV file of "
            f"scenarios is written with {beside(path).name}: keep the two together."
        )
    about = read_description(beside(path).read_bytes(), beside(path))
    return Found(about, "wide" if about["format"] == "wide" else "csv", [])


def _in_folder(folder: Path) -> Found:
    if parts := sorted(folder.glob("[!._]*.parquet")):
        return _in_parquet(parts)
    if (note := folder / "about.json").exists():
        return Found(read_description(note.read_bytes(), note), "academy", [])
    if (folder / "request").exists():
        raise InputError(f"{folder}: is an unfinished run. Run its command again to resume it.")
    raise InputError(
        f"{folder}: holds neither Parquet parts nor the Academy's about.json. Name a file, or a "
        "folder that `ausesg simulate` wrote."
    )


def _in_parquet(files: list[Path]) -> Found:
    if not (first := from_metadata(parquet.read_schema(files[0]).metadata)):
        raise InputError(
            f"{files[0]}: has no description in its metadata. Either ausesg did not write it, or "
            "another program saved it again without that. Use the original file."
        )
    sums = []
    for path in files:
        metadata = parquet.read_schema(path).metadata
        if from_metadata(metadata) != first:
            raise InputError(
                f"{path}: is not from the same run as {files[0].name}. Name one file, or a "
                "folder that holds one run's parts alone."
            )
        if text := from_metadata(metadata, PART_SUMS):
            sums.append(text)
    about = read_description(first, files[0])
    if sums:  # a part that was saved again as several files has its sums in each
        groups = [group for text in dict.fromkeys(sums) for group in json.loads(text)]
        about[value_sums.KEY] = groups
    return Found(about, "parquet", files)
