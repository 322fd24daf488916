"""The strategies by which a crowd can choose its exits, and the search for the best fixed one.

On a line the search is over the positions of resting curves. In a network and on a floor it is over
the exits' penalties, under which everyone takes their quickest route through the empty building.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hughes._analysis.floor import floor_series
from hughes._arrays import FloatArray
from hughes._errors import KeyPath
from hughes._model.durations import longest_time
from hughes._model.lower_bound import minimum_cut
from hughes._model.routing import empty_walks
from hughes._outcomes.floor import new_run
from hughes._runs import Result
from hughes._scenario.interface import (
    changed,
    floor_of,
    has_fixed_routes,
    network_of,
    problem_of,
    solved_model,
    solved_problem,
)
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.error_bars import RefinementStudy, bare_runner
from hughes._simulation.methods import at_resolution, end_of, positions_resolved
from hughes._simulation.simulate import run_alone
from hughes._studies.study import failures_nearby, until_empty
from hughes._units import amount

STRATEGIES = ("prescribed", "self-consistent", "nearest-exit", "best-fixed-split")

_SPLIT_TOLERANCE = 1 / 16  # cells
_SEARCH_LEVELS = 256
_SEARCH_EVENTS = 100_000  # in each of its many runs
_TIME_TOLERANCE = 1e-4
_PLACE_TOLERANCE = 1e-5  # of the distance between two exits
_LEVELS = 32
_RUNS = 240
_BETTER = 1 - 1e-4  # a smaller gain is noise
_MOST_EVENTS = 10_000_000  # in all of them, so that a large network gets fewer
_FINEST_STEP = 1e-4  # of the indifference, within which a junction's shares change from 0 to 1
_COARSER = 1.25  # times a floor's spacing, for the search
_FLOOR_RUNS, _MOST_VERTEX_UPDATES = 40, 6e8  # a floor's search ends at either limit


def strategies_for(scenario: Scenario) -> tuple[str, ...]:
    return STRATEGIES if has_fixed_routes(scenario) else STRATEGIES[1:]


def nearest_on_a_line(scenario: Scenario) -> Scenario:
    return scenario.with_changes({"turning_curve": None, "cost": "constant"})


def nearest_in_a_network(scenario: Scenario) -> Scenario:
    return scenario.with_changes({"turning_curve.mode": "self-consistent", "cost": "constant"})


def with_best_splits(scenario: Scenario, on_progress: OnProgress) -> Scenario:
    splits = best_splits(until_empty(scenario), on_progress)
    return scenario.with_changes({"turning_curve": at_rest(splits)})


def with_best_penalties(scenario: Scenario, on_progress: OnProgress) -> Scenario:
    fixed = nearest_in_a_network(scenario)
    return with_penalties(fixed, best_penalties(until_empty(fixed), on_progress))


def with_best_zones(scenario: Scenario, on_progress: OnProgress) -> Scenario:
    """Search on a coarser mesh. A penalty is the offset by which an exit's zone shrinks."""
    fixed, problem = nearest_in_a_network(scenario), floor_of(scenario)
    spacing = min(_COARSER * (scenario.numerics.spacing or 0.0), problem.size)
    quick = until_empty(fixed).with_changes({"time.snapshots": [], "numerics.spacing": spacing})

    def attempt(penalties: list[float]) -> _Attempt:
        run = new_run(with_penalties(quick, penalties))
        run.run_until(run.end)
        series = floor_series(run)
        out = np.array([series[f"out_{exit.name}"] for exit in problem.exits])
        work = len(run.mesh.points) * run.t / run.dt / _MOST_VERTEX_UPDATES
        # The mesh smears the last few people, so their time says little of an exit's load.
        ends = _last_uses(series["t"], out, 0.002 * problem.people)
        return _Attempt(run.evacuation_time, run.remaining, ends, max(work, 1 / _FLOOR_RUNS))

    speed = problem.speed_law.free_speed
    steps = problem.size / speed / 4, spacing / speed / 4
    return with_penalties(fixed, _search_penalties(quick, attempt, *steps, 0.005, on_progress))


def about_zones(_: Scenario, best: Result | None) -> dict[str, Any]:
    note = (
        "best-fixed-split searched only an offset for each exit; zones that you draw with "
        "turning_curve.zones may be quicker"
    )
    exits = floor_of(best.scenario).exits if best else ()
    return {"penalties": {exit.name: exit.penalty for exit in exits}, "notes": [note] * bool(best)}


def about_splits(_: Scenario, best: Result | None) -> dict[str, Any]:
    return (
        {"warnings": list(_splits_that_nearly_trap(best))}
        if best and best.status == "evacuated"
        else {}
    )


def about_penalties(scenario: Scenario, best: Result | None) -> dict[str, Any]:
    note = (
        "best-fixed-split searched only the exits' penalties; a split that you prescribe with "
        "turning_curve.shares may be quicker"
    )
    exits = solved_problem(best.scenario).exits if best else ()
    return {
        "minimum_cut": minimum_cut(network_of(scenario), scenario.time.empty_fraction).parts,
        "penalties": {exit.name: exit.penalty for exit in exits},
        "notes": [note] if best else [],
    }


def _splits_that_nearly_trap(best: Result) -> Iterator[str]:
    """An exit that is shut throughout gets nobody, which is no matter of a margin."""
    pairs, scenario = list(pairwise(problem_of(best.scenario).exits)), until_empty(best.scenario)
    key = "turning_curve.start" if len(pairs) == 1 else "turning_curve.curves.{}.start"
    for number, ((left, right), xi) in enumerate(zip(pairs, best.curves, strict=True)):
        split = float(xi[0])
        ranges = {key.format(number): (left.at, split, right.at)}
        for _, step, change in failures_nearby(scenario, ranges):
            if (exit := left if step > 0 else right).closes_at > 0:
                yield (
                    f"best-fixed-split borders on failure: with its split at {amount(split)} only "
                    f"{change} further {'right' if step > 0 else 'left'}, some are trapped when "
                    f"the exit '{exit.name}' closes"
                )


def at_rest(positions: list[float]) -> dict[str, Any]:
    """Return the key turning_curve for these splits."""
    if len(positions) == 1:
        return {"start": positions[0]}
    return {"curves": [{"start": position} for position in positions]}


def best_splits(scenario: Scenario, on_progress: OnProgress) -> list[float]:
    """Moving a split to the right never speeds its left exit up, or slows its right one down."""
    scenario = scenario.with_changes({"time.snapshots": []})
    if len(problem_of(scenario).exits) == 2:
        return [min(_bisect_split(scenario, on_progress))[1]]

    resting = scenario.with_changes({"turning_curve": None, "cost": "constant"})
    run = bare_runner(resting, end_of(scenario), lambda _: None)
    levels, _ = RefinementStudy().finest(run, _SEARCH_LEVELS, _SEARCH_EVENTS)
    return _bisect_time(at_resolution(scenario, "levels", levels), on_progress)


def _bisect_split(
    scenario: Scenario, on_progress: OnProgress
) -> Iterator[tuple[tuple[float, float], float]]:
    """Yield the rank and the position of each split tried.

    The best one lies toward the side that finishes last, whatever the kinks and plateaus.
    """

    def attempt(position: float, share_done: float) -> tuple[tuple[float, float], bool]:
        variant = scenario.with_changes({"turning_curve": at_rest([position])})
        driver = run_alone(variant, lambda _: on_progress(share_done))
        left, right = driver.outlook().heading
        time = driver.record.evacuation_time()
        return (math.inf, left + right) if time is None else (time, 0.0), left > right

    low, high = span = [exit.at for exit in problem_of(scenario).exits]
    halvings = math.ceil(math.log2(positions_resolved(scenario) / _SPLIT_TOLERANCE))
    for halving in range(halvings):
        middle = (low + high) / 2
        rank, left_is_slower = attempt(middle, halving / halvings)
        yield rank, middle
        low, high = (low, middle) if left_is_slower else (middle, high)
    # The grid ripples the times a little, so look around. This also reaches a split on an exit.
    nearby = middle + np.linspace(-1, 1, 9) * (span[1] - span[0]) / positions_resolved(scenario)
    for position in set(nearby.clip(span[0], span[1]).tolist()) - {middle}:
        yield attempt(position, 1 - 1 / halvings)[0], position


def _bisect_time(scenario: Scenario, on_progress: OnProgress) -> list[float]:
    """A time can be met if each exit in turn, from the left, takes all that it can by then.

    More time lets every split move right, so each trial narrows the search for the next. The many
    runs need a method whose cost does not grow with the time.
    """
    at = np.array([exit.at for exit in problem_of(scenario).exits])
    if len(at) == 1:
        return []
    low, high = at[:-1].copy(), at[1:].copy()
    too_soon, enough, best = 0.0, 2 * longest_time(problem_of(scenario)), None
    while enough - too_soon > _TIME_TOLERANCE * enough:
        on_progress(math.log(1 - too_soon / enough) / math.log(_TIME_TOLERANCE))
        time = enough if best is None else (too_soon + enough) / 2
        splits, is_met = _fill_from_the_left(scenario, time, low, high, np.diff(at))
        if is_met:
            enough, high, best = time, splits, splits
        elif best is None:  # nothing empties it, and this leaves the fewest behind
            return list(splits.tolist())
        else:
            too_soon, low = time, splits
        if enough < 1e-12 * longest_time(problem_of(scenario)):  # nobody is there
            break
    return list(high.tolist())


def _fill_from_the_left(
    scenario: Scenario, time: float, low: FloatArray, high: FloatArray, gaps: FloatArray
) -> tuple[FloatArray, bool]:
    def is_done(splits: FloatArray, exit: int) -> bool:
        changes = {"turning_curve": at_rest(splits.tolist()), "time.end": time}
        driver = run_alone(scenario.with_changes(changes | {"time.empty_fraction": 1e-9}))
        return bool(driver.outlook().heading[exit] <= allowance)

    allowance = 0.99 * scenario.time.empty_fraction * problem_of(scenario).people / (len(low) + 1)
    splits = high.copy()
    for curve in range(len(splits)):
        fitting, failing = low[curve], high[curve]
        if is_done(splits, curve):
            continue
        while failing - fitting > _PLACE_TOLERANCE * gaps[curve]:
            splits[curve] = (fitting + failing) / 2
            fitting, failing = (
                (splits[curve], failing) if is_done(splits, curve) else (fitting, splits[curve])
            )
        splits[curve] = fitting
        if fitting == low[curve] and not is_done(splits, curve):
            splits[curve + 1 :] = low[curve + 1 :]
            return splits, False
    return splits, is_done(splits, len(splits))


def with_penalties(scenario: Scenario, penalties: list[float]) -> Scenario:
    exits = solved_model(scenario).exits
    changes: dict[KeyPath, float] = {
        ("exits", exit.name, "penalty"): penalty
        for exit, penalty in zip(exits, penalties, strict=True)
    }
    return changed(scenario, changes)


class _Attempt(NamedTuple):
    time: float | None
    remaining: float
    ends: FloatArray  # when each exit was last used
    work: float  # as a share of all that the search may do


def best_penalties(scenario: Scenario, on_progress: OnProgress) -> list[float]:
    quick = at_resolution(scenario, "levels", min(_LEVELS, scenario.numerics.levels))
    quick, problem = quick.with_changes({"time.snapshots": []}), solved_problem(scenario)

    def attempt(penalties: list[float]) -> _Attempt:
        record = (driver := run_alone(with_penalties(quick, penalties))).record
        series, work = record.read_series(driver.t), driver.method.work() / _MOST_EVENTS
        ends = _last_uses(series.t, series.out, driver.few)
        return _Attempt(record.evacuation_time(), record.remaining(), ends, work)

    usual_walk = float(empty_walks(problem, problem.curve_spans).mean())
    finest = _FINEST_STEP * (scenario.turning_curve.indifference or 1.0)
    return _search_penalties(scenario, attempt, usual_walk / 2, finest, 1e-4, on_progress)


def _search_penalties(
    scenario: Scenario,
    attempt: Callable[[list[float]], _Attempt],
    first_step: float,
    finest_step: float,
    evenness: float,
    on_progress: OnProgress,
) -> list[float]:
    """Search for the exits' best penalties under the constant cost. It may miss the very best.

    The time is flat in the penalties but for narrow ramps, so it has no useful gradient. An exit
    that clears late is made dearer, by a step of its own that halves whenever its direction turns.
    The search ends when all exits clear within the share `evenness` of each other.
    """
    penalties = np.array([exit.penalty for exit in solved_model(scenario).exits])
    steps, before = np.full(len(penalties), first_step), np.zeros(len(penalties))
    best, done = ((math.inf, math.inf), penalties), 0.0
    for run in range(_RUNS):
        on_progress(max(run / _RUNS, done))
        time, remaining, ends, work = attempt(penalties.tolist())
        rank = (math.inf, remaining) if time is None else (time, 0.0)
        if rank < tuple(_BETTER * figure for figure in best[0]):
            best = rank, penalties
        if steps.max() < finest_step or (done := done + work) > 1:
            break
        if np.ptp(ends) <= evenness * ends.max():
            break
        directions = np.sign(ends - (ends.max() + ends[ends < ends.max()].mean()) / 2)
        steps *= np.where(directions * before < 0, 0.5, np.where(before == 0, 1.0, 1.2))
        steps = steps.clip(max=max(time or ends.max(), 2 * first_step))
        penalties, before = penalties + directions * steps, directions
        penalties -= penalties.min()
    return list(best[1].tolist())


def _last_uses(t: FloatArray, out: FloatArray, few: float) -> FloatArray:
    return np.array([t[count.searchsorted(count[-1] - few)] for count in out])
