"""The keys of a floor, and the refusal of keys that belong to another kind of place."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from hughes._errors import BadValueError
from hughes._readers import limits
from hughes._scenario.keys.crowd import SpeedKeys
from hughes._scenario.keys.facility import ExitsByPlace, StairKeys
from hughes._scenario.keys.fields import SMALL_UNITS, Measures, NonNegative, Sizes, list_like
from hughes._scenario.keys.shapes import Polyline, ShapeKeys

_NOT_YET = "is not available on a floor yet"
#: The keys that a floor refuses, by their patterns, with what to do instead.
NOT_ON_A_FLOOR: dict[tuple[Any, ...], str] = {
    **{
        (key,): "cannot go with floor; keep only one of them"
        for key in ("corridor", "corridors", "places")
    },
    ("doors",): "belongs to a line; on a floor, a door is a gap between obstacles or walls",
    **{
        (key,): f"{_NOT_YET}; remove it, or use a network"
        for key in ("storeys", "smoke", "walkers", "delay_seed")
    },
    (
        "door_rule",
    ): f"{_NOT_YET}; remove it, as a door's flow follows from its width and the speed law",
    **{
        (
            part,
            ...,
            "door_width",
        ): f"{_NOT_YET}; draw the clear width as its line, or give a capacity"
        for part in ("exits", "rooms")
    },
    **{
        (part, ..., "at"): "belongs to a line; on a floor, give a line like [[0, 2], [0, 3.5]]"
        for part in ("exits", "rooms")
    },
    ("rooms", ..., "exposed"): f"is about smoke, which {_NOT_YET}; remove it",
    **{
        ("crowd", ..., key): "belongs to a line; on a floor, give a shape with people or a density"
        for key in ("span", "points", "values", "t")
    },
    **{
        ("areas", ..., key): "belongs to a line or a network; on a floor, give a shape"
        for key in ("span", "corridors")
    },
    ("turning_curve", "reaction_time"): f"{_NOT_YET}; remove it",
    **{
        (
            "turning_curve",
            key,
        ): "belongs to a line or a network; on a floor, prescribe turning_curve.zones"
        for key in ("start", "slopes", "points", "curves", "shares", "walk_past", "indifference")
    },
    **{
        ("numerics", key): "belongs to a line or a network; on a floor, set numerics.spacing"
        for key in ("cells", "cfl", "order", "mesh", "levels")
    },
}


class FloorSectionKeys(ShapeKeys):
    rivals = (("speed",), ("stairs",))
    speed: SpeedKeys | None = Field(default=None, description="A whole law, with its own defaults.")
    stairs: StairKeys | None = Field(default=None, description="The SFPE law for such steps.")


class FloorKeys(ShapeKeys):
    """`file`, `unit` and `layers` are spent once the file is read, and shapes replace them."""

    file: Any = Field(default=None, description="A plan in DXF, WKT or GeoJSON.")
    unit: str | None = Field(default=None, description="Of the plan. Default: its own, or m.")
    layers: dict[str, str | list[str] | None] | None = Field(
        default=None, description="The plan's layers for floor, obstacles, walls, exits and crowd."
    )
    parts: (
        Annotated[
            tuple[ShapeKeys, ...],
            Field(max_length=limits.SHAPES),
            list_like("[{box: [30, 0, 40, 5]}]"),
        ]
        | None
    ) = Field(default=None, description="Further shapes of floor, which may touch it or not.")
    obstacles: Annotated[
        tuple[ShapeKeys, ...],
        Field(max_length=limits.SHAPES),
        list_like("[{box: [10, 4, 12, 14]}]"),
    ] = Field(default=(), description="Shapes that nobody can enter.")
    walls: Annotated[
        tuple[Polyline, ...], Field(max_length=limits.SHAPES), list_like("[[[15, 0], [15, 6]]]")
    ] = Field(default=(), description="Lines with no thickness, which nobody can cross.")
    sections: Annotated[
        tuple[FloorSectionKeys, ...],
        Field(max_length=limits.SECTIONS),
        list_like("[{box: [26, 0, 30, 3], speed: sfpe}]"),
    ] = Field(default=(), description="Shapes with a speed law of their own. They do not overlap.")
    margin: (
        Annotated[NonNegative, Measures("length", Sizes((0, 1), (0.05, 0.5), SMALL_UNITS))] | None
    ) = Field(
        default=None,
        description="The unused strip along each wall. Default: 0.15 in SI, or else 0.",
    )

    @classmethod
    def _spelt_out(cls, content: Any) -> Any:
        if getattr(content, "geom_type", None) == "MultiPolygon" and len(content.geoms):
            first, *others = content.geoms
            content = {"polygon": first, "parts": others or None}
        return super()._spelt_out(content)


def as_a_floor(content: dict[str, Any]) -> dict[str, Any]:
    """Return a scenario's content with its exits marked as a floor's, which has no ends."""
    for key in content:
        if (key,) in NOT_ON_A_FLOOR:
            raise BadValueError(NOT_ON_A_FLOOR[key,], key)
    exits = content.get("exits", {})
    return content | {"exits": ExitsByPlace(exits) if isinstance(exits, Mapping) else exits}
