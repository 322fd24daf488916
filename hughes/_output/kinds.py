"""How each kind of place is saved and drawn."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from hughes._analysis.run import Run
from hughes._output.files.along import AxisFiles, NetworkFiles
from hughes._scenario.interface import kind_of
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Display(NamedTuple):
    files: Callable[[Scenario], Any]  # of its fields, with the methods of `AxisFiles`
    overview: Callable[[Run], "Figure"]
    plan: Callable[[Scenario], "Figure"]
    scene: Callable[..., Any]  # of the animation
    view: Callable[[], Any]  # returns the class that shows it on a page
    strip: Callable[..., Any]  # what a map over x and t shows
    areas_plan: Callable[..., tuple["Figure", Any, Any]]
    smoke_frame: Callable[[Run], tuple["Figure", Any]]
    in_space: Callable[..., Any]  # people's positions, for their trajectories


def _later(name: str) -> Callable[..., Any]:
    """Stand for a function whose module loads at its first call, as matplotlib is slow to load."""
    return lambda *arguments: resolve_name(f"hughes._output.{name}")(*arguments)


DISPLAYS: dict[Kind, Display] = {
    "line": Display(
        files=AxisFiles,
        overview=_later("figures.overview:line_overview"),
        plan=_later("figures.plan:line_plan"),
        scene=_later("figures.animation:line_scene"),
        view=lambda: resolve_name("hughes._output.pages.views:RunView"),
        strip=_later("strips:line_strip"),
        areas_plan=_later("figures.areas:line_levels"),
        smoke_frame=_later("figures.smoke:line_frame"),
        in_space=_later("files.people:beside_a_line"),
    ),
    "network": Display(
        files=NetworkFiles,
        overview=_later("figures.overview:network_overview"),
        plan=_later("figures.plan:network_plan"),
        scene=_later("figures.animation:network_scene"),
        view=lambda: resolve_name("hughes._output.pages.network_view:NetworkView"),
        strip=_later("strips:network_strip"),
        areas_plan=_later("figures.areas:network_levels"),
        smoke_frame=_later("figures.smoke:network_frame"),
        in_space=_later("files.people:in_a_network"),
    ),
}


def display_of(scenario: Scenario) -> Display:
    return DISPLAYS[kind_of(scenario)]
