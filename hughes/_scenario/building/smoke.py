"""From the keys of smoke and of walkers to their places on a problem's axis."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath, shown
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem, Walker
from hughes._model.smoke import CLEAR_AIR, Air, History, Smoke, Zone
from hughes._readers import limits
from hughes._readers.point_table import Readings
from hughes._readers.sensors import TOO_MANY_READINGS, bad_reading
from hughes._readers.values import key_name
from hughes._scenario.building.placing import Placer, Span
from hughes._scenario.building.refusals import Names, refuse_first
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.keys.smoke import SmokeKeys, WalkerKeys, ZoneKeys

#: What each key holds.
_QUANTITIES = {name: name for name in CLEAR_AIR} | dict.fromkeys(
    ("points", "optical_density"), "extinction"
)


class _Written(NamedTuple):
    zone: Zone
    number: int  # among the keys


def with_smoke_and_walkers(keys: ScenarioKeys, problem: Problem) -> Problem:
    if keys.smoke is None and not keys.walkers:
        return problem
    smoke = None
    if keys.smoke is not None:
        if keys.units != "si":
            raise BadValueError("smoke is in metres and seconds; set units: si", "units")
        zones = _zones(keys.smoke, Placer(problem))
        smoke = Smoke(keys.smoke.law == "fridolf", keys.cost.law != "constant", zones)
        problem = replace(problem, smoke=smoke)
    return replace(problem, walkers=_walkers(keys.walkers or (), Placer(problem)))


def _zones(smoke: SmokeKeys, placer: Placer) -> tuple[Zone, ...]:
    tables = (vars(zone)[key] for zone in smoke.zones for key in _QUANTITIES)
    if sum(one.array[:, 1:].size for one in tables if isinstance(one, Readings)) > limits.READINGS:
        raise BadValueError(TOO_MANY_READINGS, "smoke")
    written: list[_Written] = []
    for index, given in enumerate(smoke.zones):
        path = ("smoke", "zones", index)
        numbers = placer.numbers(given.corridor, (*path, "corridor"))
        if len(written) + len(numbers) * len(given.at or (None,)) > limits.ZONES:
            message = f"makes more than the limit of {limits.ZONES:,} zones and sensors; use fewer"
            raise BadValueError(message, *path)
        airs = _airs(smoke, given, path)
        for number in numbers:
            whole = placer.within(number, given.span, (*path, "span"))
            for air, part in zip(airs, _nearest_parts(given.at, whole, path), strict=True):
                written += (_Written(Zone(span, air), index) for span in placer.spans(number, part))
    written.sort(key=lambda one: one.zone.span)
    for one, other in pairwise(written):
        if other.zone.span[0] < one.zone.span[1]:
            first, second = sorted((one.number, other.number))
            message = (
                f"overlaps zone {first}; give each a span of its own, as one without a span fills "
                "its corridor, and put all that shares a place into one zone"
            )
            raise BadValueError(message, "smoke", "zones", second)
    zones = [zone for zone, _ in written if any(zone.air.severity)]
    if isinstance(placer.problem, NetworkProblem):
        zones += _at_exits(placer.problem, zones)
    return tuple(sorted(zones, key=lambda zone: zone.span))


def _airs(smoke: SmokeKeys, given: ZoneKeys, path: KeyPath) -> list[Air]:
    """Return the air at each of a zone's sensors."""
    count, quantities = len(given.at or (None,)), {}
    for key, name in _QUANTITIES.items():
        if (value := vars(given)[key]) is None:
            continue
        is_table = isinstance(value, Readings)
        table = value.array if is_table else np.array([[0.0, *[value] * count]])
        if table.shape[1] - 1 != count:
            raise _wrong_count(key, table.shape[1] - 1, given, path)
        refuse_first(
            np.diff(table[:, 0], prepend=-np.inf) < 0,
            "the time goes back; sort the rows by t",
            (*path, key),
        )
        if fault := bad_reading(name, table[:, 1:]):
            raise BadValueError(fault[1], *path, key, *[fault[0]] * is_table)
        values = table[:, 1:].T * (math.log(10) if key == "optical_density" else 1.0)
        quantities[name] = table[:, 0] + smoke.shift, _scaled(name, values, smoke.scale)
    if not quantities:
        raise BadValueError(f"holds nothing; add a file, or any of {', '.join(_QUANTITIES)}", *path)
    return [
        Air({name: History(t, values[sensor]) for name, (t, values) in quantities.items()})
        for sensor in range(count)
    ]


def _wrong_count(key: str, columns: int, given: ZoneKeys, path: KeyPath) -> BadValueError:
    has = f"{key} has {columns} column{'s' * (columns != 1)} of readings"
    if given.at is None:
        return BadValueError(f"is missing, as {has}; list where each sensor is", *path, "at")
    fix = "give a place for each, in their order, or choose other columns"
    listed = f"{len(given.at)} sensor{'s' * (len(given.at) != 1)}"
    return BadValueError(f"lists {listed}, but {has}; {fix}", *path, "at")


def _scaled(name: str, values: FloatArray, scale: float) -> FloatArray:
    clear = CLEAR_AIR[name]
    if scale == 1:
        return np.ascontiguousarray(values)
    if name == "visibility":
        scaled = np.where((values < clear) & (scale > 0), values / max(scale, 1e-9), clear)
    else:
        scaled = (clear + scale * (values - clear)).clip(0, 100 if name == "co2" else None)
    return np.ascontiguousarray(scaled)


def _nearest_parts(at: tuple[float, ...] | None, whole: Span, path: KeyPath) -> list[Span]:
    if at is None:
        return [whole]
    places = np.sort(at)
    if len(twice := places[1:][np.diff(places) == 0]):
        raise BadValueError(f"lists {twice[0]:g} twice; keep one sensor there", *path, "at")
    edges = np.concatenate(([-np.inf], (places[:-1] + places[1:]) / 2, [np.inf])).clip(*whole)
    gaps = np.maximum(whole[0] - places, places - whole[1])
    if len(outside := places[(np.diff(edges) == 0) | (gaps > whole[1] - whole[0])]):
        message = (
            f"the sensor at {outside[0]:g} lies well outside [{whole[0]:g}, {whole[1]:g}]; check "
            "its unit and where x starts, or leave it out"
        )
        raise BadValueError(message, *path, "at")
    return [(float(edges[n]), float(edges[n + 1])) for n in places.searchsorted(at)]


def _at_exits(problem: NetworkProblem, zones: list[Zone]) -> Iterator[Zone]:
    """An exit's own forecourt has the best of the air that its junction's corridors have there."""
    starts, ends = ({zone.span[side]: zone.air for zone in zones} for side in (0, 1))
    for number in range(len(problem.given.corridors), len(problem.network.corridors)):
        junction = problem.network.corridors[number].ends[0]
        ends_there = problem.network.ends_at[junction]
        spots = (problem.corridor_ends[end] for end in ends_there if end[0] != number)
        airs = [starts.get(x) or ends.get(x) for x in spots]
        if all(airs):
            start, end = problem.curve_spans[number].tolist()
            yield Zone((start, end), min(filter(None, airs), key=lambda air: air.severity))


def _walkers(listed: tuple[WalkerKeys, ...], placer: Placer) -> tuple[Walker, ...]:
    walkers: dict[str, Walker] = {}
    for index, given in enumerate(listed):
        path, name = ("walkers", index), given.name or f"walker-{index + 1}"
        if (twin := walkers.get(key_name(name))) is not None:
            raise BadValueError(f"collides with {shown(twin.name)}; rename one", *path, "name")
        speed = given.free_speed or placer.problem.speed_law.free_speed
        walkers[key_name(name)] = Walker(name, _start(given, placer, path), speed, given.delay)
    return tuple(walkers.values())


def _start(given: WalkerKeys, placer: Placer, path: KeyPath) -> float:
    at = given.at
    if placer.network is not None and placer.line is None and given.corridor is None:
        network = placer.network.network
        places = Names((place.name for place in placer.network.given.places), "place")
        try:
            ends = network.ends_at[places.number(str(at), (*path, "at"))]
        except BadValueError as error:
            raise BadValueError(
                f"{error}. For a distance, name its corridor too", *error.path
            ) from None
        if not ends:
            raise BadValueError("no corridor leads from there; add one", *path, "at")
        return float(placer.network.corridor_ends[ends[0]])
    (number,) = placer.numbers(given.corridor, (*path, "corridor"))
    if isinstance(at, str):
        side = Names(("from", "to"), "end called").number(at, (*path, "at"))
        at = placer.within(number, None, path)[side]
    return placer.spot(number, placer.within(number, (at, at), (*path, "at"))[0])
