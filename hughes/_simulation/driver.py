"""Drives a method between the events that Python handles: snapshots, and exits that change."""

from collections.abc import Callable, Iterable

import numpy as np

from hughes._model import routing
from hughes._model.durations import last_ready
from hughes._model.heading import Inside
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem
from hughes._recording.method import Method

#: Called a few times a second with the share done. It may raise to abandon the run.
OnProgress = Callable[[float], None]


class Driver:
    """One run."""

    def __init__(self, problem: Problem, method: Method, end: float, empty_fraction: float) -> None:
        self.problem, self.method, self.record, self.end = problem, method, method.record, end
        self.few = empty_fraction * problem.people
        self.t = 0.0
        self.stalled_at: float | None = None
        self.turned_at_once = 0.0  # when exits opened or closed
        self.profiles: list[tuple[float, PiecewiseLinear]] = []
        self.routing = routing.route(problem, 0.0, None)
        method.steer(self.routing)

    def run_to_the_end(
        self, snapshots: Iterable[float] = (), on_progress: OnProgress | None = None
    ) -> "Driver":
        """Stop at the end time, or once the outcome is known and no snapshot is still due."""
        snapshots = {t for t in snapshots if t <= self.end}
        changes = {t for t in routing.changes_of_routing(self.problem) if t < self.end}
        start = {0.0} if self.record.keeps_series or self._is_decided() else set()
        last_snapshot = max(snapshots, default=0.0)
        for stop in sorted(start | {self.end} | snapshots | changes):
            has_arrived = False
            while not has_arrived and not (self._is_decided() and stop > last_snapshot):
                has_arrived = self._advance(stop)
                if on_progress is not None:
                    on_progress(self._share_done())
            if not has_arrived:
                break
            self.record.mark(self.t)
            if stop in changes:
                self._reroute()
            if stop in snapshots and self.record.keeps_fields:
                self.profiles.append((self.t, self.method.profile()))
        return self

    def _advance(self, stop: float) -> bool:
        was_decided, exits = self._is_decided(), self.problem.exits
        may_stall = not was_decided and any(exit.closes_at <= self.t for exit in exits)
        has_arrived = self.method.advance(stop, may_stall)
        self.t = stop if has_arrived else self.method.time()
        if may_stall and self._has_stalled():
            self.stalled_at = self.t
        if self._is_decided() and not was_decided:
            self.record.freeze(self.t)
        return has_arrived

    def _is_decided(self) -> bool:
        return self.stalled_at is not None or self.record.evacuation_time() is not None

    def _share_done(self) -> float:
        share_out = 1 - self.record.remaining() / (self.problem.people or 1.0)
        return min(max(self.t / (self.end or 1.0), share_out), 1.0)

    def _reroute(self) -> None:
        before, profile = self.record.xi(), self.method.profile()
        self.routing = routing.route(self.problem, self.t, (self.routing, before))
        self.method.steer(self.routing)
        counts = self.problem.people_left_of(np.array([before, self.record.xi()]), profile)
        self.turned_at_once += float(np.abs(counts[1] - counts[0]).sum())

    @property
    def status(self) -> str:
        if self.record.evacuation_time() is not None:
            return "evacuated"
        return "end-time" if self.stalled_at is None else "stalled"

    def inside(self) -> Inside:
        curves = routing.joined_curves(self.problem, self.routing, self.record.xi())
        profile, waiting = self.method.profile(), self.method.waiting()
        return Inside(self.problem, profile, waiting, list(self.routing.targets), curves)

    def _has_stalled(self) -> bool:
        dead_ends, blur = routing.dead_ends(self.problem, self.t), self.method.blur()
        if blur is None or not dead_ends.any() or self.t < last_ready(self.problem):
            return False
        return self.inside().has_stalled(dead_ends, self.few, blur)
