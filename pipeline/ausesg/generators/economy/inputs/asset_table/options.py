"""What a user can say of a table, to settle what the table leaves open."""

from typing import Annotated, Literal

from pydantic import Field

from ausesg.basics.schema import Record, Text

Kind = Literal["return", "volatility", "fee"]
Label = Annotated[Text, Field(min_length=1)]


class Options(Record):
    sheet: Label | Annotated[list[Label], Field(min_length=1)] | None = None
    where: dict[Label, Label | list[Label]] = Field(
        default_factory=dict
    )  # by heading, rows to keep
    return_heading: Label | None = Field(default=None, alias="return")
    volatility: Label | None = None
    fee: Label | None = None
    encoding: str | None = None
    unit: Literal["percent", "decimal"] | None = None
    names: dict[Label, Label | None] = Field(default_factory=dict)  # by label. None leaves it out

    def heading(self, kind: Kind) -> str | None:
        return {"return": self.return_heading, "volatility": self.volatility, "fee": self.fee}[kind]
