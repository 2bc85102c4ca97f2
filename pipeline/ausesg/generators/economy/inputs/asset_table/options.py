"""What a user can say of a table, to settle what the table leaves open."""

from typing import Annotated, Literal

from pydantic import Field

from ausesg.basics.schema import Record
from ausesg.generators.economy.inputs.given import Name

Kind = Literal["return", "volatility", "fee"]
Text = Annotated[Name, Field(min_length=1)]


class Options(Record):
    sheet: Text | Annotated[list[Text], Field(min_length=1)] | None = None
    where: dict[Text, Text | list[Text]] = Field(default_factory=dict)  # by heading, rows to keep
    return_heading: Text | None = Field(default=None, alias="return")
    volatility: Text | None = None
    fee: Text | None = None
    encoding: str | None = None
    unit: Literal["percent", "decimal"] | None = None
    names: dict[Text, Text | None] = Field(default_factory=dict)  # by label. None leaves it out

    def heading(self, kind: Kind) -> str | None:
        return {"return": self.return_heading, "volatility": self.volatility, "fee": self.fee}[kind]
