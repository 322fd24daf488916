"""Running totals of a run, exact at every step."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._engine.mesh import Mesh, Side
from hughes._jit import kernel, new_record


class ExitTally:
    out: float
    rounding: float  # Kahan's correction: millions of equal terms would drift
    peak_flow: float


class Turns:
    """Crossings of the curve, counted in swings of one direction."""

    total: float
    direction: float  # of the current swing: 1 to the left exit, -1 to the right, at first 0
    pending: float  # net crossings to the left exit since the swing's furthest point
    jitter: float  # a reversal by fewer people than this is the mesh's doing


class TallyState:
    steps: int
    remaining: float
    peak_density: float
    reached: int  # milestones
    is_evacuated: bool


class Tally(NamedTuple):
    left: ExitTally
    right: ExitTally
    turns: Turns
    milestones: FloatArray  # people remaining, falling to the level that counts as evacuated
    milestone_times: FloatArray
    state: TallyState


def new_tally(
    people: float, peak_density: float, shares_remaining: list[float], jitter: float
) -> Tally:
    state = new_record(TallyState, remaining=people, peak_density=peak_density)
    if people == 0:
        state.reached, state.is_evacuated = len(shares_remaining), True
    milestones = people * np.array(shares_remaining)
    exits = new_record(ExitTally), new_record(ExitTally)
    return Tally(
        *exits, new_record(Turns, jitter=jitter), milestones, np.zeros_like(milestones), state
    )


@kernel
def count_step(tally: Tally, mesh: Mesh, t: float, dt: float, turned: float) -> None:
    """Count the step that has just ended at `t`."""
    state = tally.state
    leaving = _count_exit(tally.left, mesh.left, dt) + _count_exit(tally.right, mesh.right, dt)
    state.steps += 1
    _count_turns(tally.turns, turned)
    state.remaining = max(state.remaining - leaving, 0.0)
    # By the maximum principle, a new peak can only arise at a limited exit.
    state.peak_density = max(state.peak_density, mesh.left.density[0], mesh.right.density[0])
    while not state.is_evacuated and state.remaining <= tally.milestones[state.reached]:
        past = tally.milestones[state.reached] - state.remaining
        tally.milestone_times[state.reached] = t - dt * (past / leaving if past < leaving else 1.0)
        state.reached += 1
        state.is_evacuated = state.reached == len(tally.milestones)


@kernel
def _count_exit(tally: ExitTally, side: Side, dt: float) -> float:
    leaving = dt * side.state.exit_flow
    corrected = leaving - tally.rounding
    total = tally.out + corrected
    tally.out, tally.rounding = total, (total - tally.out) - corrected
    tally.peak_flow = max(tally.peak_flow, side.state.exit_flow)
    return leaving


@kernel
def _count_turns(turns: Turns, turned: float) -> None:
    turns.pending += turned
    if turns.pending * turns.direction > 0 or abs(turns.pending) > turns.jitter:
        turns.total += abs(turns.pending)
        turns.direction, turns.pending = 1.0 if turns.pending > 0 else -1.0, 0.0
