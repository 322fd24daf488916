"""Python functions in a scenario. They are sampled, so that a run is fast and can be saved."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath
from hughes._model.durations import longest_time
from hughes._model.parabolas import SAMPLES
from hughes._model.problem import Problem
from hughes._model.speed_laws import broken_speed_assumption
from hughes._readers import limits
from hughes._readers.point_table import PointTable
from hughes._readers.values import as_list
from hughes._scenario.building.problem import build
from hughes._scenario.keys.crowd import SpeedKeys
from hughes._scenario.keys.defaults import resolve, resolve_speed
from hughes._scenario.keys.descriptions import Pattern, patterns_holding
from hughes._scenario.keys.overrides import apply_changes
from hughes._scenario.keys.parsing import validate
from hughes._scenario.keys.paths import found, pattern_of, rewritten
from hughes._scenario.keys.schema import ScenarioKeys

_LAWS: tuple[Pattern, ...] = (*patterns_holding(SpeedKeys), ("cost",))
_CURVES: tuple[Pattern, ...] = (("turning_curve",), ("turning_curve", "curves", ...))
_GROUPS: Pattern = ("crowd", ...)
_CURVE_SAMPLES = np.linspace(0.0, 1.0, 8193)
_SETTLED = 1.01
# Keys beside a function that leave it in place.
_SETTINGS = ("jam_density", "mode", "reaction_time")


class SpeedOfFlux(NamedTuple):
    """Stands for the speed f(rho) / rho of a flux that the user gives."""

    flux: Callable[..., Any]

    def __call__(self, density: Any) -> Any:
        return self.flux(density) / density


def with_python_forms(given: Mapping[Any, Any], key: Callable[[str], Any]) -> dict[Any, Any]:
    """Rewrite `flux` as a speed, and an array or a profile under `crowd` as a group.

    `given` holds a scenario's keys or changes to them, and `key` gives the form of a name in it.
    """
    content, crowd = dict(given), given.get(key("crowd"))
    crowd = [crowd] if _is_profile(crowd) else as_list(crowd)
    if isinstance(crowd, list | tuple) and any(map(_is_profile, crowd)):
        content[key("crowd")] = [_group_of(one) if _is_profile(one) else one for one in crowd]
    is_flat = isinstance(crowd, list | tuple) and all(isinstance(one, Real) for one in crowd)
    if is_flat and crowd:
        content[key("crowd")] = [{"values": crowd}]
    if (flux := content.pop(key("flux"), None)) is None:
        return content
    keys = dict(flux) if isinstance(flux, Mapping) else {"law": flux}
    if not callable(keys.get("law")):
        fix = "like lambda rho: rho * (1 - rho); for a named law, use speed"
        raise BadValueError(f"must be a Python function of density, {fix}", "flux")
    if content.get(key("speed")) is not None:
        fix = 'for a jam density, write flux={"law": f, "jam_density": 2}'
        raise BadValueError(f"cannot go with speed; keep only one of them, and {fix}", "flux")
    return content | {key("speed"): keys | {"law": SpeedOfFlux(keys["law"])}}


def _is_profile(value: Any) -> bool:
    return isinstance(value, tuple) and hasattr(value, "t") and hasattr(value, "density")


def _group_of(profile: Any) -> dict[str, PointTable]:
    """Return the group that has a profile's own steps."""
    if not hasattr(profile, "edges"):
        raise BadValueError("cannot be a floor's profile; give shapes with people", "crowd")
    x, density = np.repeat(profile.edges, 2)[1:-1], np.repeat(profile.density, 2).clip(0)
    is_wide = np.repeat(np.diff(profile.edges) > 0, 2)
    return {"points": PointTable(np.column_stack((x, density))[is_wide])}


class Sampled(NamedTuple):
    function: Callable[..., Any]
    domain: tuple[float, ...] | None = None  # on which it was last sampled
    span: Any = None  # a group's own


Functions = dict[KeyPath, Sampled]


def has_function(value: Any) -> bool:
    items = (
        value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    )
    return callable(value) or any(map(has_function, items))


def still_in_place(functions: Functions, changed: Iterable[KeyPath]) -> Functions:
    def replaces(change: KeyPath, path: KeyPath) -> bool:
        is_within = change[: len(path)] == path and change[-1] not in _SETTINGS
        return is_within or path[: len(change)] == change

    return {p: f for p, f in functions.items() if not any(replaces(c, p) for c in changed)}


def validate_with_functions(
    content: Any, kept: Functions, before: ScenarioKeys | None
) -> tuple[ScenarioKeys, Functions]:
    """Sample new functions, and the `kept` ones again if their domain has changed."""
    functions = dict(kept)
    content = _take_functions(content, functions)
    keys = validate(content)
    if before is not None:
        _refuse_stretching(before, keys, functions)
    changes: dict[KeyPath, Any] = {}
    # Curves come last, because their domain depends on everything else.
    for path, sampled in sorted(functions.items(), key=lambda item: item[0][0] == "turning_curve"):
        if path[0] == "turning_curve" and changes:
            keys, changes = validate(apply_changes(keys, changes)), {}
        domain = _domain(keys, path, sampled)
        if domain != sampled.domain:
            changes |= _samples(sampled.function, path, domain, keys.floor is not None)
            functions[path] = sampled._replace(domain=domain)
    return validate(apply_changes(keys, changes)) if changes else keys, functions


def _take_functions(content: Any, functions: Functions) -> Any:
    """Swap each function for a stand-in that is valid."""

    def take(given: Any, path: KeyPath) -> Any:
        is_law = pattern_of(path) in _LAWS
        section = {"law" if is_law else "points": given} if callable(given) else given
        keys = ("law",) if is_law else ("points", "density")
        if not isinstance(section, Mapping):
            return given
        key = next((key for key in keys if callable(section.get(key))), None)
        if key is None:
            return given
        functions[path] = Sampled(section[key], span=section.get("span"))
        if is_law:
            return {**section, "law": "custom", "values": None}
        if path[0] == "crowd":
            return {**section, "points": None, "density": 0, "span": section.get("span") or (0, 1)}
        return {**section, "points": [[0, 0]]}

    is_a_line = content.get("corridors") is None and content.get("floor") is None
    if callable(content.get("crowd")):
        content = {**content, "crowd": [content["crowd"]]}
    for pattern in (*_LAWS, _GROUPS, *_CURVES) if is_a_line else _LAWS:
        content = rewritten(content, pattern, (), take)
    return content


def _jam_density(keys: ScenarioKeys, path: KeyPath) -> float:
    speed = next((own for _, own in found(keys, path)), None) if len(path) > 1 else None
    return resolve_speed(speed or keys.speed, keys.units).jam_density or 1.0


def _refuse_stretching(before: ScenarioKeys, keys: ScenarioKeys, functions: Functions) -> None:
    for pattern in _LAWS:
        earlier = dict(found(before, (*pattern, "values")))
        for (*where, _), values in found(keys, (*pattern, "values")):
            path = tuple(where)
            is_old = path not in functions and earlier.get((*path, "values")) == values
            if is_old and (old := _jam_density(before, path)) != _jam_density(keys, path):
                raise BadValueError(
                    f"holds only a Python function's samples, up to the jam density {old:g}, so "
                    "that cannot change; pass the function again",
                    *path,
                )


def _domain(keys: ScenarioKeys, path: KeyPath, sampled: Sampled) -> tuple[float, ...]:
    if pattern_of(path) in _LAWS:
        return 0.0, _jam_density(keys, path)
    if path[0] == "crowd":
        if sampled.span is None:
            return keys.corridor.span
        return sampled.domain or keys.crowd[int(path[1])].span or ()
    # Any split will do for a guess at the duration. This cost allows a jammed crowd.
    free = validate(apply_changes(keys, {("turning_curve",): None, ("cost",): "constant"}))
    problem = build(resolve(free)).problem
    assert isinstance(problem, Problem)
    first = int(path[2]) if len(path) > 1 else 0
    gap = [exit.at for exit in problem.exits[first : first + 2]] * 2
    until = max([2 * longest_time(problem), *keys.time.snapshots])
    return 0.0, keys.time.end or until, *gap[:2]


def _samples(
    function: Callable[..., Any], path: KeyPath, domain: tuple[float, ...], on_a_floor: bool
) -> dict[KeyPath, Any]:
    start, end, *gap = domain
    if pattern_of(path) in _LAWS:
        if isinstance(function, SpeedOfFlux):
            values = _speeds_of(function.flux, end, on_a_floor)
        else:
            values = _evaluate(function, SAMPLES * end, path, "density")
        is_finite = np.isfinite(values[-1])
        return {
            (*path, "values"): (*values[:-1].tolist(), values[-1].item() if is_finite else None)
        }
    at = start + (end - start) * (_CURVE_SAMPLES if gap else SAMPLES)
    values = _evaluate(function, at, path, "time" if gap else "position")
    if gap:  # a curve that has left by an exit sends everyone the other way, as one on it does
        values[1:] = values[1:].clip(gap[0], gap[1])
    is_corner = np.abs(np.diff(values, 2)) > 1e-13 * np.abs(values).max()
    points = np.column_stack((at, values))[np.concatenate(([True], is_corner, [True]))]
    return {(*path, "points"): PointTable(points)}


def _speeds_of(flux: Callable[..., Any], jam: float, on_a_floor: bool) -> FloatArray:
    """The free speed f'(0) comes from two small densities, by Richardson's extrapolation."""
    densities = np.append(SAMPLES, [1e-6, 2e-6, 1e-12]) * jam
    flows = _evaluate(flux, densities, ("flux",), "density")
    if abs(flows[0]) > 1e-12 * np.abs(flows).max():
        raise BadValueError(f"must be 0 at the density 0, but it is {flows[0]:.4g}", "flux")
    *speeds, near, further, nearest = flows[1:] / densities[1:]
    _refuse_endless_growth(nearest, near, ("flux",), "the free speed f'(0)")
    free = 2 * near - further
    values = np.array([speeds[0] if abs(free - speeds[0]) < 1e-8 * abs(free) else free, *speeds])
    if fault := broken_speed_assumption(values, jam, on_a_floor):
        raise BadValueError(f"gives the speed f(rho) / rho, and {fault}", "flux")
    return values


def _refuse_endless_growth(nearest: float, near: float, path: KeyPath, what: str) -> None:
    """Refuse a speed that still grows between a millionth of the jam density and its square."""
    if nearest > _SETTLED * near > 0:
        message = (
            f"{what} must be finite, but the speed is {near:.4g} in a thin crowd and {nearest:.4g} "
            "in a thinner one; cap it, as the flux min(f(rho), 2 * rho) does"
        )
        raise BadValueError(message, *path)


def _evaluate(
    function: Callable[..., Any], at: FloatArray, path: KeyPath, argument: str
) -> FloatArray:
    """A cost may be infinite at the jam density, or fail there."""
    may_end_badly = path == ("cost",)
    with np.errstate(all="ignore"):
        try:
            values = np.array(np.broadcast_to(function(at.copy()), len(at)), float)
        except Exception:  # written for one number at a time
            values = _one_by_one(function, at, path, argument, may_end_badly)
        if np.isnan(values[0]):  # 0 / 0 in a formula that has a limit there
            nearby = at[0] + np.array([1e-12, 1e-6]) * (at[-1] - at[0])
            values[0], near = _one_by_one(function, nearby, path, argument, False)
            if path[-1] == "speed":
                _refuse_endless_growth(values[0], near, path, "the free speed")
    if not (is_finite := np.isfinite(values[:-1] if may_end_badly else values)).all():
        where = f"{argument} {at[is_finite.argmin()]:.4g}"
        raise BadValueError(f"the function must be finite, but is not at {where}", *path)
    is_infinite = may_end_badly and not values[-1] <= limits.LARGEST_NUMBER
    values = values.clip(-limits.LARGEST_NUMBER, limits.LARGEST_NUMBER)
    return np.append(values[:-1], np.inf) if is_infinite else values


def _one_by_one(
    function: Callable[..., Any], at: FloatArray, path: KeyPath, argument: str, may_end_badly: bool
) -> FloatArray:
    values = np.empty_like(at)
    for index, number in enumerate(at):
        try:
            values[index] = float(function(number))
        except Exception as error:
            is_singular = isinstance(error, ArithmeticError | ValueError)
            if is_singular and index == 0 and len(at) > 1:
                values[index] = np.nan
            elif isinstance(error, ZeroDivisionError) or (
                is_singular and may_end_badly and index == len(at) - 1
            ):
                values[index] = np.inf
            else:
                message = f"the function must turn a {argument} into a number, but at {number:.4g}"
                raise BadValueError(f"{message} it raised {error!r}", *path) from error
    return values
