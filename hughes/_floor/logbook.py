"""What a floor's run writes down. Both records thin themselves, so that memory stays bounded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hughes._arrays import FloatArray
from hughes._floor.state import INSIDE, FloorState

_MOST_VALUES, _FEWEST_ROWS = 2_000_000, 8192  # of the logbook
_MOST_FRAMES, _FEWEST_FRAMES, _FRAME_VALUES = 128, 32, 8_000_000


class Logbook:
    """The counts after each step, in the columns of `state.py`."""

    def __init__(self, first: FloatArray) -> None:
        self._times, self._rows, self._count = [np.zeros(1)], [first[None]], 1
        self.latest, self._most = first, max(_MOST_VALUES // len(first), _FEWEST_ROWS)

    def add(self, times: FloatArray, rows: FloatArray) -> None:
        if self._count > self._most:
            t, every = self.read()
            kept = np.unique(t.searchsorted(np.linspace(0, t[-1], self._most // 2)))
            self._times, self._rows, self._count = [t[kept]], [every[kept]], len(kept)
        self._times.append(times)
        self._rows.append(rows)
        self.latest, self._count = rows[-1], self._count + len(rows)

    def read(self) -> tuple[FloatArray, FloatArray]:
        return np.concatenate(self._times), np.concatenate(self._rows)

    def time_at(self, people: float) -> float | None:
        """Return when only so many people were inside, or None if more still are."""
        t, rows = self.read()
        return time_of_fall(t, rows[:, INSIDE], people)


def time_of_fall(t: FloatArray, counts: FloatArray, level: float) -> float | None:
    """Return when a count falls to a level for the last time, or None if it ends above it."""
    if not len(above := np.flatnonzero(counts > level)):
        return 0.0
    if (last := above[-1]) == len(t) - 1:
        return None
    return float(np.interp(level, counts[[last + 1, last]], t[[last + 1, last]]))


class Frame(NamedTuple):
    t: float
    density: NDArray[np.float32]
    heading: NDArray[np.float32]  # in radians
    exit: NDArray[np.int8]
    in_rooms: FloatArray


class Film:
    """The density, the heading and the exit at each vertex, at even intervals of steps."""

    def __init__(self, expected_steps: float, vertices: int, is_kept: bool) -> None:
        self.most = min(max(_FRAME_VALUES // vertices // 2 * 2, _FEWEST_FRAMES), _MOST_FRAMES)
        self.stride, self.is_kept = max(round(expected_steps / self.most), 1), is_kept
        self.frames: list[Frame | None] = []

    def steps_to_next(self, steps: int) -> int:
        return int(self.stride - steps % self.stride)

    def is_due(self, steps: int) -> bool:
        return bool(steps % self.stride == 0)

    def take(self, t: float, floor: FloorState) -> None:
        """Add a frame. One that is not kept still counts, so that a run stops at the same steps."""
        self.frames.append(frame_of(t, floor) if self.is_kept else None)
        if len(self.frames) > self.most:
            self.frames, self.stride = self.frames[::2], 2 * self.stride


def frame_of(t: float, floor: FloorState) -> Frame:
    headings = floor.headings
    heading = np.arctan2(headings["dy"], headings["dx"], dtype=np.float32)
    exits, in_rooms = (
        headings["exit"].astype(np.int8),
        floor.rooms["people"] - floor.rooms["passed"],
    )
    return Frame(t, floor.density.astype(np.float32), heading, exits, in_rooms)
