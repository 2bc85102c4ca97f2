"""One pass through a file, which feeds every subject, and the findings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, within_memory
from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.pipeline.file_check.comparisons import FEWEST, judge
from ausesg.pipeline.file_check.known_prices import known_prices
from ausesg.pipeline.file_check.subjects.black import Black
from ausesg.pipeline.file_check.subjects.martingales import Martingales
from ausesg.pipeline.file_check.subjects.over_cash import OverCash
from ausesg.pipeline.file_check.subjects.stated_assets import StatedAssets
from ausesg.pipeline.file_check.subjects.subject import Subject
from ausesg.pipeline.file_check.subjects.summaries import Summaries
from ausesg.pipeline.file_check.subjects.swaptions import Swaptions
from ausesg.pipeline.file_check.subjects.values import WHOLE, Values, verdict
from ausesg.pipeline.file_check.subjects.what_if import Conditions, Views


@dataclass(frozen=True)
class Findings:
    file: ScenarioFile
    tests: pd.DataFrame  # a row for each comparison, with its status
    limit: float  # in standard errors
    untested: list[str]
    summaries: Summaries | None  # none of a file whose values cannot be used

    @property
    def failed(self) -> bool:
        return bool((self.tests["status"] == "fail").any())


@within_memory()
@one_blas_thread()
@np.errstate(all="ignore")  # a damaged file may hold anything, and what overflows then fails
def check_file(file: ScenarioFile) -> Findings:
    values, summaries, independent = Values(file), Summaries(file), file.count
    independent //= 2 if file.about["antithetic"] else 1
    subjects, untested = _subjects(file)
    subjects.append(summaries)
    fault = ""
    try:
        for batch in _batches(file):
            values.add(paths := dict(zip(file.variables, batch, strict=True)))
            for subject in subjects if values.usable else ():
                subject.add(paths)
    except InputError as error:
        if isinstance(error.__context__, MemoryError):
            raise
        fault = str(error).removeprefix(f"{file.path}: ").rstrip(".")

    tables = [verdict(WHOLE, fault and f"the file {fault}"), *values.comparisons()]
    if usable := values.usable and not fault:
        tables += [table for subject in subjects for table in subject.comparisons()]
        untested += [reason for subject in subjects for reason in subject.untested]
        if independent < FEWEST:
            untested.append(f"Any mean over paths: that needs {FEWEST} independent paths or more.")
    else:
        untested = ["Everything else: first the file must be whole, and hold only numbers."]
    tests, limit = judge(pd.concat(tables, ignore_index=True), independent)
    return Findings(file, tests, limit, untested, summaries if usable else None)


def _subjects(file: ScenarioFile) -> tuple[list[Subject], list[str]]:
    """Those that apply, and what none of them can test."""
    if file.about["measure"] == "real_world":
        deflated = ["The deflator: only risk-neutral paths are tested against prices."]
        subjects = [Views(file), Conditions(file), StatedAssets(file)]
        return subjects, deflated * ("deflator" in file.variables)
    if DISCOUNT.name not in file.variables:
        return [], [
            f"Martingales, the starting curve and volatilities: the file lacks {DISCOUNT.name}. "
            "Keep it among the --variables."
        ]
    prices, missing = known_prices(file)
    priced = (kind(file, prices) for kind in (Martingales, Black, Swaptions, OverCash))
    return [*priced, StatedAssets(file)], missing


def _batches(file: ScenarioFile) -> Iterator[Array]:
    """Values (variable, path, date). A part block is too small alone, and joins the one before."""
    blocks, left = file.blocks(), file.count
    for _, values in blocks:
        left -= values.shape[1]
        yield (
            np.concatenate([values, *(own for _, own in blocks)], axis=1)
            if left < BLOCK
            else values
        )
