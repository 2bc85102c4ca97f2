"""Give a fitted economy its satellites."""

from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.satellites import CREDIT
from ausesg.pipeline.data.added import left_out, months_between
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.satellites.added import Fitter, priced
from ausesg.pipeline.families.economy.satellites.credit import credit
from ausesg.pipeline.families.economy.satellites.drivers import Drivers
from ausesg.pipeline.families.economy.satellites.history import levels
from ausesg.pipeline.settings.economy import Economy


def fit_satellites(model: EconomyModel, data: Data, settings: Economy) -> EconomyModel:
    unused = left_out(data)
    names = [name for name in data.dataset.added() if name not in unused]
    known, drivers = levels(data), Drivers(model)
    periods = {name: months_between(data, name) for name in CREDIT if name in names}
    found = credit(model, known, periods, drivers, settings.credit)
    model = model.model_copy(update={"satellites": found})
    fitter = Fitter(data, known, drivers, settings.added)
    for name in (name for name in names if name not in CREDIT):
        own = fitter.fit(model, name)
        for measure, new in (("real_world", own), ("risk_neutral", priced(own, model.payouts()))):
            if new:
                model = model.with_satellites(measure, [*model.satellites[measure], new])
    return model
