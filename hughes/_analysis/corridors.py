"""What happened in each corridor and each storey of a network.

A person belongs to the corridor or the room that they came from, until they pass the outer end of a
forecourt. A corridor is clear once the last who belong to it have done so.
"""

from collections.abc import Iterator

import numpy as np

from hughes._analysis.climbing import climbing_warning
from hughes._analysis.people.origins import Group, Origins
from hughes._analysis.slowest_route import slowest_route
from hughes._analysis.summary_types import CorridorFigures, NetworkFigures, StoreyFigures
from hughes._analysis.turning_back import turning_back_warning
from hughes._arrays import FloatArray, IntArray
from hughes._errors import dotted
from hughes._model.network.axis import joined_axis_of
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Building
from hughes._recording.record import Totals
from hughes._scenario.interface import building_of, network_of, written_path
from hughes._simulation.driver import Driver
from hughes._simulation.simulate import CheckedRun
from hughes._wording import and_more

_TOO_MANY = 1.0  # persons beyond what a floor holds


def network_figures(run: CheckedRun) -> tuple[NetworkFigures, list[str]]:
    """Return a network's own figures and warnings. Its driver must not have run on yet."""
    problem, driver, totals = network_of(run.scenario), run.driver, run.driver.record.totals()
    rows = driver.record.read_counts(driver.t)
    traffic = Sources(problem, totals)
    belonging = Belonging(traffic, driver, rows)
    figures = NetworkFigures(
        corridors=_corridors(traffic, belonging, driver),
        slowest_route=slowest_route(problem, driver.record.count_log, rows, totals, driver.few),
    )
    if (building := building_of(run.scenario)) is not None:
        figures["storeys"] = _storeys(run, building, traffic, belonging)
    return figures, [
        *_hidden_queues(run, traffic, belonging),
        *climbing_warning(run.scenario, figures["corridors"]),
        *turning_back_warning(run, totals, figures, rows[:, 0], belonging.walking),
    ]


class Sources:
    """The tally by source. The sources are the corridors, and then the rooms at places."""

    def __init__(self, problem: NetworkProblem, totals: Totals) -> None:
        self.problem, self.stretches = problem, totals.traffic
        self.ends = points = problem.points.searchsorted(problem.corridor_ends)
        is_right = points > points[:, ::-1]
        at_ends = totals.traffic[points - is_right]
        #: A row for each corridor, with those who left by its `from` end and by its `to` end.
        self.out = np.where(is_right, at_ends["out_right"], at_ends["out_left"])
        self.last_at_ends = np.where(is_right, at_ends["last_right"], at_ends["last_left"])
        self.first_room = len(problem.rooms) - len(problem.room_places)
        self.last_in_rooms = totals.rooms["last_flow"][self.first_room :]

    @property
    def last(self) -> FloatArray:
        """The time at which the last person left each source, before any wait in a forecourt."""
        return np.append(self.last_at_ends.max(axis=1), self.last_in_rooms)

    def by_corridor(self, ufunc: np.ufunc, values: FloatArray) -> FloatArray:
        """Reduce values that are given by stretch. Those of the gaps between chains must be 0."""
        firsts = self.ends.min(axis=1)
        order = firsts.argsort()
        return np.asarray(ufunc.reduceat(values, firsts[order])[order.argsort()])


class Belonging:
    """The people who belong to each of the sources of a `Sources`."""

    def __init__(self, traffic: Sources, driver: Driver, rows: FloatArray) -> None:
        problem, count_log, self.traffic = traffic.problem, driver.record.count_log, traffic
        self.interval = float(np.diff(rows[:, 0]).max(initial=0.0))
        released = count_log.released(rows)
        waiting = np.array([room.people for room in problem.rooms]) - released[:, -1]
        along = [sum(room.span) / 2 for room in problem.rooms[: traffic.first_room]]
        holders = joined_axis_of(problem).numbers_on_axis(np.array(along))
        in_rooms = np.bincount(holders, waiting[: len(along)], len(traffic.ends))
        first, last = np.sort(traffic.ends).T
        walking = count_log.passed(rows, first, 0) - count_log.passed(rows, last - 1, 1)
        at_start = traffic.by_corridor(np.add, problem.people_in_stretches())
        walking += at_start[:, None]
        np.add.at(walking, holders, released[: len(along)])

        people = np.array([room.people for room in problem.rooms])
        at_start += np.bincount(holders, people[: len(along)], len(at_start))
        self.at_start = np.append(at_start, people[len(along) :])
        #: A row for each source, with those of its people who are in no room, at each time.
        self.walking = np.vstack((walking, np.zeros((len(problem.room_places), len(rows)))))
        self.cleared = traffic.last
        if len(problem.forecourts.places):
            self._add_forecourts(Origins(problem, count_log, rows), driver.record.tally.state.trace)
        self.left = self.walking[:, -1] + np.append(in_rooms, waiting[len(along) :])

    def _add_forecourts(self, origins: Origins, trace: float) -> None:
        """Trace one source of every junction at a time."""
        traffic, problem, junctions = self.traffic, self.traffic.problem, origins.junctions
        forecourts, firsts, count = problem.forecourts, origins.flows.firsts, len(origins.places)
        np.subtract.at(self.walking, forecourts.corridors, origins.contents)
        is_rightward = forecourts.outer > forecourts.inner
        at_outer = traffic.stretches[forecourts.outer - is_rightward]
        last_out = np.where(is_rightward, at_outer["last_right"], at_outer["last_left"])
        sides = (traffic.ends[forecourts.corridors, 1] == forecourts.inner).astype(int)
        last_in = traffic.last_at_ends[forecourts.corridors, sides]

        # Those who turn back out of a corridor's forecourt were never its own.
        last_at_ends = traffic.last_at_ends.copy()
        last_at_ends[forecourts.corridors, sides] = 0.0
        self.cleared[: len(last_at_ends)] = last_at_ends.max(axis=1)

        def add(group: Group, sources: IntArray, at: IntArray) -> None:
            inside, _, cleared = origins.traced(group)
            np.add.at(self.walking, sources, np.add.reduceat(inside, firsts[:-1])[at])
            latest = np.maximum.reduceat(np.minimum(cleared, last_out), firsts[:-1])
            np.maximum.at(self.cleared, sources, latest[at])

        slots = np.arange(len(junctions)) - firsts[junctions]
        has_people = (origins.flows.left.min(axis=1) < 0) | (origins.contents[:, 0] > 0)
        has_people |= (np.diff(origins.flows.left) < 0).any(axis=1) | (
            origins.flows.joined[:, -1] > 0
        )
        for slot in np.unique(slots[has_people]):
            is_member, last = (slots == slot) & has_people, np.zeros(count)
            last[junctions[is_member]] = last_in[is_member]
            group = Group(is_member, np.zeros(count, bool), last, trace)
            add(group, forecourts.corridors[is_member], junctions[is_member])
        places, rooms = np.unique(problem.room_places, return_index=True)
        if (is_junction := np.isin(places, origins.places)).any():
            at, last = origins.places.searchsorted(places[is_junction]), np.zeros(count)
            last[at] = np.maximum.reduceat(traffic.last_in_rooms, rooms)[is_junction]
            group = Group(np.zeros(len(slots), bool), last > 0, last, trace)
            add(group, len(traffic.ends) + rooms[is_junction], at)


def _corridors(
    traffic: Sources, belonging: Belonging, driver: Driver
) -> dict[str, CorridorFigures]:
    problem, end = traffic.problem, driver.record.evacuation_time()
    crowd, count = problem.crowd_between_points, len(traffic.ends)
    at_start = np.maximum.reduceat(
        np.maximum(crowd.first, crowd.last), crowd.edges.searchsorted(problem.points[:-1])
    )
    peaks = traffic.by_corridor(np.maximum, np.maximum(at_start, traffic.stretches["peak_density"]))
    is_clear = (belonging.left[:count] <= driver.few) | (end is not None)
    cleared = np.where(belonging.cleared > 0, belonging.cleared, traffic.last)[:count]
    cleared = cleared.clip(max=end or np.inf) * is_clear * (traffic.out.sum(axis=1) > driver.few)
    columns = traffic.out.tolist(), peaks.tolist(), cleared.tolist()
    offsets = joined_axis_of(problem).bounds.tolist()
    return {
        corridor.name: {
            "forward": forward,
            "backward": backward,
            "peak_density": peak,
            "cleared": time or None,
            "length": corridor.length,
            "offset": offset,
        }
        for corridor, (backward, forward), peak, time, offset in zip(
            problem.given.corridors, *columns, offsets, strict=False
        )
    }


def _storeys(
    run: CheckedRun, building: Building, traffic: Sources, belonging: Belonging
) -> dict[str, StoreyFigures]:
    """A storey is clear once the last have left its rooms and corridors. The stairs are no part."""
    problem, end, count = traffic.problem, run.driver.record.evacuation_time(), len(building.levels)
    parts = [("corridor", corridor.name) for corridor in problem.network.corridors]
    parts += (("place", problem.network.places[place].name) for place in problem.room_places)
    storeys = np.array([building.storey_of.get(part, 0) for part in parts])

    def latest(times: FloatArray) -> list[float]:
        by_storey = np.zeros(count + 1)
        np.maximum.at(by_storey, storeys, times)
        return list(by_storey.tolist())

    people, left = (
        np.bincount(storeys, n, count + 1) for n in (belonging.at_start, belonging.left)
    )
    cleared, passed = latest(belonging.cleared), latest(traffic.last)
    # Checks without counts are compared before the last forecourt, where the wait varies little.
    compared, checks = passed, []
    for check in run.verdict.checks():
        sources = Sources(problem, check.record.totals())
        if len(check.record.count_log.log.table):
            compared, rows = cleared, check.record.read_counts(check.t)
            checks.append(latest(Belonging(sources, check, rows).cleared))
        else:
            checks.append(latest(sources.last))
    figures = {}
    for storey, height in enumerate(building.levels, start=1):
        time = error = None
        if end is not None or left[storey] <= run.driver.few:
            time = min(cleared[storey], end or cleared[storey])
            error = run.error_of(compared[storey], [check[storey] for check in checks])
        if error is not None:  # the wait in the last forecourt comes from sampled counts
            error += min(belonging.interval, abs(cleared[storey] - passed[storey])) / 2
        figures[str(storey)] = StoreyFigures(
            height=height, people=float(people[storey]), cleared=time, time_error=error
        )
    return figures


def _hidden_queues(run: CheckedRun, traffic: Sources, belonging: Belonging) -> Iterator[str]:
    """Warn if more people belong to a corridor than its floor holds at the jam density."""
    problem, forecourts = traffic.problem, traffic.problem.forecourts
    jams = np.array([section.speed_law.jam_density for section in problem.sections])
    jams = jams[problem.section_numbers(problem.points[:-1])]
    holds = traffic.by_corridor(np.add, np.diff(problem.points) * problem.drawn_widths * jams)
    stated = np.array([problem.network.places[n].area or 0.0 for n in forecourts.places.tolist()])
    np.add.at(holds, forecourts.corridors, stated * jams[forecourts.bounds[:, 0]])
    most = belonging.walking.max(axis=1)[: len(problem.given.corridors)]
    excess = most - holds[: len(most)]
    if not len(forecourts.places) or excess.max() <= _TOO_MANY:
        return
    corridors, worst = problem.given.corridors, int(excess.argmax())
    ends = [side for side in (0, 1) if corridors[worst].ends[side] in forecourts.places]
    place = problem.given.places[
        corridors[worst].ends[max(ends, key=traffic.out[worst].__getitem__)]
    ]
    key = dotted((*written_path(run.scenario, ("places", place.name)), "area"))
    others = [corridors[n].name for n in np.flatnonzero(excess > _TOO_MANY).tolist() if n != worst]
    yield (
        f"up to {most[worst]:.0f} people wait in the corridor {corridors[worst].name}, whose floor "
        f"holds {holds[worst]:.0f}, so the forecourts at {place.name} hide a queue that would "
        f"reach further back; set {key} to that junction's real floor area"
        + f" (likewise {and_more(others, 3)})"
        * bool(others)
    )
