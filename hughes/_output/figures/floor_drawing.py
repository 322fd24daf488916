"""A floor's plan to scale, with its crowd on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from hughes._model.floor.fields import FloorMap
from hughes._model.floor.geometry import polygons_in
from hughes._model.floor.problem import FloorLayout, Geometry
from hughes._model.problem import is_open
from hughes._output.figures.drawing import COLOUR_MAP, fonts_for, literal, new_figure
from hughes._output.floor_shapes import (
    MARGIN,
    SOLID,
    extent_of,
    filled,
    nearest_on_the_floor,
    turning_curves,
)
from hughes._output.named import NamedSpot
from hughes._output.palette import COLOURS
from hughes._output.plan_shapes import SHUT
from hughes._units import label

DOOR = COLOURS[2]
HALO = [patheffects.withStroke(linewidth=2.2, foreground="white")]

_BORDER = 0.045  # of the floor's size, for the exits' names
_MOST_NAMES = 16
_ARROWS = 330  # on a floor that fills its box


def aspect_of(problem: FloorLayout) -> float:
    width, height = np.ptp(np.reshape(problem.outline.bounds, (2, 2)), axis=0)
    return float((width + 2 * _BORDER * problem.size) / (height + 2 * _BORDER * problem.size))


def floor_frame(title: str, layout: FloorLayout, unit: str, width: float) -> tuple[Figure, Axes]:
    height = float(np.clip((width - 1.5) / aspect_of(layout), 1.5, width))
    figure = new_figure(title, width, height + 1.4)
    return figure, figure.add_subplot(xlabel=label("x", unit), ylabel=label("y", unit))


class FloorDrawing:
    def __init__(self, axes: Axes, problem: FloorLayout, colours: Mapping[str, str] = {}) -> None:
        """The exits have these `colours`, by their names, or else that of any door."""
        self.axes, self.problem = axes, problem
        self.add(filled(problem.outline), facecolor=SOLID, lw=0)
        self.add(problem.drawn, facecolor=MARGIN, lw=0)
        self.region = self.add(problem.region, facecolor="white", lw=0)
        self.walls = self.add(problem.drawn, fill=False, edgecolor="black", lw=0.9, zorder=3)
        self.colours = [colours.get(exit.name, DOOR) for exit in problem.exits]
        self.exits = [
            self._thick(line, c) for line, c in zip(problem.exit_lines, self.colours, strict=True)
        ]
        self.rooms = [self._thick(line, COLOURS[4]) for line in problem.room_lines]
        low, high = np.reshape(problem.outline.bounds, (2, 2)) + problem.origin
        (left, bottom), (right, top) = low - _BORDER * problem.size, high + _BORDER * problem.size
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", autoscale_on=False)
        axes.spines[:].set_visible(False)
        axes.tick_params(labelsize="x-small", length=2)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.locator_params(nbins=3 if np.abs(high).max() > 1e4 else 6)

    def add(self, shape: Geometry, **style: Any) -> PathPatch:
        rings = [
            shapely.get_coordinates(ring)[:: 1 if shapely.is_ccw(ring) == (number == 0) else -1]
            for polygon in polygons_in(shape)
            for number, ring in enumerate(shapely.get_rings(polygon))
        ]
        paths = (Path(ring + self.problem.origin, closed=True) for ring in rings)
        patch = PathPatch(Path.make_compound_path(*paths), **style)
        self.axes.add_artist(patch)
        return patch

    def write(self, shape: Geometry, text: str, **style: Any) -> None:
        x, y = shape.representative_point().coords[0] + self.problem.origin
        font: dict[str, Any] = {
            "fontsize": "small",
            "fontfamily": fonts_for(text),
            "path_effects": HALO,
            "zorder": 6,
        }
        self.axes.text(x, y, literal(text, 30), ha="center", va="center", **(font | style))

    def name_doors(self, lines: Any, texts: list[str], size: str = "small") -> None:
        """Write each text outside its door, along it."""
        for line, text in list(zip(lines, texts, strict=True))[:_MOST_NAMES]:
            middle, outward = self.problem.middle_of(line)
            self.axes.annotate(
                literal(text, 30),
                tuple(middle + self.problem.origin),
                tuple(9 * outward),
                textcoords="offset points",
                rotation=(np.degrees(np.arctan2(outward[0], -outward[1])) + 89) % 180 - 89,
                rotation_mode="anchor",
                ha="center",
                va="center",
                fontsize=size,
                fontfamily=fonts_for(text),
                path_effects=HALO,
                zorder=6,
            )

    def mark_spots(self, spots: list[NamedSpot]) -> None:
        """Ring the bottleneck or a queue, and name it toward the middle of the plan."""
        middle = np.mean(self.axes.get_xlim()), np.mean(self.axes.get_ylim())
        for one in spots:
            ways = np.where(np.less(point := one.spot["point"], middle), 1, -1)
            self.axes.plot(
                *point, "o", ms=17, mfc="none", mec=one.colour, mew=1.8, zorder=5, path_effects=HALO
            )
            font: dict[str, Any] = {
                "size": "small",
                "family": fonts_for(one.label),
                "bbox": {"fc": "white", "ec": "none", "alpha": 0.85, "pad": 1},
            }
            align = "left" if ways[0] > 0 else "right"
            self.axes.annotate(
                literal(one.label, 30),
                (point[0], point[1]),
                tuple(10 * ways),
                textcoords="offset points",
                ha=align,
                va="center",
                color=one.colour,
                zorder=6,
                **font,
            )

    def paint(self, grid: FloorMap, values: NDArray[Any], **style: Any) -> AxesImage:
        """Colour the effective floor by values on the map's grid."""
        self.nearest = nearest_on_the_floor(grid)
        style = {"cmap": COLOUR_MAP, "interpolation": "bilinear", "vmin": 0, **style}
        image = self.axes.imshow(
            values[self.nearest], extent=extent_of(grid), origin="lower", zorder=1.5, **style
        )
        image.set_clip_path(self.region)
        return image

    def _thick(self, line: Geometry, colour: str) -> LineCollection:
        parts = [
            shapely.get_coordinates(one) + self.problem.origin for one in shapely.get_parts(line)
        ]
        lines = LineCollection(parts, color=colour, lw=4.5, capstyle="butt", zorder=4)
        self.axes.add_collection(lines, autolim=False)
        return lines


class CrowdDrawing(FloorDrawing):
    """It also has the density, the walking directions and the turning curves at one time."""

    def start(self, grid: FloorMap, peak: float) -> None:
        self.grid, self.image = grid, self.paint(grid, grid.density[0], vmax=peak or 1.0)
        step = max(round((grid.density[0].size / _ARROWS) ** 0.5), 1)
        self.sparse = np.s_[step // 2 :: step, step // 2 :: step]
        x, y = (axis[self.sparse] for axis in np.meshgrid(grid.x, grid.y))
        length = 0.6 * step * min(grid.x[1] - grid.x[0], grid.y[1] - grid.y[0])
        scale: dict[str, Any] = {
            "angles": "xy",
            "scale_units": "xy",
            "scale": 1 / length,
            "units": "xy",
        }
        self.arrows = self.axes.quiver(
            x,
            y,
            1 + 0 * x,
            0 * y,
            color="white",
            alpha=0.6,
            pivot="middle",
            width=length / 14,
            headwidth=5,
            zorder=2,
            **scale,
        )
        outline = [patheffects.withStroke(linewidth=3, foreground="black")]
        self.curves = LineCollection([], color="white", lw=1.4, path_effects=outline, zorder=2.5)
        self.axes.add_collection(self.curves, autolim=False)
        for artist in (self.arrows, self.curves):
            artist.set_clip_path(self.region)

    def show(self, t: float) -> None:
        grid, row = self.grid, max(int(self.grid.t.searchsorted(t, "right")) - 1, 0)
        self.image.set_data(grid.at(np.array([t]))[0][self.nearest])
        angles = np.ma.masked_where(grid.exit[row] < 0, np.radians(grid.heading[row]))[self.sparse]
        self.arrows.set_UVC(np.ma.cos(angles), np.ma.sin(angles))
        self.curves.set_segments(turning_curves(grid, row, self.nearest))
        for exit, drawn, colour in zip(self.problem.exits, self.exits, self.colours, strict=True):
            drawn.set_color(colour if is_open(exit, t) else SHUT)
