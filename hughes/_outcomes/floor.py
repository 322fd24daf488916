"""The outcome of a floor, with its error from two coarser meshes."""

import math
from collections.abc import Iterator
from contextlib import nullcontext
from copy import deepcopy
from functools import partial

from hughes._analysis.floor import (
    FloorTimes,
    floor_areas,
    floor_figures,
    floor_map,
    floor_rooms,
    floor_series,
    times_on_floor,
)
from hughes._analysis.floor_queues import floor_queues
from hughes._analysis.run import Fields
from hughes._analysis.summary import Outcome, tail_decides
from hughes._analysis.summary_types import Clearing, Ending, Figures, LastPerson
from hughes._floor.run import FloorRun
from hughes._model.floor.fields import FloorProfile
from hughes._model.floor.geometry import is_inside
from hughes._model.floor.mesh import TURN
from hughes._model.floor.problem import FloorProblem
from hughes._model.problem import dead_from
from hughes._recording.record import HALF_A_PERSON
from hughes._scenario.interface import floor_of, source_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.methods import end_of
from hughes._simulation.refinement import errors_of, with_share
from hughes._simulation.second_core import meanwhile
from hughes._simulation.simulate import Request
from hughes._units import amount, unit_names, with_error

#: The meshes of the check: their spacings as multiples of the run's, and their lattices' angles.
_CHECKS = ((1.25, math.radians(15)), (1.6, 0.0))
_SHARED_ERROR = 0.02
#: A smear grows as the root of the spacing, so it is this multiple of its growth on the last mesh.
_SMEAR = 1 / (math.sqrt(_CHECKS[-1][0]) - 1)
_MOST_SMEAR = 1.5  # of the tail itself
_LOOSE = 0.15  # an error, as a share of its time

_Checked = dict[tuple[float, float], FloorTimes]


def new_run(scenario: Scenario, keeps_film: bool = False) -> FloorRun:
    problem, spacing = floor_of(scenario), scenario.numerics.spacing or 0.0
    run = FloorRun(
        problem, spacing, TURN, end_of(scenario), scenario.time.empty_fraction, keeps_film
    )
    for number, zone in (problem.zones or {}).items():
        # The vertices along a zone's edge only show how coarse the mesh is.
        points = run.mesh.points[run.router.stranded]
        if len(points := points[is_inside(zone.buffer(-spacing), points)]):
            x, y = points[len(points) // 2] + problem.origin
            message = (
                f"has no way to its exit from ({x:.10g}, {y:.10g}) that keeps out of other exits' "
                "streams; join the zone to its exit, or leave that part out"
            )
            raise source_of(scenario).error(
                ("turning_curve", "zones", problem.exits[number].name), message
            )
    return run


def floor_outcome(scenario: Scenario, request: Request) -> Outcome:
    problem, spacing = floor_of(scenario), scenario.numerics.spacing or 0.0
    is_checked = scenario.numerics.check
    # A run that keeps no fields belongs to a study, which already uses every core.
    # The second thread gets a copy, as shapely's prepared shapes must not be shared.
    is_parallel = is_checked and request.keep_fields
    checks = partial(_checks, scenario, deepcopy(problem) if is_parallel else problem)

    # 1. Run it, and beside it the checks.
    with meanwhile(checks) if is_parallel else nullcontext() as wait_for_checks:
        run = new_run(scenario, request.keep_fields)
        profiles = _finish(run, scenario, request)
        own, others = times_on_floor(run), {}
        if is_checked and any(own.times) and run.is_decided:
            others = wait_for_checks() if wait_for_checks else checks(lambda _: request.show(1.0))
    errors = map(partial(with_share, share=request.rule_error), _errors(own, others), own.times)
    (time, last, *area_times), (error, last_error, *area_errors) = own.times, errors

    # 2. Read the run as it ended.
    ending = Ending(status=run.status, evacuation_time=time, time_error=error, reference_time=None)
    figures, series = floor_figures(run, spacing), floor_series(run)
    if problem.areas:
        clearings = [
            Clearing(cleared=t, time_error=e) for t, e in zip(area_times, area_errors, strict=True)
        ]
        figures["areas"] = floor_areas(scenario, run, clearings)
    warnings = list(_warnings(scenario, run, ending, figures, others))
    fields = None
    if request.keep_fields:
        fields = Fields(profiles, floor_map(run, spacing), in_rooms=floor_rooms(run))
        margin = scenario.floor.margin if scenario.floor else None
        figures = {**figures, **floor_queues(run, spacing, margin or 0.0)}

    # 3. Run on for the last whole person, if the few who do not count are more than that.
    if scenario.units == "si":
        figures = {**_last_person(scenario, run, last, error, last_error), **figures}
    return Outcome(scenario, ending, figures, series, warnings, fields)


def floor_profiles_at(scenario: Scenario, times: list[float]) -> Iterator[FloorProfile]:
    run = new_run(scenario)
    return (_glance(run, t, lambda _: None) for t in times)


def _finish(run: FloorRun, scenario: Scenario, request: Request) -> tuple[FloorProfile, ...]:
    """Run until the outcome is known and no snapshot is due. Return the profiles."""
    snapshots, pauses = {t for t in scenario.time.snapshots if t <= run.end}, set(request.pauses)
    profiles: dict[float, FloorProfile] = {}
    for t in sorted(snapshots | pauses):
        if t in pauses and not run.is_decided:
            run.run_until(min(t, run.end), request.show)
        if t in snapshots:
            profile = _glance(run, t, request.show)
            profiles |= {t: profile} if request.keep_fields else {}
    until = max(snapshots, default=0.0)
    run.run_until(until if run.is_decided else run.end, request.show)
    return (*(one for t, one in profiles.items() if t < run.t), run.profile())


def _glance(run: FloorRun, t: float, show: OnProgress) -> FloorProfile:
    for _ in range(2):  # the first call returns early when the outcome becomes known
        run.run_until(t, show, lands=False)
    return run.glance(t)


def _checks(scenario: Scenario, problem: FloorProblem, on_progress: OnProgress) -> _Checked:
    times = {}
    for factor, turn in _CHECKS:
        spacing = factor * (scenario.numerics.spacing or 0.0)
        run = FloorRun(problem, spacing, turn, math.inf, scenario.time.empty_fraction)
        run.run_until(math.inf, on_progress)
        times[factor, turn] = times_on_floor(run)
    return times


def _errors(own: FloorTimes, others: _Checked) -> list[float | None]:
    """Return the error of each time. To its change between the meshes, add the smear of its tail.

    A thin crowd's rear smears out, and that shrinks so slowly with the spacing that the change
    understates it. The part of a tail that is real is as long on a coarser mesh.
    """
    if not others:
        return [0.0 if time == 0 else None for time in own.times]
    errors = errors_of(own.times, lambda mesh: others[mesh].times, _CHECKS, 1.0, _SHARED_ERROR)
    tails = zip(own.tails, *(other.tails for other in others.values()), strict=True)
    smears = (
        min(_MOST_SMEAR * tail, max(_SMEAR * (max(coarser) - tail), 0.0))
        for tail, *coarser in tails
    )
    return [error and error + smear for error, smear in zip(errors, smears, strict=True)]


def _warnings(
    scenario: Scenario,
    run: FloorRun,
    ending: Ending,
    figures: Figures,
    others: _Checked,
) -> Iterator[str]:
    people, unit = run.problem.people, unit_names(scenario.units).time
    time, error = ending["evacuation_time"], ending["time_error"]
    finer = f"set numerics.spacing: {(scenario.numerics.spacing or 0.0) / 2:.2g}"
    if run.overflow > run.few:
        yield (
            f"{run.overflow:.4g} of {people:.4g} people do not fit on the effective floor at the "
            "start, so they wait and step in as room allows; check the groups' shapes"
        )
    if run.is_at_rest and all(dead_from(exit) > run.t for exit in run.problem.exits):
        yield (
            f"{figures['trapped']:.4g} people have come to rest although every exit is open, which "
            f"may be a fault of the mesh; {finer}, and check the speed law"
        )
    elif figures["trapped"] > run.few:
        yield f"{figures['trapped']:.4g} of {people:.4g} people are trapped away from any open exit"
    if time and any(other.times[0] is None for other in others.values()):
        yield (
            "the error of this run is unknown, because a coarser mesh does not empty, so it is "
            f"close to trapping people; allow for that, and {finer} to see whether it holds"
        )
    elif time and error and error > _LOOSE * time:
        found = " and ".join(amount(other.times[0], unit) for other in others.values())
        yield (
            f"the time of {with_error(time, error, unit)} depends on the mesh, and two coarser "
            f"ones give {found}; allow for the whole error, or {finer}"
        )


def _last_person(
    scenario: Scenario,
    run: FloorRun,
    last: float | None,
    error: float | None,
    last_error: float | None,
) -> LastPerson:
    problem, end = run.problem, run.evacuation_time
    delays = [group.delay for group in problem.groups if group.delay] + [
        room.delay for room in problem.rooms
    ]
    decides = tail_decides(scenario, delays, last, end, (error or 0.0) + (last_error or 0.0))
    if last is None and end is not None:
        latest = min(max(run.t, problem.last_ready) + problem.longest_walk, run.end)
        while run.remaining > HALF_A_PERSON and run.t < latest:
            run.run_until(min(run.t + 16 * run.dt, latest))
        last = run.logbook.time_at(HALF_A_PERSON)
    return LastPerson(
        last_person_time=last,
        last_person_time_error=error if last and last_error is None else last_error,
        tail_decides=decides,
    )
