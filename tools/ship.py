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


def main(paper_files, open_files, *replaced):
    """`replaced` names the models of `paper` that are to take their refit's numbers."""
    refit = fit("paper", paper_files)
    shipped = load_calibration("paper")
    kept = {
        key: with_shipped_numbers(key, model, shipped.models[key])
        for key, model in refit.models.items()
        if key in shipped.models and key not in ("economy", *replaced)
    }
    latest = fit("open", open_files)
    provenance = refit.provenance
    if "economy" not in replaced:
        kept["economy"] = marked_superseded(shipped.models["economy"], refit.models["economy"])
        settings = provenance.settings | {"economy": shipped.provenance.settings["economy"]}
        provenance = provenance.model_copy(update={"settings": settings})
    ship("paper", assemble(provenance, refit.models | kept))
    ship("latest", latest)


def fit(dataset, data_dir):
    """The calibration of a new workspace on these files."""
    with tempfile.TemporaryDirectory() as folder:
        workspace.init(Path(folder), dataset, Path(data_dir))
        subprocess.run(
            [sys.executable, "-m", "dvc", "repro", "calibration"], cwd=folder, check=True
        )
        return load_calibration(Path(folder, "outputs/calibration.json"))


def with_shipped_numbers(key, refit, shipped):
    """The shipped model, with only the warnings and marks of its refit.

    A refit ends a rounding error away, which would change every seed's paths.
    """
    parameters = {}
    for name, new in refit.parameters.items():
        old = shipped.parameters[name]
        if abs(new.value - old.value) > 0.5 * (old.standard_error or 0.01):
            sys.exit(
                f"{key}: {name} moved from {old.value:g} to {new.value:g}. If that corrects a "
                f"wrong result, name {key} as a further argument to replace the model."
            )
        parameters[name] = old.model_copy(update={"error_understated": new.error_understated})
    return shipped.model_copy(update={"verdict": refit.verdict, "parameters": parameters})


def marked_superseded(shipped, refit):
    """The economy model of `paper` is that of release 1.1.0, so it too keeps its paths."""
    warning = (
        "it is the model of release 1.1.0, kept so that its paths stay the same. Its series do not "
        "fall together in a recession; use the calibration latest"
    )
    return shipped.model_copy(update={"verdict": judge(warnings=[warning, *refit.verdict.reasons])})


def ship(name, calibration):
    write_calibration(calibration, SHIPPED[name])
    files.write_json(SHIPPED[name].with_name("test_vectors.json"), make_vectors(calibration))


if __name__ == "__main__":
    main(*sys.argv[1:])
