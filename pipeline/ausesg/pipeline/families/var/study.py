"""A VAR's tables on the training set and the full sample, and its errors on the hold-out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ausesg.generators.var.model import VarModel, roots
from ausesg.pipeline.data.panel import Panel
from ausesg.pipeline.families.var.estimation import VarFit
from ausesg.pipeline.settings.params import Var
from ausesg.pipeline.store import Result


@dataclass(frozen=True)
class Sample:
    """Of the VAR, or of the cascade's first level, fitted to one sample."""

    model: VarModel
    coefficients: pd.DataFrame
    covariance: pd.DataFrame
    correlation: pd.DataFrame
    residuals: pd.DataFrame
    second_level: pd.DataFrame | None


@dataclass(frozen=True)
class Study:
    samples: dict[str, Sample]  # full and training
    holdout: pd.DataFrame
    roots: pd.DataFrame


@dataclass(frozen=True)
class Studies(Result):
    folder = "var/details"
    studies: dict[str, Study]  # var and cascade


def holdout_errors(trained: VarModel, actual: pd.DataFrame) -> pd.DataFrame:
    """RMSE and MAE of one forecast over all held-out quarters. `overall` pools every error."""
    errors = trained.forecast(len(actual)) - actual.to_numpy()
    return pd.DataFrame(
        {
            "series": [*actual.columns, "overall"],
            "rmse": np.sqrt([*(errors**2).mean(axis=0), (errors**2).mean()]),
            "mae": [*abs(errors).mean(axis=0), abs(errors).mean()],
        }
    )


def _sample(fit: VarFit) -> Sample:
    own = fit.autoregression
    covariance = pd.DataFrame(own.covariance, own.residuals.columns, own.residuals.columns)
    scale = np.sqrt(own.covariance.diagonal())
    correlation = covariance / np.outer(scale, scale)
    second_level = fit.second_level.table() if fit.second_level else None
    return Sample(fit.model, own.table(), covariance, correlation, own.residuals, second_level)


def study(panel: Panel, var: Var, fit: Callable[[Panel], VarFit]) -> Study:
    data = panel.transformed(var.differenced)
    held_out = max(1, round(var.holdout * len(data)))
    fits = {"full": fit(panel), "training": fit(panel.first(len(panel.window) - held_out))}
    return Study(
        {name: _sample(own) for name, own in fits.items()},
        holdout_errors(fits["training"].model, data.iloc[-held_out:]),
        pd.DataFrame({name: roots(own.model.coefficients) for name, own in fits.items()}),
    )
