"""The one writer of scenario files.

Finished blocks are kept in OUT.partial, so that a rerun resumes. OUT itself is touched only by the
last step, a rename.
"""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
from rich.filesize import decimal

from ausesg.basics import files
from ausesg.basics.errors import InputError, require_choice
from ausesg.generators.core.variables import Array
from ausesg.generators.scenario_files import destination, layouts, value_sums
from ausesg.generators.scenario_files.blocks import (
    Job,
    PieceStore,
    Progress,
    finish_blocks,
    write_parts,
)
from ausesg.generators.scenario_files.description import Description, beside, describe
from ausesg.generators.scenario_files.layouts import Layout
from ausesg.generators.scenarios.engine import (
    Workers,
    available_memory,
    block_count,
    block_memory,
    choose_subset,
)
from ausesg.generators.scenarios.request import Request

LAYOUT_BY_FORMAT: dict[str, Layout] = {
    "parquet": layouts.Parquet(),
    "parts": layouts.Parquet(),
    "csv": layouts.Csv(),
    "wide": layouts.WideCsv(),
    "academy": layouts.Academy(),
}


def write_scenarios(
    request: Request,
    out: str | Path,
    workers: Workers,
    format: str | None = None,
    progress: Progress = lambda *_: None,
    any_seed: bool = False,
    tell: Callable[[str], None] = print,
) -> Description:
    """Write the request's paths to `out`, and return their description.

    With `any_seed`, an unfinished run that differs only in its seed is resumed. `tell` hears at
    once of an unfinished run that cannot be resumed.
    """
    format = choose_format(out, format)
    out = Path(out)
    layout = _choose_layout(out, format)
    description = describe(request, format)
    file_names = layout.file_names(request)
    destination.check_place(out, format, layout.described_beside)
    if format == "parts" and out.is_symlink():
        out = out.resolve()  # so that the parts land on the disk that the link names
    destination.check_disk(out, _bytes_on_disk(request, description, layout))
    _check_memory(request, workers)

    with destination.locked_partial(out) as folder:
        seed = destination.resume(folder, description, any_seed, tell)
        job = _prepare(request, description, layout, seed, workers)
        if format == "parts":
            write_parts(folder / destination.PARTS_FOLDER, job, workers, progress)
            _swap_in(folder / destination.PARTS_FOLDER, out)
            return job.description
        pieces = PieceStore(folder, job, layout, len(file_names))
        block_numbers = job.block_numbers()
        finish_blocks(pieces, block_numbers, workers, progress)
        block_sums = map(pieces.read_sums, block_numbers)
        description = job.description.with_sums(value_sums.added_up(block_sums))
        _join(pieces, file_names, description, progress)
        _publish(folder, out, description, layout)
        return description


def write_in_one_pass(request: Request, out: Path, paths_to_return: int) -> Array:
    """Write the same Parquet file on this thread, with nothing to resume from.

    Return its first paths (variable, path, date).
    """
    process = request.process()
    job = Job(request, describe(request, "parquet"))
    destination.check_disk(out, layouts.Parquet().size(request))
    first_paths = []
    block_sums = []
    with (
        files.atomic(out) as target,
        layouts.parquet_writer(target, job.description.variable_names) as writer,
    ):
        for block in job.block_numbers():
            numbers, values, sums = job.simulate(process, block)
            if numbers[0] < paths_to_return:
                first_paths.append(values[:, : paths_to_return - numbers[0]])
            block_sums.append(sums)
            writer.write_table(layouts.tidy_table(request, process, numbers, values))
        description = job.description.with_sums(value_sums.added_up(block_sums))
        writer.add_key_value_metadata(layouts.as_metadata(description))
    return np.concatenate(first_paths, axis=1)


def choose_format(out: str | Path, asked: str | None) -> str:
    """The format that was asked for, or else the one that the name's ending implies.

    Parquet goes in parts if the name ends in a slash.
    """
    ending = _ending(out)
    format = asked or {"xlsx": "wide", "": "parts"}.get(ending, ending)
    names_a_folder = str(out).endswith(("/", os.sep))
    ending_is_no_format = not asked and format not in LAYOUT_BY_FORMAT  # as in v1.2/
    if names_a_folder and (format == "parquet" or ending_is_no_format):
        format = "parts"
    require_choice(f"the format of {out} (its ending, or --format)", format, LAYOUT_BY_FORMAT)
    if format == "wide" and ending not in ("csv", "xlsx"):
        raise InputError(f"{out}: --format wide writes CSV or a workbook. End it in .csv or .xlsx.")
    return format


def _choose_layout(out: Path, format: str) -> Layout:
    if format == "wide" and _ending(out) == "xlsx":
        return layouts.WideWorkbook()
    return LAYOUT_BY_FORMAT[format]


def _ending(out: str | Path) -> str:
    return Path(out).suffix.lower().lstrip(".")


def _bytes_on_disk(request: Request, description: Description, layout: Layout) -> int:
    """The most room that the run takes while it is written."""
    if description.format != "parts":
        return 2 * layout.size(request)  # the pieces stay until the result is whole
    # Each part holds the description and its sums twice: for ausesg, and escaped for pandas.
    footer_bytes = 3 * len(json.dumps(description.to_json())) + 400 * len(description.variables)
    return layout.size(request) + footer_bytes * block_count(request)


def _check_memory(request: Request, workers: Workers) -> None:
    needed_bytes = 3 * workers.count * block_memory(request, request.process())
    if workers.local and needed_bytes > available_memory():
        raise InputError(
            f"{workers.count} workers need {decimal(needed_bytes)} of memory, more than is free. "
            "Use fewer --workers, --years or --variables."
        )


def _prepare(
    request: Request, description: Description, layout: Layout, seed: int, workers: Workers
) -> Job:
    """The job with this seed, and with the paths of its subset chosen if it has one."""
    request = replace(request, seed=seed)
    description = description.model_copy(update={"seed": seed})
    chosen = choose_subset(request, workers)
    if chosen is not None and not isinstance(layout, layouts.Parquet):  # each part would repeat it
        description = description.model_copy(update={"chosen_paths": (chosen + 1).tolist()})
    return Job(request, description, chosen)


def _join(
    pieces: PieceStore,
    file_names: Sequence[str],
    description: Description,
    progress: Progress,
) -> None:
    """Put the pieces together as OUT.partial/result, which is a file or a folder of them."""
    block_numbers = pieces.job.block_numbers()
    step_count = len(file_names) * len(block_numbers)

    def pieces_of(file_number: int) -> Iterator[pa.Buffer]:
        for step, block in enumerate(block_numbers, file_number * len(block_numbers) + 1):
            yield pieces.read_piece(block, file_number)
            progress("joining", step, step_count)

    for file_number, name in enumerate(file_names):
        with files.atomic(pieces.folder / "result" / name) as target:
            pieces.layout.join(pieces_of(file_number), description, target)


def _publish(folder: Path, out: Path, description: Description, layout: Layout) -> None:
    """Move the joined result to `out`.

    Parquet and workbooks hold their description. The other layouts get it in a file of its own.
    """
    destination.check_place(out, description.format, layout.described_beside)  # after the run, too
    result = folder / "result"
    if result.is_dir():
        files.write_json(result / "about.json", description.to_json())
    elif layout.described_beside:
        files.write_json(folder / "sidecar", description.to_json())
    result.replace(out)
    if layout.described_beside:
        (folder / "sidecar").replace(beside(out))


def _swap_in(parts_folder: Path, out: Path) -> None:
    """Move a folder of parts to `out`.

    No rename replaces a folder that holds files, so an earlier result steps aside first.
    """
    destination.check_place(out, "parts", described_beside=False)  # after the run, too
    earlier = out.replace(parts_folder.with_name("earlier")) if out.exists() else None
    try:
        parts_folder.replace(out)
    except BaseException:
        if earlier and not out.exists():
            earlier.replace(out)
        raise
