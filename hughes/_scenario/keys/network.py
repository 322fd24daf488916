"""The keys of a network: its places and its corridors."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model, model_validator

from hughes._errors import BadValueError, shown
from hughes._readers import limits
from hughes._readers.values import as_list
from hughes._scenario.keys.crowd import CurveKeys, GroupKeys, SpeedKeys
from hughes._scenario.keys.facility import (
    DoorKeys,
    ExitsByPlace,
    PlaceName,
    RoomKeys,
    SectionKeys,
    StairKeys,
)
from hughes._scenario.keys.fields import (
    SPEEDS,
    Capacity,
    Coordinate,
    Density,
    Flag,
    Keys,
    Length,
    Measures,
    Name,
    Number,
    People,
    Positive,
    Width,
    by_checked_names,
    choice,
    either,
    list_like,
    number,
)

SHARES = ("turning_curve", "shares")

OF_A_LINE = {
    "corridor": "give each of the corridors its width and length",
    "crowd": "put each group under its corridor, as corridors.NAME.crowd",
    "doors": "put each door under its corridor, as corridors.NAME.doors",
}


_Position = Annotated[
    tuple[Coordinate, ...], Field(min_length=2, max_length=3), list_like("[20, 15]")
]


class PlaceKeys(Keys):
    at: _Position | None = Field(
        default=None, description="x, y and perhaps z. The list alone will do."
    )
    area: Annotated[Positive, Measures("area")] | None = Field(
        default=None, description="Of a junction, which its forecourts share."
    )

    @classmethod
    def _spelt_out(cls, content: Any) -> Any:
        is_position = isinstance(as_list(content), list | tuple)
        return {"at": content} if is_position else {} if content is None else content


class CorridorGroupKeys(GroupKeys):
    """With no span, it fills the corridor."""


_End = Annotated[Literal["from", "to"], choice(Literal["from", "to"])]


def _is_word(value: Any) -> bool:
    return isinstance(value, str) and value.strip()[:1].isalpha()


class CorridorDoorKeys(DoorKeys):
    at: Annotated[_End | Coordinate, either(_is_word, _End, Number)] = Field(  # type: ignore[assignment]
        description="from, to, or a distance from `from`."
    )


CorridorDoors = Annotated[
    tuple[CorridorDoorKeys, ...],
    Field(max_length=limits.DOORS),
    list_like("[{at: from, door_width: 0.9}]"),
]

JunctionWidths = Annotated[
    Annotated[tuple[Width, ...], Field(min_length=2, max_length=2), list_like("[2, 2]")] | None,
    Field(description="At `from` and at `to`: the widths that size the junctions' forecourts."),
]

if TYPE_CHECKING:
    _Ends = Keys
else:  # `from` cannot be written in a class
    _Ends = create_model(
        "Ends",
        __base__=Keys,
        **{key: (Name, Field(description="The name of a place.")) for key in ("from", "to")},
    )


class EscalatorKeys(Keys):
    speed: Annotated[Positive, SPEEDS] = Field(description="Of its steps, along the slope.")
    capacity: Capacity = Field(description="Most people who board it per unit of time.")


#: The keys that give a corridor its speed law, of which it takes one.
LAWS = ("speed", "stairs", "escalator")


class NetworkCorridorKeys(_Ends):
    rivals = (("people",), ("density",), ("crowd",))

    width: Width = Field(description="Effective width.")
    length: Coordinate | None = Field(default=None, description="Default: as it is drawn.")
    rise: Coordinate | None = Field(
        default=None, description="How far `to` lies above `from`. Default: by their positions."
    )
    via: Annotated[tuple[_Position, ...], list_like("[[10, 0], [10, 5]]")] | None = Field(
        default=None, description="The positions of its bends."
    )
    people: People | None = Field(default=None, description="Spread evenly along it.")
    density: Density | None = Field(default=None, description="Of a crowd that fills it.")
    crowd: (
        Annotated[
            tuple[CorridorGroupKeys, ...],
            Field(max_length=limits.GROUPS),
            list_like("[{span: [5, 15], density: 1}]"),
        ]
        | None
    ) = Field(default=None, description="Groups, placed by their distance from `from`.")
    speed: SpeedKeys | None = Field(default=None, description="A whole law, with its own defaults.")
    stairs: StairKeys | None = Field(default=None, description="The SFPE law for such steps.")
    escalator: EscalatorKeys | None = Field(
        default=None, description="It runs from `from` to `to`."
    )
    sections: (
        Annotated[
            tuple[SectionKeys, ...],
            Field(max_length=limits.SECTIONS),
            list_like("[{span: [0, 10], width: 2}]"),
        ]
        | None
    ) = Field(default=None, description="Stretches that differ from the rest.")
    doors: CorridorDoors | None = Field(default=None, description="Doors across it.")
    rooms: (
        Annotated[
            tuple[RoomKeys, ...],
            Field(max_length=limits.ROOMS),
            list_like("[{at: 10, people: 6, door_width: 0.9}]"),
        ]
        | None
    ) = Field(default=None, description="Rooms along it.")
    one_way: Flag | None = Field(
        default=None, description="Allow only the way from `from` to `to`?"
    )
    turning_curve: CurveKeys | None = Field(default=None, description="Its own prescribed xi.")
    junction_widths: JunctionWidths = None

    @model_validator(mode="after")
    def _one_law(self) -> "NetworkCorridorKeys":
        if self.speed is not None and self.stairs is not None:
            raise BadValueError("cannot go with speed; keep only one of them", "stairs")
        for key in ("speed", "stairs", "sections", "rooms", "turning_curve"):
            if self.escalator is not None and getattr(self, key):
                fix = "remove one of them; a stopped escalator is just stairs"
                raise BadValueError(f"cannot go with escalator; {fix}", key)
        if self.escalator is not None and self.one_way is False:
            raise BadValueError("an escalator runs only from `from` to `to`; remove it", "one_way")
        if self.one_way and self.turning_curve is not None:
            raise BadValueError("cannot go with one_way; keep only one of them", "turning_curve")
        return self

    def ends(self) -> tuple[str, str]:
        return vars(self)["from"], vars(self)["to"]


class MapKeys(Keys):
    """How to read a map. Once it is read, places, corridors, exits and rooms replace these keys."""

    file: Any = Field(description="GeoJSON, relative to the scenario.")
    join: Length = Field(default=0.5, description="Ends that are this close are joined.")
    crs: str | None = Field(default=None, description="metres, or a code. Default: the file's.")
    defaults: dict[str, Any] = Field(default={}, description="For lines that lack a property.")
    columns: dict[str, str] = Field(default={}, description="Which property holds which key.")
    unit: str | None = Field(default=None, description="Of bare lengths and widths. Default: m.")
    include: str | list[str] = Field(default=[], description="Further tags to walk, or all.")


class GtfsKeys(Keys):
    """How to read a station from a GTFS feed. It is spent once read, as a map is."""

    folder: Any = Field(description="With stops.txt and pathways.txt, relative to the scenario.")
    station: Any = Field(default=None, description="Its stop_id or its name.")
    defaults: dict[str, Any] = Field(default={}, description="For what the feed lacks.")
    columns: dict[str, str] = Field(
        default={}, description="Which column of pathways.txt is which."
    )
    unit: str | None = Field(default=None, description="Of its lengths and widths. Default: m.")


def _named(content: Any, most: int, what: str, example: str) -> dict[str, Any]:
    if not isinstance(content, Mapping):
        raise ValueError(f"must hold names with their keys, like {example}, not {shown(content)}")
    return by_checked_names(content, most, what)


def by_name(most: int, what: str, example: str) -> BeforeValidator:
    return BeforeValidator(partial(_named, most=most, what=what, example=example))


Places = Annotated[
    dict[str, PlaceKeys], by_name(limits.PLACES, "places", "{hall: [20, 0]}"), Measures("length")
]
Corridors = Annotated[
    dict[str, NetworkCorridorKeys],
    by_name(limits.CORRIDORS, "corridors", "{lobby: {from: street, to: hall, width: 3}}"),
]
_SharesOfAPlace = Annotated[
    dict[str, Annotated[float, Field(ge=0, le=1), number]],
    by_name(limits.CORRIDORS, "corridors", "{lobby: 0.7, back-way: 0.3}"),
]
Shares = Annotated[
    dict[str, _SharesOfAPlace],
    by_name(limits.PLACES, "places", "{hall: {lobby: 0.7, stair: 0.3}}"),
]


def as_a_network(content: dict[str, Any]) -> dict[str, Any]:
    """A scenario's content, with its exits and its rooms marked as a network's."""
    for key, fix in OF_A_LINE.items():
        if key in content:
            raise BadValueError(f"belongs to a line, and cannot go with corridors; {fix}", key)
    exits, rooms = content.get("exits", {}), content.get("rooms", ())
    if isinstance(exits, list | tuple) and all(isinstance(name, str | int) for name in exits):
        exits = dict.fromkeys(exits)
    if isinstance(rooms, list | tuple):
        rooms = list(map(at_places, rooms))
    if isinstance(walkers := content.get("walkers"), list | tuple):
        content = content | {"walkers": list(map(_at_a_place, walkers))}
    exits = ExitsByPlace(exits) if isinstance(exits, Mapping) else exits
    return {"corridors": {}} | content | {"exits": exits, "rooms": rooms}


def _at_a_place(walker: Any) -> Any:
    """Or at an end of its corridor."""
    is_along = isinstance(walker, Mapping) and walker.get("corridor") is not None
    return walker if is_along and not _is_word(walker.get("at")) else at_places(walker)


def at_places(room: Any) -> Any:
    def marked(name: Any) -> Any:
        return PlaceName(name) if isinstance(name, str | int | float) else name

    if not isinstance(room, Mapping) or room.get("at") is None:
        return room
    at = as_list(room["at"])
    return {**room, "at": list(map(marked, at)) if isinstance(at, list | tuple) else marked(at)}
