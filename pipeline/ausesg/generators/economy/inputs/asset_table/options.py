"""What a user can say of a table, to settle what the table leaves open."""

from typing import Annotated, Literal

from pydantic import Field

from ausesg.basics.schema import Record, Text

Kind = Literal["return", "volatility", "fee"]
FIGURE_KINDS: tuple[Kind, ...] = ("return", "volatility", "fee")
Label = Annotated[Text, Field(min_length=1)]


class Options(Record):
    sheet: Label | Annotated[list[Label], Field(min_length=1)] | None = None
    # By a column's heading, the values of the rows to keep.
    where: dict[Label, Label | list[Label]] = Field(default_factory=dict)
    return_heading: Label | None = Field(default=None, alias="return")
    volatility: Label | None = None
    fee: Label | None = None
    encoding: str | None = None
    unit: Literal["percent", "decimal"] | None = None
    # By label, the name of its variable. None leaves its row or column out.
    names: dict[Label, Label | None] = Field(default_factory=dict)

    def heading(self, kind: Kind) -> str | None:
        """The heading that the user gave for this kind of figure, if any."""
        return {"return": self.return_heading, "volatility": self.volatility, "fee": self.fee}[kind]
