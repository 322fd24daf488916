"""A prescribed curve, which also keeps the time.

Time counts from the start of the current segment, so that it keeps its precision on a segment
however late, short or steep. A self-consistent run keeps time on one endless segment.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._jit import kernel, new_record


class PathState:
    segment: int
    elapsed: float


class Path(NamedTuple):
    times: FloatArray  # of the corners, then infinity
    positions: FloatArray
    slopes: FloatArray
    state: PathState


def new_path(times: FloatArray, positions: FloatArray) -> Path:
    slopes = np.append(np.diff(positions) / np.diff(times), 0.0)
    return Path(np.append(times, np.inf), positions, slopes, new_record(PathState))


@kernel
def now(path: Path) -> float:
    return float(path.times[path.state.segment] + path.state.elapsed)


@kernel
def time_to(path: Path, time: float) -> float:
    return float(time - path.times[path.state.segment]) - path.state.elapsed


@kernel
def position(path: Path) -> float:
    segment = path.state.segment
    return float(path.positions[segment] + path.slopes[segment] * path.state.elapsed)


@kernel
def walk(path: Path, longest: float, until: float) -> float:
    """Take a step of at most `longest` that lands on `until` and on corners. Return its length."""
    state = path.state
    corner = path.times[state.segment + 1]
    stop = min(corner, until)
    to_stop = time_to(path, stop)
    if to_stop > longest * (1 + 1e-9):
        # The step is what the clock really gains, so rounding does not pile up between them.
        before = state.elapsed
        state.elapsed += longest
        return state.elapsed - before
    if stop == corner:
        state.segment += 1
    state.elapsed = stop - path.times[state.segment]
    return to_stop
