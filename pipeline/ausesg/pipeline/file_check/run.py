"""The check itself: one pass through a file, which feeds every subject, and the findings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.basics.errors import InputError, within_memory
from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.core.variables import DISCOUNT
from ausesg.generators.scenario_files.reading import ScenarioFile
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.pipeline.file_check.comparisons import (
    FEWEST_PATHS_FOR_A_MEAN,
    Topic,
    judge,
    pass_or_fail,
)
from ausesg.pipeline.file_check.subjects.martingales import Martingales, todays_prices
from ausesg.pipeline.file_check.subjects.options import BlackVolatilities
from ausesg.pipeline.file_check.subjects.possible_values import (
    Identities,
    Rules,
    StartingValues,
    UsableNumbers,
)
from ausesg.pipeline.file_check.subjects.stated_figures import ReturnsOverCash, StatedAssets
from ausesg.pipeline.file_check.subjects.subject import Batch, Subject
from ausesg.pipeline.file_check.subjects.summaries import Summaries
from ausesg.pipeline.file_check.subjects.swaptions import Swaptions
from ausesg.pipeline.file_check.subjects.unchanged import Unchanged
from ausesg.pipeline.file_check.subjects.views_and_conditions import Conditions, Views
from ausesg.pipeline.file_check.subjects.wild_values import CopiedPaths, WildValues

WHOLE_FILE_RULE = "Every path has every date, once"


@dataclass(frozen=True)
class Findings:
    file: ScenarioFile
    tests: pd.DataFrame  # a row for each comparison, with its status
    limit: float  # in standard errors
    untested_values: list[str]  # what could not be tested of the file itself, and why
    untested_inputs: list[str]  # and of its agreement with its inputs
    summaries: Summaries | None  # None if the file's values cannot be used

    @property
    def failed(self) -> bool:
        return bool((self.tests["status"] == "fail").any())

    @property
    def untested(self) -> list[str]:
        return self.untested_values + self.untested_inputs

    def tests_of(self, topic: Topic) -> pd.DataFrame:
        return self.tests[self.tests["topic"] == topic]


@within_memory()
@one_blas_thread()
@np.errstate(all="ignore")  # a damaged file may hold anything, and what overflows then fails
def check_file(file: ScenarioFile) -> Findings:
    """Test that the file is unchanged, that its values are possible, and that it agrees with its
    inputs."""
    unchanged = Unchanged(file)
    numbers = UsableNumbers(file)
    summaries = Summaries(file)
    wild_values = WildValues(file)
    copied_paths = CopiedPaths(file)
    rules: list[Rules] = [StartingValues(file), wild_values, copied_paths]
    if file.description.model == "economy":
        rules.append(Identities(file))
    if file.description.measure == "real_world":
        agreements, untested_inputs = _real_world_subjects(file)
    else:
        agreements, untested_inputs = _risk_neutral_subjects(file)

    fault_in_rows = _feed(file, unchanged, numbers, others=[*rules, *agreements, summaries])

    independent_paths = file.count // 2 if file.description.antithetic else file.count
    tables = [pass_or_fail(Topic.VALUES, WHOLE_FILE_RULE, fault_in_rows)]
    if not fault_in_rows:
        tables += _comparisons([unchanged, numbers])
    if fault_in_rows or numbers.broken:
        tests, limit = judge(pd.concat(tables, ignore_index=True), independent_paths)
        untested_values = [
            *unchanged.untested,
            "Everything else: first the file must be whole, and hold only possible numbers.",
        ]
        return Findings(file, tests, limit, untested_values, untested_inputs=[], summaries=None)

    tables += _comparisons([*rules, *agreements])
    table = pd.concat(tables, ignore_index=True)
    untested_values = _untested([unchanged, *rules, summaries])
    untested_inputs += _untested(agreements)
    has_means = table["sampled"].any()
    if has_means and independent_paths < FEWEST_PATHS_FOR_A_MEAN:
        untested_inputs.append(
            f"Any mean over paths: that needs {FEWEST_PATHS_FOR_A_MEAN} independent paths or more."
        )
    elif has_means and (wild_values.broken or copied_paths.broken):
        table["weak"] |= table["sampled"]
        untested_inputs.append(
            "The means over paths that did not fail: with wild values or copied paths, their "
            "standard errors cannot be trusted."
        )
    tests, limit = judge(table, independent_paths)
    return Findings(file, tests, limit, untested_values, untested_inputs, summaries)


def _real_world_subjects(file: ScenarioFile) -> tuple[list[Subject], list[str]]:
    """The subjects that compare the paths with their inputs, and what none of them can test."""
    description = file.description
    untested = []
    if not (description.views or description.conditions or description.assets):
        untested.append(
            "Agreement with inputs: the file has no views, conditions or assets to agree with."
        )
    if description.market:
        untested.append("The market: real-world paths only start from it, and reprice nothing.")
    if "deflator" in file.variables:
        untested.append("The deflator: only risk-neutral paths are tested against prices.")
    return [Views(file), Conditions(file), StatedAssets(file)], untested


def _risk_neutral_subjects(file: ScenarioFile) -> tuple[list[Subject], list[str]]:
    """The subjects that compare the paths with today's prices, and what none of them can test."""
    if DISCOUNT.name not in file.variables:
        return [], [
            f"Martingales, the starting curve and volatilities: the file lacks {DISCOUNT.name}. "
            "Keep it among the --variables."
        ]
    prices, untested = todays_prices(file)
    subjects = [
        Martingales(file, prices),
        BlackVolatilities(file, prices),
        Swaptions(file, prices),
        ReturnsOverCash(file, prices),
        StatedAssets(file),
    ]
    return subjects, untested


def _feed(
    file: ScenarioFile, unchanged: Unchanged, numbers: UsableNumbers, others: list[Subject]
) -> str:
    """Give each batch to the subjects, and return what is wrong with the file's rows, if anything.

    The `others` are fed only while the values are numbers that they can use.
    """
    try:
        for paths in _batches(file):
            unchanged.add(paths)
            numbers.add(paths)
            if not numbers.broken:
                for subject in others:
                    subject.add(paths)
    except InputError as error:
        if isinstance(error.__context__, MemoryError):
            raise
        return "the file " + str(error).removeprefix(f"{file.path}: ").rstrip(".")
    return ""


def _batches(file: ScenarioFile) -> Iterator[Batch]:
    """The file's blocks of paths. A short last one is too small alone, so joins the one before."""
    blocks = (values for _, values in file.blocks())  # each is (variable, path, date)
    paths_left = file.count
    for values in blocks:
        paths_left -= values.shape[1]
        if paths_left < BLOCK:
            values = np.concatenate([values, *blocks], axis=1)
        yield dict(zip(file.variables, values, strict=True))


def _comparisons(subjects: Iterable[Subject]) -> list[pd.DataFrame]:
    return [table for subject in subjects for table in subject.comparisons()]


def _untested(subjects: Iterable[Subject]) -> list[str]:
    return [reason for subject in subjects for reason in subject.untested]
