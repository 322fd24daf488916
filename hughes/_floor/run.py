"""One run on one mesh. Compiled code takes the steps between two changes of the exits."""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from hughes._arrays import FloatArray, undone
from hughes._floor.layout import new_state
from hughes._floor.logbook import Film, Frame, Logbook, frame_of
from hughes._floor.loop import advance
from hughes._floor.routing import FloorRouter
from hughes._floor.state import FIRST_OUT, INSIDE
from hughes._model.floor.fields import FloorProfile
from hughes._model.floor.mesh import mesh_of
from hughes._model.floor.problem import FloorProblem
from hughes._model.problem import capacity_at, dead_from

_UPDATES_PER_CALL = 2_000_000  # compiled code ignores Ctrl-C, so it returns after about so many
_NEARLY = 0.999
_PROGRESS = 1e-3  # of the few who do not count; if no more leave during a long walk, none will


class FloorRun:
    def __init__(
        self,
        problem: FloorProblem,
        spacing: float,
        turn: float,
        end: float,
        empty_fraction: float,
        keeps_film: bool = False,
    ) -> None:
        self.problem, self.end, self.few = problem, end, empty_fraction * problem.people
        self.mesh = mesh_of(problem, spacing, turn)
        self.floor = floor = new_state(problem, self.mesh, spacing, keeps_film)
        self.router = FloorRouter(problem, self.mesh, floor)
        self.dt, self.t = problem.time_step(spacing), 0.0
        self.evacuation_time: float | None = None
        self.stalled_at: float | None = None
        self.is_at_rest = False
        #: What the user has set while stepping, in place of the exits' own.
        self.capacities: dict[int, float] = {}
        self._columns = FIRST_OUT + len(problem.exits) + 2 * len(problem.areas)
        advance(floor, 0.0, first := np.zeros((1, self._columns)), -1.0)
        #: The people whom the effective floor cannot hold at the start.
        self.overflow = float(floor.cells["pool"].sum())
        self.floor = floor._replace(pooled=np.flatnonzero(floor.cells["pool"] + floor.later))
        self.logbook, self._headway = Logbook(first[0]), (0.0, problem.people)
        expected = min(problem.expected_time, end) / self.dt
        self.film = Film(expected, len(self.mesh.points), keeps_film)
        self.router.route(0.0)
        self.control({})
        self.film.take(0.0, floor)
        if self.remaining <= self.few:
            self.evacuation_time = 0.0

    @property
    def remaining(self) -> float:
        return float(self.logbook.latest[INSIDE])

    @property
    def is_decided(self) -> bool:
        return self.evacuation_time is not None or self.stalled_at is not None

    @property
    def status(self) -> str:
        if self.evacuation_time is not None:
            return "evacuated"
        return "end-time" if self.stalled_at is None else "stalled"

    def control(self, capacities: dict[int, float]) -> None:
        """From now on, give these exits these capacities."""
        self.capacities |= capacities
        self.floor.exits["capacity"] = [
            self.capacities.get(number, capacity_at(exit, self.t))
            for number, exit in enumerate(self.problem.exits)
        ]

    def run_until(
        self,
        until: float,
        on_progress: Callable[[float], None] = lambda _: None,
        may_stall: bool = True,
        lands: bool = True,
    ) -> None:
        """Run to this time, unless the outcome becomes known before.

        Unless it `lands` there, it stops at the last whole step, so that later steps are unchanged.
        """
        was_decided, changes = self.is_decided, self.problem.changes
        while self.t < until:
            if may_stall and not self.is_decided:
                self._look_for_a_stall()
            if self.is_decided and not was_decided:
                return
            change = [*changes[bisect_right(changes, self.t) :][:1], math.inf][0]
            if not self._take_whole_steps(stop := min(until, change)):
                if stop != change and not lands:
                    return
                self._land_on(stop)
                if stop == change < self.end:
                    self._take_up_changes()
            share_out = 1 - self.remaining / (self.problem.people or 1.0)
            on_progress(min(max(self.t / self.end, share_out), 1.0))

    def glance(self, t: float) -> FloorProfile:
        """Return the profile at a time within the next step, and leave the run as it is."""
        if t <= self.t:
            return self.profile()._replace(t=t)
        with undone(self.floor):
            self._step(t - self.t, 1, -1.0, restarts=True)
            return self.profile()._replace(t=t)

    def profile(self) -> FloorProfile:
        headings = (floor := self.router.solved()).headings
        return FloorProfile(
            self.t,
            self.mesh.points + self.problem.origin,
            self.mesh.triangles.copy(),
            floor.cells["area"].copy(),
            floor.density.copy(),
            floor.potential,
            np.column_stack((headings["dx"], headings["dy"])).astype(float),
            headings["exit"].astype(np.int64),
        )

    def frames(self) -> list[Frame]:
        """Return the film so far, which ends with the present state."""
        earlier = [frame for frame in self.film.frames if frame and frame.t < self.t]
        return [*earlier, frame_of(self.t, self.floor)]

    def heading(self) -> FloatArray:
        """Return the people who head for each exit, and last those who head for none."""
        floor, portals = self.floor, self.floor.room_portals
        people = floor.density * floor.cells["area"] + floor.cells["pool"] + floor.later
        widths = np.bincount(portals["opening"], portals["width"], len(floor.rooms))
        in_rooms = (floor.rooms["people"] - floor.rooms["passed"]) / widths
        np.add.at(people, portals["vertex"], in_rooms[portals["opening"]] * portals["width"])
        bins = len(floor.exits) + 1
        return np.bincount(floor.headings["exit"] % bins, people, bins).astype(float)

    def trapped(self) -> float:
        """Return the people who head for no exit, or for one that will pass nobody any more."""
        if self.is_at_rest:
            return self.remaining
        are_dead = [
            (exit.closes_at if number in self.capacities else dead_from(exit)) <= self.t
            for number, exit in enumerate(self.problem.exits)
        ]
        return float(self.heading() @ [*are_dead, True])

    def _take_whole_steps(self, stop: float) -> bool:
        """Take some of the whole steps that end before a stop. Return whether there were any."""
        clock = self.floor.clock[0]
        room = (stop - clock.start) / self.dt * (1 - 1e-12) - clock.count
        most = max(_UPDATES_PER_CALL // len(self.floor.cells), 1)
        if (steps := int(min(room, most, self.film.steps_to_next(clock.steps)))) <= 0:
            return False
        rows = self._step(self.dt, steps, -1.0 if self.is_decided else self.few)
        self._note(clock.start + self.dt * (clock.count + np.arange(1 - len(rows), 1)), rows)
        return True

    def _land_on(self, stop: float) -> None:
        self._note(np.array([stop]), self._step(stop - self.t, 1, -1.0, restarts=True))
        self.floor.clock["start"], self.floor.clock["count"] = stop, 0

    def _step(self, dt: float, steps: int, few: float, restarts: bool = False) -> FloatArray:
        if restarts:
            self.floor.clock["start"], self.floor.clock["count"] = self.t, 0
        rows = np.zeros((steps, self._columns))
        return rows[: advance(self.floor, dt, rows, few)]

    def _note(self, times: FloatArray, rows: FloatArray) -> None:
        self.t = float(times[-1])
        self.logbook.add(times, rows)
        if self.film.is_due(self.floor.clock[0].steps):
            self.film.take(self.t, self.floor)
        if not self.is_decided and self.remaining <= self.few:
            self.evacuation_time = self.logbook.time_at(self.few)

    def _take_up_changes(self) -> None:
        if any(self.t in (exit.opens_at, exit.closes_at) for exit in self.problem.exits):
            self.router.route(self.t)
        self.control({})

    def _look_for_a_stall(self) -> None:
        """Notice when only the trapped remain, or when the crowd has come to rest for good."""
        problem, t = self.problem, self.t
        hopes = [exit.opens_at for exit in problem.exits]
        hopes += [float(exit.schedule.times[-1]) for exit in problem.exits if exit.schedule]
        since, before = self._headway
        if t < max(problem.last_ready, *hopes) or self.remaining < before - _PROGRESS * self.few:
            since, _ = self._headway = t, self.remaining
        is_at_rest = t > since + 2 * problem.longest_walk + 100 * self.dt
        is_lost = self.floor.headings["exit"].min() < 0 or t >= min(map(dead_from, problem.exits))
        if t < max(hopes) or not (is_lost or is_at_rest):
            return
        self.is_at_rest = is_at_rest
        trapped = self.trapped()
        # Those who queue at a spent exit may yet turn to another one.
        may_turn = not self.router.is_zoned and self.heading()[-1] < trapped - self.few
        may_turn &= any(dead_from(exit) > t for exit in problem.exits)
        if is_at_rest or (
            self.remaining - trapped <= self.few and trapped >= _NEARLY * self.few and not may_turn
        ):
            passed = [0.0, *(change for change in problem.changes if change <= t)]
            self.stalled_at = max(self.logbook.time_at(trapped + self.few) or 0.0, passed[-1])
