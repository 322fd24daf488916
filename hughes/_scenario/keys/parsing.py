"""Runs the schema, and words its complaints as a fault and a fix."""

from typing import Any

from pydantic import ValidationError

from hughes._errors import BadValueError, KeyPath, shown
from hughes._readers.quantities import in_si, split_unit
from hughes._readers.values import key_name, number_or_same
from hughes._scenario.keys.overrides import apply_changes
from hughes._scenario.keys.paths import quantity_at
from hughes._scenario.keys.schema import FORMAT, ScenarioKeys

_BOUNDS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}
_ADVICE = {
    "cfl": "; the scheme is stable up to 0.5, and the default is 0.45",
    "capacity": "; to shut an exit or a door, use closes_at: 0",
    "mu": "; it is the mean of the time's logarithm, like 3.44, so give a time as median",
    "sigma": "; it is the sd of the time's logarithm, like 0.94, so give a time as sd",
}
_LOGARITHMS = {"mu": "median", "sigma": "sd"}


def validate(content: dict[str, Any]) -> ScenarioKeys:
    version = number_or_same(content.get("format"))
    if isinstance(version, int) and version > FORMAT:  # before its new keys can confuse
        raise BadValueError(
            f"format {version} is newer than this program, which reads {FORMAT}; upgrade hughes",
            "format",
        )
    try:
        return ScenarioKeys.model_validate(content)
    except ValidationError as errors:
        faults = errors.errors(include_url=False)
    # Units are rare, so they are looked for only in what did not pass as a number.
    if changes := _converted(faults, key_name(str(content.get("units")))):
        return validate(apply_changes(content, changes))
    raise _reworded(faults[0])


def _converted(faults: list[Any], units: str) -> dict[KeyPath, Any]:
    changes: dict[KeyPath, Any] = {}
    for fault in faults:
        path, value = fault["loc"], fault["input"]
        if path == ("units",):
            return {}
        if "is not a number" not in fault["msg"]:
            continue
        if path[-1] in ("closes_at", "end") and key_name(value) == "never":
            changes[path] = None
        elif split_unit(value) and path[-1] in _LOGARITHMS:
            fix = f"in its place write {_LOGARITHMS[path[-1]]}: {value}"
            raise BadValueError(f"describes the time's logarithm, and has no unit; {fix}", *path)
        elif split_unit(value):
            try:
                changes[path] = in_si(value, quantity_at(path), units)
            except ValueError as error:
                raise BadValueError(str(error), *path) from None
    return changes


def _reworded(error: Any) -> BadValueError:
    path: KeyPath = error["loc"]
    kind, context = error["type"], error.get("ctx", {})
    advice = _ADVICE.get(str(path[-1]), "") if path else ""
    if path[-1:] == ("capacity",) and path[-3:-2] == ("rooms",):
        advice = "; for a room that is shut for a time, give it a delay"
    elif path[-2:] == ("escalator", "capacity"):
        advice = "; give the most who board it, like 75 persons/min, or make a stopped one stairs"
    if kind == "value_error":
        return BadValueError(str(context["error"]), *path, *getattr(context["error"], "path", ()))
    if kind in _BOUNDS:
        (bound,) = context.values()
        given = shown(number_or_same(error["input"]))
        message = f"must be {_BOUNDS[kind]} {bound:.10g}, not {given}{advice}"
    elif kind == "missing" and path == ("smoke", "law"):
        message = "is missing; write fds-evac or fridolf, which in thick smoke differ twofold"
    elif kind == "missing":
        message = f"is missing{advice or '; add it'}"
    elif kind == "too_long":
        message = f"has more than the limit of {context['max_length']:,} entries; use fewer"
    elif kind == "too_short":
        message = f"has too few entries; give at least {context['min_length']}"
    elif kind == "dict_type":
        message = f"must hold KEY: SPEC pairs, not {shown(error['input'])}"
    else:
        message = f"{error['msg'].lower()}, not {shown(error['input'])}"
    return BadValueError(message, *path)
