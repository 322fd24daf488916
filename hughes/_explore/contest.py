"""The crowd's own choice against a steward's curve, or in a network against the nearest exit."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hughes._errors import KeyPath, ScenarioError
from hughes._explore.knobs import ON_A_FLOOR, ON_AN_AXIS, Controls
from hughes._explore.shutting import Toggle, in_a_network, on_a_floor
from hughes._output.phrases import time_to_quote
from hughes._runs import Result, simulate
from hughes._scenario.building.crowd import build_curves
from hughes._scenario.interface import changed, kind_of, problem_of
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario
from hughes._simulation.methods import is_tracked
from hughes._studies.kinds import least_time
from hughes._units import amount, unit_names, with_error

Changes = dict[KeyPath, Any]
#: Columns t, x, and the number of the curve, which is negative for a point that was just added.
Points = dict[str, list[float]]

_MOST_POINTS = 60  # to start with, for each curve


class Game(NamedTuple):
    """How the explorer plays a kind of place."""

    title: str  # of the rival's view
    rival: tuple[str, str]  # as the subject of a sentence, and after "gets out"
    download: str
    #: Returns what a click on the plan shuts or opens, if anything. A line has curves instead.
    toggle: Callable[[Scenario, float, float], Toggle | None] | None = None
    shuts: str = "an exit"
    quick_method: str = "front-tracking"
    controls: Controls = ON_AN_AXIS

    @property
    def has_curves(self) -> bool:
        return self.toggle is None


_NEAREST = "The nearest exit", ("The nearest exit", "by the nearest exit"), "nearest-exit"
GAMES: dict[Kind, Game] = {
    "line": Game("A steward's curve", ("The steward", "under the steward"), "steward"),
    "network": Game(*_NEAREST, toggle=in_a_network, shuts="an exit, a corridor"),
    "floor": Game(*_NEAREST, toggle=on_a_floor, quick_method="godunov", controls=ON_A_FLOOR),
}


def game_of(scenario: Scenario) -> Game:
    return GAMES[kind_of(scenario)]


class Contest(NamedTuple):
    changes: Changes
    steward: Result  # in a network, with all sent to the nearest exit
    crowd: Result

    def verdict(self) -> str:
        scenario, unit = self.crowd.scenario, unit_names(self.crowd.scenario.units).time
        (steward, one), (crowd, other) = (time_to_quote(run.summary) for run in self[1:])
        rival, under = game_of(scenario).rival
        if steward is None and crowd is None:
            is_nobody = not any(out[-1] > 0 for run in self[1:] for out in run.out.values())
            text = f"{'Nobody' if is_nobody else 'Not everyone'} gets out, either way."
        elif steward is None or crowd is None:
            text = f"Not everyone gets out {under if steward is None else 'by their own choice'}."
        elif abs(steward - crowd) <= (error := (one or 0) + (other or 0)):
            text = f"{rival} and the crowd tie, within the errors of their times."
        else:
            lead = with_error(abs(steward - crowd), error, unit)
            text = f"{rival} {'beats' if steward < crowd else 'loses to'} the crowd by {lead}."
        bound = least_time(scenario)
        return text + ("" if bound is None else f" Lower bound: {amount(bound, unit)}.")


def playable(scenario: Scenario, prepare: Callable[[Scenario], None]) -> tuple[Scenario, Result]:
    """Return the self-consistent scenario and its run, by front tracking unless that is slow."""
    changes = {"turning_curve.mode": "self-consistent", "time.snapshots": [0]}
    quick = scenario.with_changes(changes | {"numerics.method": game_of(scenario).quick_method})
    prepare(quick)
    with suppress(ScenarioError):  # too rough a crowd
        result = simulate(quick)
        if result.scenario is quick or is_tracked(scenario):
            return result.scenario, result
    own = scenario.with_changes(changes)
    prepare(own)
    return own, simulate(own)


def first_points(crowd: Result) -> Points:
    """Return the scenario's own curves, or else ones that rest where the crowd starts."""
    if not game_of(crowd.scenario).has_curves:
        return {"t": [], "x": [], "curve": []}
    problem, end = problem_of(crowd.scenario), float(crowd.t[-1]) or 1.0
    given = build_curves(crowd.scenario.turning_curve, problem.exits, problem.span)
    resting = [(np.array([0, end / 2]), np.full(2, xi[0])) for xi in crowd.curves]
    points: Points = {"t": [], "x": [], "curve": []}
    for number, (times, positions) in enumerate(given or resting):
        chosen = np.unique(np.linspace(0, len(times) - 1, _MOST_POINTS).round().astype(int))
        points["t"] += times[chosen].tolist()
        points["x"] += positions[chosen].tolist()
        points["curve"] += [number] * len(chosen)
    return points


def hold_contest(
    base: Scenario, changes: Changes, points: Points, before: Contest | None
) -> Contest:
    is_known = before is not None and before.changes == changes
    crowd = before.crowd if before and is_known else simulate(changed(base, changes))
    if not game_of(base).has_curves:
        return Contest(changes, simulate(crowd.scenario.with_changes({"cost": "constant"})), crowd)
    curves = [{"points": corners} for corners in _corners(crowd.scenario, points)]
    curve: dict[str, Any] = curves[0] if len(curves) == 1 else {"curves": curves}
    curve["walk_past"] = base.turning_curve.walk_past
    return Contest(changes, simulate(crowd.scenario.with_changes({"turning_curve": curve})), crowd)


def _corners(scenario: Scenario, points: Points) -> list[list[tuple[float, float]]]:
    """Sort each curve's points, and keep them between its exits. With none, it rests half way."""
    at = [exit.at for exit in problem_of(scenario).exits]
    t, x, numbers = np.array([points[name] for name in ("t", "x", "curve")], dtype=float)
    if not np.isfinite([t, x]).all():
        raise ScenarioError("a point of the curve is not on the map; remove it")
    numbers = np.where(numbers >= 0, numbers, np.searchsorted(at[1:-1], x))
    curves = []
    for number, (low, high) in enumerate(pairwise(at)):
        own = zip(t[numbers == number].clip(0).tolist(), x[numbers == number].tolist(), strict=True)
        corners = {float(f"{time:.9g}"): min(max(place, low), high) for time, place in own}
        curves.append(sorted(corners.items()) or [(0.0, (low + high) / 2)])
    return curves
