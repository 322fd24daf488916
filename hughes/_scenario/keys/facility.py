"""The keys that describe a facility: the corridor, its doors, its exits and its rooms."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from hughes._errors import BadValueError, shown, suggest
from hughes._scenario import limits
from hughes._scenario.keys.fields import (
    Keys,
    NonNegative,
    Number,
    Points,
    Positive,
    Span,
    TabledKeys,
    choice,
    list_like,
    number,
)
from hughes._scenario.keys.laws import SpeedKeys
from hughes._scenario.reading.values import exit_name, key_name

ENDS = ("left", "right")
DelayLawName = Literal["uniform", "normal", "triangular", "lognormal", "table"]


def _either(is_first: Any, first: Any, second: Any) -> WrapValidator:
    """Choose a union's member beforehand, so that an error speaks of that one alone."""
    one, other = TypeAdapter(first), TypeAdapter(second)

    def validate(value: Any, _: ValidatorFunctionWrapHandler) -> Any:
        return (one if is_first(value) else other).validate_python(value)

    return WrapValidator(validate)


class StairKeys(Keys):
    riser: Positive = Field(description="Height of a step, in metres.")
    tread: Positive = Field(description="Depth of a step, in metres.")


class SectionKeys(Keys):
    rivals = (("speed",), ("stairs",))
    span: Span = Field(description="Where it lies. On stairs, lengths are along the slope.")
    width: Positive | None = Field(default=None, description="Default: the corridor's.")
    speed: SpeedKeys | None = Field(default=None, description="A whole law, with its own defaults.")
    stairs: StairKeys | None = Field(default=None, description="The SFPE law for such steps.")


class CorridorKeys(Keys):
    span: Span = Field(default=(-1.0, 1.0), description="Positions of the left and the right end.")
    width: Positive = Field(default=1.0, description="Effective width of the corridor.")
    sections: Annotated[
        tuple[SectionKeys, ...],
        Field(max_length=limits.SECTIONS),
        list_like("[{span: [0, 10], width: 2}]"),
    ] = Field(default=(), description="Stretches that differ from the rest. They do not overlap.")


class OpeningKeys(Keys):
    rivals = (("capacity",), ("door_width",))
    capacity: Positive | None = Field(default=None, description="Most people per unit of time.")
    door_width: Positive | None = Field(
        default=None,
        description="Clear width in metres, which gives the capacity by the door rule.",
    )


class DoorRuleKeys(Keys):
    specific_flow: Positive = Field(description="Persons per second and metre of used width.")
    boundary: NonNegative = Field(default=0.0, description="Width left unused on each side.")


_RuleName = Annotated[Literal["sfpe", "laboratory"], choice(Literal["sfpe", "laboratory"])]
AnyDoorRule = Annotated[
    _RuleName | DoorRuleKeys, _either(lambda value: isinstance(value, str), _RuleName, DoorRuleKeys)
]


class DoorKeys(OpeningKeys):
    at: Number = Field(description="Where it crosses the corridor.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.capacity is None and self.door_width is None:
            raise ValueError("needs a door_width or a capacity; add one")
        return self


class ExitKeys(OpeningKeys):
    at: Number | None = Field(default=None, description="Where a side exit is.")
    opens_at: NonNegative | None = Field(default=None, description="Time until which it is shut.")
    closes_at: NonNegative | None = Field(default=None, description="Time from which it is shut.")


_Wall = Annotated[Literal["wall"], choice(Literal["wall"])]
_End = Annotated[ExitKeys | _Wall, _either(lambda value: isinstance(value, str), _Wall, ExitKeys)]


class ExitsKeys(Keys):
    """Any name but left and right is a side exit."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, ExitKeys] = Field(init=False)

    left: _End = ExitKeys()
    right: _End = ExitKeys()

    @classmethod
    def _checked_keys(cls, content: Mapping[Any, Any]) -> Mapping[str, Any]:
        if len(content) > limits.EXITS:
            raise ValueError(f"has more than the limit of {limits.EXITS} exits; use fewer")
        named: dict[str, Any] = {}
        taken: dict[str, str] = {}
        for key, exit in content.items():
            try:
                name = exit_name(key)
            except ValueError as error:
                raise BadValueError(str(error), str(key)[:60]) from None
            if (twin := taken.get(key_name(name))) is not None:
                raise BadValueError(f"collides with {shown(twin)}; rename one of them", name)
            at = exit.get("at") if isinstance(exit, Mapping) else getattr(exit, "at", None)
            if name in ENDS and at is not None:
                raise BadValueError(
                    "an end has its place; remove at, or rename the exit", name, "at"
                )
            if name not in ENDS and at is None and exit is not None:
                message = f"needs `at`, as a side exit. If it is an end: {suggest(name, ENDS)}"
                raise BadValueError(message, name)
            taken[key_name(name)], named[name] = name, exit
        return named

    def by_name(self) -> dict[str, ExitKeys]:
        """Without the walls."""
        every = {"left": self.left, "right": self.right, **(self.model_extra or {})}
        return {name: exit for name, exit in every.items() if isinstance(exit, ExitKeys)}


class DelayKeys(TabledKeys):
    rivals = (("file",), ("points",), ("mu",), ("median",), ("mean",))
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {
        "min": ("uniform", "normal", "triangular", "lognormal"),
        "max": ("uniform", "normal", "triangular", "lognormal"),
        "mode": ("triangular",),
        "mean": ("normal", "lognormal"),
        "sd": ("normal", "lognormal"),
        "median": ("lognormal",),
        "mu": ("lognormal",),
        "sigma": ("lognormal",),
        "file": ("table",),
        "points": ("table",),
    }
    law: Annotated[DelayLawName, choice(DelayLawName)] | None = Field(
        default=None, description="Default: the one that takes the keys given."
    )
    min: NonNegative | None = Field(default=None, description="The earliest time. Default: 0.")
    max: NonNegative | None = Field(default=None, description="The latest time.")
    mode: NonNegative | None = Field(default=None, description="The likeliest time.")
    mean: Positive | None = Field(default=None, description="The mean time, before any cut.")
    sd: Positive | None = Field(default=None, description="The times' standard deviation.")
    median: Positive | None = Field(default=None, description="The median time, before any cut.")
    mu: Annotated[float, Field(ge=-25, le=25), number] | None = Field(
        default=None, description="Mean of the logarithm of the time after min."
    )
    sigma: Annotated[float, Field(ge=1e-6, le=10), number] | None = Field(
        default=None, description="Standard deviation of that logarithm."
    )
    points: Points | None = Field(default=None, description="[t, cumulative count] pairs.")


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _is_law(value: Any) -> bool:
    is_word = isinstance(value, str) and value.strip()[:1].isalpha()
    return is_word or isinstance(value, Mapping | DelayKeys)


_Places = Annotated[
    tuple[Number, ...], Field(min_length=1, max_length=limits.ROOMS), list_like("[30, 36, 42]")
]


class RoomKeys(Keys):
    at: Annotated[_Places | Number, _either(_is_list, _Places, Number)] = Field(
        description="The middle of its door. A list gives as many equal rooms."
    )
    people: NonNegative = Field(description="In each room.")
    door_width: Positive | None = Field(default=None, description="Clear width of its door.")
    capacity: Positive | None = Field(default=None, description="Default: by the door rule.")
    delay: Annotated[DelayKeys | NonNegative, _either(_is_law, DelayKeys, NonNegative)] = Field(
        default=0.0, description="When people become ready: a time, or a law."
    )

    def places(self) -> tuple[float, ...]:
        return self.at if isinstance(self.at, tuple) else (self.at,)
