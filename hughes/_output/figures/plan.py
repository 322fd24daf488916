"""The plan of a facility, drawn."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from hughes._errors import ScenarioError
from hughes._model.piecewise import steps
from hughes._output.figures.drawing import fonts_for, literal, new_figure
from hughes._output.figures.network import PlanDrawing, plan_frame
from hughes._output.figures.saving import write_figure
from hughes._output.files.folder import check_folder, replacing
from hughes._output.names import FIGURE_FORMATS
from hughes._output.network_shapes import plan_of_network
from hughes._output.plan_shapes import ROOM, WALL, plan_of
from hughes._scenario.interface import network_of, problem_of
from hughes._scenario.scenario import Scenario
from hughes._units import amount, label, unit_names

_CROWD = "#0072B2"


def draw_plan_on(axes: Axes, scenario: Scenario, foremost: Sequence[str] = ()) -> None:
    plan = plan_of(scenario, foremost)
    corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, x1, y0, y1, _ in plan.boxes]
    colours = [box.colour for box in plan.boxes]
    outlines = [WALL if colour == ROOM else "none" for colour in colours]
    floors = PolyCollection(corners, facecolors=colours, edgecolors=outlines, lw=0.5)
    axes.add_collection(floors, autolim=False)
    axes.add_collection(LineCollection(plan.steps, color=WALL, lw=0.4), autolim=False)
    walls = LineCollection(plan.walls, color=WALL, lw=1.4, capstyle="projecting", clip_on=False)
    axes.add_collection(walls, autolim=False)
    for x, y, marker, colour in plan.arrows:
        axes.plot(x, y, marker, color=colour, ms=7, clip_on=False, zorder=3)
    for x, y, text, align, colour in plan.labels:
        style = {"color": colour, "fontsize": "x-small", "fontfamily": fonts_for(text)}
        axes.text(x, y, literal(text, 60), ha=align, va="center", fontdict=style)
    axes.set(xlim=scenario.corridor.span, ylim=(-plan.reach, plan.reach))
    axes.set_axis_off()


def line_plan(scenario: Scenario) -> Figure:
    """Draw the plan alone, with its scales and with the crowd at the start."""
    problem, units = problem_of(scenario), unit_names(scenario.units)
    figure = new_figure(f"{scenario.name}: {amount(problem.people)} people", 11, 4.6)
    axes, crowd = figure.subplots(2, sharex=True, height_ratios=(3, 1.2))
    draw_plan_on(axes, scenario)
    axes.set_axis_on()
    axes.spines[:].set_visible(False)
    axes.tick_params(bottom=False)
    half = max(section.width for section in problem.sections) / 2
    axes.set_yticks([-half, 0, half])
    axes.set_ylabel(label("across", units.length))
    notes = "rooms, with their head counts" if problem.rooms else ""
    axes.set_title(notes, fontsize="small", loc="left")
    edges, first, last = problem.crowd
    density = [value for pair in zip(first, last, strict=True) for value in pair]
    crowd.fill_between(edges.repeat(2)[1:-1], density, color=_CROWD, lw=0)
    crowd.set(ylim=(0, 1.15 * problem.peak_density or 1), xlabel=label("position x", units.length))
    crowd.set_ylabel(label("density", units.density), fontsize="small")
    return figure


def network_plan(scenario: Scenario) -> Figure:
    plan = plan_of_network(problem := network_of(scenario))
    figure, axes, bar_axes = plan_frame(
        f"{scenario.name}: {amount(problem.people)} people", plan, 11, False
    )
    drawing = PlanDrawing(axes, plan, problem.peak_density)
    edges = problem.crowd_between_points.edges
    crowd = plan.axis.profile(steps(edges, problem.crowd.means(edges)))
    drawing.show(crowd.means(plan.axis.bin_edges(sum(problem.bin_counts))), None)
    drawing.name_exits()
    drawing.name_the_rest()
    bar_axes.set_visible(problem.peak_density > 0)
    figure.colorbar(drawing.crowd, cax=bar_axes, label="density at the start (persons/m\xb2)")
    return figure


def save_plan(draw: Callable[[], Figure], path: Path) -> Path:
    """Write the plan. It replaces an earlier plan, but no other file."""
    if path.suffix[1:] not in FIGURE_FORMATS:
        raise ScenarioError(f"--plan {path}: name a file that ends in .png, .pdf or .svg")
    check_folder(path.parent, "plan", [path.name])
    with replacing(path.parent, "plan", keep_others=True) as staging:
        write_figure(draw, staging / path.name)
    return path
