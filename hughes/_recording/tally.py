"""Running totals of a run."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._by_reference import by_reference
from hughes._jit import kernel, new_record, new_records
from hughes._model.problem import Problem

_SURVEYS = 256  # of the queues, while the time doubles


class Site:
    """A point of the facility, a room or a stretch."""

    out: float
    rounding: float  # Kahan's correction: millions of equal terms would drift
    peak_flow: float
    queue_time: float
    queue_peak: float
    time_at_capacity: float
    last_flow: float  # of a room: the time until which more than a trace left it


class Traffic:
    """In a stretch."""

    out_left: float  # people who have left it by that end
    out_right: float
    last_left: float  # the time until which more than a trace did
    last_right: float
    past_left: float  # people who have passed that end to the right, less those to the left
    past_right: float
    peak_density: float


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
    trace: float  # a flow that would carry only the few who do not count


@by_reference
class Tally(NamedTuple):
    points: Records
    rooms: Records
    stretches: Records
    traffic: Records
    bins: FloatArray  # where each point lies in the density map
    exits: IntArray  # their points
    xi: FloatArray  # for each pair of neighbouring exits, or each corridor
    turns: Records
    milestones: FloatArray  # people remaining, falling to the level that counts as evacuated
    milestone_times: FloatArray
    state: TallyState


def new_tally(
    problem: Problem, shares_remaining: list[float], expected_time: float, bins: int
) -> Tally:
    people = problem.people
    state = new_record(TallyState, remaining=people, expected_time=expected_time)
    if people == 0:
        state.reached, state.is_evacuated = len(shares_remaining), True
    state.trace = shares_remaining[-1] * people / (expected_time or 1.0)
    pairs = len(problem.curve_spans)
    return Tally(
        points=new_records(Site, len(problem.points)),
        rooms=new_records(Site, len(problem.rooms)),
        stretches=new_records(Site, len(problem.points) - 1),
        traffic=new_records(Traffic, len(problem.points) - 1),
        bins=problem.bins_at_points(bins),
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
def count_exit(site: Site, flow: float, dt: float) -> float:
    leaving = dt * flow
    corrected = leaving - site.rounding
    total = site.out + corrected
    site.out, site.rounding = total, (total - site.out) - corrected
    site.peak_flow = max(site.peak_flow, flow)
    return leaving


@kernel
def count_traffic(
    tally: Tally, stretch: int, is_right: int, flow: float, t: float, dt: float
) -> None:
    """Count those who left a stretch by one end, in the time `dt` up to `t`."""
    traffic = tally.traffic[stretch]
    if is_right:
        traffic.out_right += flow * dt
        traffic.last_right = t if flow > tally.state.trace else traffic.last_right
    else:
        traffic.out_left += flow * dt
        traffic.last_left = t if flow > tally.state.trace else traffic.last_left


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
