"""The families of models that a calibration can hold."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from ausesg.generators.afns.model import AfnsModel
from ausesg.generators.anchored.model import AnchoredModel
from ausesg.generators.core.model import FailedModel, Model
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.equity.model import EquityModel
from ausesg.generators.var.model import VarModel

# Each is its models' `kind`, and the name of its folders and its stage. In the report's order.
FAMILIES = ("economy", "var", "anchored", "afns", "equity")
LEADING = FAMILIES[0]  # the one to use for real work

if TYPE_CHECKING:
    AnyModel = Model
else:
    AnyModel = Annotated[
        EconomyModel | VarModel | AnchoredModel | AfnsModel | EquityModel | FailedModel,
        Field(discriminator="kind"),
    ]
