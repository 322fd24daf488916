"""How far a run lies from the cost balance, and from another run."""

from dataclasses import replace
from typing import cast

import numpy as np

from hughes._analysis.run import bin_edges
from hughes._arrays import FloatArray
from hughes._model import routing
from hughes._model.floor.fields import FloorMap
from hughes._model.piecewise import l1_distance, steps
from hughes._model.problem import Problem
from hughes._model.speed_factors import exact_speed_factors
from hughes._output.study_data import Row
from hughes._runs import Result
from hughes._scenario.interface import problem_of, shown_axis
from hughes._scenario.scenario import Scenario

_TIMES_COMPARED = 200


def balance_gap(result: Result, costed: Scenario) -> tuple[FloatArray, FloatArray]:
    """Return, over time, xi less the point where the crowd has equal costs to both exits.

    Of several curves, it is that of the one which is furthest off.
    """
    problem, (t, _, density) = replace(problem_of(costed), curves=None), result.density_map
    edges, density = _by_section(problem, density)
    changes = sorted(routing.changes_of_routing(problem))
    chosen = routing.route(problem, 0.0, None)
    speed_factors = exact_speed_factors(problem, t)
    balance: list[FloatArray] = []
    for time, row in zip(t, density, strict=True):
        while changes and changes[0] < time:
            chosen = routing.route(problem, changes.pop(0), (chosen, balance[-1]))
        chosen = chosen._replace(speed_factors=speed_factors.at(time) if problem.smoke else None)
        curves = routing.starting_positions(problem, chosen, steps(edges, row), False)
        balance.append(routing.clamped_curves(problem, chosen, curves))
    xi = [np.interp(t, result.t, curve) for curve in result.curves or (result.xi,)]
    gaps = np.transpose(xi) - balance
    return t, gaps[np.arange(len(t)), np.abs(gaps).argmax(axis=1)]


def _by_section(problem: Problem, density: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return a density map with edges at the points, in which no bin mixes two sections.

    One section's queue may be denser than the next one's jam, and would there cost infinitely much.
    """
    bins = np.linspace(*problem.span, density.shape[1] + 1)
    edges = np.union1d(bins, problem.points)
    sections = problem.section_numbers(edges[:-1])
    first = bins.searchsorted(problem.joints[:-1])
    last = bins.searchsorted(problem.joints[1:], "right") - 2
    own = bins[1:-1].searchsorted(edges[:-1], side="right")
    has_a_bin = (first <= last)[sections]
    jams = np.array([section.speed_law.jam_density for section in problem.sections])[sections]
    pure = np.where(has_a_bin, own.clip(first[sections], last[sections]), own)
    return edges, np.minimum(density[:, pure], np.where(has_a_bin, np.inf, 0.8 * jams))


def gap_columns(result: Result, gap: tuple[FloatArray, FloatArray]) -> Row:
    if not len(gap[0]):
        return {"balance_gap": None, "balance_gap_max": None}
    times = np.linspace(0, result.evacuation_time or result.t[-1], _TIMES_COMPARED)
    gaps = np.abs(np.interp(times, *gap))
    return {"balance_gap": float(gaps.mean()), "balance_gap_max": float(gaps.max())}


def _ground(run: Result) -> tuple[object, ...]:
    return run.scenario.units, shown_axis(run.scenario).names, shown_axis(run.scenario).span


NO_DISTANCES: Row = {"xi_distance": None, "density_distance": None}


def on_a_floor(result: Result, reference: Result) -> Row:
    """Return the mean L1 distance of the densities, if both runs have the same grid."""
    one, other = (cast(FloorMap, run.density_map) for run in (result, reference))
    if not (np.array_equal(one.x, other.x) and np.array_equal(one.y, other.y)):
        return NO_DISTANCES
    pixel = (one.x[1] - one.x[0]) * (one.y[1] - one.y[0])
    until = min(run.evacuation_time or run.t[-1] for run in (result, reference))
    times = np.linspace(0, until, _TIMES_COMPARED // 4)[:, None]
    gaps = [np.nansum(np.abs(one.at(t) - other.at(t))) for t in times]
    return NO_DISTANCES | {"density_distance": float(pixel * np.mean(gaps))}


def along_an_axis(result: Result, reference: Result) -> Row:
    """Return the mean distances of xi and of the density, over the time that both runs cover."""
    if _ground(reference) != _ground(result):
        return NO_DISTANCES
    pair = result, reference
    times = np.linspace(0, min(r.evacuation_time or r.t[-1] for r in pair), _TIMES_COMPARED)
    has_same_curves = len(result.curves) == len(reference.curves)
    edges = [bin_edges(run) for run in pair]
    gaps = [
        l1_distance(steps(edges[0], mine), steps(edges[1], theirs))
        for mine, theirs in zip(*(run.density_map.at(times) for run in pair), strict=True)
    ]
    return {
        "xi_distance": result._curve_distance(reference, _TIMES_COMPARED)
        if has_same_curves
        else None,
        "density_distance": float(np.mean(gaps)),
    }
