"""The keys that describe a facility: the corridor, its doors, its exits and its rooms."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    model_validator,
)

from hughes._errors import BadValueError, suggest
from hughes._readers import limits
from hughes._readers.values import exit_name
from hughes._scenario.keys.crowd import SpeedKeys
from hughes._scenario.keys.delays import AnyDelay
from hughes._scenario.keys.fields import (
    SMALL_UNITS,
    Capacity,
    Columns,
    Coordinate,
    DoorWidth,
    Flag,
    Keys,
    Measures,
    Name,
    NonNegative,
    Number,
    People,
    Points,
    Positive,
    Sizes,
    Span,
    Time,
    Width,
    by_checked_names,
    choice,
    either,
    is_list,
    list_like,
    number,
)
from hughes._scenario.keys.shapes import Polyline, ShapedKeys

ENDS = ("left", "right")

STEP_SIZES = Sizes((0.05, 1), (0.1, 0.45), SMALL_UNITS)
_StepSize = Annotated[Positive, Measures("length", STEP_SIZES)]
_SPECIFIC_FLOWS = Measures("specific_flow", Sizes((0.3, 5), (1, 3), ("persons/m/min",)))


class StairKeys(Keys):
    riser: _StepSize = Field(description="Height of a step, in metres.")
    tread: _StepSize = Field(description="Depth of a step, in metres.")
    speed_factor: Annotated[float, Field(ge=0.05, le=2), number] | None = Field(
        default=None, description="Multiplies the speed and the greatest flow. Default: 1."
    )


class SectionKeys(Keys):
    rivals = (("speed",), ("stairs",))
    span: Span = Field(description="Where it lies. On stairs, lengths are along the slope.")
    width: Width | None = Field(default=None, description="Default: the corridor's.")
    speed: SpeedKeys | None = Field(default=None, description="A whole law, with its own defaults.")
    stairs: StairKeys | None = Field(default=None, description="The SFPE law for such steps.")


class CorridorKeys(Keys):
    span: Span = Field(default=(-1.0, 1.0), description="Positions of the left and the right end.")
    width: Width = Field(default=1.0, description="Effective width of the corridor.")
    sections: Annotated[
        tuple[SectionKeys, ...],
        Field(max_length=limits.SECTIONS),
        list_like("[{span: [0, 10], width: 2}]"),
    ] = Field(default=(), description="Stretches that differ from the rest. They do not overlap.")
    junction_widths: (
        Annotated[tuple[Width, ...], Field(max_length=limits.EXITS), list_like("[3]")] | None
    ) = Field(
        default=None,
        description="With walk_past: the widths that size the side exits' forecourts.",
    )


_CapacityOverTime = Annotated[
    Capacity | Points, either(is_list, Points, Capacity), Columns("time", "flow")
]


class OpeningKeys(Keys):
    rivals = (("capacity",), ("door_width",))
    capacity: _CapacityOverTime | None = Field(
        default=None, description="Most people per unit of time, or [t, capacity] pairs."
    )
    door_width: DoorWidth | None = Field(
        default=None,
        description="Clear width in metres, which gives the capacity by the door rule.",
    )
    opens_at: Time | None = Field(default=None, description="Time until which it is shut.")
    closes_at: Time | None = Field(default=None, description="Time from which it is shut.")


class DoorRuleKeys(Keys):
    specific_flow: Annotated[Positive, _SPECIFIC_FLOWS] = Field(
        description="Persons per second and metre of used width."
    )
    boundary: Annotated[NonNegative, Measures("length")] = Field(
        default=0.0, description="Width left unused on each side."
    )


_RuleName = Annotated[Literal["sfpe", "laboratory"], choice(Literal["sfpe", "laboratory"])]
AnyDoorRule = Annotated[
    _RuleName | DoorRuleKeys, either(lambda value: isinstance(value, str), _RuleName, DoorRuleKeys)
]


class DoorKeys(OpeningKeys):
    at: Coordinate = Field(description="Where it crosses the corridor.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if {self.capacity, self.door_width, self.opens_at, self.closes_at} == {None}:
            raise ValueError("needs a door_width or a capacity; add one")
        return self


class ExitKeys(OpeningKeys, ShapedKeys):
    outlines = ("line", *ShapedKeys.outlines)
    line: Polyline | None = Field(default=None, description="On a floor: where it is on the edge.")
    width: Width | None = Field(
        default=None, description="On a floor: the length to give its line, about its middle."
    )
    at: Coordinate | None = Field(default=None, description="Where a side exit is.")
    penalty: Time | None = Field(
        default=None, description="A time that people add to the cost of every way to it."
    )


_Wall = Annotated[Literal["wall"], choice(Literal["wall"])]
_End = Annotated[ExitKeys | _Wall, either(lambda value: isinstance(value, str), _Wall, ExitKeys)]


class ExitsByPlace(dict[Any, Any]):
    """Marks the exits of a network or a floor, which has no left or right end."""


class PlaceName(str):
    """Marks a room's place in a network, which must not be read as a number."""


class ExitsKeys(Keys):
    """On a line, any name but left and right is a side exit. A network's are named by place."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, ExitKeys] = Field(init=False)

    left: _End = ExitKeys()
    right: _End = ExitKeys()

    @classmethod
    def _checked_keys(cls, content: Mapping[Any, Any]) -> Mapping[str, Any]:
        is_network = isinstance(content, ExitsByPlace)
        most = limits.CORRIDORS + len(ENDS) if is_network else limits.EXITS
        named = by_checked_names(content, most, "exits", exit_name)
        if is_network:
            given: dict[str, Any] = {
                name: {} if exit is None else exit for name, exit in named.items()
            }
            return dict.fromkeys(ENDS, "wall") | given
        for name, exit in named.items():
            at = exit.get("at") if isinstance(exit, Mapping) else getattr(exit, "at", None)
            if name in ENDS and at is not None:
                raise BadValueError(
                    "an end has its place; remove at, or rename the exit", name, "at"
                )
            if name not in ENDS and at is None and exit is not None:
                message = f"needs `at`, as a side exit. If it is an end: {suggest(name, ENDS)}"
                raise BadValueError(message, name)
        return named

    def by_name(self) -> dict[str, ExitKeys]:
        """Return the exits by their names, without the ends that are walls."""
        every = {"left": self.left, "right": self.right, **(self.model_extra or {})}
        return {name: exit for name, exit in every.items() if isinstance(exit, ExitKeys)}


_Places = Annotated[
    tuple[Coordinate, ...], Field(min_length=1, max_length=limits.ROOMS), list_like("[30, 36, 42]")
]


_Names = Annotated[
    tuple[Name, ...], Field(min_length=1, max_length=limits.CORRIDORS), list_like("[hall, landing]")
]
_AlongALine = Annotated[_Places | Number, either(is_list, _Places, Number)]
_AtPlaces = Annotated[_Names | Name, either(is_list, _Names, Name)]


def _names_places(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, list) and value else value, PlaceName)


class RoomKeys(Keys):
    at: Annotated[_AlongALine | _AtPlaces, either(_names_places, _AtPlaces, _AlongALine)] | None = (
        Field(
            default=None,
            description="The middle of its door, or a network's place. A list gives as many rooms.",
        )
    )
    line: Polyline | None = Field(default=None, description="On a floor: its door, on the edge.")
    people: People = Field(description="In each room.")
    door_width: DoorWidth | None = Field(default=None, description="Clear width of its door.")
    capacity: Capacity | None = Field(default=None, description="Default: by the door rule.")
    delay: AnyDelay = Field(default=0.0, description="When people become ready: a time, or a law.")
    exposed: Flag | None = Field(
        default=None, description="Do its people breathe the smoke at its door while they wait?"
    )

    @model_validator(mode="after")
    def _is_placed(self) -> Self:
        if self.at is None and self.line is None:
            raise BadValueError("is missing; add it, or on a floor add a line", "at")
        return self

    def places(self) -> tuple[Any, ...]:
        return self.at if isinstance(self.at, tuple) else (self.at,)
