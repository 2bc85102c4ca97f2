"""The one list of model families. Each folder declares the rest of its family, by file name.

    model.py      the stored parameters, and the process that steps on shocks
    fit.py        run(data, settings) -> Fits
    assembly.py   complete(models, provenance, settings): applies the settings that need no fit
    checks.py     checks(model, data, settings.validation): yields its own Checks and Exhibits, as
                  validation/martingale.py does for a list of assets. The shared checks need nothing
                  from it: they go by the variables' names, and by `Model.stated_views`.
                  An optional review(check) may add to the purposes that a shared check bears on
    backtest.py   forecasts(origins, settings): given some consecutive Origins, yields for each a
                  Forecast of its series and of its yields, as validation/origins.py describes
    report.py     items(context): its tables and figures

Only model.py is loaded to simulate. The rest are loaded by the stage that needs them, and all but
fit.py are optional.
"""

from collections.abc import Iterator
from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from operator import or_
from types import ModuleType
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from ausesg.models.afns.model import AfnsModel
from ausesg.models.anchored.model import AnchoredModel
from ausesg.models.base import FailedModel, Model
from ausesg.models.economy.model import EconomyModel
from ausesg.models.equity.model import EquityModel
from ausesg.models.var.model import VarModel

# By folder, which is also the name of the stage and the models' `kind`, in the report's order.
FAMILIES: dict[str, type[Model]] = {
    "economy": EconomyModel,
    "var": VarModel,
    "anchored": AnchoredModel,
    "afns": AfnsModel,
    "equity": EquityModel,
}
LEADING = next(iter(FAMILIES))  # it has the report's first section to itself

if TYPE_CHECKING:
    AnyModel = Model
else:
    AnyModel = Annotated[reduce(or_, FAMILIES.values()) | FailedModel, Field(discriminator="kind")]


def part(family: str, name: str) -> ModuleType | None:
    """One file of a family, if it has it."""
    module = f"ausesg.models.{family}.{name}"
    return import_module(module) if find_spec(module) else None


def parts(name: str) -> Iterator[ModuleType]:
    """That file of every family that has it."""
    return filter(None, (part(family, name) for family in FAMILIES))
