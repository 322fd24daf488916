"""The keys of a speed law and of a cost."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from hughes._model.parabolas import SAMPLES
from hughes._scenario.keys.fields import (
    Keys,
    NonNegative,
    Number,
    Points,
    Positive,
    TabledKeys,
    choice,
)

SpeedLawName = Literal["greenshields", "weidmann", "sfpe", "measured", "custom"]
CostLawName = Literal["inverse-speed", "affine", "constant", "high-density", "custom"]
_sample_count = Field(min_length=len(SAMPLES), max_length=len(SAMPLES))


class SpeedKeys(TabledKeys):
    rivals = (("file",), ("points",))
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {
        "free_speed": ("greenshields", "weidmann", "sfpe"),
        "gamma": ("weidmann",),
        "file": ("measured",),
        "points": ("measured",),
        "values": ("custom",),
    }
    law: Annotated[SpeedLawName, choice(SpeedLawName)] | None = Field(
        default=None, description="Default: greenshields, or weidmann in SI units."
    )
    free_speed: Positive | None = Field(default=None, description="Speed in an empty corridor.")
    jam_density: Positive | None = Field(default=None, description="Density at which nobody moves.")
    gamma: Positive | None = Field(
        default=None, description="Weidmann's shape constant, a density."
    )
    points: Points | None = Field(default=None, description="Measured [density, speed] pairs.")
    values: Annotated[tuple[Number, ...], _sample_count] | None = Field(
        default=None,
        description="A Python function's speeds, evenly spaced from 0 to the jam density.",
    )


class CostKeys(Keys):
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {
        "slope": ("affine",),
        "values": ("custom",),
    }
    law: Annotated[CostLawName, choice(CostLawName)] | None = Field(
        default=None, description="Default: inverse-speed, or affine if a slope is given."
    )
    slope: NonNegative | None = Field(default=None, description="Of the affine cost. Default: 1.")
    values: Annotated[tuple[Number | None, ...], _sample_count] | None = Field(
        default=None,
        description="A Python function's costs, evenly spaced from 0 to the jam density.",
    )
