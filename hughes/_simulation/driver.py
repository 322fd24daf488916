"""Drives a method between the events that Python handles: snapshots, routing and smoke."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import routing
from hughes._model.durations import last_ready
from hughes._model.haze import Haze
from hughes._model.heading import Inside, Outlook, dead_doors
from hughes._model.network import routes
from hughes._model.network.heading import network_outlook
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Curve, Problem
from hughes._model.routing import Routing
from hughes._recording.method import Method

#: Called a few times a second with the share done. It may raise to abandon the run.
OnProgress = Callable[[float], None]

_NEARLY = 0.999


class Driver:
    """One run."""

    def __init__(
        self, problem: Problem, method: Method, end: float, empty_fraction: float, haze: Haze | None
    ) -> None:
        self.problem, self.method, self.record, self.end = problem, method, method.record, end
        self.few = empty_fraction * problem.people
        self.t = 0.0
        self.stalled_at: float | None = None
        self.turned_at_once = 0.0  # when exits opened or closed
        self.profiles: list[tuple[float, PiecewiseLinear]] = []
        self.haze, self._new_hazes = haze, set() if haze is None else set(haze.times[1:].tolist())
        self.routing = self._in_haze(_route(problem, 0.0, None))
        self._changes = _changes_of_routing(problem)
        self._may_trap_from = min(opening.closes_at for opening in problem.openings)
        if isinstance(problem, NetworkProblem) and routes.prescribed_curves(problem):
            self._may_trap_from = 0.0  # one may send people into a dead end
        method.steer(self.routing)

    def run_to_the_end(
        self, snapshots: Iterable[float] = (), on_progress: OnProgress | None = None
    ) -> "Driver":
        """Stop at the end time, or once the outcome is known and no snapshot is still due."""
        snapshots = {t for t in snapshots if t <= self.end}
        changes = {t for t in self._changes if t < self.end}
        start = {0.0} if self.record.keeps_series or self._is_decided() else set()
        last_snapshot = max(snapshots, default=0.0)
        stops = start | {self.end} | snapshots | changes
        for stop in sorted(stops | {t for t in self._new_hazes if t < self.end}):
            has_arrived = False
            while not has_arrived and not (self._is_decided() and stop > last_snapshot):
                has_arrived = self._advance(stop)
                if on_progress is not None:
                    on_progress(self._share_done())
            if not has_arrived:
                break
            if stop in stops:
                self.record.mark(self.t)
            if stop < self.end:
                self._take_up_changes()
            if stop in snapshots and self.record.keeps_fields:
                self.profiles.append((self.t, self.method.profile()))
        return self

    def run_on(self, until: float, on_progress: OnProgress) -> None:
        """Past the end of the run, whose results must have been read."""
        changes = {t for t in self._changes | self._new_hazes if self.t < t < until}
        for stop in sorted(changes | {until}):
            while not self.method.advance(stop, may_stall=False):
                on_progress(1.0)
            self.t = stop
            self._take_up_changes()

    def last_change(self) -> float:
        """From then on, the doors, the smoke and the prescribed curves all rest."""
        rests = (curve.rests_from() for curve in self._prescribed_curves())
        return max([0.0, *self._changes, *self._new_hazes, *rests])

    def _prescribed_curves(self) -> Sequence[Curve]:
        if isinstance(self.problem, NetworkProblem):
            return routes.prescribed_curves(self.problem)
        return self.problem.curves or ()

    def _in_haze(self, routing: Routing) -> Routing:
        return routing if self.haze is None else routing._replace(haze=self.haze.at(self.t))

    def _take_up_changes(self) -> None:
        if self.t in self._changes:
            self._reroute()
        elif self.t in self._new_hazes:
            self.routing = self._in_haze(self.routing)
            self.method.change_air(self.routing)

    def _advance(self, stop: float) -> bool:
        was_decided = self._is_decided()
        may_stall = not was_decided and self.t >= self._may_trap_from
        has_arrived = self.method.advance(stop, may_stall)
        self.t = stop if has_arrived else self.method.time()
        if may_stall and not self._is_decided():
            self.stalled_at = self._stall_time()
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
        self.routing = self._in_haze(_route(self.problem, self.t, (self.routing, before)))
        self.method.steer(self.routing)
        counts = self.problem.people_left_of(np.array([before, self.record.xi()]), profile)
        self.turned_at_once += float(np.abs(counts[1] - counts[0]).sum())

    @property
    def status(self) -> str:
        if self.record.evacuation_time() is not None:
            return "evacuated"
        return "end-time" if self.stalled_at is None else "stalled"

    def _inside_a_line(self) -> Inside:
        curves = routing.joined_curves(self.problem, self.routing, self.record.xi())
        profile, waiting = self.method.profile(), self.method.waiting()
        return Inside(self.problem, profile, waiting, list(self.routing.targets), curves)

    def outlook(self) -> Outlook:
        problem, method = self.problem, self.method
        if not isinstance(problem, NetworkProblem):
            return self._inside_a_line().outlook(self.t)
        state = method.profile(), method.waiting(), self.record.xi()
        return network_outlook(problem, self.t, *state, method.destinations)

    def _stall_time(self) -> float | None:
        problem = self.problem
        dead_ends, blur = routing.dead_ends(problem, self.t), self.method.blur()
        if isinstance(problem, NetworkProblem) or len(dead_doors(problem, self.t)):
            return self._when_only_the_trapped_remained()
        if blur is None or not dead_ends.any() or self.t < last_ready(problem):
            return None
        return self.t if self._inside_a_line().has_stalled(dead_ends, self.few, blur) else None

    def _when_only_the_trapped_remained(self) -> float | None:
        curves = self._prescribed_curves()
        hopes = [opening.opens_at for opening in self.problem.openings]
        is_due_to_change = self.t in self._changes and self.routing.t < self.t
        if is_due_to_change or self.t < max(hopes + [curve.rests_from() for curve in curves]):
            return None
        _, remaining, trapped = self.outlook()
        if remaining - trapped > self.few or trapped < _NEARLY * self.few:
            return None
        if not self.record.keeps_series:
            return self.t
        self.record.mark(self.t)
        series = self.record.read_series(self.t)
        after = min(int((-series.remaining).searchsorted(-trapped - self.few)), len(series.t) - 1)
        rows = [after, max(after - 1, 0)]
        out = float(np.interp(trapped + self.few, series.remaining[rows], series.t[rows]))
        return max(out, self.routing.t)


def _route(problem: Problem, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
    if isinstance(problem, NetworkProblem):
        return routes.route(problem, t, before)
    return routing.route(problem, t, before)


def _changes_of_routing(problem: Problem) -> set[float]:
    if isinstance(problem, NetworkProblem):
        return routes.changes_of_routing(problem)
    return routing.changes_of_routing(problem)
