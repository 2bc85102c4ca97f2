"""The findings as one page, in the look of a calibration's report."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ausesg.basics.version import __version__
from ausesg.pipeline.file_check import wording
from ausesg.pipeline.file_check.comparisons import FALSE_ALARMS
from ausesg.pipeline.file_check.page import inputs, outlook, repricing, volatilities
from ausesg.pipeline.file_check.run import Findings
from ausesg.pipeline.report.items import Table
from ausesg.pipeline.report.layout import fill_template
from ausesg.pipeline.report.style import house_style

SECTIONS = {
    "Curve": repricing.curve,
    "Martingales": repricing.martingales,
    "Volatilities": volatilities.items,
    "Targets": outlook.targets,
    "Returns": outlook.returns,
    "Fans": outlook.fans,
    "Changes": inputs.changes,
    "Values": inputs.values,
    "Inputs": inputs.items,
}


def render(findings: Findings) -> str:
    with house_style(), np.errstate(all="ignore"):
        sections = {title: list(items(findings)) for title, items in SECTIONS.items()}
    outcome = wording.outcome(findings)
    return fill_template(
        Path(__file__).with_name("page.html"),
        {"tally": "Tests"},
        name=findings.file.path.absolute().name,
        about=findings.file.about,
        outcome=outcome,
        status={wording.FAILED: "fail", wording.PASSED: "pass"}.get(outcome, "warn"),
        size=wording.size(findings),
        version=__version__,
        synthetic=findings.file.about["synthetic"],
        overview=list(_overview(findings)),
        concerns=list(wording.concerns(findings)),
        remarks={"What could not be tested": findings.untested},
        sections={title: items for title, items in sections.items() if items},
    )


def _overview(findings: Findings) -> Iterator[Table]:
    units = "Made on the values in the file"
    sentence = "A file can be unchanged and still miss its inputs, or changed and still meet them."
    yield Table("answers", "Tests", units, sentence, pd.DataFrame(wording.answers(findings)))
    if not (verdicts := wording.agreement(findings)):
        return
    sentence = ""
    if (findings.tests["sampled"] & findings.tests["excess"].notna()).any():
        sentence = (
            f"A mean fails beyond {findings.limit:.1f} standard errors, so that under "
            f"{FALSE_ALARMS:.0%} of sound files fail any test by chance."
        )
    yield Table(
        "agreement", "Agreement with its inputs", "By topic", sentence, pd.DataFrame(verdicts)
    )
