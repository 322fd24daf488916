"""The keys of a group of people, and of a prescribed curve between them."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from hughes._errors import BadValueError
from hughes._scenario.keys.fields import (
    Keys,
    NonNegative,
    Number,
    Points,
    Positive,
    Span,
    TabledKeys,
    list_like,
)


class GroupKeys(TabledKeys):
    rivals = (("density",), ("people",), ("file",), ("points",))
    needs_span: ClassVar[bool] = True

    span: Span | None = Field(default=None, description="Where the group stands.")
    density: NonNegative | None = Field(default=None, description="Its density.")
    people: NonNegative | None = Field(default=None, description="Its head count.")
    points: Points | None = Field(default=None, description="[x, density] pairs, joined by lines.")

    t: NonNegative | None = Field(default=None, description="Which time to take from the file.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.points is not None or self.file is not None:
            if self.span is not None:
                raise BadValueError("a table has its own x values; remove span", "span")
        elif self.density is None and self.people is None:
            raise ValueError("needs a density, a number of people or a file; add one")
        elif self.span is None and self.needs_span:
            raise BadValueError("is missing; say where the group stands, like [0, 1]", "span")
        return self


class SlopeKeys(Keys):
    until: Positive = Field(description="Time at which this stretch ends.")
    slope: Number = Field(description="Speed of xi, positive to the right.")


class CurveKeys(TabledKeys):
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = (("start", "slopes"), ("file",), ("points",))
    start: Number | None = Field(default=None, description="xi at time 0. Alone, a fixed split.")
    slopes: Annotated[tuple[SlopeKeys, ...], list_like("[{until: 10, slope: 0.4}]")] | None = Field(
        default=None, description="Stretches of constant speed."
    )
    points: Points | None = Field(default=None, description="[t, xi] pairs, joined by lines.")
