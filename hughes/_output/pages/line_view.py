"""A line on a page: its plan with the crowd on it, above its map."""

from typing import Any, ClassVar

import numpy as np
from bokeh import models

from hughes._analysis.run import Run, time_shown
from hughes._arrays import FloatArray
from hughes._model.network.axis import axis_of
from hughes._model.problem import is_timed
from hughes._output.named import exits_named, spots_named
from hughes._output.pages.axis_view import AxisView
from hughes._output.pages.keys import KeyEntry
from hughes._output.pages.views import MOST_AREAS, Caption, new_plot
from hughes._output.palette import SMOKE
from hughes._output.paths import Dots, across_a_line
from hughes._output.plan_shapes import OTHER_FLOOR, ROOM, WALL, colour_of, hours_of, plan_of
from hughes._scenario.interface import problem_of, solved_problem

_ROOM_GROUPS = 4  # along the whole line, so that their labels fit a narrow screen
_HAZE = 1.45  # of the corridor's width
_SIGN = 9.0  # pixels


class LineView(AxisView):
    script = "Line"
    columns: ClassVar[dict[str, str]] = AxisView.columns | {
        "crowd": "left right bottom top density",
        "haze": "left right bottom top alpha",
        "boxes": "left right bottom top colour",
        "lines": "x0 y0 x1 y1 width",
    }

    def _plan(self) -> Any:
        plot = new_plot(height=150, x_range=self.places, y_range=models.Range1d(start=-1, end=1))
        sources = self.sources
        plot.axis.visible = plot.grid.visible = False
        plot.outline_line_color = None
        plot.quad(source=sources["haze"], fill_color=SMOKE, fill_alpha="alpha", line_color=None)
        plot.quad(source=sources["boxes"], fill_color="colour", line_color=WALL, line_width=0.4)
        colour = {"field": "density", "transform": self.shared.colours}
        plot.quad(source=sources["crowd"], fill_color=colour, line_color=colour)
        plot.segment(source=sources["lines"], color=WALL, line_width="width")
        return plot

    def _place_dots(self, run: Run, dots: Dots) -> tuple[FloatArray, FloatArray]:
        return dots.x, across_a_line(problem_of(run.scenario), dots)

    def _show_plan(self, run: Run, density: FloatArray) -> dict[str, Any]:
        plan, problem = plan_of(run.scenario), problem_of(run.scenario)
        self.plan.y_range.update(start=-1.35 * plan.reach, end=1.35 * plan.reach)
        edges = np.linspace(*problem.span, len(density) + 1)
        middles = (edges[:-1] + edges[1:]) / 2
        half, ends = problem.widths_at(middles) / 2, {"left": edges[:-1], "right": edges[1:]}
        crowd = {"bottom": -half, "top": half, "density": np.where(density > 1e-4, density, np.nan)}
        self.sources["crowd"].data = ends | crowd
        if run.scenario.smoke is not None:
            haze = {"bottom": -_HAZE * half, "top": _HAZE * half, "alpha": 0 * half}
            self.sources["haze"].data = ends | haze
        lines = [(*a, *b, w) for group, w in ((plan.steps, 0.5), (plan.walls, 2)) for a, b in group]
        self._fill("boxes", plan.boxes)
        self._fill("lines", lines)
        self._name_parts(run)
        colours = {box.colour for box in plan.boxes}
        self.plan_key += [KeyEntry("box", ROOM, "room")] * (ROOM in colours)
        self.plan_key += [KeyEntry("bars", WALL, "stairs")] * bool(plan.steps)
        self.plan_key += [KeyEntry("box", OTHER_FLOOR, "another speed")] * (OTHER_FLOOR in colours)
        self.plan_key += [KeyEntry("bar", WALL, "wall, or the side of a door")] * bool(
            problem.doors
        )

        times = np.linspace(0, time_shown(run), self.shared.rows // 2 + 1)
        axis = axis_of(solved_problem(run.scenario))
        at = np.array([axis.room(n)["at"] or 0.0 for n in range(len(axis.problem.rooms))])
        groups = (_ROOM_GROUPS * (at - at.min(initial=np.inf)) // problem.length).tolist()
        points = np.column_stack((at, problem.widths_at(at) / 2 + 0.7 * half.max()))
        rooms = self._count_rooms(run, times, points, groups, 0.0)
        smoke = self._smoke(run, times, middles).ravel()
        return {"rows": len(times), "rooms": rooms, "smoke": smoke}

    def _name_parts(self, run: Run) -> None:
        problem, unit, named = (
            problem_of(run.scenario),
            self.shared.units.time,
            exits_named(run.summary),
        )

        def wall(x: float) -> float:
            return -float(problem.widths_at(np.array([x]))[0]) / 2

        self._name_spots(
            ((one, (one.spot["at"] or 0.0, 0.0)) for one in spots_named(run.summary)), 12
        )
        for exit in problem.exits:
            angle = {problem.span[0]: np.pi, problem.span[1]: 0.0}.get(exit.at, -np.pi / 2)
            y, colour = wall(exit.at), colour_of(exit)
            self._sign_exit(exit.at, y * (exit.at not in problem.span), angle, colour, _SIGN)
            if exit.name in named:
                self.captions.append(Caption(exit.at, y, exit.name + hours_of(exit, unit), colour))
        for door in filter(is_timed, problem.doors):
            self._sign_door(door.at, 0.0, colour_of(door), _SIGN)
            text = f"door{hours_of(door, unit)}"
            self.captions.append(Caption(door.at, wall(door.at), text, colour_of(door)))
        for area in problem.areas[:MOST_AREAS]:
            x = sum(area.spans[0]) / 2
            self.captions.append(Caption(x, wall(x), f"area {area.name}", gap=0.0))
