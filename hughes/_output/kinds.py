"""How each kind of place is saved and drawn."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from hughes._analysis.run import Run
from hughes._errors import argument
from hughes._lazy import later
from hughes._output.files.along import AxisFiles, NetworkFiles
from hughes._output.files.floor import FloorFiles
from hughes._output.probes import AxisReader, FloorReader
from hughes._output.reports import Block
from hughes._scenario.interface import kind_of, lacking
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage


def _absent(*_: Any) -> NoReturn:
    raise AssertionError("`check_people` refuses this beforehand")


class Display(NamedTuple):
    files: Callable[[Scenario], Any]  # of its fields, with the methods of `AxisFiles`
    overview: Callable[[Run], "Figure"]
    plan: Callable[[Scenario], "Figure"]
    scene: Callable[..., Any]  # of the animation
    areas_plan: Callable[..., tuple["Figure", Any, Any]]
    density_map: Callable[[Any, Run], "AxesImage"]  # on the user's own axes
    reader: Callable[[Scenario, Any, str | None], Any]  # of profiles, like `AxisReader`
    table: Callable[[Scenario], list[Block]]  # of its parts, which `check` prints
    #: Draws a run on one axes, up to a time and on a colour scale that other runs share.
    compared: Callable[[Any, Run, float, float, float], "AxesImage"]
    view: Callable[[], Any]  # returns the class that shows it on a page
    maps: Callable[[Run], "Figure"] | None = None  # of what each spot went through
    #: A kind with no axis has none of the rest. It has no smoke, and nobody to follow.
    strip: Callable[..., Any] = _absent  # what a map over x and t shows
    smoke_frame: Callable[[Run], tuple["Figure", Any]] = _absent
    in_space: Callable[..., Any] = _absent  # people's positions, for their trajectories


DISPLAYS: dict[Kind, Display] = {
    "line": Display(
        files=AxisFiles,
        compared=later("_output.figures.drawing:draw_density_map"),
        table=later("_output.reports.corridors:line_table"),
        overview=later("_output.figures.overview:line_overview"),
        plan=later("_output.figures.plan:line_plan"),
        scene=later("_output.figures.animation:line_scene"),
        view=lambda: resolve_name("hughes._output.pages.line_view:LineView"),
        strip=later("_output.strips:line_strip"),
        density_map=later("_output.figures.drawing:draw_whole_map"),
        reader=AxisReader,
        areas_plan=later("_output.figures.areas:line_levels"),
        smoke_frame=later("_output.figures.smoke:line_frame"),
        in_space=later("_output.files.people:beside_a_line"),
    ),
    "network": Display(
        files=NetworkFiles,
        compared=later("_output.figures.drawing:draw_density_map"),
        table=later("_output.reports.corridors:network_table"),
        overview=later("_output.figures.overview:network_overview"),
        plan=later("_output.figures.plan:network_plan"),
        scene=later("_output.figures.animation:network_scene"),
        view=lambda: resolve_name("hughes._output.pages.network_view:NetworkView"),
        strip=later("_output.strips:network_strip"),
        density_map=later("_output.figures.drawing:draw_whole_map"),
        reader=AxisReader,
        areas_plan=later("_output.figures.areas:network_levels"),
        smoke_frame=later("_output.figures.smoke:network_frame"),
        in_space=later("_output.files.people:in_a_network"),
    ),
    "floor": Display(
        files=FloorFiles,
        overview=later("_output.figures.floor:floor_overview"),
        plan=later("_output.figures.floor_plan:floor_plan"),
        table=later("_output.reports.corridors:layers_table"),
        compared=later("_output.figures.floor:draw_with_curves"),
        view=lambda: resolve_name("hughes._output.pages.floor_view:FloorView"),
        maps=later("_output.figures.floor_maps:draw_maps"),
        scene=later("_output.figures.floor:floor_scene"),
        areas_plan=later("_output.figures.floor:floor_levels"),
        density_map=later("_output.figures.floor:draw_densest"),
        reader=FloorReader,
    ),
}


def display_of(scenario: Scenario) -> Display:
    return DISPLAYS[kind_of(scenario)]


def check_people(scenario: Scenario, people: bool) -> None:
    """Refuse people's paths, if this kind of place has none."""
    display = display_of(scenario)
    if people and display.in_space is _absent:
        raise lacking(scenario, argument("people"), "leave it out, and see density.nc")
