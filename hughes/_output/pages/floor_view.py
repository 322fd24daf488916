"""A floor on a page: its plan with the crowd on it, above the map of when each spot empties."""

import math
from typing import Any, ClassVar, cast

import numpy as np
import shapely
from bokeh import models
from bokeh.palettes import Cividis256

from hughes._analysis.run import Run, time_shown
from hughes._arrays import FloatArray
from hughes._model.floor.fields import FloorMap
from hughes._model.floor.geometry import is_inside, polygons_in
from hughes._model.floor.problem import FloorProblem, Geometry
from hughes._output.floor_shapes import (
    SOLID,
    extent_of,
    filled,
    nearest_on_the_floor,
    turning_curves,
)
from hughes._output.named import exits_named, spots_named
from hughes._output.pages.keys import KeyEntry
from hughes._output.pages.views import EMPTY, MOST_AREAS, Caption, RunView, new_plot
from hughes._output.palette import COLOURS, TARGET
from hughes._output.plan_shapes import EXIT, WALL, colour_of, hours_of
from hughes._scenario.interface import floor_of

_FILM_BYTES, _MOST_PIXELS, _MOST_FRAMES = 1_200_000, 24_000, 120  # for all the runs of a page
_CURVE_POINTS = 40_000  # in all their frames
_OUTLINE_POINTS = 12_000
_ARROWS = 260  # on a floor that fills its box
_HEIGHTS, _USUAL_WIDTH, _BORDERS = (150, 620), 700, 70  # pixels
_OFF = 255  # in the film, for a pixel off the floor or an arrow with no direction
_SIGN = 10.0  # pixels


class FloorView(RunView):
    script = "Floor"
    map_title = "Map of when each spot is last occupied"
    columns: ClassVar[dict[str, str]] = RunView.columns | {
        "crowd": "image x y dw dh",
        "map": "image x y dw dh highest",
        "solids": "xs ys colour",
        "walls": "xs ys",
        "doors": "xs ys colour",
        "areas": "xs ys",
        "curves": "xs ys",
        "arrows": "x y",
    }

    def _frame(self) -> Any:
        ranges = {f"{axis}_range": models.DataRange1d(range_padding=0.14) for axis in "xy"}
        plot = new_plot(height=_HEIGHTS[0], match_aspect=True, **ranges)
        plot.grid.visible, plot.outline_line_color = False, None
        plot.axis.formatter = models.BasicTickFormatter(use_scientific=False)
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4)
        return plot

    def _add_walls(self, plot: Any) -> None:
        sources = self.sources
        plot.multi_polygons(source=sources["solids"], fill_color="colour", line_color="colour")
        plot.multi_line(source=sources["walls"], color=WALL, line_width=1.2)
        plot.multi_line(source=sources["doors"], color="colour", line_width=6, line_cap="butt")

    def _plan(self) -> Any:
        plot, sources = self._frame(), self.sources
        plot.image(source=sources["crowd"], color_mapper=self.shared.colours)
        for colour, width in (("black", 4), ("white", 2)):
            plot.multi_line(source=sources["curves"], color=colour, line_width=width)
        self._add_walls(plot)
        plot.multi_line(source=sources["areas"], color=COLOURS[3], line_dash="dashed", line_width=2)
        bar = self._colour_bar(self.shared.colours, "density", self.shared.units.density)
        plot.add_layout(bar, "below")
        return plot

    def _map(self) -> Any:
        plot = self._frame()
        self.lateness = models.LinearColorMapper(
            palette=Cividis256, low=0, high=1, nan_color="white", high_color=TARGET
        )
        plot.image(source=self.sources["map"], color_mapper=self.lateness)
        self._add_walls(plot)
        bar = self._colour_bar(self.lateness, "last occupied at", self.shared.units.time)
        plot.add_layout(bar, "below")
        return plot

    def _show_pictures(self, run: Run) -> dict[str, Any]:
        problem, grid, runs = (
            floor_of(run.scenario),
            cast(FloorMap, run.density_map),
            self.shared.runs,
        )
        left, right, bottom, top = extent_of(grid)
        box, nearest = (left, bottom, right - left, top - bottom), nearest_on_the_floor(grid)
        inner = np.clip(_USUAL_WIDTH / min(runs, 2) * box[3] / box[2], *_HEIGHTS)
        self.plan.height = self.map.height = int(inner) + 2 * _BORDERS

        # The page's pixels each stand for a block of the map's, and show the greatest value in it.
        step = math.ceil((grid.density[0].size * min(runs, 8) ** 0.5 / _MOST_PIXELS) ** 0.5)
        counts = [max(size // step, 2) for size in grid.density[0].shape]
        starts = [
            np.arange(count) * size // count
            for count, size in zip(counts, grid.density[0].shape, strict=True)
        ]

        def coarse(values: Any) -> Any:
            rows = np.maximum.reduceat(values[..., nearest[0], nearest[1]], starts[0], axis=-2)
            return np.maximum.reduceat(rows, starts[1], axis=-1).astype(np.float32)

        frames = int(np.clip(_FILM_BYTES / runs / np.prod(counts), 6, _MOST_FRAMES))
        times, peak = np.linspace(0, time_shown(run), frames), run.summary["peak_density"] or 1.0
        density, last = coarse(grid.at(times)), coarse(grid.last_occupied)
        self.lateness.high = self.shared.times.end * (1 + 1e-6)
        last = np.where(
            np.isinf(last), 2 * self.lateness.high, last.clip(max=self.shared.times.end)
        )
        last = np.where(last > 0, last, np.nan).astype(np.float32)
        self._fill("crowd", [(density[0], *box)])
        self._fill("map", [(last, *box, coarse(grid.highest))])
        self._show_walls(problem, box)
        self._name_parts(run, problem)

        rows = (grid.t.searchsorted(times, "right") - 1).clip(0)
        doors = shapely.get_coordinates(shapely.centroid(problem.room_lines)) + problem.origin
        self.plan_key.append(KeyEntry("arrow", "white", "the way that people walk", EMPTY))
        if len(problem.exits) > 1:
            parting = "the turning curve, at which they part for two exits"
            self.plan_key.append(KeyEntry("line", "white", parting, EMPTY))
        self.map_key.append(KeyEntry("box", "white", "nobody came"))
        if np.isinf(grid.last_occupied).any():
            self.map_key.append(KeyEntry("box", TARGET, "still occupied at the end"))
        shades = (density / peak * (_OFF - 1)).round().clip(0, _OFF - 1)
        return {
            "rows": frames,
            "density": shades.astype(np.uint8).ravel(),
            "peak": peak,
            "heading": self._headings(problem, grid, rows),
            "rooms": self._count_rooms(run, times, doors, range(len(doors)), _SIGN),
            **_curves_film(grid, rows, nearest, _CURVE_POINTS // runs),
        }

    def _headings(self, problem: FloorProblem, grid: FloorMap, rows: Any) -> Any:
        """Place the arrows, and return their film in steps of two degrees."""
        step = max(round((grid.density[0].size / _ARROWS) ** 0.5), 1)
        points = np.stack(np.meshgrid(grid.x, grid.y), axis=-1)
        has_one = np.zeros(grid.density[0].shape, bool)
        has_one[step // 2 :: step, step // 2 :: step] = True
        has_one &= is_inside(problem.region, points - problem.origin)
        self.sources["arrows"].data = {"x": points[has_one][:, 0], "y": points[has_one][:, 1]}
        halves = grid.heading[rows][:, has_one] % 360 // 2
        return np.where(grid.exit[rows][:, has_one] < 0, _OFF, halves).astype(np.uint8).ravel()

    def _show_walls(self, problem: FloorProblem, box: tuple[float, ...]) -> None:
        """Cover the picture wherever there is no floor."""
        detail, most = problem.size / 4000, _OUTLINE_POINTS // self.shared.runs
        drawn, outline = problem.drawn.simplify(detail), filled(problem.outline).simplify(detail)
        while shapely.count_coordinates(drawn) > most and detail < problem.size / 10:
            drawn = drawn.simplify(detail := 2 * detail, preserve_topology=False)

        def lines(shape: Geometry) -> list[list[FloatArray]]:
            """Return the x and then the y of each of a shape's lines."""
            parts = (
                shapely.get_coordinates(one) + problem.origin for one in shapely.get_parts(shape)
            )
            return [
                list(own) for own in zip(*(corners.round(3).T for corners in parts), strict=True)
            ] or [[], []]

        corner = np.array(box[:2]) - problem.origin
        whole = shapely.box(*corner, *(corner + box[2:])).buffer(detail, join_style="mitre")
        solids = []
        for shape, colour in (
            (whole.difference(outline), "white"),
            (outline.difference(drawn), SOLID),
        ):
            rings = [lines(polygon.boundary) for polygon in polygons_in(shape)]
            solids.append((*([own[axis] for own in rings] for axis in (0, 1)), colour))
        self._fill("solids", [row for row in solids if row[0]])
        self._fill("walls", list(zip(*lines(drawn.boundary), strict=True)))
        colours = [*map(colour_of, problem.exits), *[COLOURS[4]] * len(problem.rooms)]
        doors = zip((*problem.exit_lines, *problem.room_lines), colours, strict=True)
        self._fill(
            "doors",
            [
                (*xy, colour)
                for line, colour in doors
                for xy in zip(*lines(shapely.line_merge(line)), strict=True)
            ],
        )
        shapes = problem.area_shapes[:MOST_AREAS]
        self._fill(
            "areas",
            [
                xy
                for one in shapes
                for xy in zip(*lines(one.simplify(detail).boundary), strict=True)
            ],
        )
        self.plan_key += [KeyEntry("box", SOLID, "obstacle")] * (drawn.area < 0.999 * outline.area)
        self.plan_key += [KeyEntry("line", COLOURS[4], "a room's door")] * bool(problem.rooms)
        self.plan_key += [KeyEntry("dashed", COLOURS[3], "area")] * bool(shapes)

    def _name_parts(self, run: Run, problem: FloorProblem) -> None:
        self._name_spots(
            ((one, one.spot["point"]) for one in spots_named(run.summary)), 1.5 * _SIGN
        )
        named = exits_named(run.summary)
        for exit, line in zip(problem.exits, problem.exit_lines, strict=True):
            middle, outward = problem.middle_of(line)
            (x, y), colour = middle + problem.origin, colour_of(exit)
            self._sign_exit(x, y, math.atan2(outward[1], outward[0]), colour, _SIGN)
            if exit.name in named or colour != EXIT:
                text = exit.name + hours_of(exit, self.shared.units.time)
                self.captions.append(Caption(x, y, text, colour, 1.6 * _SIGN, True))
        for area, shape in list(zip(problem.areas, problem.area_shapes, strict=True))[:MOST_AREAS]:
            x, y = shape.representative_point().coords[0] + problem.origin
            self.captions.append(Caption(x, y, f"area {area.name}", gap=0.0))


def _curves_film(grid: FloorMap, rows: Any, nearest: tuple[Any, ...], most: int) -> dict[str, Any]:
    """Return the turning curves' points from the map's corner, with NaN after each curve.

    `firsts` says where each frame's points start.
    """
    pixel, (left, _, bottom, _) = float(grid.x[1] - grid.x[0]), extent_of(grid)
    by_row = {
        row: list(map(shapely.LineString, turning_curves(grid, row, nearest)))
        for row in set(rows.tolist())
    }
    for doublings in range(12):  # the curves are simplified until they fit the page
        tolerance = pixel * 2**doublings / 4
        points_by_row = {row: _in_one_array(lines, tolerance) for row, lines in by_row.items()}
        frames = [points_by_row[row] for row in rows.tolist()]
        if sum(map(len, frames)) <= most:
            break
    points = (np.concatenate(frames) - (left, bottom)).astype(np.float32)
    return {"curves": points.ravel(), "firsts": np.cumsum([0, *map(len, frames)]).tolist()}


def _in_one_array(lines: list[Geometry], tolerance: float) -> FloatArray:
    """Return the points of simplified lines, with a row of NaN after each line."""
    parts = [np.zeros((0, 2))]
    for line in lines:
        parts += [shapely.get_coordinates(line.simplify(tolerance)), np.full((1, 2), np.nan)]
    return np.concatenate(parts)
