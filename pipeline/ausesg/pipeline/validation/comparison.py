"""What changed between two calibrations, as tables for `ausesg diff`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ausesg.generators.calibration.document import Calibration, usable_models
from ausesg.generators.core.model import Model, Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request, with_maturities

COMPARED_PATHS = 10_000
COMPARED_QUANTILES = (0.05, 0.5, 0.95)


def library_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    return _differences(old.libraries, new.libraries, "library").replace("absent", "not recorded")


def data_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    return _differences(_describe_data(old), _describe_data(new), "data")


def setting_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    return _differences(_describe_settings(old), _describe_settings(new), "setting")


def verdict_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    return _differences(_describe_verdicts(old), _describe_verdicts(new), "model")


def parameter_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    """List each parameter that moved, came or went: by model, and the largest move first.

    `moved` is in the old fit's standard errors, and `slow` marks the errors that are understated.
    """
    both = _parameters(old).merge(
        _parameters(new), how="outer", on=["model", "parameter"], suffixes=("_old", "_new")
    )
    changed = both.rename(columns={"value_old": "old", "value_new": "new"}).query("old != new")
    changed["moved"] = (changed["new"] - changed["old"]) / changed["error_old"]
    changed["slow"] = changed[["slow_old", "slow_new"]].eq(True).any(axis=1)
    changed = changed.sort_values("moved", key=np.abs, ascending=False)
    changed = changed.sort_values("model", kind="stable")
    return changed[["model", "parameter", "old", "new", "moved", "slow"]]


def quantile_changes(old: Calibration, new: Calibration) -> pd.DataFrame:
    """Set each variable's old and new quantiles side by side, for the models that both can run."""
    new_models = usable_models(new)
    rows = []
    for key, old_model in usable_models(old).items():
        if key not in new_models:
            continue
        before = _quantiles(old_model)
        after = _quantiles(new_models[key])
        rows += [(key, *case, *before[case], *after[case]) for case in before if case in after]
    headings = [f"{side} {level:.0%}" for side in ("old", "new") for level in COMPARED_QUANTILES]
    return pd.DataFrame(rows, columns=["model", "variable", "unit", "years", *headings])


def _differences(old: dict[str, str], new: dict[str, str], heading: str) -> pd.DataFrame:
    """Give a row for each key whose description differs."""
    rows = []
    for key in old | new:
        before = old.get(key, "absent")
        after = new.get(key, "absent")
        if before != after:
            rows.append((key, before, after))
    return pd.DataFrame(rows, columns=[heading, "old", "new"])


def _describe_data(calibration: Calibration) -> dict[str, str]:
    """Describe each window by its dates, and each series by its files and how it is derived."""
    provenance = calibration.provenance
    lines = {
        f"{name} window": [f"{window.start} to {window.end}"]
        for name, window in provenance.windows.items()
    }
    for source in provenance.inputs:
        lines.setdefault(source.series, []).append(
            f"{source.file} ({source.sha256[:8]}), {source.column}, {source.first} to {source.last}"
        )
    for name, series in provenance.settings.get("dataset", {}).get("series", {}).items():
        for derivation in _derivations(series):
            lines.setdefault(name, []).append(derivation)
    return {name: "\n".join(description) for name, description in lines.items()}


def _derivations(series: dict[str, Any]) -> Iterator[str]:
    """Say how a series is made from others, as no file stands for it among the inputs."""
    for operation in ("difference", "ratio", "total_return"):
        if parts := series.get(operation):
            yield f"the {operation.replace('_', ' ')} of {' and '.join(parts)}"
    for source in series.get("sources", []):
        if "file" not in source:
            yield f"from {source['series']}"


def _describe_settings(calibration: Calibration) -> dict[str, str]:
    provenance = calibration.provenance
    return {"package version": provenance.package_version} | dict(_flatten(provenance.settings))


def _flatten(content: Any, *keys: object) -> Iterator[tuple[str, str]]:
    """Give each setting's dotted name and its value. A list of plain values is one setting."""
    if isinstance(content, list) and content and isinstance(content[0], dict | list):
        content = dict(enumerate(content, 1))
    if isinstance(content, dict):
        for key, value in content.items():
            yield from _flatten(value, *keys, key)
    else:
        yield ".".join(map(str, keys)), str(content)


def _describe_verdicts(calibration: Calibration) -> dict[str, str]:
    return {
        key: "; ".join([model.verdict.status, *model.verdict.reasons])
        for key, model in calibration.models.items()
    }


def _parameters(calibration: Calibration) -> pd.DataFrame:
    rows = [
        (key, name, estimate.value, estimate.standard_error or np.nan, estimate.error_understated)
        for key, model in calibration.models.items()
        for name, estimate in model.parameters.items()
    ]
    return pd.DataFrame(rows, columns=["model", "parameter", "value", "error", "slow"])


def _quantiles(model: Model) -> dict[tuple[str, str, int], Array]:
    """Give the quantiles after 1 and 10 years, by (variable, unit, years), always on one seed.

    An index is given as a multiple of its starting value, as its base may have changed.
    """
    request = Request(model, Plan(10, "quarter"), COMPARED_PATHS, seed=1)
    process, _, paths = simulate(with_maturities(request, [0.25, 10]))
    quantiles: dict[tuple[str, str, int], Array] = {}
    for variable, values in zip(process.variables, paths, strict=True):
        base = process.start[variable.name] if variable.unit == "index" else 1
        for years in (1, 10):
            levels = np.quantile(values[:, 4 * years - 1], COMPARED_QUANTILES)
            quantiles[variable.name, variable.unit, years] = levels / base
    return quantiles
