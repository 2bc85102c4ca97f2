"""Put the fits, the settings that need no fit, and their provenance together."""

from typing import Any

import pandas as pd

from ausesg.basics.errors import listing
from ausesg.basics.version import __version__
from ausesg.generators.calibration.document import Calibration, Input, Provenance, Span, assemble
from ausesg.generators.core.model import FailedModel, Model, judge
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.families.afns import assembly as afns
from ausesg.pipeline.families.equity import assembly as equity
from ausesg.pipeline.families.fits import Fit, Fits
from ausesg.pipeline.settings.params import Settings

# The sections of params.yaml that change no model.
_UNRECORDED = {
    *("format_version", "data", "sample", "checks", "tests"),
    *("simulation", "validation", "backtest"),
}
_DESCRIBED = {"curve", "house", "stock", "roles", "series"}


def provenance(
    settings: Settings, read: Ingested, windows: pd.DataFrame, families: list[Fits]
) -> Provenance:
    dataset, names = read.dataset, read.inputs["series"]
    inputs = read.inputs.assign(series=names.mask(names.isin(dataset.maturities()), "curve"))
    spans = inputs.groupby(["series", "file", "sha256"], sort=False).agg(
        {"column": "first", "first": "min", "last": "max"}
    )
    stand_ins = [
        f"{series.label} stands in for {series.stands_in_for}."
        for series in dataset.series.values()
        if series.stands_in_for
    ]
    return Provenance(
        package_version=__version__,
        dataset=settings.data.dataset,
        title=dataset.title,
        synthetic=dataset.synthetic,
        notes=dataset.notes + stand_ins,
        inputs=[Input(**row) for row in spans.reset_index().to_dict("records")],
        windows={row.window: Span(start=row.start, end=row.end) for row in windows.itertuples()},
        settings=settings.model_dump(mode="json", exclude=_UNRECORDED)
        | {"dataset": _stated(dataset.model_dump(mode="json", include=_DESCRIBED))},
        skipped={key: why for family in families for key, why in family.skipped.items()},
    )


def _stated(content: Any) -> Any:
    """Without the keys that are empty or switched off."""
    if isinstance(content, dict):
        return {key: _stated(value) for key, value in content.items() if value}
    return list(map(_stated, content)) if isinstance(content, list) else content


def _judged(fit: Fit, dataset: Dataset, findings: pd.DataFrame) -> Model:
    """With the doubts about its data. A failed fit loses its matrices."""
    model = fit.model
    if model.verdict.status == "fail":
        return FailedModel(label=model.label, verdict=model.verdict, parameters=model.parameters)
    warnings, used = list(model.verdict.reasons), dataset.behind(fit.series)
    doubts = findings[findings["status"] == "warn"]
    last = doubts["series"][doubts["check"] == f"last {fit.period}"]
    if names := [name for name in last if name in fit.series]:
        warnings.append(f"it starts from an unusually large move in {listing(names)}")
    if "curve" in used and (doubts["check"] == "bond yields").any():
        warnings.append("the curve that it was fitted to disagrees with the bond yields")
    warnings += dataset.warnings(used)
    return model.model_copy(update={"verdict": judge(warnings=warnings)})


def calibrate(
    about: Provenance,
    families: list[Fits],
    dataset: Dataset,
    findings: pd.DataFrame,
    settings: Settings,
) -> Calibration:
    fits = {key: fit for family in families for key, fit in family.fits.items()}
    models = {key: _judged(fit, dataset, findings) for key, fit in fits.items()}
    for family in (afns, equity):
        models |= family.complete(models, about, settings)
    return assemble(about, models)
