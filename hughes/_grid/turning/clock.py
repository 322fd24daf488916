"""The grid's time, which lands on every corner of a prescribed curve.

It counts from the latest corner, so that it keeps its precision on a segment however late, short or
steep. A self-consistent run has one endless segment.
"""

from typing import NamedTuple

from hughes._arrays import FloatArray
from hughes._jit import kernel


class Reading:
    segment: int
    elapsed: float


class StepClock(NamedTuple):
    corners: FloatArray  # their times, then infinity
    reading: Reading


@kernel
def now(clock: StepClock) -> float:
    return float(clock.corners[clock.reading.segment] + clock.reading.elapsed)


@kernel
def time_to(clock: StepClock, time: float) -> float:
    return float(time - clock.corners[clock.reading.segment]) - clock.reading.elapsed


@kernel
def take_step(clock: StepClock, longest: float, until: float) -> float:
    """A step of at most `longest` that lands on `until` and on corners. Return its length."""
    reading = clock.reading
    corner = clock.corners[reading.segment + 1]
    stop = min(corner, until)
    to_stop = time_to(clock, stop)
    if to_stop > longest * (1 + 1e-9):
        # The step is what the clock really gains, so rounding does not pile up between them.
        before = reading.elapsed
        reading.elapsed += longest
        return reading.elapsed - before
    if stop == corner:
        reading.segment += 1
    reading.elapsed = stop - clock.corners[reading.segment]
    return to_stop
