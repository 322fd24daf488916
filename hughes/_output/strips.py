"""What an x-t map shows: a line, or the slowest route through a network."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import numpy as np

from hughes._analysis.run import DensityMap, Run, bin_edges
from hughes._arrays import FloatArray
from hughes._model.network.axis import NetworkAxis
from hughes._output.kinds import display_of
from hughes._output.plan_shapes import shut_times
from hughes._recording.method import Fronts
from hughes._scenario.interface import problem_of, shown_axis
from hughes._units import label, unit_names

_BINS = 512
_NAME_SPACING = 0.05  # of the axis


class Strip(NamedTuple):
    span: tuple[float, float]
    title: str  # of its axis
    density_map: DensityMap  # in equal bins
    curves: tuple[FloatArray, ...]  # at the run's times; NaN while one is parked on an end
    shut: list[tuple[float, float, float]]  # a place, and the start and the end of a spell
    joints: FloatArray
    names: list[str]  # of the parts between the ends and the joints, if they have any
    fronts: Fronts | None
    sources: FloatArray  # where each of its bins lies on the axis of the run's own map
    take: Callable[[FloatArray], FloatArray]  # from that axis to this one, or to NaN

    def labels(self) -> Iterator[tuple[str, float]]:
        """Yield the names that have room, each with its place as a share of the span."""
        bounds, reached = np.concatenate(([0.0], self.joints, self.span[1:])) / self.span[1], 0.0
        for name, middle in zip(self.names, (bounds[:-1] + bounds[1:]) / 2, strict=False):
            if middle - reached > _NAME_SPACING / 2:
                yield name, min(middle, 1 - _NAME_SPACING / 2)
                reached = middle + _NAME_SPACING / 2


def strip_of(run: Run, person: int | None = None) -> Strip:
    strip: Strip = display_of(run.scenario).strip(run, person)
    return strip


def network_strip(run: Run, person: int | None) -> Strip:
    """Follow the `person` of a row of people.csv if one is given, or else the slowest route."""
    network = cast(NetworkAxis, shown_axis(run.scenario))
    if own := _route_of(run, network, person):
        return _along_route(run, network, own, "along the route of the most exposed (m)")
    route = {step["corridor"]: step["forward"] for step in run.summary["slowest_route"]}
    return _along_route(run, network, route, "along the slowest route (m)")


def line_strip(run: Run, _: int | None) -> Strip:
    problem, until = problem_of(run.scenario), float(run.t[-1])
    title = label("position x", unit_names(run.scenario.units).length)
    shut, joints = shut_times(problem.openings, until), problem.points[1:-1]
    parts = run.density_map, run.curves, shut, joints
    return Strip(problem.span, title, *parts, [], run.fronts, run.density_map.x, np.asarray)


def _route_of(run: Run, network: NetworkAxis, person: int | None) -> dict[str, bool]:
    """Return each corridor that a person is seen in, and whether they leave it forward."""
    if person is None or run._followed is None:
        return {}
    x = run._followed.x[person]
    x = x[~np.isnan(x)]
    numbers = network.numbers(x)
    shares = network.distances(x, numbers) / network.lengths[numbers]
    return {
        network.names[number]: bool(share > 0.5)
        for number, share in zip(numbers.tolist(), shares.tolist(), strict=True)
    }


def _along_route(run: Run, network: NetworkAxis, route: dict[str, bool], title: str) -> Strip:
    """Lay the corridors of a `route` end to end. It says whether each is taken forward."""
    names, known = list(route), {name: n for n, name in enumerate(network.names)}
    numbers, is_forward = np.array([known[name] for name in names]), np.array([*route.values()])
    lengths = network.lengths[numbers]
    bounds = np.append(0.0, lengths.cumsum())

    def on_route(distances: FloatArray, step: int) -> FloatArray:
        return np.asarray(
            bounds[step] + distances if is_forward[step] else bounds[step + 1] - distances
        )

    x = (np.arange(_BINS) + 0.5) * bounds[-1] / _BINS
    steps = bounds[1:-1].searchsorted(x)
    distances = np.where(is_forward[steps], x - bounds[steps], bounds[steps + 1] - x)
    sources = network.bounds[numbers[steps]] + distances
    columns = bin_edges(run)[1:-1].searchsorted(sources)
    origins, signs = np.full((2, len(known)), np.nan)
    origins[numbers] = np.where(is_forward, bounds[:-1], bounds[1:])
    signs[numbers] = np.where(is_forward, 1, -1)

    def take(shown: FloatArray) -> FloatArray:
        own = network.numbers(shown)
        return np.asarray(origins[own] + signs[own] * network.distances(shown, own))

    curves, shut, series = [], [], run._series
    for step, number in enumerate(numbers.tolist()):
        xi, corridor = series[f"xi_{names[step]}"], network.corridors[number]
        is_inside = (xi > 0) & (xi < lengths[step])
        if is_inside.any():
            curves.append(np.where(is_inside, on_route(xi, step), np.nan))
        places = network.problem.network.places
        ends = zip(corridor.span, (places[end].exit for end in corridor.ends), strict=True)
        openings = [*corridor.doors, *(exit._replace(at=at) for at, exit in ends if exit)]
        spells = shut_times(openings, float(run.t[-1]))
        shut += [(float(on_route(np.array(at), step)), start, end) for at, start, end in spells]

    fronts = None
    if run.fronts is not None:
        table = np.array(run.fronts)
        holders, parts = network.numbers((table[1] + table[3]) / 2), []
        for step, number in enumerate(numbers.tolist()):
            parts.append(part := table[:, holders == number])
            part[[1, 3]] = on_route(part[[1, 3]] - network.bounds[number], step)
        fronts = Fronts(*np.hstack(parts))
    t, _, density = run.density_map
    density_map = DensityMap(t, x, density[:, columns])
    return Strip(
        (0.0, float(bounds[-1])),
        title,
        density_map,
        tuple(curves),
        shut,
        bounds[1:-1],
        names,
        fronts,
        sources,
        take,
    )
