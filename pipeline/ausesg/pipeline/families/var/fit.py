"""Fit the VAR and the cascade, to the training set and to the full sample."""

from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.fits import Fit, Fits, Outcome
from ausesg.pipeline.families.var.estimation import fit_cascade, fit_var
from ausesg.pipeline.families.var.study import Studies, study
from ausesg.pipeline.settings.params import Settings


def run(data: Data, settings: Settings) -> Outcome:
    panel, var = data.panel, settings.var
    studies = {
        "var": study(panel, var, lambda past: fit_var(past, var)),
        "cascade": study(panel, var, lambda past: fit_cascade(past, var, settings.cascade)),
    }
    fits = {
        key: Fit(model=own.samples["full"].model, series=list(panel.levels), period="quarter")
        for key, own in studies.items()
    }
    errors = {key: own.holdout.iloc[-1, 1:].to_dict() for key, own in studies.items()}
    return Fits(fits, metrics={"holdout": errors}), Studies(studies)
