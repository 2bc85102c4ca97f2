"""One pass through a file, which feeds every subject, and the findings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, within_memory
from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.core.variables import DISCOUNT, Array
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.pipeline.file_check.comparisons import FEWEST, Topic, judge, verdict
from ausesg.pipeline.file_check.known_prices import known_prices
from ausesg.pipeline.file_check.subjects.black import Black
from ausesg.pipeline.file_check.subjects.copies import Copies
from ausesg.pipeline.file_check.subjects.martingales import Martingales
from ausesg.pipeline.file_check.subjects.over_cash import OverCash
from ausesg.pipeline.file_check.subjects.rules import Rules
from ausesg.pipeline.file_check.subjects.stated_assets import StatedAssets
from ausesg.pipeline.file_check.subjects.subject import Subject
from ausesg.pipeline.file_check.subjects.summaries import Summaries
from ausesg.pipeline.file_check.subjects.swaptions import Swaptions
from ausesg.pipeline.file_check.subjects.unchanged import Unchanged
from ausesg.pipeline.file_check.subjects.values import Identities, Numbers, Starts
from ausesg.pipeline.file_check.subjects.what_if import Conditions, Views
from ausesg.pipeline.file_check.subjects.wild_values import WildValues

WHOLE = "Every path has every date, once"


@dataclass(frozen=True)
class Findings:
    file: ScenarioFile
    tests: pd.DataFrame  # a row for each comparison, with its status
    limit: float  # in standard errors
    untested_values: list[str]  # what could not be tested of the file itself, and why
    untested_inputs: list[str]  # and of its agreement with its inputs
    summaries: Summaries | None  # none of a file whose values cannot be used

    @property
    def failed(self) -> bool:
        return bool((self.tests["status"] == "fail").any())

    @property
    def untested(self) -> list[str]:
        return self.untested_values + self.untested_inputs


@within_memory()
@one_blas_thread()
@np.errstate(all="ignore")  # a damaged file may hold anything, and what overflows then fails
def check_file(file: ScenarioFile) -> Findings:
    unchanged, numbers, summaries = Unchanged(file), Numbers(file), Summaries(file)
    wild_values, copies = WildValues(file), Copies(file)
    rules: list[Rules] = [Starts(file), wild_values, copies]
    if file.about["model"] == "economy":
        rules.append(Identities(file))
    inputs, untested_inputs = _inputs(file)
    fault = _read(file, unchanged, numbers, [*rules, *inputs, summaries])
    independent = file.count // 2 if file.about["antithetic"] else file.count

    tables = [verdict(Topic.VALUES, WHOLE, fault)]
    if not fault:
        tables += _tables([unchanged, numbers])
    if fault or numbers.broken:
        tests, limit = judge(pd.concat(tables, ignore_index=True), independent)
        rest = "Everything else: first the file must be whole, and hold only possible numbers."
        return Findings(file, tests, limit, [*unchanged.untested, rest], [], None)

    table = pd.concat(tables + _tables([*rules, *inputs]), ignore_index=True)
    untested_inputs += _reasons(inputs)
    if table["sampled"].any() and independent < FEWEST:
        untested_inputs.append(
            f"Any mean over paths: that needs {FEWEST} independent paths or more."
        )
    elif table["sampled"].any() and (wild_values.broken or copies.broken):
        table["weak"] |= table["sampled"]
        untested_inputs.append(
            "The means over paths that did not fail: with wild values or copied paths, their "
            "standard errors cannot be trusted."
        )
    tests, limit = judge(table, independent)
    untested_values = _reasons([unchanged, *rules, summaries])
    return Findings(file, tests, limit, untested_values, untested_inputs, summaries)


def _tables(subjects: Iterable[Subject]) -> list[pd.DataFrame]:
    return [table for subject in subjects for table in subject.comparisons()]


def _reasons(subjects: Iterable[Subject]) -> list[str]:
    return [reason for subject in subjects for reason in subject.untested]


def _read(file: ScenarioFile, unchanged: Unchanged, numbers: Numbers, rest: list[Subject]) -> str:
    """Feed the subjects, but the `rest` only while the values are numbers that they can use. Return
    what is wrong with the file's rows, if anything is."""
    try:
        for batch in _batches(file):
            paths = dict(zip(file.variables, batch, strict=True))
            unchanged.add(paths)
            numbers.add(paths)
            if not numbers.broken:
                for subject in rest:
                    subject.add(paths)
    except InputError as error:
        if isinstance(error.__context__, MemoryError):
            raise
        return "the file " + str(error).removeprefix(f"{file.path}: ").rstrip(".")
    return ""


def _inputs(file: ScenarioFile) -> tuple[list[Subject], list[str]]:
    """The subjects that compare the file with its inputs, and what none of them can test."""
    if file.about["measure"] == "real_world":
        given, untested = file.about["inputs"], []
        if not any(given.get(key) for key in ("views", "conditions", "assets")):
            untested.append(
                "Agreement with inputs: the file has no views, conditions or assets to agree with."
            )
        if given.get("market"):
            untested.append("The market: real-world paths only start from it, and reprice nothing.")
        if "deflator" in file.variables:
            untested.append("The deflator: only risk-neutral paths are tested against prices.")
        return [Views(file), Conditions(file), StatedAssets(file)], untested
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
