"""Following people through a finished run. It goes on past the run's end until they are out."""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, Records
from hughes._model.durations import longest_walk
from hughes._people.crowd import NO_FRAMES, Fates, Picks, follow_crowd, pick_parcels
from hughes._people.film import Film, film_of
from hughes._people.parcels import Frames
from hughes._people.starts import Persons, persons_of
from hughes._people.walkers import ground_of, walk
from hughes._rules.line import NONE
from hughes._simulation.driver import Driver, OnProgress

_FIRST_OVERTIME, _MOST_OVERTIMES = 1 / 16, 8  # for the crowd's last few; each is twice as long
_MOST_DOUBLINGS = 60
_INSTANT = 1e-12  # the length of a film of a run that ends at 0
_MOST_FRAMES, _FEWEST_FRAMES, _MOST_POSITIONS = 1000, 100, 1_000_000


class Tracks(NamedTuple):
    """The crowd's people, and then the walkers."""

    persons: Persons
    fates: Fates
    errors: FloatArray  # of each walker's time, by following alone
    blur: float  # the longest time between two rows of the census, while the crowd was inside
    frames: Frames  # on the problem's axis


class Follower:
    def __init__(self, driver: Driver, is_in_persons: bool, on_progress: OnProgress) -> None:
        self.driver, self.problem, self.on_progress = driver, driver.problem, on_progress
        self.persons, self.run_time = persons_of(driver.problem, is_in_persons), driver.t
        if driver.t == 0 and driver.end > 0:  # a film needs two rows
            self._run_on(longest_walk(driver.problem) / 8 or 1.0)

    def _run_on(self, until: float) -> None:
        until = min(until, self.driver.end)
        self.driver.record.renew_census(2 * (until - self.driver.t))
        self.driver.run_on(until, self.on_progress)

    def _rows(self) -> FloatArray:
        rows = self.driver.record.read_census(self.driver.t)
        if len(rows) == 1:
            rows = rows.repeat(2, axis=0)
            rows[1, 0] += _INSTANT
        return rows

    def _film(self, rows: FloatArray) -> Film:
        return film_of(self.problem, self.driver.record.census, rows)

    def tracks(self, has_paths: bool) -> Tracks:
        film, picks = self._crowd()
        until, last = self._walk_out()
        count = len(picks.taken)
        frames = _frames(count + len(until), max(film.t[-1] * bool(count), last), has_paths)
        of_crowd, of_walkers = (frames._replace(x=x) for x in np.split(frames.x, [count]))
        fates = follow_crowd(self.problem, film, self.persons, picks, of_crowd)
        errors = np.zeros(0)
        if self.problem.walkers:
            more, errors = self._walkers(until, of_walkers)
            fates = Fates._make(np.concatenate(pair) for pair in zip(fates, more, strict=True))
        blur = float(np.diff(film.t).max()) if count else 0.0
        return Tracks(
            self.persons, fates, errors, blur, frames._replace(x=frames.x + self.problem.span[0])
        )

    def _crowd(self) -> tuple[Film, Picks]:
        driver, is_emptied = self.driver, self.driver.status == "evacuated"
        for overtime in range(_MOST_OVERTIMES + 1):
            film = self._film(self._rows())
            picks = pick_parcels(self.problem, film, self.persons, is_emptied)
            if picks.are_out or not is_emptied or driver.t >= driver.end:
                break
            self._run_on(driver.t + self.run_time * _FIRST_OVERTIME * 2**overtime)
        return film, picks

    def _walks(self, rows: FloatArray, bins: int, until: FloatArray, frames: Frames) -> Records:
        film, census = self._film(rows), self.driver.record.census
        ground = ground_of(self.problem, film, rows[:, census.ends :].T, bins)
        return walk(self.problem, film, ground, until, frames)

    def _walk_out(self) -> tuple[FloatArray, float]:
        """Until when each walker is followed, and when the last is out or comes to rest."""
        driver, walkers = self.driver, self.problem.walkers
        forever, settled = np.full(len(walkers), math.inf), driver.last_change()
        if not walkers:
            return forever, 0.0
        delays = np.array([walker.delay for walker in walkers])
        for _ in range(_MOST_DOUBLINGS):
            walks = self._walks(self._rows(), 1, forever, NO_FRAMES)
            is_inside, moved_at = walks["exit"] == NONE, np.maximum(walks["moved_at"], delays)
            is_stuck = driver.t > 1.5 * np.maximum(moved_at, max(settled, self.run_time))
            if (is_stuck | ~is_inside).all() or driver.t >= driver.end:
                break
            self._run_on(self._next_stop(delays[is_inside]))
        until = np.where(is_inside & is_stuck, np.maximum(moved_at, self.run_time), math.inf)
        return until, float(np.minimum(until, walks["t"]).max())

    def _next_stop(self, delays: FloatArray) -> float:
        """The census is finest just after someone sets off."""
        t, starts = self.driver.t, delays[delays > self.driver.t]
        since = t - delays[delays <= t].max(initial=-math.inf)
        walking = max(
            longest_walk(self.problem) - max(one.delay for one in self.problem.walkers), t / 64
        )
        stop = t + max(min(since, t), walking / 8) if since < math.inf else math.inf
        return float(min(stop, max(starts.min(initial=math.inf), 1.25 * t)))

    def _walkers(self, until: FloatArray, frames: Frames) -> tuple[Fates, FloatArray]:
        """Their fates, and how much their times change with half as many rows and bins."""
        rows, walkers = self._rows(), self.problem.walkers
        walks = self._walks(rows, 1, until, frames)
        coarse = self._walks(np.concatenate((rows[:-1:2], rows[-1:])), 2, until, NO_FRAMES)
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
        return fates, 2 * np.abs(coarse["t"] - walks["t"]) + steps


def _frames(people: int, duration: float, has_paths: bool) -> Frames:
    """At a round rate, such as 5 in a second."""
    if not has_paths:
        return NO_FRAMES._replace(x=np.zeros((people, 0)))
    most = min(max(_MOST_POSITIONS // max(people, 1), _FEWEST_FRAMES), _MOST_FRAMES)
    duration = duration if duration > _INSTANT else 1.0
    least = duration / most
    power = 10.0 ** math.floor(math.log10(least))
    interval = next(step * power for step in (1, 2, 5, 10) if step * power >= least)
    return Frames(interval, np.full((people, math.ceil(duration / interval) + 1), np.nan))
