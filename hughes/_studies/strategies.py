"""The strategies by which a crowd can choose its exits, and the search for the best fixed one.

On a line the search is over the positions of resting curves. In a network it is over the exits'
penalties, under which everyone takes their quickest route through the empty building.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import KeyPath
from hughes._model.durations import longest_time
from hughes._model.lower_bound import minimum_cut
from hughes._model.routing import empty_walks
from hughes._runs import Result
from hughes._scenario.interface import (
    changed,
    has_fixed_routes,
    network_of,
    problem_of,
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
    exits = solved_problem(scenario).exits
    changes: dict[KeyPath, float] = {
        ("exits", exit.name, "penalty"): penalty
        for exit, penalty in zip(exits, penalties, strict=True)
    }
    return changed(scenario, changes)


def best_penalties(scenario: Scenario, on_progress: OnProgress) -> list[float]:
    """Search for the exits' best penalties under the constant cost. It may miss the very best.

    The time is flat in the penalties but for narrow ramps, so it has no useful gradient. An exit
    that clears late is made dearer, by a step of its own that halves whenever its direction turns.
    """
    quick = at_resolution(scenario, "levels", min(_LEVELS, scenario.numerics.levels))
    quick, problem = quick.with_changes({"time.snapshots": []}), solved_problem(scenario)
    penalties = np.array([exit.penalty for exit in problem.exits])
    usual_walk = float(empty_walks(problem, problem.curve_spans).mean())
    steps, before = np.full(len(penalties), usual_walk / 2), np.zeros(len(penalties))
    best, events = ((math.inf, math.inf), penalties), 0.0
    for run in range(_RUNS):
        on_progress(max(run / _RUNS, events / _MOST_EVENTS))
        driver = run_alone(with_penalties(quick, penalties.tolist()))
        time, series = driver.record.evacuation_time(), driver.record.read_series(driver.t)
        rank = (math.inf, driver.record.remaining()) if time is None else (time, 0.0)
        if rank < tuple(_BETTER * figure for figure in best[0]):
            best = rank, penalties
        events += driver.method.work()
        ends = _last_uses(series.t, series.out, driver.few)
        is_settled = steps.max() < _FINEST_STEP * (scenario.turning_curve.indifference or 1.0)
        if is_settled or events > _MOST_EVENTS or np.ptp(ends) <= 1e-4 * driver.t:
            break
        directions = np.sign(ends - (ends.max() + ends[ends < ends.max()].mean()) / 2)
        steps *= np.where(directions * before < 0, 0.5, np.where(before == 0, 1.0, 1.2))
        steps = steps.clip(max=max(driver.t, usual_walk))
        penalties, before = penalties + directions * steps, directions
        penalties -= penalties.min()
    return list(best[1].tolist())


def _last_uses(t: FloatArray, out: FloatArray, few: float) -> FloatArray:
    return np.array([t[count.searchsorted(count[-1] - few)] for count in out])
