"""Front tracking behind the `Method` interface.

Compiled code cannot allocate, so this class owns the storage and enlarges it between calls.
"""

import math

import numpy as np

from hughes._arrays import FloatArray, grouped, starts_of
from hughes._fronts import loop, state
from hughes._fronts.curves import new_curves
from hughes._fronts.laying import change_speeds, lay_fronts, trace_living
from hughes._fronts.levels import crowd_as_steps, delay_pieces, levels_of
from hughes._fronts.surveys import read_pieces
from hughes._jit import in_python, new_record, new_records
from hughes._model.network.routes import has_choices
from hughes._model.piecewise import PiecewiseLinear, steps, without_slivers
from hughes._model.problem import Problem
from hughes._model.routing import Routing, empty_walks, reaction_drags
from hughes._recording.method import Fronts, TooMuchWorkError
from hughes._recording.record import MAP_BINS, Record, RunSettings
from hughes._rules.agenda import doubled, new_agenda, schedule
from hughes._rules.line import (
    NONE,
    distinct_fluxes,
    new_laws,
    new_line,
    people_waiting,
    set_capacities_at_points,
    set_speed_factors,
)
from hughes._rules.starts import take_up, ways_of
from hughes._rules.ways import carried_on

# Compiled code ignores Ctrl-C, so it returns after so many events.
_EVENTS_PER_CALL = 200_000
_EVENTS_BETWEEN_LOOKS = 20_000.0
_MOST_PATHS = 40_000
_CONTOURS = 48
_PIECES_OF_A_PATH = 400


class FrontTracking:
    def __init__(
        self,
        problem: Problem,
        levels: int,
        settings: RunSettings,
        most_fronts: int,
        most_events: float,
    ) -> None:
        self.problem, self.levels = problem, levels
        self.most_fronts, self.most_events = most_fronts, most_events
        # A thin crowd takes far longer than the exits need.
        walk = empty_walks(problem, problem.joints[[0, -1]]).sum() / (2 * len(problem.exits))
        walk = 0.0 if problem.chain_count and settings.expected_time else walk
        settings = settings._replace(
            expected_time=min(max(settings.expected_time, walk), settings.end or walk)
        )
        self.record = record = Record(problem, settings, MAP_BINS)
        record.series.state.interval = 0.0
        positions = np.zeros(len(problem.curve_spans))
        self.logs = state.Logs(
            record.tally, record.series, record.density_map, record.count_log, positions
        )
        self.tracker = _new_tracker(problem, levels, settings)
        self.ways = ways_of(problem, self.tracker.line)
        may_be_barred = any(door.closes_at < math.inf for door in problem.doors)
        self.tracker.clock.is_watched = self.ways is not None or may_be_barred
        if self.ways is not None:  # a place sends waves into all its ends at once
            self.tracker.clock.needed *= (np.bincount(self.ways.ends["place"]).max() + 1) // 2

    def steer(self, routing: Routing) -> None:
        problem, clock, tally = self.problem, self.tracker.clock, self.record.tally
        if routing.t > 0:
            self._trace_living()
            profile = self.profile()
        else:
            profile = crowd_as_steps(problem, self.levels)
            tally.state.peak_density = profile.peak()
        line, origin = self.tracker.line, problem.span[0]
        start = take_up(line, self.ways, problem, routing, profile, is_fine=True)
        xi, holders = start.xi, start.holders - start.parked
        tally.xi[:] = line.pairs["resting"]

        clock.first_wave = clock.first_curve + len(xi)
        clock.point_slots = len(xi)
        clock.room_slots = clock.point_slots + len(line.points)
        clock.meeting_slots = clock.room_slots + len(line.rooms)
        clock.is_corner, clock.has_jumped, clock.is_at_rest = True, routing.t > 0, False
        clock.ticked_at = clock.now
        self.has_choices = has_choices(problem, routing)
        clock.tick_due = clock.now if self.has_choices else math.inf
        wanted = clock.meeting_slots + clock.first_wave + 2 * clock.needed + len(profile.first)
        size = 1 << math.ceil(math.log2(wanted))
        while True:
            self._check_size(size)
            clock.unused, clock.freed = clock.first_wave, NONE
            clock.spare = size - clock.meeting_slots - clock.first_wave
            self.tracker = self.tracker._replace(
                fronts=new_records(state.Front, size),
                agenda=new_agenda(size),
                curves=new_curves(problem, routing, start, self.levels),
                corners=self._corners(routing),
                cost=routing.costed(problem.fine_cost),
            )
            if lay_fronts(
                self.tracker, profile.edges - origin, profile.first, xi - origin, holders
            ):
                return
            size *= 2

    def change_air(self, routing: Routing) -> None:
        tracker, clock, stretches = self.tracker, self.tracker.clock, self.tracker.line.stretches
        speeds = stretches["free_speed"].copy()
        set_speed_factors(tracker.line, self.problem, routing.speed_factors)
        if self.problem.reaction_time:
            bounds = np.column_stack((tracker.curves["left_exit"], tracker.curves["right_exit"]))
            spans = self.problem.points[bounds]
            tracker.curves["drag"] = reaction_drags(self.problem, spans, routing.speed_factors)
        self._thin_paths()
        change_speeds(tracker, stretches["free_speed"] / speeds)
        clock.is_at_rest = False
        clock.tick_due = clock.now if self.has_choices else math.inf

    def change_capacities(self, routing: Routing) -> None:
        tracker, clock = self.tracker, self.tracker.clock
        for point in set_capacities_at_points(tracker.line, self.problem, routing):
            in_python(schedule)(tracker.agenda, clock.point_slots + point, clock.now)
            clock.is_at_rest = False
            if self.has_choices and clock.tick_due == math.inf:  # all had stood still
                clock.tick_due = clock.now

    def change_curves(self, routing: Routing) -> None:
        curves, clock = self.tracker.curves, self.tracker.clock
        firsts = starts_of(curve.times for curve in filter(None, routing.curves))
        curves["corner"], curves["last_corner"] = firsts[:-1], firsts[1:]
        self.tracker = self.tracker._replace(corners=self._corners(routing))
        for number in range(len(curves)):
            in_python(schedule)(self.tracker.agenda, number, clock.now)
        clock.is_at_rest = False

    def _corners(self, routing: Routing) -> FloatArray:
        origin, curves = self.problem.span[0], filter(None, routing.curves)
        rows = (np.array((curve.times, curve.positions - origin)).T for curve in curves)
        return np.ascontiguousarray(np.concatenate([np.zeros((0, 2)), *rows]))

    def _check_size(self, size: int) -> None:
        if size > self.most_fronts:
            raise TooMuchWorkError(f"needs more than {self.most_fronts:,} fronts at once")

    def advance(self, until: float, may_stall: bool) -> bool:
        tracker, clock = self.tracker, self.tracker.clock
        events_left = self.most_events - self.work()
        if events_left <= 0:
            raise TooMuchWorkError(f"needs more than {self.most_events:,.0f} events")
        if clock.is_at_rest and until == math.inf:  # the driver should have seen a stall
            raise TooMuchWorkError("needs more digits than a computer has to follow so few people")
        if clock.spare < clock.needed:
            size = len(tracker.fronts)
            self._check_size(2 * size)
            fronts = new_records(state.Front, 2 * size)
            fronts[:size] = tracker.fronts
            self.tracker = tracker._replace(fronts=fronts, agenda=doubled(tracker.agenda))
            clock.spare += size
        self._thin_paths()
        most_events = float(min(events_left, _EVENTS_PER_CALL))
        if may_stall and clock.is_watched:
            most_events = min(most_events, max(self.work() / 8, _EVENTS_BETWEEN_LOOKS))
        run = loop.advance if self.ways is None else loop.advance_network
        return run(self.tracker, self.logs, self.ways, until, most_events) == loop.ARRIVED

    def work(self) -> float:
        return float(self.tracker.clock.work)

    def time(self) -> float:
        return float(self.tracker.clock.now)

    def blur(self) -> float | None:
        return 1e-9 * self.problem.length if self.tracker.clock.is_at_rest else None

    def profile(self) -> PiecewiseLinear:
        tracker = self.tracker
        pieces = np.zeros((2, tracker.clock.unused))
        count = read_pieces(tracker.fronts, tracker.line.stretches, self.time(), pieces)
        edges = np.append(self.record.position(pieces[0, :count]), self.problem.span[1])
        return without_slivers(steps(np.minimum.accumulate(edges[::-1])[::-1], pieces[1, :count]))

    def glance(self, t: float) -> PiecewiseLinear:
        while not self.advance(t, may_stall=False):
            pass
        return self.profile()

    def waiting(self) -> FloatArray:
        return people_waiting(self.tracker.line)

    def destinations(self, people: FloatArray) -> FloatArray:
        return people if self.ways is None else carried_on(self.ways, people)

    def fronts(self) -> Fronts:
        self._trace_living()
        t_start, x_start, t_end, x_end, left, right = self.tracker.paths[
            : self.tracker.traces.rows
        ].T.copy()
        x_start, x_end = self.record.position(x_start), self.record.position(x_end)
        return Fronts(t_start, x_start, t_end, x_end, left, right)

    def _trace_living(self) -> None:
        first = 0 if len(self.tracker.paths) else NONE
        while first != NONE:
            self._thin_paths()
            first = trace_living(self.tracker, first)

    def _thin_paths(self) -> None:
        """When the drawing is nearly full, keep the longer and stronger half of it."""
        traces = self.tracker.traces
        if traces.rows > 0.9 * _MOST_PATHS:
            paths = self.tracker.paths[: traces.rows]
            weights = (paths[:, 2] - paths[:, 0]) * np.abs(paths[:, 5] - paths[:, 4])
            traces.least_weight = float(np.median(weights))
            kept = paths[weights > traces.least_weight]
            paths[: len(kept)], traces.rows = kept, len(kept)


def _new_tracker(problem: Problem, levels: int, settings: RunSettings) -> state.Tracker:
    """Return the state without its fronts and curves, which each routing lays out afresh."""
    fluxes = distinct_fluxes(problem, is_fine=True)
    line = new_line(problem, True, delay_pieces(problem, levels))
    tables = [levels_of(flux, levels) for flux in fluxes]
    doors = enumerate(problem.room_points.tolist())
    along = [(stretch, room) for room, (left, right) in doors for stretch in range(left, right)]
    stretches, rooms = np.array(along, dtype=np.int64).reshape(-1, 2).T
    covering, first_covering = grouped(stretches, rooms, len(line.stretches))
    densest = max(law.jam_density for law in problem.speed_laws)
    return state.Tracker(
        fronts=new_records(state.Front, 0),
        agenda=new_agenda(0),
        curves=new_records(state.CurveState, 0),
        passages=new_records(state.Passage, len(line.points)),
        doorways=new_records(state.Doorway, len(line.rooms), switch_due=np.inf, share_due=np.inf),
        clock=new_record(
            state.Clock,
            people=problem.people,
            expected_time=settings.expected_time,
            levels=levels,
            first_curve=len(line.points),
            needed=2 * max(map(len, tables)) + 4,
        ),
        line=line,
        laws=new_laws(fluxes),
        levels=np.concatenate(tables),
        first_levels=starts_of(tables),
        cost=problem.fine_cost,
        corners=np.zeros((0, 2)),
        covering=covering,
        first_covering=first_covering,
        paths=np.zeros((_MOST_PATHS if settings.keep_fields else 0, len(Fronts._fields))),
        traces=new_record(
            state.Traces,
            contour=min(densest, 2 * problem.peak_density or densest) / _CONTOURS,
            shortest=settings.expected_time / _PIECES_OF_A_PATH,
        ),
    )
