"""What changed between two calibrations."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ausesg.generators.calibration.document import Calibration, usable_models
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request, with_maturities

PATHS = 10_000
QUANTILES = (0.05, 0.5, 0.95)


def _side_by_side(old: dict[str, str], new: dict[str, str], what: str) -> pd.DataFrame:
    rows = [(key, old.get(key, "absent"), new.get(key, "absent")) for key in old | new]
    return pd.DataFrame([row for row in rows if row[1] != row[2]], columns=[what, "old", "new"])


def data_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    def describe(calibration: Calibration) -> dict[str, str]:
        about = calibration.provenance
        rows = {f"{name} window": f"{w.start} to {w.end}" for name, w in about.windows.items()}
        for item in about.inputs:
            text = f"{item.file} ({item.sha256[:8]}), {item.column}, {item.first} to {item.last}"
            rows[item.series] = "\n".join(filter(None, [rows.get(item.series), text]))
        for name, series in about.settings.get("dataset", {}).get("series", {}).items():
            if recipes := list(_recipes(series)):
                rows[name] = "\n".join(filter(None, [rows.get(name), *recipes]))
        return rows

    return _side_by_side(describe(old), describe(new), "data")


def _recipes(series: dict[str, Any]) -> Iterator[str]:
    """How a series is made from others. No file stands for it among the inputs."""
    for way in ("difference", "ratio", "total_return"):
        if parts := series.get(way):
            yield f"the {way.replace('_', ' ')} of {' and '.join(parts)}"
    for source in series.get("sources", []):
        if "file" not in source:
            yield f"from {source['series']}"


def library_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    return _side_by_side(old.libraries, new.libraries, "library").replace("absent", "not recorded")


def _leaves(content: Any, *keys: object) -> Iterator[tuple[str, str]]:
    if isinstance(content, list) and content and isinstance(content[0], dict | list):
        content = dict(enumerate(content, 1))
    if isinstance(content, dict):
        for key, value in content.items():
            yield from _leaves(value, *keys, key)
    else:
        yield ".".join(map(str, keys)), str(content)


def setting_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    def flat(calibration: Calibration) -> dict[str, str]:
        about = calibration.provenance
        return {"package version": about.package_version} | dict(_leaves(about.settings))

    return _side_by_side(flat(old), flat(new), "setting")


def verdict_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    def verdicts(calibration: Calibration) -> dict[str, str]:
        models = calibration.models.items()
        return {key: "; ".join([m.verdict.status, *m.verdict.reasons]) for key, m in models}

    return _side_by_side(verdicts(old), verdicts(new), "model")


def parameter_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    """Each parameter that moved, came or went. `moved` is in the old fit's standard errors,
    and `slow` marks those errors that are understated."""

    def table(calibration: Calibration) -> pd.DataFrame:
        rows = [
            (key, name, own.value, own.standard_error or np.nan, own.error_understated)
            for key, model in calibration.models.items()
            for name, own in model.parameters.items()
        ]
        return pd.DataFrame(rows, columns=["model", "parameter", "value", "error", "slow"])

    both = table(old).merge(table(new), "outer", ["model", "parameter"])
    both = both.rename(columns={"value_x": "old", "value_y": "new"}).query("old != new")
    both["moved"] = (both["new"] - both["old"]) / both["error_x"]
    both = both.sort_values("moved", key=np.abs, ascending=False).sort_values(
        "model", kind="stable"
    )
    both["slow"] = both[["slow_x", "slow_y"]].eq(True).any(axis=1)
    return both[["model", "parameter", "old", "new", "moved", "slow"]]


def quantile_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    """After 1 and 10 years from each one's own start, on the same random numbers. An index is
    given as a multiple of its starting value, as its base may have changed."""

    def quantiles(model: Model) -> dict[tuple[str, str, int], np.typing.NDArray[np.float64]]:
        request = with_maturities(Request(model, Plan(10, "quarter"), PATHS, 1), [0.25, 10])
        process, _, paths = simulate(request)
        return {
            (v.name, v.unit, years): np.quantile(values[:, 4 * years - 1], QUANTILES)
            / (process.start[v.name] if v.unit == "index" else 1)
            for v, values in zip(process.variables, paths, strict=True)
            for years in (1, 10)
        }

    rows, later = [], usable_models(new)
    for key, model in usable_models(old).items():
        if key in later:
            before, after = quantiles(model), quantiles(later[key])
            rows += [(key, *at, *before[at], *after[at]) for at in before if at in after]
    sides = [f"{side} {q:.0%}" for side in ("old", "new") for q in QUANTILES]
    return pd.DataFrame(rows, columns=["model", "variable", "unit", "years", *sides])
