"""The driver of one run, by either method.

Compiled code runs from one stop to the next. A stop is a snapshot, a change in the smoke or in a
capacity, or a change of routing, as when an exit opens or closes. At each stop the driver gives
the method its new routing. It also notices when those who remain are trapped.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hughes._model.heading import Outlook
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Curve, Problem, capacity_at
from hughes._model.routing import Routing, from_time
from hughes._model.speed_factors import SpeedFactors
from hughes._recording.method import Method
from hughes._simulation.routers import router_of

#: Called a few times a second with the share done. It may raise to abandon the run.
OnProgress = Callable[[float], None]

_NEARLY = 0.999


class Driver:
    """One run, with its clock and its outcome."""

    def __init__(
        self,
        problem: Problem,
        method: Method,
        end: float,
        empty_fraction: float,
        speed_factors: SpeedFactors | None,
    ) -> None:
        self.problem, self.method, self.record, self.end = problem, method, method.record, end
        self.few = empty_fraction * problem.people
        self.t = 0.0
        self.stalled_at: float | None = None
        self.turned_at_once = 0.0  # when exits opened or closed
        self.profiles: list[tuple[float, PiecewiseLinear]] = []
        self.speed_factors, self.router = speed_factors, router_of(problem)
        #: What `control` has set, in place of the problem's own.
        self.curves: tuple[Curve, ...] | None = None
        self.capacities: dict[int, float] = {}
        self._smoke_changes = set(speed_factors.times[1:].tolist() if speed_factors else ())
        schedules = (one.schedule.times[1:].tolist() for one in problem.openings if one.schedule)
        self._capacity_changes = {t for times in schedules for t in times}
        self._changes, self._may_trap_from = self.router.changes(), self.router.may_trap_from()
        self._stops = sorted(self._changes | self._smoke_changes | self._capacity_changes)
        self.routing = self._as_of_now(self.router.route(0.0, None))
        method.steer(self.routing)

    def run_to_the_end(
        self,
        snapshots: Iterable[float] = (),
        on_progress: OnProgress | None = None,
        pauses: Iterable[float] = (),
    ) -> "Driver":
        """Stop at the end time, or once the outcome is known and no snapshot is still due.

        The grid's steps also land on the `pauses`.
        """
        snapshots = {t for t in snapshots if t <= self.end}
        changes = {t for t in self._changes if t < self.end}
        start = {0.0} if self.record.keeps_series or self._is_decided() else set()
        last_snapshot = max(snapshots, default=0.0)
        marked = start | {self.end} | snapshots | changes
        for stop in sorted(marked | {t for t in (*self._stops, *pauses) if t < self.end}):
            has_arrived = False
            while not has_arrived and not (self._is_decided() and stop > last_snapshot):
                has_arrived = self._advance(stop, may_stall=True)
                if on_progress is not None:
                    on_progress(self._share_done())
            if not has_arrived:
                break
            if stop in marked:
                self.record.mark(self.t)
            if stop < self.end:
                self._take_up_changes()
            if stop in snapshots and self.record.keeps_fields:
                self.profiles.append((self.t, self.method.profile()))
        return self

    def run_until(self, until: float, may_stall: bool) -> None:
        """Run to this time, unless the outcome is known before."""
        for stop in self._stops_until(until) if until > self.t else ():
            while self.t < stop and not self._is_decided():
                self._advance(stop, may_stall)
            if self.t < stop:
                return
            if stop < self.end:
                self._take_up_changes()

    def run_on(self, until: float, on_progress: OnProgress) -> None:
        """Run on past the end of the run, whose results must have been read already."""
        self.record.resume()
        for stop in self._stops_until(until):
            while not self.method.advance(stop, may_stall=False):
                on_progress(1.0)
            self.t = stop
            self._take_up_changes()

    def profiles_at(self, times: list[float], stops: Iterable[float]) -> Iterator[PiecewiseLinear]:
        """Yield a new run's profiles at sorted times. Its steps land only on its usual `stops`."""
        ahead = sorted({*stops, *self._stops, math.inf}, reverse=True)
        for t in times:
            while ahead[-1] <= t:
                self.run_on(ahead.pop(), lambda _: None)
            yield self.method.glance(t)

    def control(self, curves: tuple[Curve, ...] | None, capacities: dict[int, float]) -> None:
        """From now on, follow these curves on a line, and give these exits these capacities."""
        if capacities:
            self.capacities |= capacities
            self._renew_capacities()
        if curves is not None:
            self.curves, self.routing = curves, self.routing._replace(curves=curves)
            self.method.change_curves(self.routing._replace(t=self.t))

    def last_change(self) -> float:
        """Return the time from which the doors, the smoke and the prescribed curves all rest."""
        rests = (curve.rests_from() for curve in self.problem.prescribed_curves)
        return max([0.0, *self._stops[-1:], *rests])

    def _stops_until(self, until: float) -> list[float]:
        stops = self._stops
        return [*stops[bisect_right(stops, self.t) : bisect_left(stops, until)], until]

    def _as_of_now(self, routing: Routing) -> Routing:
        """Add the present smoke and capacities to a new routing, and any curves that were set."""
        factors = None if self.speed_factors is None else self.speed_factors.at(self.t)
        if self.curves is not None:
            routing = routing._replace(curves=tuple(from_time(c, self.t) for c in self.curves))
        return routing._replace(speed_factors=factors, capacities=self._capacities())

    def _capacities(self) -> tuple[float, ...]:
        openings = enumerate(self.problem.openings)
        return tuple(self.capacities.get(n, capacity_at(one, self.t)) for n, one in openings)

    def _renew_capacities(self) -> None:
        capacities = self._capacities()
        if self.problem.cost.is_directed and self.problem.curves is None:
            if capacities != self.routing.capacities:  # people forecast their waits anew
                self._reroute()
        else:
            self.routing = self.routing._replace(capacities=capacities)
            self.method.change_capacities(self.routing)

    def _take_up_changes(self) -> None:
        if self.t in self._changes:
            return self._reroute()
        if self.t in self._smoke_changes:
            speed_factors = self._as_of_now(self.routing).speed_factors
            self.routing = self.routing._replace(speed_factors=speed_factors)
            self.method.change_air(self.routing)
        if self.t in self._capacity_changes:
            self._renew_capacities()

    def _advance(self, stop: float, may_stall: bool) -> bool:
        was_decided = self._is_decided()
        self.record.resume()
        may_stall = may_stall and not was_decided and self.t >= self._may_trap_from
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
        last = (self.routing, before) if self.t > 0 else None
        self.routing = self._as_of_now(self.router.route(self.t, last))
        self.method.steer(self.routing)
        counts = self.problem.people_left_of(np.array([before, self.record.xi()]), profile)
        self.turned_at_once += (self.t > 0) * float(np.abs(counts[1] - counts[0]).sum())

    @property
    def status(self) -> str:
        if self.record.evacuation_time() is not None:
            return "evacuated"
        return "end-time" if self.stalled_at is None else "stalled"

    def outlook(self) -> Outlook:
        return self.router.outlook(self.method, self.routing, self.t)

    def _stall_time(self) -> float | None:
        if not self.router.traps_only_at_exits(self.t):
            return self._when_only_the_trapped_remained()
        is_packed = self.router.is_packed_at_exits(self.method, self.routing, self.t, self.few)
        return self.t if is_packed else None

    def _when_only_the_trapped_remained(self) -> float | None:
        curves = self.problem.prescribed_curves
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
