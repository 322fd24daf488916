"""The keys of a building whose storeys are alike."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, create_model

from hughes._errors import BadValueError, KeyPath, dotted, shown
from hughes._readers import limits
from hughes._readers.values import key_name, number_or_same, to_plain_data
from hughes._scenario.keys.facility import RoomKeys, StairKeys
from hughes._scenario.keys.fields import (
    SMALL_UNITS,
    Flag,
    Keys,
    Length,
    Measures,
    People,
    Positive,
    Sizes,
    TimeShift,
    Width,
    list_like,
    whole,
)
from hughes._scenario.keys.network import (
    CorridorDoors,
    Corridors,
    JunctionWidths,
    Places,
    at_places,
    by_name,
)

TOP = "top"
EXCEPT = ("storeys", "except")


class FlightKeys(StairKeys):
    """From a storey down to the one below."""

    width: Width = Field(description="Effective width.")
    length: Length | None = Field(
        default=None, description="Default: the height's, along the slope."
    )
    one_way: Flag | None = Field(default=None, description="Downward only?")
    people: People | None = Field(default=None, description="On each flight at the start.")
    doors: CorridorDoors | None = Field(default=None, description="Across it. `from` is its top.")
    junction_widths: JunctionWidths = None


def _as_saved(value: Any) -> Any:
    """The same from a file as from Python, without turning a name such as 010 into a number."""
    if isinstance(value, dict):
        return {key: _as_saved(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_as_saved, value))
    number = {"true": True, "false": False}.get(value, number_or_same(value))
    return number if str(number).lower() == value else value


def _by_storey(content: Any) -> dict[str, Any]:
    example = "{3: {corridors.wing.width: 1.5}}"
    if not isinstance(content, Mapping):
        raise ValueError(f"must hold storeys with their keys, like {example}, not {shown(content)}")
    storeys = {key_name(str(storey)): keys for storey, keys in content.items() if keys is not None}
    for storey, keys in storeys.items():
        if not re.fullmatch(rf"[1-9]\d{{0,5}}|{TOP}", storey, re.ASCII):
            raise BadValueError(f"is no storey; write its number from 1, or {TOP}", storey[:60])
        if not isinstance(keys, Mapping):
            raise BadValueError(f"must hold the keys that differ, like {example}", storey)
    return dict(_as_saved(to_plain_data(storeys)))


if TYPE_CHECKING:
    _Exceptions = Keys
else:  # `except` cannot be written in a class
    _ByStorey = Annotated[dict[str, dict[str, Any]], BeforeValidator(_by_storey)]
    _Exceptions = create_model(
        "Exceptions",
        __base__=Keys,
        **{
            EXCEPT[1]: (
                _ByStorey | None,
                Field(default=None, description="By storey: what differs."),
            )
        },
    )


class StoreysKeys(_Exceptions):
    count: Annotated[int, Field(ge=1, le=limits.STOREYS), whole] = Field(
        description="Above the ground."
    )
    height: Annotated[Positive, Measures("length", Sizes((1.5, 30), (2.4, 6), SMALL_UNITS))] = (
        Field(description="From one floor to the next.")
    )
    places: Places | None = Field(default=None, description="On each storey.")
    corridors: Corridors = Field(default={}, description="On each storey.")
    rooms: Annotated[tuple[RoomKeys, ...], list_like("[{at: hall, people: 60, capacity: 10}]")] = (
        Field(default=(), description="At the places of each storey.")
    )
    stairs: Annotated[
        dict[str, FlightKeys],
        by_name(limits.CORRIDORS, "stairs", "{west: {width: 1, riser: 0.18, tread: 0.28}}"),
    ] = Field(default={}, description="By place: a flight from each storey to the one below.")
    delay_step: TimeShift | None = Field(
        default=None, description="How much later each storey starts than the one below it."
    )

    @classmethod
    def _checked_keys(cls, content: Mapping[Any, Any]) -> Mapping[str, Any]:
        rooms = super()._checked_keys(content).get("rooms")
        return (
            {**content, "rooms": list(map(at_places, rooms))}
            if isinstance(rooms, list | tuple)
            else content
        )

    def exceptions(self) -> dict[str, dict[str, Any]]:
        return vars(self)[EXCEPT[1]] or {}


def as_exception(path: KeyPath, storeys: Mapping[str, Any]) -> KeyPath:
    """The key for one storey's part, such as corridors.wing-3.width, or else `path` as it is."""
    if not (parts := re.fullmatch(r"(.+)_([1-9]\d*)", key_name(str(path[1])), re.ASCII)):
        return path
    kinds = (
        [("stairs", "_stair"), ("corridors", "")] if path[0] == "corridors" else [("places", "")]
    )
    for kind, suffix in kinds:
        names = storeys.get(kind)
        for name in names if isinstance(names, Mapping) else ():
            if key_name(str(name)) + suffix == parts[1]:
                rest = (
                    step for step in path[2:] if step != kind
                )  # a flight holds its steps itself
                return (*EXCEPT, parts[2], dotted((kind, name, *rest)))
    return path
