"""Gather the fitted models into calibration.json, with its test vectors."""

from ausesg.basics import files
from ausesg.generators.calibration.document import write_calibration
from ausesg.generators.calibration.families import FAMILIES
from ausesg.generators.calibration.vectors import make_vectors
from ausesg.pipeline import store
from ausesg.pipeline.assembly.calibration import calibrate, record_provenance
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.families.fits import Fits
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    vectors_path = store.OUTPUTS / "test_vectors.json"
    vectors_path.unlink(missing_ok=True)  # DVC keeps it between runs
    ingested = store.load(Ingested)
    fits_by_family = [store.load(Fits, f"{family}/fits") for family in FAMILIES]
    origin = record_provenance(settings, ingested, store.load(Data), fits_by_family)
    findings = store.load(Checked).findings

    calibration = calibrate(origin, fits_by_family, ingested.dataset, findings, settings)
    files.write_json(vectors_path, make_vectors(calibration))
    write_calibration(calibration, store.OUTPUTS / "calibration.json")

    print(f"Calibration {calibration.id}")
    for key, model in calibration.models.items():
        print(f"  {model.verdict.status}  {key}  {'; '.join(model.verdict.reasons)}".rstrip())
    for key, reason in origin.skipped.items():
        print(f"  skip  {key}  {reason}")


if __name__ == "__main__":
    run(main)
