"""The reviewer's first screen: what passed, what needs attention, and what to use for what."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ausesg import store
from ausesg.data.checks import Checked
from ausesg.report.context import Context
from ausesg.report.items import Table, count, words
from ausesg.report.sections.validation import worst_failures
from ausesg.statistics.results import Diagnostics, UnitRoots
from ausesg.validation.scores import Scores

_QUARTERLY = ("var", "cascade", "anchored")
_RANK = {"pass": 0, "warn": 1}


@dataclass(frozen=True)
class Concern:
    status: str
    text: str
    section: str


def verdicts(context: Context) -> Table:
    rows = []
    for key, model in context.calibration.models.items():
        tally = context.checks.loc[context.checks["model"] == key, "status"].value_counts()
        counts = [tally.get(status, 0) for status in ("pass", "warn", "fail")]
        overall = "fail" if counts[2] else "warn" if counts[1] else "pass" if counts[0] else ""
        rows.append((key, model.verdict.status, overall, *counts))
    table = pd.DataFrame(rows, columns=["model", "fit", "scenarios", "passed", "warned", "failed"])
    return Table(
        "verdicts",
        "What passed",
        "The fit's verdict, and the validation checks of its scenarios",
        f"{(table['fit'] == 'pass').sum()} of {len(table)} fits pass; "
        f"{(table['scenarios'] == 'fail').sum()} models fail at least one scenario check.",
        table,
    )


def purposes(context: Context) -> Table:
    table = pd.DataFrame(_purposes(context), columns=["purpose", "model", "evidence"])
    return Table(
        "purposes",
        "Which model suits which purpose",
        "The best on this run's evidence",
        f"{count(len(table), 'purpose')} can be served, by "
        f"{count(table['model'].nunique(), 'model')}.",
        table,
    )


def _purposes(context: Context) -> Iterator[tuple[str, str, str]]:
    def best(keys: list[str], checks: pd.DataFrame) -> tuple[str, str]:
        """The soundest fit, then the fewest failed checks, then the fewest warnings."""

        def tally(key: str, status: str) -> int:
            return int(((checks["model"] == key) & (checks["status"] == status)).sum())

        fit = {key: _RANK[context.calibration.models[key].verdict.status] for key in keys}
        key = min(keys, key=lambda k: (fit[k], tally(k, "fail"), tally(k, "warn")))
        total = (checks["model"] == key).sum()
        return key, f"fails {tally(key, 'fail')} and warns on {tally(key, 'warn')} of {total}"

    def usable(*prefixes: str) -> list[str]:
        return [key for key in context.usable if key.startswith(prefixes)]

    checks, scores = context.checks, store.load(Scores, "backtest").overall
    if len(scores := scores[scores["model"].isin(usable(*_QUARTERLY))]):
        row = scores.loc[scores["crps_ratio"].idxmin()]
        yield (
            "Forecasting the economy",
            row["model"],
            f"backtest CRPS {row['crps_ratio']:.2f} times the VAR's",
        )
    if keys := usable(*_QUARTERLY):
        key, record = best(keys, checks[checks["check"].str.startswith("share")])
        yield "Projecting for decades", key, f"{record} range checks"
    pricing = checks["check"].str.startswith("martingale")
    if keys := usable("afns.interest_rate."):
        ratios = store.load(Scores, "curve_backtest").overall.set_index("model")["crps_ratio"]
        scored = {k: ratios.get(f"afns_{k.rpartition('.')[2]}") for k in keys}
        key, record = best(
            [min(keys, key=scored.__getitem__)] if len(ratios) else keys, checks[~pricing]
        )
        backtest = f"backtest CRPS {scored[key]:.2f} times a random walk's; " if len(ratios) else ""
        yield "Real-world yield curves", key, f"{backtest}{record} checks"
    if keys := usable("afns.interest_house_stock."):
        key, record = best(keys, checks[pricing])
        house = checks[
            (checks["model"] == key)
            & (checks["series"] == "house_index")
            & (checks["check"] == "volatility of own shocks")
        ].iloc[-1]
        ratio = house["simulated"] / house["historic"]
        caveat = (
            f"; own house risk is {ratio:.0%} of history's over {house['horizon']}"
            if ratio > 0
            else ""
        )
        yield "Pricing guarantees", key, f"{record} martingale checks{caveat}"
    if keys := usable("equity.fitted"):
        key, record = best(keys, checks)
        yield "Australian share tails", key, f"{record} checks"


def concerns(context: Context) -> list[Concern]:
    """The gravest first."""
    found = []
    doubts: dict[tuple[str, str], list[str]] = {}
    for key, model in context.calibration.models.items():
        for why in model.verdict.reasons:
            doubts.setdefault((model.verdict.status, why), []).append(context.label(key))
    for (status, reason), names in doubts.items():
        found.append(Concern(status, f"{words(names)}: {reason}.", "fits"))
    skipped: dict[str, list[str]] = {}
    for key, reason in context.calibration.provenance.skipped.items():
        skipped.setdefault(reason, []).append(key)
    for reason, keys in skipped.items():
        found.append(Concern("warn", f"Skipped {words(keys)}: {reason}.", "data"))
    for key, failures in context.checks.query("status == 'fail'").groupby("model", sort=False):
        text = f"{context.label(key)}: {worst_failures(context, failures)}."
        found.append(Concern("fail", text, "validation"))
    if len(data := store.load(Checked).findings.query("status == 'warn'")):
        most = data["series"].value_counts()
        text = (
            f"{count(len(data), 'data warning')}, most on {context.label(most.index[0])} "
            f"({most.iloc[0]})."
        )
        found.append(Concern("warn", text, "data"))
    if len(roots := store.load(UnitRoots).verdicts.query("tests == 'disagree'")):
        names = list(map(context.label, roots["series"]))
        found.append(
            Concern(
                "warn",
                f"Unit-root tests disagree with the differencing of {words(names)}.",
                "tests",
            )
        )
    tests = store.load(Diagnostics).tests["var"]
    rejected = tests[
        (tests["sample"] == "full") & (tests["p_value"] < context.settings.tests.significance)
    ]
    if len(rejected):
        found.append(
            Concern("warn", f"The VAR's residuals fail {words(rejected['test'])}.", "diagnostics")
        )
    return sorted(found, key=lambda concern: concern.status != "fail")
