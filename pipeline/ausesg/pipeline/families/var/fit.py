"""Fit the VAR and the cascade to the dataset."""

from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.fits import Fit, Fits, Outcome
from ausesg.pipeline.families.var.estimation import Studies, fit_cascade, fit_var, study_fits
from ausesg.pipeline.settings.params import Settings


def run(data: Data, settings: Settings) -> Outcome:
    """Fit both models twice: to the full sample for simulation, and to a training set."""
    panel, var, cascade = data.panel, settings.var, settings.cascade
    studies = {
        "var": study_fits(panel, var, lambda sample: fit_var(sample, var)),
        "cascade": study_fits(panel, var, lambda sample: fit_cascade(sample, var, cascade)),
    }
    fits = {}
    overall_errors = {}
    for key, study in studies.items():
        model = study.samples["full"].model
        fits[key] = Fit(model=model, series=list(panel.levels), period="quarter")
        overall_errors[key] = study.holdout.iloc[-1].drop("series").to_dict()
    return Fits(fits, metrics={"holdout": overall_errors}), Studies(studies)
