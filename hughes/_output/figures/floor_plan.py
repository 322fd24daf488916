"""A floor's plan with its coordinates, as `check --plan` draws it."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hughes._model.floor.mesh import mesh_of
from hughes._model.floor.problem import FloorLayout
from hughes._output.figures.floor_drawing import DOOR, FloorDrawing, floor_frame
from hughes._output.floor_shapes import MARGIN, SOLID
from hughes._output.palette import COLOURS
from hughes._output.plan_shapes import SHUT
from hughes._scenario.interface import floor_of
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names

_MOST_LABELLED = 30  # groups
_GAP: dict[str, Any] = {
    "marker": "x",
    "color": SHUT,
    "ls": "",
    "label": "gap that the margin closes",
}


def _with_coordinates(axes: Axes, layout: FloorLayout) -> FloorDrawing:
    drawing = FloorDrawing(axes, layout)
    axes.locator_params(nbins=8 if np.abs(layout.origin).max() > 1e4 else 20, steps=[1, 2, 5, 10])
    axes.minorticks_on()
    axes.grid(color=COLOURS[0], alpha=0.3, lw=0.5)
    axes.set_axisbelow(False)
    gaps = shapely.get_coordinates([gap.middle for gap in layout.gaps]) + layout.origin
    axes.plot(*gaps.T, zorder=5, **_GAP)
    return drawing


def draft_plan(name: str, layout: FloorLayout) -> Figure:
    """Draw the floor of a scenario that cannot run yet, with its exits as they are written."""
    figure, axes = floor_frame(f"{name}: the floor alone", layout, "", 11)
    axes.set(xlabel="x", ylabel="y")
    drawing = _with_coordinates(axes, layout)
    drawing.name_doors(layout.exit_lines, [exit.name for exit in layout.exits])
    if layout.gaps:
        figure.legend(loc="outside lower center", frameon=False)
    return figure


def floor_plan(scenario: Scenario) -> Figure:
    """Draw the mesh, the margin, each door's effective width, and the parts that have a shape."""
    problem, unit = floor_of(scenario), unit_names(scenario.units).length
    mesh = mesh_of(problem, spacing := scenario.numerics.spacing or 0.0)
    title = f"{scenario.name}: {amount(problem.people)} people, on {len(mesh.points):,} vertices"
    figure, axes = floor_frame(title, problem, unit, 11)
    drawing, points = _with_coordinates(axes, problem), mesh.points + problem.origin
    width = float(np.clip(25 * spacing / problem.size, 0.05, 0.5))
    edges = np.stack((mesh.triangles, np.roll(mesh.triangles, 1, axis=1)), axis=-1).reshape(-1, 2)
    lines = LineCollection(
        list(points[edges[edges[:, 0] < edges[:, 1]]]), color="#999999", lw=width, rasterized=True
    )
    axes.add_collection(lines, autolim=False)
    doors = [*problem.exit_lines, *problem.room_lines]
    names = [exit.name for exit in problem.exits] + [
        f"{amount(room.people)} people" for room in problem.rooms
    ]
    drawing.name_doors(
        doors,
        [
            f"{name[:18]}: {amount(line.length, unit)}"
            for name, line in zip(names, doors, strict=True)
        ],
    )
    crowd: dict[str, Any] = {"facecolor": COLOURS[0], "alpha": 0.2, "lw": 0}
    section: dict[str, Any] = {"fill": False, "hatch": "//", "edgecolor": COLOURS[3], "lw": 0.8}
    zone: dict[str, Any] = {"fill": False, "edgecolor": COLOURS[1], "ls": "--", "lw": 1.2}
    for number, (shape, count, delay) in enumerate(problem.groups):
        drawing.add(shape, **crowd)
        if number < _MOST_LABELLED:
            drawing.write(shape, f"{amount(count)} people" + ", delayed" * bool(delay))
    for shape, _ in problem.sections:
        drawing.add(shape.intersection(problem.drawn), **section)
    for number, shape in (problem.zones or {}).items():
        drawing.add(shape := shape.intersection(problem.drawn), **zone)
        drawing.write(shape, f"\n\nto {problem.exits[number].name}", color=COLOURS[1])
    margin = scenario.floor.margin if scenario.floor else 0.0
    keys = [
        (Line2D([], [], color=DOOR, lw=4, label="exit, with its effective width"), True),
        (Line2D([], [], color=COLOURS[4], lw=4, label="room's door"), problem.rooms),
        (Patch(color=MARGIN, label=f"margin, {amount(margin, unit)}"), margin),
        (Patch(color=SOLID, label="obstacle"), problem.drawn.area < 0.9999 * problem.outline.area),
        (Line2D([], [], color="#999999", lw=0.6, label=f"mesh, {amount(spacing, unit)}"), True),
        (Line2D([], [], **_GAP), problem.gaps),
        (Patch(label="group", **crowd), problem.groups),
        (Patch(label="section", **section), problem.sections),
        (Patch(label="zone", **zone), problem.zones),
    ]
    handles = [key for key, is_drawn in keys if is_drawn]
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=len(handles),
        fontsize="small",
        frameon=False,
        columnspacing=1.2,
    )
    return figure
