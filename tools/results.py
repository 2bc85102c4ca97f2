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


def run(dataset, files):
    folder = ROOT / "build/results" / dataset
    if folder.exists():
        setup.init(folder, None, None)
    else:
        setup.init(folder, "open" if dataset == "us" else dataset, files)
    if dataset == "us":
        shutil.copyfile(files / "us.yaml", folder / "raw_data/us.yaml")
        params = folder / "params.yaml"
        params.write_text(params.read_text().replace("dataset: open", "dataset: us"))
    subprocess.run([sys.executable, "-m", "dvc", "repro"], cwd=folder, check=True)
    with contextlib.chdir(folder):
        return store.load(Backtests).targets, store.load(Validated)


def by_model(header, columns):
    """`columns` holds, by dataset, each model's cell."""
    keys = [key for key in MODELS if any(key in own for own in columns.values())]
    rows = [[MODELS[key], *(own.get(key, "") for own in columns.values())] for key in keys]
    return table([header, *columns], rows)


def score(row):
    return f"{row.crps_ratio:.3f}; {row.coverage_90:.0%}"


def scores(header, backtests, target):
    known = {name: own[target].overall for name, own in backtests.items() if target in own}
    return by_model(
        header, {n: {r.model: score(r) for r in t.itertuples()} for n, t in known.items()}
    )


def in_detail(backtests):
    columns = {}
    for name, own in backtests.items():
        (whole,) = own["series"].overall.query("model == 'economy'").itertuples()
        horizons = own["series"].by_horizon.query("model == 'economy'").set_index("horizon")
        interval = f"{whole.crps_ratio_low:.2f} to {whole.crps_ratio_high:.2f}"
        columns[name] = {
            "90% interval of its ratio": interval,
            **{f"At quarter {row.Index}": score(row) for row in horizons.itertuples()},
            "Outcomes outside the 99% band at one year": f"{horizons['outside_99'][4]:.1%}",
        }
    rows = [[row, *(own[row] for own in columns.values())] for row in columns["`open`"]]
    return table(["The economy model", *columns], rows)


def about(row):
    return f"`{row['series'].replace(' with ', '` with `')}`", f"{row['check']} ({row['horizon']})"


def bands(checks, topics):
    own = checks[checks["topic"].isin(topics) & (checks["horizon"] != "year 100")]
    rows = [
        (
            *about(row),
            check_cell(row, "figure"),
            f"{check_cell(row, 'fail_below')} to {check_cell(row, 'fail_above')}",
        )
        for row in own.to_dict("records")
    ]
    return table(["Series", "Figure", "`latest`", "Band"], rows)


def warnings(checks):
    rows = []
    for row in checks.query("status == 'warn'").to_dict("records"):
        ours = check_cell(row, "figure" if np.isnan(row["simulated"]) else "simulated")
        rows.append((*about(row), ours, check_cell(row, "historic")))
    return table(["Series", "Figure", "`latest`", "History"], rows)


def headline(backtests, validated):
    (own,) = backtests["series"].overall.query("model == 'economy'").itertuples()
    passed, warned, failed = validated.tally("economy").values()
    return (
        f"In a backtest on the public data, the economy model's CRPS is {own.crps_ratio:.2f} times "
        f"the published VAR's, and its 90%\nintervals hold {own.coverage_90:.0%} of outcomes. "
        f"Those data guided its design. Of `latest`'s checks, {passed} pass, {warned} warn and "
        f"{failed} fail.\n"
    )


if __name__ == "__main__":
    runs = {name: run(own, Path(sys.argv[1], files)) for name, (own, files) in DATASETS.items()}
    backtests = {name: own for name, (own, _) in runs.items()}
    tallies = {
        name: {key: ", ".join(map(str, own.tally(key).values())) for key in own.offers}
        for name, (_, own) in runs.items()
    }
    checks = runs["`open`"][1].checks.query("model == 'economy'")
    parts = {
        "series": scores("CRPS over the VAR's; coverage of 90% intervals", backtests, "series"),
        "detail": in_detail(backtests),
        "yields": scores("Yields: CRPS over a random walk's; coverage", backtests, "yields"),
        "tallies": by_model("Checks that pass, warn and fail", tallies),
        "links": bands(checks, ["links"]),
        "responses": bands(checks, ["responses"]),
        "long run": bands(checks, ["long run", "credit"]),
        "warnings": warnings(checks),
    }
    results, readme = ROOT / "docs/results.md", ROOT / "README.md"
    results.write_text(filled(results, parts))
    readme.write_text(filled(readme, {"headline": headline(*runs["`open`"])}))
