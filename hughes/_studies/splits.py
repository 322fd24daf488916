"""The best places for turning curves that stay at rest."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.durations import longest_time
from hughes._scenario.interface import problem_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.error_bars import bare_runner
from hughes._simulation.ladder import Ladder
from hughes._simulation.methods import at_resolution, end_of, positions_resolved
from hughes._simulation.simulate import run_alone

_SPLIT_TOLERANCE = 1 / 16  # cells
_SEARCH_LEVELS = 256
_SEARCH_EVENTS = 100_000  # in each of its many runs
_TIME_TOLERANCE = 1e-4
_PLACE_TOLERANCE = 1e-5  # of the distance between two exits


def at_rest(positions: list[float]) -> dict[str, Any]:
    """The key turning_curve for these splits."""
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
    levels, _ = Ladder().finest(run, _SEARCH_LEVELS, _SEARCH_EVENTS)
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
