"""One run, as users hold it: made, saved, opened and drawn."""

import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hughes._analysis.run import Run
from hughes._analysis.summary import summarise
from hughes._errors import ScenarioError
from hughes._outcomes import SOLVERS, outcome_of
from hughes._output.kinds import check_people, display_of
from hughes._output.probes import CUMULATIVE, finite_numbers
from hughes._output.run_files import load_run, save_run
from hughes._progress import progress_bar
from hughes._readers import limits
from hughes._scenario.interface import kind_of, shown_axis
from hughes._scenario.scenario import Scenario
from hughes._simulation.simulate import Request

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage


class Result(Run):
    """One run. `summary` is summary.json, and the arrays over `t` are timeseries.csv."""

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        plots: bool = True,
        figure_format: str = "png",
        animate: bool = False,
        report: bool = False,
    ) -> list[Path]:
        """Write the run's files and return their paths. A figure that fails only warns."""
        return save_run(self, Path(folder), figure_format if plots else None, animate, report)

    def plot(self) -> "Figure":
        """Draw the overview: the plan, the density map, the profiles, the people and the flows."""
        return display_of(self.scenario).overview(self)

    def plot_map(self, ax: "Axes | None" = None) -> "AxesImage":
        """Draw the density over x and t, with xi, on your axes, and return the image.

        On a floor, it draws the greatest density that each spot reaches.
        """
        from hughes._output.figures.drawing import own_axes

        return display_of(self.scenario).density_map(own_axes(ax), self)

    def plot_profiles(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the density at up to six snapshots on your axes, and return those."""
        from hughes._output.figures.drawing import own_axes
        from hughes._output.figures.overview import draw_profiles

        shown_axis(self.scenario)  # which refuses a floor
        draw_profiles(axes := own_axes(ax), self)
        return axes

    def plot_fronts(self) -> "Figure":
        """Draw the paths of the fronts in x and t, for a run by front tracking."""
        if self.fronts is None:
            shown_axis(self.scenario)  # which refuses a floor
            raise ScenarioError("this run has no fronts; set numerics.method to front-tracking")
        from hughes._output.figures.fronts import draw_fronts

        return draw_fronts(self)

    def plot_smoke(self) -> "Figure":
        """Draw the smoke with people's paths over it, and the spread of their doses."""
        if self.scenario.smoke is None:
            raise ScenarioError("this run has no smoke; add the key `smoke` to its scenario")
        from hughes._output.figures.smoke import draw_smoke

        return draw_smoke(self)

    def plot_areas(self) -> "Figure":
        """Draw the levels of service over the plan, and each area's over time."""
        if not self.scenario.areas:
            raise ScenarioError("this run has no areas; add the key `areas` to its scenario")
        from hughes._output.figures.areas import draw_areas

        return draw_areas(self)

    def plot_maps(self) -> "Figure":
        """Draw a floor's highest density, its levels of service, and when each spot empties."""
        if (draw := display_of(self.scenario).maps) is None:
            raise ScenarioError("only a floor has such maps; use plot_areas, or plot_map")
        return draw(self)

    def density_at(self, x: Any, t: Any, corridor: str | None = None) -> Any:
        """Return the density of the method's own cell or piece, for arrays that broadcast.

        At a jump it is that on the right, and outside the corridor 0. Times that are no snapshots
        are run again, once for each call. In a network, x counts from a `corridor`'s `from` end.
        On a floor, x is a point or an array of points.
        """
        return self._field_at("density", x, t, corridor)

    def cell_averages(self, edges: Any, t: Any, corridor: str | None = None) -> Any:
        """Return the mean density between each two `edges`, in a row for each time.

        Unlike samples at points, these keep the number of people.
        """
        shown_axis(self.scenario)  # which refuses a floor
        bounds = finite_numbers(edges, "edges")
        if bounds.ndim != 1 or len(bounds) < 2 or (np.diff(bounds) <= 0).any():
            raise ScenarioError("edges must be two or more increasing positions, like [-1, 0, 1]")
        times = finite_numbers(t, "t")[..., None]
        return np.diff(self._field_at(CUMULATIVE, bounds, times, corridor)) / np.diff(bounds)

    def potential_at(self, point: Any, t: Any) -> Any:
        """Return a floor's potential, which is the time to an exit as the crowd judges it."""
        return self._field_at("potential", point, t, None)

    def direction_at(self, point: Any, t: Any) -> Any:
        """Return the walking direction on a floor, as a unit vector for each point."""
        return self._field_at("direction", point, t, None)

    def _field_at(self, field: str, x: Any, t: Any, corridor: str | None) -> Any:
        reader = display_of(self.scenario).reader(self.scenario, x, corridor)
        numbers, times = np.broadcast_arrays(reader.numbers, finite_numbers(t, "t"))
        last = max(self.t[-1], self.scenario.time.end or 0.0)
        if times.size and not 0 <= times.min() <= times.max() <= last:
            fix = "for a later one, set time.end"
            raise ScenarioError(f"t must lie within the run, from 0 to {last:.10g}; {fix}")
        if len(wanted := set(times.ravel().tolist())) > limits.SNAPSHOTS:
            raise ScenarioError(
                f"t has more than the limit of {limits.SNAPSHOTS:,} values; use fewer"
            )
        profiles: Iterable[Any] = [profile for profile in self.profiles if profile.t in wanted]
        if others := sorted(wanted - {profile.t for profile in profiles}):
            again = SOLVERS[kind_of(self.scenario)].profiles_at(self.scenario, others)
            profiles = chain(profiles, again)
        values = np.empty((*times.shape, *[2] * (field == "direction")))
        for profile in profiles:
            values[times == profile.t] = reader.read(profile, field, numbers[times == profile.t])
        return values if values.ndim else float(values)


def simulate(scenario: Scenario, *, progress: bool = False) -> Result:
    """Run a scenario for a study. The public function is in `_stepping/steering.py`."""
    with progress_bar(progress) as show:
        return result_of(scenario, Request(show, keep_fields=True))


def result_of(scenario: Scenario, request: Request) -> Result:
    check_people(scenario, people=request.people)
    outcome = outcome_of(scenario, request)
    assert outcome.fields is not None
    return Result(outcome.scenario, summarise(outcome), outcome.series, *outcome.fields)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a run that `Result.save` or `hughes simulate` wrote."""
    return Result(**vars(load_run(Path(folder))))
