"""Fit the economy model, or say why it is skipped."""

from numpy.linalg import LinAlgError

from ausesg.basics.errors import TooFewData
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.core_fit import fit_economy
from ausesg.pipeline.families.economy.satellites.fit import fit_satellites
from ausesg.pipeline.families.fits import Fit, Fits, Outcome, broke_down
from ausesg.pipeline.settings.params import Settings


def run(data: Data, settings: Settings) -> Outcome:
    try:
        model, details = fit_economy(data, settings.economy)
    except TooFewData as lack:
        return Fits(skipped={"economy": lack.reason}), None
    except LinAlgError as error:
        return Fits(skipped={"economy": broke_down("economy model's fit", error)}), None
    if model.verdict.status != "fail":
        model = fit_satellites(model, data, settings.economy)
    usual = set(model.offered("real_world")) - set(model.on_request("real_world"))
    series = [*data.dataset.cast().values(), *["curve"] * bool(data.dataset.curve)]
    series += [name for name in data.dataset.added() if name in usual]
    return Fits({"economy": Fit(model=model, series=series, period="quarter")}), details
