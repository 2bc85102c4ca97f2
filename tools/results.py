"""Run the pipeline on each real dataset, and write its scores into the manual.

python tools/results.py DATA, where DATA holds current/, paper/ and abroad/. The workspaces stay
in build/results, so a second run repeats only what has changed.
"""

import contextlib
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from ausesg.pipeline import store
from ausesg.pipeline.report.context import check_cell
from ausesg.pipeline.validation.check import Validated
from ausesg.pipeline.validation.scores import Backtests
from ausesg.pipeline.workspace import setup
from figures import ROOT, filled, table

# By the heading of its column, each dataset and its folder in DATA.
DATASETS = {"`open`": ("open", "current"), "`paper`": ("paper", "paper"), "US": ("us", "abroad")}
MODELS = {
    "economy": "Economy model",
    "economy_priors": "Its priors alone, with the states filtered",
    "anchored": "Anchored model",
    "cascade": "Cascade",
    "var": "VAR",
    "ar1": "An AR(1) of each series",
    "afns.interest_rate.independent": "AFNS, three independent factors",
    "afns.interest_rate.correlated": "AFNS, three correlated factors",
    "afns.interest_house_stock.independent": "AFNS, five independent factors",
    "afns.interest_house_stock.correlated": "AFNS, five correlated factors",
    "equity.fitted": "Equity model, fitted",
    "equity.academy": "Equity model, the Academy's",
    "random_walk": "Random walk",
}


def main(data):
    backtests, validations = {}, {}
    for heading, (dataset, folder) in DATASETS.items():
        backtests[heading], validations[heading] = run(dataset, data / folder)
    checks = validations["`open`"].checks.query("model == 'economy'")
    parts = {
        "series": scores("CRPS over the VAR's; coverage of 90% intervals", backtests, "series"),
        "detail": in_detail(backtests),
        "yields": scores("Yields: CRPS over a random walk's; coverage", backtests, "yields"),
        "tallies": tallies(validations),
        "links": bands(checks, ["links"]),
        "moves": bands(checks, ["moves"]),
        "responses": bands(checks, ["responses"]),
        "long run": bands(checks, ["long run", "credit"]),
        "warnings": warnings(checks),
    }
    results = ROOT / "docs/results.md"
    results.write_text(filled(results, parts))
    readme = ROOT / "README.md"
    summary = headline(backtests["`open`"], validations["`open`"])
    readme.write_text(filled(readme, {"headline": summary}))


def run(dataset, data_dir):
    """Run the pipeline on a dataset, and give its backtest scores by target, and its validation."""
    folder = ROOT / "build/results" / dataset
    if folder.exists():
        setup.init(folder, dataset=None, data_dir=None)
    else:
        setup.init(folder, "open" if dataset == "us" else dataset, data_dir)
    if dataset == "us":
        shutil.copyfile(data_dir / "us.yaml", folder / "raw_data/us.yaml")
        params = folder / "params.yaml"
        params.write_text(params.read_text().replace("dataset: open", "dataset: us"))
    subprocess.run([sys.executable, "-m", "dvc", "repro"], cwd=folder, check=True)
    with contextlib.chdir(folder):
        return store.load(Backtests).targets, store.load(Validated)


def by_model(title, columns):
    """A table with a row for each model. `columns` holds, by dataset, each model's cell."""
    rows = []
    for model, label in MODELS.items():
        if any(model in cells for cells in columns.values()):
            rows.append([label, *(cells.get(model, "") for cells in columns.values())])
    return table([title, *columns], rows)


def score_cell(row):
    return f"{row.crps_ratio:.3f}; {row.coverage_90:.0%}"


def scores(title, backtests, target):
    """Every model's overall scores, on each dataset that has this target."""
    columns = {}
    for heading, targets in backtests.items():
        if target in targets:
            rows = targets[target].overall.itertuples()
            columns[heading] = {row.model: score_cell(row) for row in rows}
    return by_model(title, columns)


def tallies(validations):
    columns = {}
    for heading, validated in validations.items():
        columns[heading] = {
            model: ", ".join(map(str, validated.tally(model).values()))
            for model in validated.offers
        }
    return by_model("Checks that pass, warn and fail", columns)


def in_detail(backtests):
    """The economy model's scores by horizon, on each dataset."""
    columns = {}
    for heading, targets in backtests.items():
        (overall,) = targets["series"].overall.query("model == 'economy'").itertuples()
        horizons = targets["series"].by_horizon.query("model == 'economy'").set_index("horizon")
        interval = f"{overall.crps_ratio_low:.2f} to {overall.crps_ratio_high:.2f}"
        columns[heading] = {
            "90% interval of its ratio": interval,
            **{f"At quarter {row.Index}": score_cell(row) for row in horizons.itertuples()},
            "Outcomes outside the 99% band at one year": f"{horizons['outside_99'][4]:.1%}",
        }
    rows = [[label, *(cells[label] for cells in columns.values())] for label in columns["`open`"]]
    return table(["The economy model", *columns], rows)


def naming_cells(check):
    """The two cells that say which series and which figure a check is of."""
    series = check["series"].replace(" with ", "` with `")
    return f"`{series}`", f"{check['check']} ({check['horizon']})"


def bands(checks, topics):
    """Each figure of these topics, beside its band."""
    shown = checks[checks["topic"].isin(topics) & (checks["horizon"] != "year 100")]
    rows = []
    for check in shown.to_dict("records"):
        band = f"{check_cell(check, 'fail_below')} to {check_cell(check, 'fail_above')}"
        rows.append((*naming_cells(check), check_cell(check, "figure"), band))
    return table(["Series", "Figure", "`latest`", "Band"], rows)


def warnings(checks):
    """Each figure that warns, beside history's."""
    rows = []
    for check in checks.query("status == 'warn'").to_dict("records"):
        simulated = check_cell(check, "figure" if np.isnan(check["simulated"]) else "simulated")
        rows.append((*naming_cells(check), simulated, check_cell(check, "historic")))
    return table(["Series", "Figure", "`latest`", "History"], rows)


def headline(targets, validated):
    """The README's sentences on the economy model."""
    (overall,) = targets["series"].overall.query("model == 'economy'").itertuples()
    passed, warned, failed = validated.tally("economy").values()
    return (
        f"In a backtest on the public data, the economy model's CRPS is {overall.crps_ratio:.2f} "
        f"times the published VAR's, and its 90%\nintervals hold {overall.coverage_90:.0%} of "
        f"outcomes. Those data guided its design. Of `latest`'s checks, {passed} pass, {warned} "
        f"warn and {failed} fail.\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
