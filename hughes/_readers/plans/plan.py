"""From a plan's file to a floor's keys, with an account of all that is left out."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, ScenarioError, shown
from hughes._readers import limits
from hughes._readers.plans.dxf import read_dxf
from hughes._readers.plans.geometries import read_geojson, read_wkt
from hughes._readers.plans.layers import HARMLESS_LAYERS, USUAL_LAYERS, Geometry, Sketch, roles_of
from hughes._readers.plans.rings import Sorted, nested, sort_out
from hughes._readers.quantities import unit_factor
from hughes._readers.source import LayerUse
from hughes._readers.text_files import read_text
from hughes._units import amount
from hughes._wording import and_more

_PLAUSIBLE = 2.0, 1500.0  # m, across a plan
_LIKELY_UNITS = ("m", "mm", "cm")  # the most usual first
_WIDEST_IN_DEGREES = 0.05
_EARTH_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438  # of WGS 84
_THICKEST_WALL = 0.8  # m; a closed line on a layer of walls is solid if it is no thicker
_DECIMALS = 6
_NOT_SHAPES = ("text", "dimension", "point", "leader", "multileader", "viewport")
_MOST_NAMED = 6


def read_sketch(file: Path) -> Sketch:
    if file.suffix.lower() == ".dxf":
        return read_dxf(file)
    if file.suffix.lower() in (".dwg", ".pdf", ".ifc", ".svg", ".shp"):
        raise ScenarioError(f"{file}: cannot be read as it is; export it as DXF, WKT or GeoJSON")
    text = read_text(file).content
    return (read_geojson if text.lstrip()[:1] in "{[" else read_wkt)(str(file), text)


class PlanReader:
    """`floor`, `exits` and `crowd` hold a scenario's keys, in metres unless `is_in_si` is false."""

    def __init__(
        self,
        file: Path,
        sketch: Sketch,
        options: dict[str, Any],
        has_an_outline: bool,
        has_a_crowd: bool,
        is_in_si: bool,
    ) -> None:
        self.name, self.sketch, self.has_a_crowd = file.name, sketch, has_a_crowd
        self.roles = roles_of(sketch, options.get("layers"), has_an_outline)
        self.is_chosen = bool(options.get("layers"))  # so the user knows what is left out
        self._check_roles(has_an_outline)
        self.warnings: list[str] = []
        self.remarks: list[str] = []
        shapes = self._shapes()
        every = [shape for own in shapes.values() for shape in own]
        convert = self._to_metres(every, options.get("unit"), is_in_si)
        parts: dict[str, Sorted] = {}
        for role, own in shapes.items():
            try:
                parts[role] = sort_out(shapely.transform(own, convert).tolist() if own else [])
            except ValueError as error:
                fault = f"a shape for the {role} in {self.name} {error}; correct the drawing"
                raise BadValueError(fault, "file") from None
        counts = [(shapely.transform(point, convert), people) for point, people in sketch.counts]
        self.floor = self._outline(parts["floor"]) if not has_an_outline else {}
        self.floor |= self._solids(parts["obstacles"], parts["walls"])
        self.exits, self.crowd = self._exits(parts["exits"]), self._crowd(parts["crowd"], counts)
        if specks := sum(one.specks for one in parts.values()):
            self.remarks.append(f"without {_count(specks, 'speck')} of no length")
        self._account_for_the_rest()

    def layer_uses(self) -> tuple[LayerUse, ...]:
        layers = self.sketch.layers.items()
        return tuple(LayerUse(name, self.roles.get(name), one.holds()) for name, one in layers)

    def _check_roles(self, has_an_outline: bool) -> None:
        floors = [name for name, role in self.roles.items() if role == "floor"]
        if floors and has_an_outline:
            fault = f"has a floor on its layer {shown(floors[0])}, and so has the scenario"
            fix = "remove the scenario's outline, or set floor.layers: {floor: []}"
            raise BadValueError(f"{self.name} {fault}; {fix}", "file")
        if not self.roles or not (floors or has_an_outline):
            fault = f"must say what the layers of {self.name} are for"
            fault += "" if has_an_outline else ", and which of them holds the floor"
            example = "{floor: NAME, walls: [NAME, NAME], exits: NAME}"
            raise BadValueError(
                f"{fault}, like {example}; its layers are {self.sketch.listing()}", "layers"
            )

    def _shapes(self) -> dict[str, list[Geometry]]:
        shapes, vertices = {role: list[Geometry]() for role in USUAL_LAYERS}, 0
        for name, layer in self.sketch.layers.items():
            for _, make in layer.entities if name in self.roles else ():
                shapes[self.roles[name]] += (own := make())
                vertices += sum(map(shapely.count_coordinates, own))
                if vertices > limits.POINTS:
                    fault = f"has more than the limit of {limits.POINTS:,} vertices on these layers"
                    raise BadValueError(
                        f"{self.name} {fault}; choose fewer, or simplify it", "file"
                    )
        return shapes

    def _to_metres(
        self, shapes: list[Geometry], given: Any, is_in_si: bool
    ) -> Callable[[FloatArray], FloatArray]:
        """Return the conversion of coordinates. Refuse a unit by which the plan is absurd."""
        corners = shapely.get_coordinates(shapes)
        if not len(corners) or not np.abs(corners).max() <= limits.LARGEST_NUMBER:
            fault = "has no lines on these layers" if not len(corners) else "has broken coordinates"
            raise BadValueError(
                f"{self.name} {fault}; its layers are {self.sketch.listing()}", "file"
            )
        low, size = corners.min(axis=0), np.ptp(corners, axis=0)
        if not is_in_si:
            if given is not None:
                raise BadValueError("has no use in a scenario with no units; set units: si", "unit")
            return np.array
        try:
            scale = np.full(2, unit_factor(str(given or self.sketch.unit or "m"), "length"))
        except ValueError as error:
            raise BadValueError(str(error).replace("in 60 m", "m or mm"), "unit") from None
        origin, source = np.zeros(2), f"drawn in {given or self.sketch.unit or 'm'}"
        is_on_the_globe = (np.abs(corners) <= (180, 90)).all() and size.max() < _WIDEST_IN_DEGREES
        if given is None and self.sketch.is_mercator:
            latitude = math.atan(math.sinh(low[1] / _EARTH_RADIUS))
            origin, scale = low, _metres_to_a_degree(latitude) * (1, math.cos(latitude))
            scale, source = np.degrees(scale / _EARTH_RADIUS), "from Web Mercator"
        elif given is None and self.sketch.may_be_degrees and is_on_the_globe:
            origin, scale = low, _metres_to_a_degree(math.radians(low[1] + size[1] / 2))
            source = "from longitude and latitude"
        if given is None:
            self._check_size(float(size.max()), float((size * scale).max()))
        self.remarks.append("{} by {} m, {}".format(*map(amount, size * scale), source))
        self.remarks += ["measured from its south-west corner"] * bool(origin.any())
        return lambda xy: (xy - origin) * scale

    def _check_size(self, as_drawn: float, in_metres: float) -> None:
        """Refuse a plan of an implausible size, and name the unit that would mend it."""
        if _is_plausible(in_metres):
            return
        own = self.sketch.unit
        fitting = (u for u in _LIKELY_UNITS if _is_plausible(as_drawn * unit_factor(u, "length")))
        likely = next(fitting, own or "m")
        says = f"says that it is in {own}" if own else "states no unit"
        fix = f"if it is {amount(as_drawn * unit_factor(likely, 'length'), 'm')} across"
        raise BadValueError(
            f"{self.name} {says}, and is then {amount(in_metres, 'm')} across, which is "
            f"implausible; {fix}, set floor.unit: {likely}",
            "file",
        )

    def _outline(self, parts: Sorted) -> dict[str, Any]:
        within, holes = nested(parts.rings)
        pieces = shapely.get_parts(shapely.union_all([within, *parts.areas])).tolist()
        if not (pieces := sorted((one for one in pieces if one.area), key=lambda one: -one.area)):
            ends = shapely.boundary(shapely.line_merge(shapely.union_all(parts.lines)))
            gap = f", as it has loose ends at {_spots(shapely.get_parts(ends))}" * bool(parts.lines)
            fault = f"the floor in {self.name} is no closed line{gap}"
            raise BadValueError(f"{fault}; close it, or give the outline in the scenario", "file")
        self.remarks += [f"with {_count(holes, 'ring')} inside the floor as holes"] * bool(holes)
        self._leave_out(
            parts.lines,
            "lines for the floor that close no ring",
            "if they are walls, move them to a layer for those",
        )
        areas = np.array(parts.areas, object)
        _, inner = shapely.STRtree(areas).query(areas, "contains_properly")
        self._leave_out(
            areas[np.unique(inner)].tolist(),
            "polygons that lie inside the floor",
            "if they are obstacles, make them holes, or give them the layer `obstacles`",
        )
        first, *others = map(_polygon_keys, pieces)
        return first | ({"parts": others} if others else {})

    def _solids(self, obstacles: Sorted, walls: Sorted) -> dict[str, Any]:
        """A wall that is drawn by its two faces is solid. Any other closed wall is a room's."""
        solids, lines = (
            [*obstacles.areas, *obstacles.rings, *walls.areas],
            obstacles.lines + walls.lines,
        )
        for ring in walls.rings:
            is_thin = ring.buffer(-_THICKEST_WALL / 2).is_empty
            solids += [ring] * is_thin
            lines += [ring.exterior] * (not is_thin)
        lines = (
            shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))) if lines else []
        )
        if max(len(solids), len(lines)) > limits.SHAPES:
            fault = f"has more than the limit of {limits.SHAPES:,} obstacles or walls"
            raise BadValueError(f"{self.name} {fault}; choose fewer layers", "file")
        return {"obstacles": list(map(_polygon_keys, solids)), "walls": list(map(_corners, lines))}

    def _exits(self, parts: Sorted) -> dict[str, Any]:
        exits = [
            *map(_polygon_keys, parts.areas + parts.rings),
            *({"line": _corners(one)} for one in parts.lines),
        ]
        return {f"exit-{number}": keys for number, keys in enumerate(exits, start=1)}

    def _crowd(self, parts: Sorted, counts: list[tuple[Geometry, float]]) -> list[Any]:
        """Give each head count to the smallest shape that holds it."""
        shapes, people, astray = parts.areas + parts.rings, dict[int, float](), []
        tree = shapely.STRtree(shapes)
        for point, count in counts:
            if holders := tree.query(point, "intersects").tolist():
                own = min(holders, key=lambda number: shapes[number].area)
                people[own] = people.get(own, 0.0) + count
            else:
                astray.append(point)
        self._leave_out(astray, "head counts that lie in no group", "move them into one")
        self._leave_out(parts.lines, "lines for the crowd that close no ring", "close them")
        empty = [shape for number, shape in enumerate(shapes) if number not in people]
        if empty and self.has_a_crowd:
            self.remarks.append(f"without {_count(len(empty), 'group')} of no head count")
        elif empty:
            box = ", ".join(f"{round(edge, 2):.10g}" for edge in empty[0].bounds)
            listed = f"crowd: [{{box: [{box}], people: 20}}]"
            fix = f"write number=20 in each, or list them, as in {listed}"
            self._leave_out(empty, "groups with no head count", fix)
        return [_polygon_keys(shapes[n]) | {"people": count} for n, count in sorted(people.items())]

    def _leave_out(self, shapes: list[Geometry], what: str, fix: str) -> None:
        if shapes:
            self.warnings.append(
                f"has {what} ({len(shapes)}, at {_spots(shapes)}), which are left out; {fix}"
            )

    def _account_for_the_rest(self) -> None:
        layers, unused, risky = self.sketch.layers, [], []
        for name in (name for name in layers if name not in self.roles):
            unused.append(name)
            has_shapes = any(kind not in _NOT_SHAPES for kind, _ in layers[name].entities)
            risky += [shown(name)] * (has_shapes and name.lower() not in HARMLESS_LAYERS)
        if unused:
            entities = _count(sum(len(layers[name].entities) for name in unused), "entity")
            names = and_more(list(map(shown, unused)), _MOST_NAMED)
            self.remarks.append(f"without {entities} on {_count(len(unused), 'layer')}: {names}")
        if risky and not self.is_chosen:
            self.warnings.append(
                f"has shapes on {and_more(risky, _MOST_NAMED)}, which are left out; if they are in "
                f"people's way, take them in, as in floor.layers: {{walls: {risky[0]}}}"
            )
        solid = (
            layers[name] for name, role in self.roles.items() if role in ("walls", "obstacles")
        )
        if wide := sum(kind.startswith("wide") for one in solid for kind, _ in one.entities):
            self.warnings.append(
                f"has {_count(wide, 'polyline')} with a width, of which only the middle line is "
                "read; draw both faces of each wall"
            )
        unread = [
            kind for name in self.roles for kind, make in layers[name].entities if make is list
        ]
        self.remarks += [
            f"without {_count(len(unread), 'entity')} of no shape on the layers in use"
        ] * bool(unread)
        if kinds := sorted(set(unread) - set(_NOT_SHAPES)):
            self.warnings.append(
                "has entities that cannot be read on the layers in use "
                f"({and_more(kinds, _MOST_NAMED)}), which are left out; redraw them as polylines"
            )


def _is_plausible(metres: float) -> bool:
    return _PLAUSIBLE[0] <= metres <= _PLAUSIBLE[1]


def _metres_to_a_degree(latitude: float) -> FloatArray:
    """Return the metres in a degree of longitude and in one of latitude, on the ellipsoid."""
    w = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    radii = math.cos(latitude) / w**0.5, (1 - _ECCENTRICITY_SQUARED) / w**1.5
    return np.asarray(np.radians(radii) * _EARTH_RADIUS)


def _count(count: int, noun: str) -> str:
    return f"{count} {noun if count == 1 else noun.replace('ty', 'tie') + 's'}"


def _spots(shapes: Any) -> str:
    points = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(2) + 0.0
    return and_more([f"({x:.10g}, {y:.10g})" for x, y in points.tolist()], 3)


def _corners(line: Geometry) -> list[list[float]]:
    corners: list[list[float]] = (shapely.get_coordinates(line).round(_DECIMALS) + 0.0).tolist()
    return corners


def _polygon_keys(polygon: Geometry) -> dict[str, Any]:
    if not shapely.transform(polygon, lambda xy: xy.round(_DECIMALS)).is_valid:
        polygon = max(
            shapely.get_parts(shapely.set_precision(polygon, 10.0**-_DECIMALS)), key=shapely.area
        )
    outer, *holes = (_corners(ring)[:-1] for ring in shapely.get_rings(polygon))
    return {"polygon": outer} | ({"holes": holes} if holes else {})
