"""Put the fits, the settings that need no fit, and their provenance together."""

from typing import Any

import pandas as pd

from ausesg.basics.errors import listing
from ausesg.basics.version import __version__
from ausesg.generators.calibration.document import Calibration, Input, Provenance, Span, assemble
from ausesg.generators.core.model import FailedModel, Model, judge
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.data.sources import borrowing_notes
from ausesg.pipeline.families.afns import assembly as afns
from ausesg.pipeline.families.equity import assembly as equity
from ausesg.pipeline.families.fits import Fit, Fits
from ausesg.pipeline.settings.params import Settings

# These sections of params.yaml change no model.
_UNRECORDED_SETTINGS = {
    "format_version",
    "data",
    "sample",
    "checks",
    "tests",
    "simulation",
    "validation",
    "backtest",
}
_RECORDED_DATASET_KEYS = {"curve", "house", "stock", "roles", "series"}


def calibrate(
    provenance: Provenance,
    families: list[Fits],
    dataset: Dataset,
    findings: pd.DataFrame,
    settings: Settings,
) -> Calibration:
    """Give the calibration that holds every fit, and the models that need none."""
    fits = {key: fit for family in families for key, fit in family.fits.items()}
    models = {key: _stored_model(fit, dataset, findings) for key, fit in fits.items()}
    for family in (afns, equity):
        models |= family.complete(models, provenance, settings)
    return assemble(provenance, models)


def _stored_model(fit: Fit, dataset: Dataset, findings: pd.DataFrame) -> Model:
    """Give a fit's model, with the warnings about its data. A failed fit loses its matrices."""
    model = fit.model
    if model.verdict.status == "fail":
        return FailedModel(label=model.label, verdict=model.verdict, parameters=model.parameters)
    warnings = [*model.verdict.reasons, *_data_warnings(fit, dataset, findings)]
    return model.model_copy(update={"verdict": judge(warnings=warnings)})


def _data_warnings(fit: Fit, dataset: Dataset, findings: pd.DataFrame) -> list[str]:
    warned = findings[findings["status"] == "warn"]
    warnings = []
    ending_in_a_jump = warned["series"][warned["check"] == f"last {fit.period}"]
    if names := [name for name in ending_in_a_jump if name in fit.series]:
        warnings.append(f"it starts from an unusually large move in {listing(names)}")
    series_used = dataset.behind(fit.series)
    if "curve" in series_used and (warned["check"] == "bond yields").any():
        warnings.append("the curve that it was fitted to disagrees with the bond yields")
    return [*warnings, *dataset.warnings(series_used)]


def record_provenance(
    settings: Settings, ingested: Ingested, data: Data, families: list[Fits]
) -> Provenance:
    """Record the data and the settings that a calibration is made from."""
    dataset = ingested.dataset
    stand_ins = [
        f"{series.label} stands in for {series.stands_in_for}."
        for series in dataset.series.values()
        if series.stands_in_for
    ]
    recorded = settings.model_dump(mode="json", exclude=_UNRECORDED_SETTINGS)
    description = dataset.model_dump(mode="json", include=_RECORDED_DATASET_KEYS)
    return Provenance(
        package_version=__version__,
        dataset=settings.data.dataset,
        title=dataset.title,
        synthetic=dataset.synthetic,
        notes=[*dataset.notes, *borrowing_notes(data), *stand_ins],
        inputs=_inputs(ingested),
        windows={
            row.window: Span(start=row.start, end=row.end) for row in data.windows.itertuples()
        },
        settings=recorded | {"dataset": _without_empty_keys(description)},
        skipped={key: reason for family in families for key, reason in family.skipped.items()},
    )


def _inputs(ingested: Ingested) -> list[Input]:
    """Give an input for each series in each file. All the maturities count as one, the curve."""
    names = ingested.inputs["series"]
    is_maturity = names.isin(ingested.dataset.maturities())
    inputs = ingested.inputs.assign(series=names.mask(is_maturity, "curve"))
    spans = inputs.groupby(["series", "file", "sha256"], sort=False).agg(
        {"column": "first", "first": "min", "last": "max"}
    )
    return [Input(**row) for row in spans.reset_index().to_dict("records")]


def _without_empty_keys(content: Any) -> Any:
    """Drop the keys that are empty or switched off, at any depth."""
    if isinstance(content, dict):
        return {key: _without_empty_keys(value) for key, value in content.items() if value}
    if isinstance(content, list):
        return [_without_empty_keys(item) for item in content]
    return content
