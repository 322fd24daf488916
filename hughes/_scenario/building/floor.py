"""From resolved keys to a FloorProblem."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from hughes._errors import BadValueError, KeyPath, dotted, suggest
from hughes._model.areas import Area
from hughes._model.delays import Delay
from hughes._model.floor import geometry
from hughes._model.floor.problem import (
    FloorGroup,
    FloorLayout,
    FloorProblem,
    FloorSection,
    Gap,
    Geometry,
)
from hughes._model.problem import Exit, Room
from hughes._readers import limits
from hughes._readers.values import key_name
from hughes._scenario.building.delays import build_delay
from hughes._scenario.building.facility import Laws, build_exit, own_law
from hughes._scenario.building.laws import build_cost
from hughes._scenario.building.placing import check_areas_are_in_si
from hughes._scenario.building.plan import FloorPlan
from hughes._scenario.keys.defaults import resolve
from hughes._scenario.keys.delays import DelayKeys
from hughes._scenario.keys.parsing import validate
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._units import amount, unit_names
from hughes._wording import and_more

_MOST_GAPS = 8
_STICKS_OUT = 0.01  # of a group's shape
_NOOK = 0.25  # m2, below which an empty part that is cut off is not worth a word


def draft_of(content: dict[str, Any]) -> FloorLayout:
    """Lay out a floor alone, with its exits where they are written. It raises BadValueError."""
    bare = {"units": content.get("units"), "floor": content["floor"], "crowd": []}
    keys, exits, lines = resolve(validate(bare)), list[Exit](), []
    assert keys.floor is not None
    plan, margin = FloorPlan(keys.floor, keys.units), keys.floor.margin or 0.0
    with suppress(BadValueError):
        for name, exit in validate(bare | {"exits": content.get("exits")}).exits.by_name().items():
            if exit.line is not None:
                lines.append(plan.line(plan.exit_line(exit, ()).tolist(), ()))
            elif exit.outline_key() is not None:
                lines.append(plan.shape(exit, ()).boundary)
            exits += [build_exit(keys, name, exit, 0.0, math.inf)] * (len(lines) - len(exits))
    region = plan.drawn.buffer(-margin, join_style="mitre")
    gaps = geometry.closed_gaps(plan.drawn, [], margin)
    return FloorLayout(
        plan.origin, plan.outline, plan.drawn, region, gaps, tuple(exits), tuple(lines), ()
    )


class FloorBuilder:
    def __init__(self, keys: ScenarioKeys, laws: Laws) -> None:
        assert keys.floor is not None
        self.keys, self.floor, self.laws = keys, keys.floor, laws
        self.plan = FloorPlan(keys.floor, keys.units)
        self.remarks, self.people = self.plan.remarks, dict[KeyPath, float]()
        self._delays: dict[DelayKeys | float, Delay] = {}

    def problem(self) -> FloorProblem:
        keys, plan, law = self.keys, self.plan, self.laws["speed",]
        lines = self._openings()
        margin = self.floor.margin or 0.0
        region = geometry.effective_region(plan.drawn, list(lines.values()), margin, plan.size)
        if region.is_empty:
            message = f"leaves nothing of the floor at {amount(margin, plan.unit)}; lower it"
            raise BadValueError(message, "floor", "margin")
        effective = geometry.parts_on_edge(list(lines.values()), region, plan.size)
        for (path, line), left in zip(lines.items(), effective, strict=True):
            self._check_is_open(line, left, path)
        named = keys.exits.by_name()
        sections, groups = self._sections(), self._groups()
        check_areas_are_in_si(keys)
        areas = (keys.areas or {}).items()
        problem = FloorProblem(
            origin=plan.origin,
            outline=plan.outline,
            drawn=plan.drawn,
            region=region,
            gaps=geometry.closed_gaps(plan.drawn, list(lines.values()), margin),
            exits=tuple(build_exit(keys, name, one, 0.0, math.inf) for name, one in named.items()),
            exit_lines=tuple(effective[: len(named)]),
            rooms=tuple(
                Room(
                    (0.0, 0.0),
                    one.people,
                    one.capacity or math.inf,
                    self._delay(one.delay, ("rooms", n)),
                )
                for n, one in enumerate(keys.rooms)
            ),
            room_lines=tuple(effective[len(named) :]),
            groups=tuple(piece for pieces in groups.values() for piece in pieces),
            speed_law=law,
            sections=sections,
            cost=build_cost(keys.cost, law.jam_density)[1],
            zones=self._zones(region, effective),
            areas=tuple(Area(name, (), one.target, one.scale) for name, one in areas),
            area_shapes=tuple(plan.on_the_floor(one, ("areas", name))[1] for name, one in areas),
            peak_density=max(
                (one.people / one.shape.area for own in groups.values() for one in own), default=0.0
            ),
        )
        self.remarks += [
            *self._about_gaps(problem.gaps),
            *self._about_parts(problem),
            *self._about_narrows(groups, region),
        ]
        return problem

    def _openings(self) -> dict[KeyPath, Geometry]:
        """Return the lines of the exits and then of the rooms. An inner exit leaves the floor."""
        plan, exits = self.plan, self.keys.exits.by_name()
        if not exits:
            message = "there is no exit; add one, like door: {line: [[0, 2], [0, 3.5]]}"
            message += ", and see the coordinates with hughes check --plan"
            raise BadValueError(message, "exits")
        for name, most, count in (
            ("exits", limits.EXITS, len(exits)),
            ("rooms", limits.ROOMS, len(self.keys.rooms)),
            ("crowd", limits.FLOOR_GROUPS, len(self.keys.crowd)),
        ):
            if count > most:
                raise BadValueError(f"has more than a floor's limit of {most:,}; join some", name)
        shapes = {}
        for name, exit in exits.items():
            if exit.outline_key() is None:
                fix = "add a line on the floor's edge, like line: [[0, 2], [0, 3.5]], or a shape"
                raise BadValueError(f"is missing; {fix}", "exits", name, "line")
            if exit.width is not None and exit.line is None:
                fix = "give the exit a line on the floor's edge, or remove it"
                raise BadValueError(f"needs a line to lie along; {fix}", "exits", name, "width")
            if exit.line is None:
                shapes[name] = plan.on_the_floor(exit, ("exits", name))[0]
        plan.refuse_overlaps({("exits", name): shape for name, shape in shapes.items()}, "area")
        for name, shape in shapes.items():
            plan.cut_out(shape, ("exits", name))
        lines: dict[KeyPath, Geometry] = {}
        for name, exit in exits.items():
            path = ("exits", name, exit.outline_key() or "line")
            if exit.line is None:
                lines[path] = plan.round_a_shape(shapes[name])
            elif exit.width is None and exit.shift is None:
                lines[path] = plan.on_the_edge(exit.line, path)
            else:
                path = ("exits", name, "shift" if exit.width is None else "width")
                lines[path] = plan.on_the_edge(plan.exit_line(exit, (*path[:2], "line")), path)
        for number, room in enumerate(self.keys.rooms):
            lines["rooms", number, "line"] = plan.on_the_edge(
                room.line or (), ("rooms", number, "line")
            )
        plan.refuse_overlaps(lines, "length")
        return lines

    def _check_is_open(self, line: Geometry, effective: Geometry, path: KeyPath) -> None:
        plan, margin = self.plan, self.floor.margin or 0.0
        if line.is_empty or (effective.is_empty and not margin):
            raise BadValueError("has no side on which people could reach it; move it", *path)
        if effective.length < 4 * geometry.THINNEST_WALL * plan.size:
            width, both = amount(line.length, plan.unit), amount(2 * margin, plan.unit)
            message = (
                f"is closed by the margin at {plan.spot(line)}: it is {width} wide, and needs more "
                f"than {both} that are clear of walls; widen it, or lower floor.margin"
            )
            raise BadValueError(message, *path)

    def _sections(self) -> tuple[FloorSection, ...]:
        sections = {}
        for number, given in enumerate(self.floor.sections):
            path: KeyPath = ("floor", "sections", number)
            if (law := own_law(self.keys, self.laws, given.speed, given.stairs, path)) is None:
                raise BadValueError("needs a speed or stairs; add one", *path)
            sections[path] = FloorSection(self.plan.on_the_floor(given, path)[0], law)
        self.plan.refuse_overlaps({path: one.shape for path, one in sections.items()}, "area")
        return tuple(sections.values())

    def _delay(self, keys: DelayKeys | float, path: KeyPath) -> Delay:
        """Equal delays are one object, so that a run follows each only once."""
        if keys not in self._delays:
            self._delays[keys] = build_delay(keys, (*path, "delay"))
        return self._delays[keys]

    def _groups(self) -> dict[KeyPath, list[FloorGroup]]:
        plan, groups = self.plan, {}
        jam = max(law.jam_density for law in self.laws.values())
        for number, given in enumerate(self.keys.crowd):
            path: KeyPath = ("crowd", number)
            shape, on_floor = plan.on_the_floor(given, path)
            people = (
                (given.density or 0.0) * on_floor.area if given.people is None else given.people
            )
            density, key = people / on_floor.area, "density" if given.people is None else "people"
            if density > jam * (1 + 1e-4):
                message = (
                    f"gives the density {amount(density)} at {plan.spot(on_floor)}, which is above "
                    f"the jam density {jam:g}; lower it, or widen the shape"
                )
                raise BadValueError(message, *path, key)
            if 0 < density < limits.SMALLEST_SIZE * jam:
                raise BadValueError("is too thin to follow; raise it, or make it 0", *path, key)
            if (outside := shape.difference(plan.outline)).area > _STICKS_OUT * shape.area:
                self.remarks.append(
                    f"{outside.area / shape.area:.0%} of {dotted(path)} lies outside the floor, at "
                    f"{plan.spot(outside)}; its {amount(people)} people all stand in the rest"
                )
            delay = self._delay(given.delay, path) if given.delay else None
            pieces = geometry.polygons_in(on_floor) if people else []
            groups[path] = [
                FloorGroup(one, people * one.area / on_floor.area, delay) for one in pieces
            ]
            self.people[path] = people
        return groups

    def _zones(self, region: Geometry, exit_lines: list[Geometry]) -> dict[int, Geometry] | None:
        names, zones, shapes = list(self.keys.exits.by_name()), {}, {}
        numbers = {key_name(name): number for number, name in enumerate(names)}
        for name, given in (self.keys.turning_curve.zones or {}).items():
            path: KeyPath = ("turning_curve", "zones", name)
            if (number := numbers.get(key_name(name))) is None:
                raise BadValueError(f"no such exit; {suggest(name, names)}", *path)
            zones[number] = shapes[path] = self.plan.on_the_floor(given, path)[0]
            if not self._parts_at(region, [exit_lines[number]]).intersection(zones[number]).area:
                where = self.plan.spot(zones[number])
                raise BadValueError(
                    f"has no way to its exit from {where}; move it, or open one", *path
                )
        self.plan.refuse_overlaps(shapes, "area")
        return zones if self.keys.turning_curve.mode == "prescribed" else None

    def _parts_at(self, region: Geometry, lines: list[Geometry]) -> Geometry:
        """Return the parts of the effective floor that any of these lines touches."""
        parts, slack = shapely.get_parts(region), 4 * geometry.ROUNDING * self.plan.size
        is_touched = shapely.distance(parts[:, None], lines).min(axis=1) <= slack
        return shapely.MultiPolygon(parts[is_touched].tolist())

    def _about_narrows(
        self, groups: dict[KeyPath, list[FloorGroup]], region: Geometry
    ) -> Iterator[str]:
        """Say if some of a group stand in gaps that the margin closes, and so are moved."""
        if not self.floor.margin or not any(groups.values()):
            return
        narrows = self.plan.drawn.difference(geometry.grown([region], 1.5 * self.floor.margin))
        for path, pieces in groups.items():
            parts = [one.shape.intersection(narrows) for one in pieces]
            people = sum(
                one.people * part.area / one.shape.area
                for one, part in zip(pieces, parts, strict=True)
            )
            if people > _STICKS_OUT * self.people[path]:
                yield (
                    f"{people:.3g} people of {dotted(path)} stand where the margin leaves no "
                    f"floor, at {self.plan.spot(max(parts, key=shapely.area))}, so they start on "
                    "the floor nearby; lower floor.margin if they have to walk out of there"
                )

    def _about_gaps(self, gaps: tuple[Gap, ...]) -> Iterator[str]:
        plan, margin = self.plan, self.floor.margin or 0.0
        named = [
            f"{amount(round(gap.width, 2), plan.unit)} at {plan.spot(gap.middle)}" for gap in gaps
        ]
        if gaps:
            yield (
                f"the margin closes {len(gaps)} gap{'s' * (len(gaps) > 1)} of up to "
                f"{amount(2 * margin, plan.unit)}: {and_more(named, _MOST_GAPS)}; if people pass "
                "there, widen them or lower floor.margin"
            )

    def _about_parts(self, problem: FloorProblem) -> Iterator[str]:
        """Name the parts of the floor that are cut off from every exit."""
        served = self._parts_at(problem.region, list(problem.exit_lines))
        least = _NOOK if self.plan.unit else 1e-4 * problem.region.area
        crowd = np.array([group.shape for group in problem.groups], dtype=object)
        unit = unit_names(self.keys.units).area
        parts = [
            f"{amount(float(f'{part.area:.3g}'), unit)} at {self.plan.spot(part)}"
            for part in sorted(
                geometry.polygons_in(problem.region.difference(served)), key=shapely.area
            )[::-1]
            if part.area > least or shapely.intersects(part, crowd).any()
        ]
        if parts:
            margin = ", or lower floor.margin" * bool(self.floor.margin)
            yield (
                f"some floor is cut off from every exit: {and_more(parts, 5)}; anyone there is "
                f"trapped, so open a way{margin}, or make it an obstacle"
            )
