"""The keys of a scenario, and what each may hold. None is a default that `resolve` fills in."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from hughes._errors import BadValueError
from hughes._readers import limits, tables
from hughes._readers.values import (
    to_name,
    to_plain_data,
)
from hughes._scenario.keys.crowd import CostKeys, CurveKeys, GroupKeys, SpeedKeys
from hughes._scenario.keys.facility import AnyDoorRule, CorridorKeys, DoorKeys, ExitsKeys, RoomKeys
from hughes._scenario.keys.fields import (
    Columns,
    Flag,
    Keys,
    Length,
    Measures,
    NonNegative,
    People,
    Points,
    Sizes,
    Span,
    TabledKeys,
    Text,
    Time,
    choice,
    either,
    is_list,
    list_like,
    number,
    whole,
)
from hughes._scenario.keys.floor import FloorKeys, as_a_floor
from hughes._scenario.keys.network import (
    Corridors,
    GtfsKeys,
    MapKeys,
    NetworkCorridorKeys,
    Places,
    Shares,
    as_a_network,
    by_name,
)
from hughes._scenario.keys.shapes import ShapedKeys, ShapeKeys
from hughes._scenario.keys.smoke import CorridorNames, SmokeKeys, WalkerKeys
from hughes._scenario.keys.storeys import StoreysKeys

ScaleName = Literal["walkway", "queue"]


class AreaKeys(ShapedKeys):
    corridors: CorridorNames | None = Field(default=None, description="In a network.")
    span: Span | None = Field(default=None, description="Default: the whole of each corridor.")
    target: Time | None = Field(default=None, description="By when it should be clear.")
    scale: Annotated[ScaleName, choice(ScaleName)] = Field(
        default="walkway", description="Fruin's levels of service for walking, or for waiting."
    )


Areas = Annotated[
    dict[str, AreaKeys], by_name(limits.AREAS, "areas", "{platform: {span: [10, 150]}}")
]


FORMAT = 1


#: The kinds of place. Each layer that treats them differently has one table with a row for each.
Kind = Literal["line", "network", "floor"]
Units = Literal["dimensionless", "si"]
Mode = Literal["prescribed", "self-consistent"]
MethodName = Literal["godunov", "front-tracking"]
MeshName = Literal["moving", "fixed"]


class TurningCurveKeys(CurveKeys):
    rivals = (*CurveKeys.rivals, ("curves",))
    mode: Annotated[Mode, choice(Mode)] | None = Field(
        default=None, description="Default: prescribed if a curve is given, else self-consistent."
    )
    curves: (
        Annotated[
            tuple[CurveKeys, ...],
            Field(max_length=limits.EXITS),
            list_like("[{start: 20}, {start: 60}]"),
        ]
        | None
    ) = Field(default=None, description="One for each pair of neighbouring exits.")
    reaction_time: Annotated[NonNegative, Measures("time", Sizes((0, 1e4), (1, 100), ("ms",)))] = (
        Field(
            default=0.0, description="How long a self-consistent crowd takes to follow the balance."
        )
    )
    walk_past: Flag | None = Field(
        default=None, description="On a line: may people walk past a side exit?"
    )
    indifference: Annotated[float, Field(ge=1e-3), number, Measures("time")] | None = Field(
        default=None, description="Ways that are this close in cost share the flow. Default: 1 s."
    )
    shares: Shares | None = Field(
        default=None, description="By place and then by corridor: fixed shares of those who leave."
    )
    zones: (
        Annotated[
            dict[str, ShapeKeys], by_name(limits.EXITS, "zones", "{west: {box: [0, 0, 15, 20]}}")
        ]
        | None
    ) = Field(
        default=None, description="On a floor, by exit: the shape in which everyone takes it."
    )

    def is_given(self) -> bool:
        """Return whether a line's curve is prescribed here."""
        return not (self.start is None and self.points is None and self.curves is None)


class TimeKeys(Keys):
    end: Time | None = Field(default=None, description="Latest time. Default: until empty.")
    snapshots: Annotated[
        tuple[Time, ...], Field(max_length=limits.SNAPSHOTS), list_like("[0, 20, 40]")
    ] = Field(default=(0.0,), description="Times at which the profile is saved, besides the last.")
    target: Time | None = Field(default=None, description="By when all should be out.")
    empty_fraction: Annotated[float, Field(ge=1e-12, lt=1), number] = Field(
        default=1e-4, description="The corridor is evacuated when this share of the crowd remains."
    )


class ObservedKeys(TabledKeys):
    rivals = (("file",), ("points",))
    table = tables.OBSERVED
    points: Annotated[Points, Columns("time", "people")] | None = Field(
        default=None, description="[t, count of those out] pairs."
    )
    exit: Text | None = Field(default=None, description="Where they were counted. Default: at all.")
    exits: (
        Annotated[
            dict[str, Annotated[Points | People, either(is_list, Points, People)]],
            by_name(limits.CORRIDORS, "exits", "{north: 103, west: 30}"),
        ]
        | None
    ) = Field(default=None, description="By exit: its final count, or [t, count] pairs.")


class NumericsKeys(Keys):
    method: Annotated[MethodName, choice(MethodName)] = Field(
        default="godunov", description="The paper's grid, or front tracking, a network's default."
    )
    cells: Annotated[int, Field(ge=limits.FEWEST_CELLS, le=limits.CELLS), whole] = Field(
        default=2048, description="Cells along the corridor."
    )
    cfl: Annotated[float, Field(gt=0, le=0.5), number] = Field(
        default=0.45, description="Courant number."
    )
    order: Annotated[int, Field(ge=1, le=2), whole] | None = Field(
        default=None, description="Default: 1, which is the paper's, or 2 in SI units."
    )
    mesh: Annotated[MeshName, choice(MeshName)] = Field(
        default="moving", description="Does it follow xi?"
    )
    levels: Annotated[int, Field(ge=limits.FEWEST_LEVELS, le=limits.LEVELS), whole] = Field(
        default=limits.DEFAULT_LEVELS, description="Steps of density in front tracking."
    )
    spacing: Length | None = Field(
        default=None, description="Between the vertices of a floor's mesh. Default: 0.35 in SI."
    )
    check: Flag = Field(default=True, description="Estimate the error of the evacuation time?")


class ScenarioKeys(Keys):
    model_config = ConfigDict(title="hughes scenario")

    format: Annotated[int, Field(ge=1, le=FORMAT), whole] = Field(
        default=FORMAT, description="Version."
    )
    name: Annotated[str, BeforeValidator(to_name)] = Field(
        default="scenario", description="Default: the file's stem."
    )
    description: Text = Field(default="", description="Free text.")
    units: Annotated[Units, choice(Units)] = Field(
        default="dimensionless", description="si means m, s, persons/m2 and persons/s."
    )
    corridor: CorridorKeys = CorridorKeys()
    places: Places | None = Field(default=None, description="Where a network's corridors end.")
    corridors: Corridors | None = Field(default=None, description="A network's, by name.")
    storeys: StoreysKeys | None = Field(default=None, description="A building's, which are alike.")
    floor: FloorKeys | None = Field(default=None, description="A plan in two dimensions.")
    map: MapKeys | None = Field(
        default=None, description="A network from GeoJSON, spent once read."
    )
    gtfs: GtfsKeys | None = Field(default=None, description="A station from a GTFS feed.")
    speed: SpeedKeys = SpeedKeys()
    crowd: Annotated[
        tuple[GroupKeys, ...],
        Field(max_length=limits.GROUPS),
        list_like("[{span: [0, 1], density: 0.5}]"),
    ] = Field(default=(), description="Groups of people, which add up where they overlap.")
    rooms: Annotated[
        tuple[RoomKeys, ...],
        Field(max_length=limits.CORRIDORS),
        list_like("[{at: 10, people: 6, door_width: 0.9}]"),
    ] = Field(default=(), description="People who enter the corridor through a door.")
    doors: Annotated[
        tuple[DoorKeys, ...],
        Field(max_length=limits.DOORS),
        list_like("[{at: 25, door_width: 1.2}]"),
    ] = Field(default=(), description="Doors across the corridor.")
    exits: ExitsKeys = ExitsKeys()
    door_rule: AnyDoorRule = Field(
        default="sfpe",
        description="From door_width to capacity. laboratory errs on the unsafe side in drills.",
    )
    cost: CostKeys = CostKeys()
    turning_curve: TurningCurveKeys = TurningCurveKeys()
    smoke: SmokeKeys | None = Field(default=None, description="It slows people, and gives a dose.")
    walkers: (
        Annotated[
            tuple[WalkerKeys, ...],
            Field(max_length=limits.WALKERS),
            list_like("[{name: slowest, at: 230, free_speed: 0.5}]"),
        ]
        | None
    ) = Field(default=None, description="Single people, with their own speed and delay.")
    areas: Areas | None = Field(default=None, description="Places with results of their own.")
    delay_seed: Annotated[int, Field(ge=0, le=limits.SEED), whole] | None = Field(
        default=None, description="Draws each person's delay. Default: they are spread smoothly."
    )
    time: TimeKeys = TimeKeys()
    observed: ObservedKeys | None = Field(default=None, description="Counts of a real evacuation.")
    numerics: NumericsKeys = NumericsKeys()
    vary: Annotated[dict[str, Any], BeforeValidator(to_plain_data)] = Field(
        default={}, description="KEY: SPEC, for sweep and optimize."
    )

    @classmethod
    def _checked_keys(cls, content: Mapping[Any, Any]) -> Mapping[str, Any]:
        given = {
            key: value for key, value in super()._checked_keys(content).items() if value is not None
        }
        if "floor" in given:
            return as_a_floor(given)
        is_network = "corridors" in given or "storeys" in given
        if "places" in given and not is_network:
            fix = "join the places, like corridors: {lobby: {from: street, to: hall, width: 3}}"
            raise BadValueError(f"is missing; {fix}", "corridors")
        return as_a_network(given) if is_network else given

    def kind(self) -> Kind:
        if self.floor is not None:
            return "floor"
        return "line" if self.corridors is None else "network"

    def solved_kind(self) -> Kind:
        """A line is solved as a network if people may walk past its side exits."""
        has_side_exit = any(exit.at is not None for exit in self.exits.by_name().values())
        return "network" if self.turning_curve.walk_past and has_side_exit else self.kind()

    def runs_as_network(self) -> bool:
        return self.solved_kind() == "network"

    def written_corridors(self) -> list[NetworkCorridorKeys]:
        """Return the corridors as the user wrote them, so that a storey's count only once."""
        return [
            *(self.corridors or {}).values(),
            *(self.storeys.corridors.values() if self.storeys else ()),
        ]

    def has_fixed_routes(self) -> bool:
        curves = (corridor.turning_curve for corridor in self.written_corridors())
        own = self.turning_curve
        return own.is_given() or bool(own.shares or own.zones) or any(curves)

    @model_validator(mode="after")
    def _has_people(self) -> Self:
        has_others = self.rooms or self.walkers or self.corridors is not None
        if "crowd" not in self.model_fields_set and not has_others:
            group = "{span: [0, 1], density: 0.5}" if self.floor is None else "{people: 100}"
            raise BadValueError(f"is missing; add groups, like crowd: [{group}], or rooms", "crowd")
        for index, one in enumerate(self.crowd if self.floor is None else ()):
            if (one.span, one.points, one.file, one.values, one.outline_key()) == (None,) * 5:
                message = "is missing; say where the group stands, like [0, 1]"
                raise BadValueError(message, "crowd", index, "span")
        return self
