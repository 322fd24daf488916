"""The summary of a finished run, put together from its parts, in the user's units."""

import math
from collections.abc import Iterator

import numpy as np

from hughes._analysis.areas import areas_summary, areas_with_walkers
from hughes._analysis.corridors import network_figures
from hughes._analysis.near_ties import near_tie_warning
from hughes._analysis.observed import observed_errors
from hughes._analysis.people.following import Follower, Tracks
from hughes._analysis.people.table import people_summary, people_warnings
from hughes._analysis.queues import bottlenecks, queues_of, walk_past_warning
from hughes._analysis.run import RUN_FORMAT
from hughes._analysis.summary_types import (
    AreaFigures,
    AreasFigures,
    CrowdFigures,
    ExitFigures,
    LastPerson,
    NetworkFigures,
    PeopleFigures,
    RunOutcome,
    Summary,
    TargetFigures,
)
from hughes._analysis.target import Emptying, against_target, with_walkers, worst_status
from hughes._arrays import FloatArray
from hughes._model.costs import is_constant
from hughes._model.delays import is_spread
from hughes._model.network.axis import axis_of
from hughes._recording.record import HALF_A_PERSON, Series, Totals
from hughes._scenario.interface import (
    door_rule_in_use,
    is_smooth,
    speed_fit,
    warnings_of,
)
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.error_bars import calmer_cost
from hughes._simulation.methods import is_tracked
from hughes._simulation.simulate import CheckedRun
from hughes._units import with_error
from hughes._version import __version__
from hughes._wording import and_more

_FLOW_INTERVALS = 12

_LOOSE = 0.1  # an error, as a share of its figure
_WELL_BEFORE = 0.95
_FIRST_STEP, _GROWTH, _MOST_STEPS = 1e-4, 1.25, 40  # past the end; the first is a share of the time


def summarise(
    run: CheckedRun, show: OnProgress, follows: bool, has_paths: bool
) -> tuple[Summary, Tracks | None]:
    """Return the summary, and the people's tracks if it `follows` them."""
    scenario, driver, series, verdict, _ = run
    problem, totals, outcome = driver.problem, driver.record.totals(), _outcome(run)

    # 1. Read the run as it ended.
    crowd, areas = _crowd(run, totals), areas_summary(run)
    network, hidden_queues = network_figures(run, totals)
    warnings = [*_warnings(run, crowd), *hidden_queues, *verdict.warnings, *run.warnings]
    counts = dict(zip(crowd["exits"], series.out, strict=True))
    observed = observed_errors(scenario, series.t, counts, driver.status)
    target, end = _target(run), outcome["evacuation_time"] or driver.t

    # 2. Run on for those who are out only after that: the last whole person, and the walkers.
    last = _last_person(run, show) if scenario.units == "si" else LastPerson()
    tracks = Follower(driver, scenario.units == "si", show).tracks(has_paths) if follows else None
    people = PeopleFigures()
    if tracks is not None:
        people = people_summary(problem, tracks, outcome, _dose_error(run, tracks, show))
        warnings += people_warnings(scenario, problem, tracks, end)
        if walkers := people.get("walkers"):
            ends = zip(walkers.values(), tracks.followed_until(driver.end), strict=True)
            target = with_walkers(target, [(w["time"], w["time_error"], t) for w, t in ends])
            areas = areas_with_walkers(areas, driver, tracks, walkers)
    warnings += _loose_figures(scenario, areas, network, people)

    summary: Summary = {
        **outcome,
        **target,
        **last,
        **crowd,
        **network,
        **(AreasFigures(areas=areas) if areas else AreasFigures()),
        **people,
        "all_targets_status": worst_status(
            one["target_status"] for one in (target, *areas.values())
        ),
        "door_rule": door_rule_in_use(scenario),
        "observed": observed,
        "speed_fit": speed_fit(scenario),
        "warnings": warnings,
    }
    return summary, tracks


def _outcome(run: CheckedRun) -> RunOutcome:
    scenario, driver, _, verdict, _ = run
    return RunOutcome(
        format=RUN_FORMAT,
        version=__version__,
        name=scenario.name,
        units=scenario.units,
        mode=str(scenario.turning_curve.mode),
        method=scenario.numerics.method,
        status=driver.status,
        evacuation_time=driver.record.evacuation_time(),
        time_error=verdict.time_error,
        reference_time=verdict.reference_time,
    )


def _target(run: CheckedRun) -> TargetFigures:
    scenario, driver, series, verdict, _ = run
    emptying = Emptying(
        driver.record.evacuation_time(),
        verdict.time_error,
        series.t,
        series.remaining,
        is_cut_short=driver.status == "end-time",
        is_smooth=is_smooth(scenario) and driver.status != "stalled",
    )
    return against_target(scenario.time.target, emptying)


def _crowd(run: CheckedRun, totals: Totals) -> CrowdFigures:
    scenario, driver, series, _, _ = run
    heading, remaining, trapped = driver.outlook()
    people, time = driver.problem.people, driver.record.evacuation_time()
    until, milestones = time or driver.t, driver.record.milestones()
    edges = np.linspace(0.0, until, _FLOW_INTERVALS + 1 if until else 1)
    exits, axis = _exits(driver, totals, series, heading, edges), axis_of(driver.problem)
    wall = ExitFigures(
        at=None,
        out=0.0,
        cleared=None,
        opened=None,
        closed=None,
        peak_flow=0.0,
        flow=[0.0] * (len(edges) - 1),
    )
    left, right = exits.get("left", wall), exits.get("right", wall)
    out, queues = sum(exit["out"] for exit in exits.values()), queues_of(axis, totals)
    worst, ties = bottlenecks(axis, totals, queues, until)
    return CrowdFigures(
        t50=milestones["t50"],
        t90=milestones["t90"],
        t99=milestones["t99"],
        stall_time=driver.stalled_at if driver.status == "stalled" else None,
        final_time=driver.t,
        people=people,
        out_left=left["out"],
        out_right=right["out"],
        remaining=remaining,
        trapped=trapped if time is None else 0.0,
        turned=totals.turned + driver.turned_at_once,
        cleared_left=left["cleared"],
        cleared_right=right["cleared"],
        closed_left=left["closed"],
        closed_right=right["closed"],
        peak_flow_left=left["peak_flow"],
        peak_flow_right=right["peak_flow"],
        peak_density=totals.peak_density,
        mass_error=abs(remaining + out - people) / (people or 1.0),
        cells=None if is_tracked(scenario) else scenario.numerics.cells,
        levels=scenario.numerics.levels if is_tracked(scenario) else None,
        steps=totals.steps,
        exits=exits,
        exit_flow={"t": edges.tolist(), "left": left["flow"], "right": right["flow"]},
        queues=queues,
        bottleneck=worst,
        bottleneck_ties=ties,
    )


def _warnings(run: CheckedRun, crowd: CrowdFigures) -> Iterator[str]:
    scenario, driver, series, _, _ = run
    problem, trapped = driver.problem, crowd["trapped"]
    yield from warnings_of(scenario, crowd["peak_density"])
    if trapped > driver.few:
        is_by_exit = driver.router.traps_only_at_exits(driver.t)
        where = "behind a closed exit" if is_by_exit else "where they can reach no exit"
        yield f"{trapped:.4g} of {problem.people:.4g} people are trapped {where}"
    if problem.curves is None and not is_constant(problem.cost):
        yield from _about_swinging(scenario, crowd["turned"] / (problem.people or 1.0))
    if is_constant(problem.cost) and scenario.units == "si" and problem.curves is None:
        yield from filter(None, [near_tie_warning(driver)])
    is_choosing = problem.curves is None and not is_constant(problem.cost)
    if is_choosing and scenario.units == "si" and not problem.chain_count:
        yield from filter(None, [walk_past_warning(problem, series, crowd["queues"])])


def _dose_error(run: CheckedRun, tracks: Tracks, show: OnProgress) -> float | None:
    """Return the error of the greatest dose, by following people through the checks as well."""
    zones, doses = run.driver.problem.zones, []
    if run.driver.problem.smoke is None:
        return None
    for check in run.verdict.checks():
        check.end = run.driver.end
        doses.append(float(Follower(check, True, show).rough_doses().max(initial=0.0)))
    greatest = float(tracks.fates.dose.max(initial=0.0))
    if (error := run.error_of(greatest, doses)) is None or not greatest:
        return error
    # Every run's counts are sampled alike, so the comparison does not show that error.
    inside = min(float(tracks.fates.time[tracks.fates.dose.argmax()]), run.driver.t)
    return error + greatest * tracks.blur / inside if zones else error


def _about_swinging(scenario: Scenario, turns: float) -> Iterator[str]:
    if turns > 1:
        fixed = "cost: queue-time does not settle them here, so compare it with cost: constant"
        fix = next(iter(calmer_cost(scenario)), fixed)
        yield f"people swing to and fro, and turn round {turns:.2g} times each on average; {fix}"


def _loose_figures(
    scenario: Scenario,
    areas: dict[str, AreaFigures],
    network: NetworkFigures,
    people: PeopleFigures,
) -> Iterator[str]:
    """Warn of the areas, storeys and dose whose errors are over a tenth, the loosest first."""
    figures = [
        (f"the area {name} clears at", a["cleared"], a["time_error"], "s")
        for name, a in areas.items()
    ]
    storeys = network.get("storeys", {}).items()
    figures += [(f"storey {n} clears at", s["cleared"], s["time_error"], "s") for n, s in storeys]
    if dose := people.get("dose"):
        figures.append(("the greatest dose is", dose["max"], dose["max_error"], ""))
    loose = sorted(
        (-error / value, f"{subject} {with_error(value, error, unit)}")
        for subject, value, error, unit in figures
        if value and error and error > _LOOSE * value
    )
    if loose:
        finer = (
            "try more numerics.levels"
            if is_tracked(scenario)
            else "set numerics.method: front-tracking"
        )
        fix = ", or ".join([*calmer_cost(scenario), finer])
        named = and_more([text for _, text in loose], 3)
        yield f"some errors are over a tenth of their figures: {named}; allow for them, or {fix}"


def _exits(
    driver: Driver, totals: Totals, series: Series, heading: FloatArray, edges: FloatArray
) -> dict[str, ExitFigures]:
    problem, time = driver.problem, driver.record.evacuation_time()
    sites = totals.points[problem.points.searchsorted([exit.at for exit in problem.exits])]
    return {
        exit.name: ExitFigures(
            at=axis_of(problem).exit(number)["at"],
            out=float(sites[number].out),
            cleared=_cleared(series.t, out, heading[number], driver.few, time),
            opened=exit.opens_at if 0 < exit.opens_at <= (time or driver.t) else None,
            closed=exit.closes_at if exit.closes_at <= (time or driver.t) else None,
            peak_flow=float(sites[number].peak_flow),
            flow=(np.diff(np.interp(edges, series.t, out)) / edges[1:2]).tolist(),
        )
        for number, (exit, out) in enumerate(zip(problem.exits, series.out, strict=True))
    }


def _cleared(
    t: FloatArray, out: FloatArray, inside: float, few: float, evacuation_time: float | None
) -> float | None:
    """When all but `few` of an exit's users had passed. None if it had none, or still has."""
    level = out[-1] + inside - few
    if level <= 0 or (inside > few and evacuation_time is None):
        return None
    after = min(max(int(out.searchsorted(level)), 1), len(t) - 1)
    time = float(np.interp(level, out[after - 1 : after + 1], t[after - 1 : after + 1]))
    return time if evacuation_time is None else min(time, evacuation_time)


def _last_person(run: CheckedRun, show: OnProgress) -> LastPerson:
    """Find when the last whole person is out, which a long tail of delays puts before the end."""
    scenario, driver, series, verdict, _ = run
    last, end = driver.record.milestones()["last_person_time"], driver.record.evacuation_time()
    error = verdict.last_person_error
    errors = (verdict.time_error or 0.0) + (error or 0.0)
    is_early = bool(last and end and last < min(_WELL_BEFORE * end, end - errors))
    has_tail = is_smooth(scenario) and any(is_spread(room.delay) for room in driver.problem.rooms)
    if last is None and end is not None:
        last, error = _past_the_end(driver, series, verdict.time_error, show) or (last, error)
    return LastPerson(
        last_person_time=last, last_person_time_error=error, tail_decides=is_early and has_tail
    )


def _past_the_end(
    driver: Driver, series: Series, time_error: float | None, on_progress: OnProgress
) -> tuple[float, float | None] | None:
    """Run on for the last person of a crowd whose empty fraction is more than half a person."""
    times, remaining, step = [*series.t], [*series.remaining], _FIRST_STEP * driver.t
    for _ in range(_MOST_STEPS):
        if remaining[-1] <= HALF_A_PERSON or driver.t >= driver.end:
            break
        driver.run_on(min(driver.t + step, driver.end), on_progress)
        times, remaining = [*times[-1:], driver.t], [*remaining[-1:], driver.record.remaining()]
        step *= _GROWTH
    if remaining[-1] > HALF_A_PERSON:
        return None
    after = max(int(np.argmax(np.less_equal(remaining, HALF_A_PERSON))), 1)
    rows = [after, after - 1]
    time = float(np.interp(HALF_A_PERSON, np.take(remaining, rows), np.take(times, rows)))
    gap = math.fabs(times[after] - times[after - 1])
    error = None if time_error is None else time_error + gap
    return time, error
