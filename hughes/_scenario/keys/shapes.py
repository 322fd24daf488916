"""The keys of the shapes and lines on a floor. In Python they may be shapely's."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hughes._errors import BadValueError
from hughes._readers import limits
from hughes._scenario.keys.fields import Coordinate, Keys, list_like


def _geo(value: Any) -> Any:
    """Return a shapely object as GeoJSON, or None for anything else."""
    return getattr(value, "__geo_interface__", None) if not isinstance(value, Keys) else None


def _corners(value: Any) -> Any:
    if (geo := _geo(value)) is None:
        return value
    if geo["type"] not in ("LineString", "LinearRing"):
        raise ValueError(f"must be a LineString or a list of points, not a {geo['type']}")
    return geo["coordinates"]


def _ordered(box: tuple[float, ...]) -> tuple[float, ...]:
    x0, y0, x1, y1 = box
    if x0 == x1 or y0 == y1:
        raise ValueError("has no area; give two opposite corners, as [x0, y0, x1, y1]")
    if x0 > x1 or y0 > y1:
        ordered = ", ".join(
            f"{n:.10g}" for n in (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
        )
        raise ValueError(f"is reversed; a box is [x0, y0, x1, y1], so write [{ordered}]")
    return box


def _round(circle: tuple[float, ...]) -> tuple[float, ...]:
    if circle[2] <= 0:
        raise ValueError("needs a radius above 0; a circle is [x, y, radius]")
    return circle


_Point = Annotated[tuple[Coordinate, Coordinate], list_like("[4, 2.5]", 2)]
Polyline = Annotated[
    tuple[_Point, ...],
    Field(min_length=2, max_length=limits.VERTICES),
    list_like("[[0, 2], [0, 3.5]]"),
    BeforeValidator(_corners),
]
_Ring = Annotated[
    tuple[_Point, ...],
    Field(min_length=3, max_length=limits.VERTICES),
    list_like("[[0, 0], [8, 0], [4, 6]]"),
    BeforeValidator(_corners),
]
_Box = Annotated[tuple[Coordinate, ...], list_like("[0, 0, 30, 20]", 4), AfterValidator(_ordered)]
_Circle = Annotated[tuple[Coordinate, ...], list_like("[22, 10, 0.4]", 3), AfterValidator(_round)]


class ShapedKeys(Keys):
    """A part that has a shape if it lies on a floor."""

    #: The keys that give its outline, of which it has one at most.
    outlines: ClassVar[tuple[str, ...]] = ("box", "polygon", "circle")

    box: _Box | None = Field(default=None, description="On a floor: x0, y0, x1 and y1.")
    polygon: _Ring | None = Field(default=None, description="On a floor: its corners, in order.")
    circle: _Circle | None = Field(default=None, description="On a floor: x, y and the radius.")
    holes: (
        Annotated[
            tuple[_Ring, ...],
            Field(max_length=limits.SHAPES),
            list_like("[[[1, 1], [2, 1], [2, 2]]]"),
        ]
        | None
    ) = Field(default=None, description="Polygons that are cut out of its shape.")
    shift: _Point | None = Field(default=None, description="On a floor: moves it by x and y.")

    @classmethod
    def excluded_by(cls, key: str) -> list[str]:
        others = [other for other in cls.outlines if other != key and key in cls.outlines]
        return [*super().excluded_by(key), *others, *["holes"] * bool(others)]

    @classmethod
    def _spelt_out(cls, content: Any) -> Any:
        if (geo := _geo(content)) is not None:
            content = {
                "line" if "line" in cls.outlines and "Line" in geo["type"] else "polygon": content
            }
        geo = _geo(content.get("polygon")) if isinstance(content, Mapping) else None
        if geo is None or geo["type"] == "LinearRing":
            return content
        if geo["type"] != "Polygon" or not geo["coordinates"]:
            fix = "give its parts one by one" if geo["type"] == "MultiPolygon" else "give one"
            raise BadValueError(
                f"must be a Polygon with an area, not this {geo['type']}; {fix}", "polygon"
            )
        ring, *holes = geo["coordinates"]
        return {
            **content,
            "polygon": ring,
            "holes": [*holes, *(content.get("holes") or ())] or None,
        }

    def outline_key(self) -> str | None:
        return next((key for key in self.outlines if getattr(self, key) is not None), None)

    @model_validator(mode="after")
    def _has_one_outline(self) -> Self:
        if len(given := [key for key in self.outlines if getattr(self, key) is not None]) > 1:
            raise BadValueError(f"cannot go with {given[0]}; keep only one of them", given[1])
        if self.holes and given in ([], ["line"]):
            raise BadValueError(
                "needs a box, a polygon or a circle to be cut from; add one", "holes"
            )
        if self.shift and not given:
            raise BadValueError("needs a shape or a line to move; add one", "shift")
        return self


class ShapeKeys(ShapedKeys):
    """A shape and nothing else, or a part that cannot do without one."""

    @model_validator(mode="after")
    def _has_an_outline(self) -> Self:
        if self.outline_key() is None:
            raise ValueError("needs a box, a polygon or a circle, like box: [0, 0, 30, 20]")
        return self
