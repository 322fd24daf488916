"""A network's plan, drawn: bare, or with the crowd on it."""

from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from hughes._arrays import FloatArray, starts_of
from hughes._output.figures.drawing import COLOUR_MAP, fonts_for, literal, new_figure
from hughes._output.named import NamedSpot
from hughes._output.network_shapes import Mark, NetworkPlan
from hughes._output.palette import ESCALATOR, QUEUE, TURNING
from hughes._output.plan_shapes import EXIT, FLOOR, ROOM, SHUT, WALL

_NOBODY = 0.01  # persons/m2; a thinner crowd leaves the floor's colour
_THICKEST, _THINNEST = 9.0, 1.0  # points
_ROUNDEST = 1.5  # of the usual thickness; a wider corridor has square ends
_NEAR_THE_TITLE = 0.8  # of the height; an exit above that is named at its side
_ROOM_FOR_A_COUNT = 14.0  # points
_MOST_LABELS = 40
# An arrow has a shaft, because a triangle at a slant could point in any of three ways.
_HALF = [(-0.9, 0.17), (0.1, 0.17), (0.1, 0.5)]
_ARROW = np.array([*_HALF, (0.9, 0), *((x, -y) for x, y in _HALF[::-1]), _HALF[0]])
_MARKERS = {  # along a corridor that runs to the right
    ">": Path(_ARROW, closed=True),
    "exit": Path(_ARROW + np.array([0.85, 0]), closed=True),
    "room": Path([(-0.5, 0), (0.5, 0), (0.5, 1.3), (-0.5, 1.3), (-0.5, 0)], closed=True),
    "|": Path([(0, -0.5), (0, 0.5)]),
}


class PlanDrawing:
    """The axes must have their final size, as the lines' thickness follows it."""

    def __init__(self, axes: Axes, plan: NetworkPlan, peak: float) -> None:
        self.axes, self.plan = axes, plan
        axes.set(xlim=plan.limits[0], ylim=plan.limits[1], aspect="equal")
        axes.set_axis_off()
        axes.apply_aspect()
        points = axes.get_window_extent().width * 72 / axes.figure.dpi
        room = points * plan.usual_length / np.ptp(plan.limits[0])  # along a usual corridor
        self.size = size = float(np.clip(room / 4, _THINNEST, _THICKEST))
        self.per_unit = points / float(np.ptp(plan.limits[0]))
        widths, self.strokes = plan.thicknesses(size, self.per_unit), plan.strokes()
        self.thicknesses = widths
        for colour, extra in ((WALL, min(1.2, size / 3)), (FLOOR, 0.0)):
            for thick, cap in ((widths, "butt"), (widths.clip(max=_ROUNDEST * size), "round")):
                paths, thicknesses = _by_thickness(plan.lines, thick)
                floor = PathCollection(
                    paths,
                    facecolor="none",
                    edgecolor=colour,
                    lw=thicknesses + extra,
                    capstyle=cap,
                    joinstyle="round",
                )
                axes.add_collection(floor, autolim=False)
        self.widths, self.norm = widths[self.strokes.corridors], Normalize(0, peak or 1.0)
        self.crowd = LineCollection(
            [], cmap=COLOUR_MAP, norm=self.norm, capstyle="butt", antialiased=False
        )
        axes.add_collection(self.crowd, autolim=False)
        self.discs = axes.scatter([], [], color=QUEUE, edgecolors=WALL, lw=0.5, zorder=3)
        self._marks(plan.rooms(), "room", 1.2 * size, ROOM).set_zorder(1)
        self.fixtures = [
            self._marks(plan.doors(), "|", 1.9 * size, None),
            self._marks(plan.exits(), "exit", max(1.1 * size, 5), None),
        ]
        self.fixtures[0].set_sizes((widths[plan.door_corridors()] + 3).clip(1.9 * size) ** 2)
        shut = [mark for mark in plan.doors() if mark.colour == SHUT]
        cross: dict[str, Any] = {
            "color": SHUT,
            "mec": "white",
            "ms": max(1.4 * size, 6),
            "zorder": 5,
        }
        self.fixtures += axes.plot([one.x for one in shut], [one.y for one in shut], "X", **cross)
        self.arrows = self._marks([], ">", 0.8 * size, "white")
        (self.turning,) = axes.plot(
            [], [], "o", ms=0.85 * size + 1, color=TURNING, mec="white", mew=size / 10, zorder=5
        )

    def _marks(self, marks: list[Mark], marker: str, size: float, fill: str | None) -> Any:
        x, y, angles, colours, _ = zip(*marks, strict=True) if marks else [()] * 5
        dots = self.axes.scatter(
            x,
            y,
            size**2,
            lw=min(1.6, self.size / 4) if marker == "|" else 0.5,
            zorder=4,
            clip_on=False,
        )
        dots.set_paths(_turned(marker, np.array(angles)))
        dots.set_edgecolor(list(colours) or WALL)
        dots.set_facecolor(fill or list(colours))
        return dots

    def show(self, density: FloatArray, xi: FloatArray | None) -> None:
        """Draw a row of the density map, and each corridor's curve."""
        self.colour(density)
        self.queues = self.plan.queues(density[None], self.size, self.per_unit)
        self.discs.set(offsets=self.queues.xy, sizes=self.queues.diameters[0] ** 2)
        if xi is not None and self.size > 2 * _THINNEST:
            xy, angles = self.plan.arrows(xi)
            self.arrows.set_offsets(xy)
            self.arrows.set_paths(_turned(">", angles))
        if xi is not None:
            self.turning.set_data(*self.plan.turning_points(xi).T)

    def colour(self, values: FloatArray) -> None:
        """Where corridors overlap, a narrow one lies on a hall, and a queue on the rest."""
        values = values[self.strokes.bins]
        shown = np.lexsort((values, -self.widths.clip(_ROUNDEST * self.size)))
        shown = shown[values[shown] >= _NOBODY]
        self.crowd.set(
            segments=list(self.strokes.ends[shown]),
            linewidth=self.widths[shown],
            array=values[shown],
        )

    def count_queues(self) -> None:
        """Write the head count into each queue that has room for it."""
        xy, (people,), (diameters,) = self.queues
        for (x, y), count, diameter in zip(xy, people, diameters, strict=True):
            if diameter > _ROOM_FOR_A_COUNT:
                self._label(x, y, f"{count:.0f}", "black", (0, 0), "center")

    def name_exits(self) -> None:
        exits, middle = self.plan.exits(), self.plan.limits[0].mean()
        for x, y, angle, colour, text in exits if len(exits) <= _MOST_LABELS / 4 else ():
            side = -1 if np.sin(angle) < 0.3 else 1
            if side > 0 and np.interp(y, self.plan.limits[1], (0, 1)) > _NEAR_THE_TITLE:
                way = 1 if x <= middle else -1
                beside = way * (0.7 * self.size + 3), 0.8 * self.size
                self._label(x, y, text, colour, beside, "left" if way > 0 else "right")
                continue
            near_edge = abs(x - middle) > 0.38 * np.ptp(self.plan.limits[0])
            align = ("left" if x < middle else "right") if near_edge else "center"
            inward = 6 * ((align == "right") - (align == "left"))
            self._label(
                x,
                y,
                text,
                colour,
                (inward, side * (0.8 * self.size + 7) + 1.3 * self.size * np.sin(angle)),
                align,
            )

    def name_the_rest(self) -> None:
        plan, given = self.plan, self.plan.problem.given
        if len(given.corridors) > _MOST_LABELS:
            return
        rise = self.size + 4
        for number, corridor in enumerate(given.corridors):
            (x, y), angle = plan.along(number, corridor.length / 2)
            turn = (np.degrees(angle) + 89) % 180 - 89
            aside = (
                max(rise, self.thicknesses[number] / 2 + 6)
                * (-1 if corridor.rooms else 1)
                * np.array([-np.sin(np.radians(turn)), np.cos(np.radians(turn))])
            )
            text = corridor.name + ", one way" * (corridor.is_one_way and not corridor.is_escalator)
            self._label(x, y, text, "#555555", tuple(aside), "center").set_rotation(turn)
        for number, (place, (x, y)) in enumerate(zip(given.places, plan.places, strict=False)):
            if place.exit is None and given.ends_at[number]:
                self._label(x, y, place.name, "black", (0.8 * self.size, -rise), "left")
        for x, y, along, colour, text in plan.rooms()[:_MOST_LABELS]:
            aside = 2.4 * self.size * np.array([-np.sin(along), np.cos(along)])
            self._label(x, y, text, colour, tuple(aside), "center")
        for x, y, _, colour, text in [door for door in plan.doors() if door.text][:_MOST_LABELS]:
            self._label(x, y, text, colour, (0, -1.3 * rise), "center")

    def mark_spots(self, spots: list[NamedSpot]) -> None:
        """Ring the bottleneck and the longest queues, and name each above or below its ring."""
        for number, one in enumerate(spots):
            (x, y), colour = self.plan.position_of(one.spot), one.colour
            self.axes.plot(
                x, y, "o", ms=2 * self.size + 3, mfc="none", mec=colour, mew=1.5, zorder=5
            )
            is_left = np.interp(x, self.plan.limits[0], (0, 1)) < 0.5
            aside = (self.size + 4) * (1 if is_left else -1), (self.size + 5) * (-1) ** number
            self._label(x, y, one.label, colour, aside, "left" if is_left else "right")

    def name_spot(self, point: FloatArray, text: str) -> None:
        self._label(point[0], point[1], text, "black", (0, -self.size - 5), "center")

    def _label(self, x: float, y: float, text: str, colour: str, offset: Any, align: str) -> Any:
        return self.axes.annotate(
            literal(text, 36),
            (x, y),
            offset,
            textcoords="offset points",
            ha=align,
            va="center",
            color=colour,
            fontsize="x-small",
            fontfamily=fonts_for(text),
            zorder=6,
            path_effects=[patheffects.withStroke(linewidth=2, foreground="white")],
        )


def _turned(marker: str, angles: FloatArray) -> list[Any]:
    path = _MARKERS[marker]
    rounded = np.degrees(angles).round().astype(int).tolist()
    paths = {angle: path.transformed(Affine2D().rotate_deg(angle)) for angle in set(rounded)}
    return [paths[angle] for angle in rounded] or [path]


def _by_thickness(
    lines: list[FloatArray], thicknesses: FloatArray
) -> tuple[list[Path], FloatArray]:
    """Make one path of all lines of each thickness, as thousands of paths are slow to draw."""
    kinds, of_lines = np.unique(thicknesses.round(2), return_inverse=True)
    corners, starts = np.concatenate(lines), starts_of(lines)
    codes = np.full(len(corners), Path.LINETO)
    codes[starts[:-1]] = Path.MOVETO
    of_corners = of_lines.repeat(np.diff(starts))
    return [
        Path(corners[of_corners == n], codes[of_corners == n]) for n in range(len(kinds))
    ], kinds


def add_key(figure: Figure, plan: NetworkPlan, has_ways: bool, middle: tuple[float, float]) -> None:
    def entry(marker: Any, fill: str, edge: str, text: str) -> Line2D:
        return Line2D([], [], ls="", marker=marker, mfc=fill, mec=edge, label=text)

    ways = [
        entry(_MARKERS[">"], "white", WALL, "way people walk"),
        entry("o", TURNING, "white", "turning point"),
    ]
    key = [*ways * has_ways, entry(_MARKERS[">"], EXIT, EXIT, "exit")]
    colours = {mark.colour for mark in plan.doors()}
    key += [entry("|", WALL, WALL, "door")] * bool(colours - {ESCALATOR})
    key += [entry("X", SHUT, "white", "shut")] * (SHUT in colours)
    key += [entry("$|||$", ESCALATOR, ESCALATOR, "escalator")] * (ESCALATOR in colours)
    key += [entry("o", QUEUE, WALL, "queue")] * (
        has_ways and bool(len(plan.problem.forecourts.places))
    )
    key += [entry("s", ROOM, WALL, "room")] * bool(plan.problem.rooms)
    key += [Line2D([], [], ls="", label=f"({plan.note})")] * bool(plan.note)
    spacing = {"handletextpad": 0.1, "columnspacing": 0.6, "handlelength": 1.4}
    figure.legend(
        handles=key,
        loc="center",
        bbox_to_anchor=middle,
        ncols=8,
        frameon=False,
        fontsize="small",
        **spacing,
    )


def plan_frame(
    title: str, plan: NetworkPlan, width: float, has_ways: bool
) -> tuple[Figure, Axes, Axes]:
    """A figure for one plan, with its key. Also return the axes for it and for a colour bar."""
    inner = float(np.clip(0.84 * width / plan.aspect, 0.25 * width, 0.8 * width))
    figure = new_figure(title, width, inner + 1.2, has_layout=False)
    bottom, height = 0.5 / (inner + 1.2), inner / (inner + 1.2)
    add_key(figure, plan, has_ways, (0.5, bottom / 2))
    axes = figure.add_axes((0.03, bottom, 0.84, height))
    return figure, axes, figure.add_axes((0.9, bottom + 0.1 * height, 0.015, 0.8 * height))
