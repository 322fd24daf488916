"""The keys of the crowd: its groups, its speed law, its cost, and a prescribed curve through it."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from hughes._errors import BadValueError
from hughes._model.parabolas import SAMPLES
from hughes._readers import limits, tables
from hughes._scenario.keys.delays import AnyDelay
from hughes._scenario.keys.fields import (
    SPEEDS,
    Columns,
    Coordinate,
    Density,
    Keys,
    Measures,
    NonNegative,
    Number,
    People,
    Points,
    Positive,
    Sizes,
    Span,
    TabledKeys,
    Time,
    choice,
    list_like,
)
from hughes._scenario.keys.shapes import ShapedKeys


class GroupKeys(TabledKeys, ShapedKeys):
    rivals = (("density",), ("people",), ("file",), ("points",), ("values",))
    table = tables.CROWD

    span: Span | None = Field(default=None, description="Where the group stands.")
    density: Density | None = Field(default=None, description="Its density.")
    people: People | None = Field(default=None, description="Its head count.")
    points: Annotated[Points, Columns("length", "density")] | None = Field(
        default=None, description="[x, density] pairs, joined by lines."
    )
    values: (
        Annotated[
            tuple[Density, ...],
            Field(min_length=1, max_length=limits.POINTS),
            list_like("[0.6, 0.9]"),
        ]
        | None
    ) = Field(default=None, description="Densities on equal cells, which fill the span.")
    t: Time | None = Field(default=None, description="Which time to take from the file.")
    delay: AnyDelay | None = Field(default=None, description="On a floor: when its people set off.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.points is not None or self.file is not None:
            if self.span is not None:
                raise BadValueError("a table has its own x values; remove span", "span")
        elif self.values is not None:
            return self
        elif self.density is None and self.people is None:
            raise ValueError("needs a density, a number of people or a file; add one")
        return self


class SlopeKeys(Keys):
    until: Annotated[Positive, Measures("time")] = Field(
        description="Time at which this stretch ends."
    )
    slope: Annotated[Number, Measures("speed")] = Field(
        description="Speed of xi, positive to the right."
    )


class CurveKeys(TabledKeys):
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = (("start", "slopes"), ("file",), ("points",))
    table = tables.CURVE
    start: Coordinate | None = Field(
        default=None, description="xi at time 0. Alone, a fixed split."
    )
    slopes: Annotated[tuple[SlopeKeys, ...], list_like("[{until: 10, slope: 0.4}]")] | None = Field(
        default=None, description="Stretches of constant speed."
    )
    points: Annotated[Points, Columns("time", "length")] | None = Field(
        default=None, description="[t, xi] pairs, joined by lines."
    )


SpeedLawName = Literal["greenshields", "weidmann", "sfpe", "measured", "custom"]
CostLawName = Literal["inverse-speed", "affine", "constant", "high-density", "queue-time", "custom"]
_sample_count = Field(min_length=len(SAMPLES), max_length=len(SAMPLES))

_JAMS = Measures("density", Sizes((1.5, 12), (3, 8), ("persons/ft2",)))


class SpeedKeys(TabledKeys):
    rivals = (("file",), ("points",))
    table = tables.SPEEDS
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
    free_speed: Annotated[Positive, SPEEDS] | None = Field(
        default=None, description="Speed in an empty corridor."
    )
    jam_density: Annotated[Positive, _JAMS] | None = Field(
        default=None, description="Density at which nobody moves."
    )
    gamma: Annotated[Positive, Measures("density")] | None = Field(
        default=None, description="Weidmann's shape constant, a density."
    )
    points: Annotated[Points, Columns("density", "speed")] | None = Field(
        default=None, description="Measured [density, speed] pairs."
    )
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
