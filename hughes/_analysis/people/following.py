"""Following people through a finished run. It goes on past the run's end until they are out."""

import math
from typing import NamedTuple

import numpy as np

from hughes._analysis.people.counts import CumulativeCounts, cumulative_counts
from hughes._analysis.people.crowd import (
    NO_FRAMES,
    Fates,
    Persons,
    Picks,
    follow_crowd,
    persons_of,
    pick_parcels,
)
from hughes._analysis.people.parcels import Frames
from hughes._analysis.people.walkers import ground_of, walk
from hughes._arrays import BoolArray, FloatArray, Records
from hughes._model.durations import longest_walk
from hughes._model.heading import dead_doors
from hughes._model.problem import Problem, dead_from
from hughes._rules.line import NONE
from hughes._simulation.driver import Driver, OnProgress

_FIRST_OVERTIME, _MOST_OVERTIMES = 1 / 16, 8  # for the crowd's last few; each is twice as long
_MOST_DOUBLINGS = 60
_INSTANT = 1e-12  # The length of the counts of a run that ends at 0.
_MOST_FRAMES, _FEWEST_FRAMES, _MOST_POSITIONS = 1000, 100, 1_000_000


class Tracks(NamedTuple):
    """The crowd's people, and then the walkers."""

    persons: Persons
    fates: Fates
    errors: FloatArray  # of each walker's time, by following alone
    blur: float  # the longest time between two rows of the counts, while the crowd was inside
    frames: Frames  # on the problem's axis
    are_trapped: list[bool]  # of each walker: no more time would get them out

    def followed_until(self, end: float) -> list[float]:
        """Return until when each walker is known to be inside, if they are not out by the `end`."""
        return [math.inf if is_trapped else end for is_trapped in self.are_trapped]


class _Logged(NamedTuple):
    """The rows of the count log, and the counts that are built from them."""

    rows: FloatArray
    counts: CumulativeCounts


class Follower:
    def __init__(self, driver: Driver, is_in_persons: bool, on_progress: OnProgress) -> None:
        self.driver, self.problem, self.on_progress = driver, driver.problem, on_progress
        self.persons, self.run_time = persons_of(driver.problem, is_in_persons), driver.t
        self._latest: _Logged | None = None
        if driver.t == 0 and driver.end > 0:  # the counts need two rows
            self._run_on(longest_walk(driver.problem) / 8 or 1.0)

    def _run_on(self, until: float) -> None:
        until = min(until, self.driver.end)
        self.driver.record.renew_counts(2 * (until - self.driver.t))
        self.driver.run_on(until, self.on_progress)
        self._latest = None

    def _logged(self) -> _Logged:
        """Return what is logged so far. It is built anew only after the run has gone on."""
        if self._latest is None:
            rows = self.driver.record.read_counts(self.driver.t).copy()
            if len(rows) == 1:
                rows = rows.repeat(2, axis=0)
                rows[1, 0] += _INSTANT
            self._latest = self._with_counts(rows)
        return self._latest

    def _with_counts(self, rows: FloatArray) -> _Logged:
        return _Logged(rows, cumulative_counts(self.problem, self.driver.record.count_log, rows))

    def rough_doses(self) -> FloatArray:
        """Estimate everyone's dose quickly, by following only the middle parcel of each person."""
        middles = np.zeros(len(self.persons.rooms), dtype=np.int64)
        picks = Picks(1, middles, self.driver.status == "evacuated")
        frames = _frames(len(middles), 0.0, has_paths=False)
        doses = follow_crowd(self.problem, self._logged().counts, self.persons, picks, frames).dose
        return np.append(doses, self._walks_to_the_end()["dose"]) if self.problem.walkers else doses

    def walkers_times(self) -> list[float | None]:
        """Return when each walker is out, or None for one who never is."""
        walks = self._walks_to_the_end()
        return [None if exit == NONE else t for exit, t in walks[["exit", "t"]].tolist()]

    def _walks_to_the_end(self) -> Records:
        until, _ = self._walk_out()
        return self._walks(self._logged(), 1, until, NO_FRAMES)

    def tracks(self, has_paths: bool) -> Tracks:
        counts, picks = self._crowd()
        until, last = self._walk_out()
        count = len(picks.taken)
        frames = _frames(count + len(until), max(counts.t[-1] * bool(count), last), has_paths)
        of_crowd, of_walkers = (frames._replace(x=x) for x in np.split(frames.x, [count]))
        fates = follow_crowd(self.problem, counts, self.persons, picks, of_crowd)
        errors, are_trapped = np.zeros(0), list[bool]()
        if self.problem.walkers:
            more, errors, are_trapped = self._walkers(until, of_walkers)
            fates = Fates._make(np.concatenate(pair) for pair in zip(fates, more, strict=True))
        blur = float(np.diff(counts.t).max()) if count else 0.0
        frames = frames._replace(x=frames.x + self.problem.span[0])
        return Tracks(self.persons, fates, errors, blur, frames, are_trapped)

    def _crowd(self) -> tuple[CumulativeCounts, Picks]:
        driver, is_emptied = self.driver, self.driver.status == "evacuated"
        for overtime in range(_MOST_OVERTIMES + 1):
            counts = self._logged().counts
            picks = pick_parcels(self.problem, counts, self.persons, is_emptied)
            if picks.are_out or not is_emptied or driver.t >= driver.end:
                break
            self._run_on(driver.t + self.run_time * _FIRST_OVERTIME * 2**overtime)
        return counts, picks

    def _walks(self, logged: _Logged, bins: int, until: FloatArray, frames: Frames) -> Records:
        (rows, counts), count_log = logged, self.driver.record.count_log
        ground = ground_of(self.problem, counts, rows[:, count_log.ends :].T, bins)
        return walk(self.problem, counts, ground, until, frames)

    def _walk_out(self) -> tuple[FloatArray, float]:
        """Until when each walker is followed, and when the last is out or comes to rest."""
        driver, walkers = self.driver, self.problem.walkers
        forever, settled = np.full(len(walkers), math.inf), driver.last_change()
        if not walkers:
            return forever, 0.0
        delays = np.array([walker.delay for walker in walkers])
        for _ in range(_MOST_DOUBLINGS):
            walks = self._walks(self._logged(), 1, forever, NO_FRAMES)
            is_inside, moved_at = walks["exit"] == NONE, np.maximum(walks["moved_at"], delays)
            is_stuck = driver.t > 1.5 * np.maximum(moved_at, max(settled, self.run_time))
            if (is_stuck | ~is_inside).all() or driver.t >= driver.end:
                break
            self._run_on(self._next_stop(delays[is_inside]))
        until = np.where(is_inside & is_stuck, np.maximum(moved_at, self.run_time), math.inf)
        return until, float(np.minimum(until, walks["t"]).max())

    def _next_stop(self, delays: FloatArray) -> float:
        """Return how far to run on. The counts should be finest just after someone sets off."""
        t, starts = self.driver.t, delays[delays > self.driver.t]
        since = t - delays[delays <= t].max(initial=-math.inf)
        walking = max(
            longest_walk(self.problem) - max(one.delay for one in self.problem.walkers), t / 64
        )
        stop = t + max(min(since, t), walking / 8) if since < math.inf else math.inf
        return float(min(stop, max(starts.min(initial=math.inf), 1.25 * t)))

    def _walkers(self, until: FloatArray, frames: Frames) -> tuple[Fates, FloatArray, list[bool]]:
        """Return their fates, the errors of their times, and who is trapped.

        An error is twice the change with half as many rows and bins.
        """
        rows, walkers = self._logged().rows, self.problem.walkers
        walks = self._walks(self._logged(), 1, until, frames)
        fewer = np.concatenate((rows[:-1:2], rows[-1:]))
        coarse = self._walks(self._with_counts(fewer), 2, until, NO_FRAMES)
        times = np.where(walks["exit"] == NONE, math.inf, walks["t"])
        delays = np.array([walker.delay for walker in walkers])
        steps = np.diff(rows[:, 0])[
            (rows[:, 0].searchsorted(walks["t"]) - 1).clip(0, len(rows) - 2)
        ]
        fates = Fates(
            start=np.array([walker.at for walker in walkers]),
            set_off=delays,
            entered=delays,
            exit=walks["exit"],
            time=times,
            distance=walks["distance"],
            time_lost=walks["time_lost"],
            dose=walks["dose"],
        )
        are_trapped = walks["exit"] == NONE
        if are_trapped.any():
            stretches = np.where(walks["stretch"] == NONE, walks["point"], walks["stretch"])
            are_trapped &= (until < math.inf) | ~_leads_out(self.problem, self.driver.t)[stretches]
        return fates, 2 * np.abs(coarse["t"] - walks["t"]) + steps, are_trapped.tolist()


def _leads_out(problem: Problem, t: float) -> BoolArray:
    """Return whether an exit may yet be reached from each stretch, and from the last point."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    points, nodes = problem.points, problem.nodes_of_points
    first = int(nodes.max()) + 1  # the stretches follow the nodes among the vertices
    is_passable = ~np.isin(points, dead_doors(problem, t))
    stretches = np.arange(len(points) - 1).repeat(2)
    ends = stretches + np.arange(len(stretches)) % 2
    is_link = is_passable[ends] & (problem.widths_at(points[stretches]) > 0)
    links = first + stretches[is_link], nodes[ends[is_link]]
    graph = coo_array((np.ones(len(links[0])), links), shape=(first + len(points),) * 2)
    parts = connected_components(graph, directed=False)[1]
    exits = points.searchsorted([exit.at for exit in problem.exits if dead_from(exit) > t])
    is_gap = np.append(problem.widths_at(points[:-1]) == 0, True)
    own = np.where(is_gap, parts[nodes], parts[first:])
    return np.asarray(np.isin(own, parts[nodes[exits[is_passable[exits]]]]))


def _frames(people: int, duration: float, has_paths: bool) -> Frames:
    """Return empty frames at a round rate, such as 5 in a second."""
    if not has_paths:
        return NO_FRAMES._replace(x=np.zeros((people, 0)))
    most = min(max(_MOST_POSITIONS // max(people, 1), _FEWEST_FRAMES), _MOST_FRAMES)
    duration = duration if duration > _INSTANT else 1.0
    least = duration / most
    power = 10.0 ** math.floor(math.log10(least))
    interval = next(step * power for step in (1, 2, 5, 10) if step * power >= least)
    return Frames(interval, np.full((people, math.ceil(duration / interval) + 1), np.nan))
