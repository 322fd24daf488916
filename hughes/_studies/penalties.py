"""The exits' penalties under which fixed, quickest routes empty a network soonest."""

import math

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import KeyPath
from hughes._model.routing import empty_walks
from hughes._scenario.interface import changed, solved_problem
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.methods import at_resolution
from hughes._simulation.simulate import run_alone

_LEVELS = 32
_RUNS = 160
_BETTER = 1 - 1e-4  # a smaller gain is noise
_MOST_EVENTS = 10_000_000  # in all of them, so that a large network gets fewer
_FINEST_STEP = 1e-4  # of the indifference, within which a junction's shares change from 0 to 1


def with_penalties(scenario: Scenario, penalties: list[float]) -> Scenario:
    exits = solved_problem(scenario).exits
    changes: dict[KeyPath, float] = {
        ("exits", exit.name, "penalty"): penalty
        for exit, penalty in zip(exits, penalties, strict=True)
    }
    return changed(scenario, changes)


def best_penalties(scenario: Scenario, on_progress: OnProgress) -> list[float]:
    """For a scenario with the constant cost. It is a search, and may miss the very best.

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
