"""The commands that set a workspace up and look after its data."""

import platform
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ausesg.basics.errors import missing_package


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The workspace to make.")],
    dataset: Annotated[
        str | None, Option(help="sample (synthetic; the default), paper or open.")
    ] = None,
    data_dir: Annotated[Path | None, Option(help="Where the files are; else DIR/raw_data.")] = None,
) -> None:
    """Make a workspace that is ready for `dvc repro`.

    Run it again after an upgrade: it ties the workspace to the new code, and keeps your settings.

    \b
    Example:
      ausesg init my-esg --dataset open
    """
    if not find_spec("dvc"):
        raise missing_package("a workspace", "dvc")
    from ausesg.pipeline.workspace import setup as workspace

    new = not (folder / "params.yaml").exists()
    changes = workspace.init(folder, dataset, data_dir)
    if new:
        fetch = ["ausesg fetch"] * (dataset == "open" and not data_dir)
        steps = [*_activation(), f"cd {_quoted(folder)}", *fetch, "dvc repro"]
        print(f"Made {folder}. Next:", *steps, sep="\n  ")
    else:
        print(*changes or ["The workspace already uses the installed ausesg."], sep="\n")


def _quoted(path: Path) -> str:
    """cmd.exe knows no single quotes."""
    return f'"{path}"' if platform.system() == "Windows" else shlex.quote(str(path))


def _activation() -> list[str]:
    """The stages run whichever `python` is first on the PATH, so it must be this one."""
    scripts, found = Path(sys.executable).parent, shutil.which("python")
    if (found and scripts.samefile(Path(found).parent)) or not (scripts / "activate").exists():
        return []
    return ["source " * (platform.system() != "Windows") + _quoted(scripts / "activate")]


def fetch(
    timeout: Annotated[float, Option(min=0.01, help="Seconds to wait for a server.")] = 30,
) -> None:
    """Download the public files of the dataset in params.yaml, and name those to save by hand.

    \b
    Example, in a workspace:
      ausesg fetch
    """
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

    from ausesg.pipeline.data import fetch as downloads
    from ausesg.pipeline.data.description import data_folder, read_dataset
    from ausesg.pipeline.settings.params import read_settings

    data = read_settings().data
    dataset = read_dataset(data.dataset)
    if dataset.synthetic and not dataset.downloads:
        print(f"The dataset {data.dataset} is synthetic: `dvc repro` makes its files.")
        return
    failed = False
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    with Progress(*columns, transient=True, disable=not sys.stdout.isatty()) as bar:
        task = bar.add_task("")
        for outcome in downloads.fetch(
            dataset,
            data_folder(data.dataset, data.folder),
            timeout,
            lambda name, done, size: bar.update(task, description=name, completed=done, total=size),
        ):
            print(f"{outcome.status:<9}  {outcome.file}: {outcome.detail}".rstrip())
            failed |= outcome.status == "failed"
    raise typer.Exit(int(failed))
