"""Refit both shipped calibrations: python tools/ship.py PAPER_FILES OPEN_FILES"""

import subprocess
import sys
import tempfile
from pathlib import Path

from ausesg.basics import files
from ausesg.generators.calibration.document import (
    SHIPPED,
    assemble,
    load_calibration,
    write_calibration,
)
from ausesg.generators.calibration.vectors import make_vectors
from ausesg.generators.core.model import judge
from ausesg.pipeline.workspace import setup as workspace


def fit(dataset, data):
    with tempfile.TemporaryDirectory() as folder:
        workspace.init(Path(folder), dataset, Path(data))
        subprocess.run(
            [sys.executable, "-m", "dvc", "repro", "calibration"], cwd=folder, check=True
        )
        return load_calibration(Path(folder, "outputs/calibration.json"))


def steady(key, fresh, shipped):
    """A refit ends a rounding error away, which would change every seed's paths. So a model that
    `paper` has shipped keeps its numbers, and takes only its warnings and marks from the refit."""
    parameters = {}
    for name, new in fresh.parameters.items():
        old = shipped.parameters[name]
        if abs(new.value - old.value) > 0.5 * (old.standard_error or 0.01):
            sys.exit(
                f"{key}: {name} moved from {old.value:g} to {new.value:g}. If that corrects a "
                f"wrong result, name {key} as a further argument to replace the model."
            )
        parameters[name] = old.model_copy(update={"error_understated": new.error_understated})
    return shipped.model_copy(update={"verdict": fresh.verdict, "parameters": parameters})


def superseded(shipped, fresh):
    """The economy model of `paper` is that of release 1.1.0, so it too keeps its paths."""
    warning = (
        "it is the model of release 1.1.0, kept so that its paths stay the same. Its series do not "
        "fall together in a recession; use the calibration latest"
    )
    return shipped.model_copy(update={"verdict": judge(warnings=[warning, *fresh.verdict.reasons])})


def ship(name, calibration):
    write_calibration(calibration, SHIPPED[name])
    files.write_json(SHIPPED[name].with_name("test_vectors.json"), make_vectors(calibration))


if __name__ == "__main__":
    paper_files, open_files, *replaced = sys.argv[1:]
    paper, released = fit("paper", paper_files), load_calibration("paper")
    shipped = released.models
    kept = {
        key: steady(key, model, shipped[key])
        for key, model in paper.models.items()
        if key in shipped and key not in ("economy", *replaced)
    }
    latest = fit("open", open_files)
    about = paper.provenance
    if "economy" not in replaced:
        kept["economy"] = superseded(shipped["economy"], paper.models["economy"])
        settings = about.settings | {"economy": released.provenance.settings["economy"]}
        about = about.model_copy(update={"settings": settings})
    ship("paper", assemble(about, paper.models | kept))
    ship("latest", latest)
