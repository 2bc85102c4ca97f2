"""The equity models against the Academy's published moments and its standard."""

from collections.abc import Iterator

import numpy as np

from ausesg.generators.equity.model import EquityModel
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.equity.academy import moment_tests, wealth_ratios
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.statistics.significance import tabulate
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit


def checks(model: EquityModel, data: Data, settings: Validation) -> Iterator[Evidence]:
    """The published figures are American, so they bear on none of the report's purposes."""
    yield Exhibit("wealth_ratios", wealth_ratios(model, settings.paths, settings.seed))
    if tests := moment_tests(model, settings.paths, settings.seed):
        yield Exhibit("academy_moments", tabulate(tests))
    for test in tests:
        z = np.inf if np.isnan(test.statistic) else abs(test.statistic)
        judged = z, settings.standard_errors, test.estimate, test.expected
        yield Check("published moments", test.test, test.subject, "1 month", (), *judged)
