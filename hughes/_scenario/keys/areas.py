"""The keys of places that have results of their own."""

from typing import Annotated, Literal

from pydantic import Field

from hughes._scenario import limits
from hughes._scenario.keys.fields import Keys, NonNegative, Span, choice
from hughes._scenario.keys.network import by_name
from hughes._scenario.keys.smoke import CorridorNames

ScaleName = Literal["walkway", "queue"]


class AreaKeys(Keys):
    corridors: CorridorNames | None = Field(default=None, description="In a network.")
    span: Span | None = Field(default=None, description="Default: the whole of each corridor.")
    target: NonNegative | None = Field(default=None, description="By when it should be clear.")
    scale: Annotated[ScaleName, choice(ScaleName)] = Field(
        default="walkway", description="Fruin's levels of service for walking, or for waiting."
    )


Areas = Annotated[
    dict[str, AreaKeys], by_name(limits.AREAS, "areas", "{platform: {span: [10, 150]}}")
]
