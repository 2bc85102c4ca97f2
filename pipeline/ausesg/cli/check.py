"""The command that tests a scenario file."""

from pathlib import Path
from typing import Annotated

import typer

from ausesg.basics.errors import InputError


def check(
    file: Annotated[Path, typer.Argument(help="A file or folder that `ausesg simulate` wrote.")],
    out: Annotated[
        Path | None, typer.Option(help="The page to write; by default, FILE.check.html.")
    ] = None,
) -> None:
    """Test the values in a scenario file, and write a page with the evidence.

    The values must be unchanged since the file was written, and must agree with its inputs:
    risk-neutral paths with today's prices and volatilities, and real-world paths with their views,
    conditions and assets. The exit code is 1 if any test fails.

    \b
    Example:
      ausesg check valuation.parquet --out valuation.html
    """
    from ausesg.basics import files
    from ausesg.generators.scenario_files.reading import open_scenarios
    from ausesg.pipeline.file_check.page.render import render
    from ausesg.pipeline.file_check.run import check_file
    from ausesg.pipeline.file_check.wording import outcome, summary

    scenarios = open_scenarios(file)
    if out is None:
        has_a_name = file.name not in ("", "..")
        scenario_path = scenarios.path if has_a_name else scenarios.path.resolve()
        out = scenario_path.with_name(f"{scenario_path.name}.check.html")
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out: {out} is not the name of a page. Give a file that ends in .html.")
    if out.exists() and any(map(out.samefile, _files_of(scenarios.path))):
        raise InputError(
            f"--out: {out} holds the scenarios that are being checked, and will not be "
            "overwritten. Give the page another name."
        )
    findings = check_file(scenarios)
    print(*summary(findings), sep="\n")
    files.write(out, render(findings))
    print(f"{outcome(findings)}. The evidence is in {out}")
    raise typer.Exit(1 if findings.failed else 0)


def _files_of(scenarios: Path) -> list[Path]:
    """The files that hold the scenarios. Any may be named like a page, or link to one that is."""
    from ausesg.generators.scenario_files.description import beside

    if scenarios.is_dir():
        endings = ".parquet", ".csv", ".json"
        paths = [path for path in scenarios.iterdir() if path.suffix in endings]
    else:
        paths = [scenarios, beside(scenarios)]
    return [path for path in paths if path.exists()]
