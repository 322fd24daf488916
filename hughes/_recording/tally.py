"""Running totals of a run."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._jit import kernel, new_record, new_records
from hughes._model.problem import Problem

_SURVEYS = 256  # of the queues, while the time doubles


class Place:
    """A point of the facility, a room or a stretch."""

    out: float
    rounding: float  # Kahan's correction: millions of equal terms would drift
    peak_flow: float
    queue_time: float
    queue_peak: float
    time_at_capacity: float


class Turns:
    """Crossings of a curve, counted in swings of one direction."""

    total: float
    direction: float  # of the current swing: 1 to the left exit, -1 to the right, at first 0
    pending: float  # net crossings to the left exit since the swing's furthest point
    jitter: float  # a reversal by fewer people than this is the mesh's doing


class TallyState:
    steps: int
    remaining: float
    waiting: float  # in rooms
    peak_density: float
    reached: int  # milestones
    is_evacuated: bool
    expected_time: float
    survey_due: float


class Tally(NamedTuple):
    points: Records
    rooms: Records
    stretches: Records
    exits: IntArray  # their points
    xi: FloatArray  # for each pair of neighbouring exits
    turns: Records
    milestones: FloatArray  # people remaining, falling to the level that counts as evacuated
    milestone_times: FloatArray
    state: TallyState


def new_tally(problem: Problem, shares_remaining: list[float], expected_time: float) -> Tally:
    people = problem.people
    state = new_record(TallyState, remaining=people, expected_time=expected_time)
    if people == 0:
        state.reached, state.is_evacuated = len(shares_remaining), True
    pairs = max(len(problem.exits) - 1, 1)
    return Tally(
        points=new_records(Place, len(problem.points)),
        rooms=new_records(Place, len(problem.rooms)),
        stretches=new_records(Place, len(problem.points) - 1),
        exits=problem.points.searchsorted([exit.at for exit in problem.exits]).astype(np.int64),
        xi=np.zeros(pairs),
        turns=new_records(Turns, pairs),
        milestones=people * np.array(shares_remaining),
        milestone_times=np.zeros(len(shares_remaining)),
        state=state,
    )


@kernel
def count_leaving(tally: Tally, t: float, dt: float, leaving: float) -> None:
    """Count those who left, at a steady rate, in the time `dt` up to `t`."""
    state = tally.state
    state.remaining = max(state.remaining - leaving, 0.0)
    while not state.is_evacuated and state.remaining <= tally.milestones[state.reached]:
        past = tally.milestones[state.reached] - state.remaining
        tally.milestone_times[state.reached] = t - dt * (past / leaving if past < leaving else 1.0)
        state.reached += 1
        state.is_evacuated = state.reached == len(tally.milestones)


@kernel
def count_exit(place: Place, flow: float, dt: float) -> float:
    leaving = dt * flow
    corrected = leaving - place.rounding
    total = place.out + corrected
    place.out, place.rounding = total, (total - place.out) - corrected
    place.peak_flow = max(place.peak_flow, flow)
    return leaving


@kernel
def count_turns(turns: Turns, turned: float) -> None:
    turns.pending += turned
    if turns.pending * turns.direction > 0 or abs(turns.pending) > turns.jitter:
        turns.total += abs(turns.pending)
        turns.direction, turns.pending = 1.0 if turns.pending > 0 else -1.0, 0.0


@kernel
def plan_next_survey(state: TallyState, t: float) -> None:
    """The length of a queue takes a walk along it, so it is measured only now and then."""
    state.survey_due = t + max(state.expected_time, t) / _SURVEYS
