"""Gather the fitted models into calibration.json, with its test vectors."""

from ausesg import files, store
from ausesg.calibration.assembly import calibrate, provenance
from ausesg.calibration.document import write_calibration
from ausesg.calibration.vectors import make_vectors
from ausesg.data.alignment import Data
from ausesg.data.checks import Checked
from ausesg.data.ingest import Ingested
from ausesg.models.fits import Fits
from ausesg.models.registry import FAMILIES
from ausesg.settings import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    read, families = store.load(Ingested), [store.load(Fits, f"{name}/fits") for name in FAMILIES]
    about = provenance(settings, read, store.load(Data).windows, families)
    calibration = calibrate(about, families, read.dataset, store.load(Checked).findings, settings)
    files.write_json(store.OUTPUTS / "test_vectors.json", make_vectors(calibration))
    write_calibration(calibration, store.OUTPUTS / "calibration.json")
    print(f"Calibration {calibration.id}")
    for key, model in calibration.models.items():
        print(f"  {model.verdict.status}  {key}  {'; '.join(model.verdict.reasons)}".rstrip())
    for key, reason in about.skipped.items():
        print(f"  skip  {key}  {reason}")


if __name__ == "__main__":
    run(main)
