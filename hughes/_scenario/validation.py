"""Runs the schema, and words its complaints as a fault and a fix."""

from typing import Any

from pydantic import ValidationError

from hughes._errors import BadValueError, KeyPath, shown
from hughes._scenario.schema import FORMAT, ScenarioKeys
from hughes._scenario.values import number_or_same

_BOUNDS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}
_ADVICE = {
    "cfl": "; the scheme is stable up to 0.5, and the default is 0.45",
    "capacity": "; to shut an exit, use closes_at: 0",
    "door_width": "; the SFPE rule leaves 0.15 m unused on each side",
    "mu": "; it is the mean of the time's logarithm, like 3.44",
}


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
        raise _reworded(errors.errors(include_url=False)[0]) from None


def _reworded(error: Any) -> BadValueError:
    path: KeyPath = error["loc"]
    kind, context = error["type"], error.get("ctx", {})
    advice = _ADVICE.get(str(path[-1]), "") if path else ""
    if kind == "value_error":
        return BadValueError(str(context["error"]), *path, *getattr(context["error"], "path", ()))
    if kind in _BOUNDS:
        (bound,) = context.values()
        given = shown(number_or_same(error["input"]))
        message = f"must be {_BOUNDS[kind]} {bound:.10g}, not {given}{advice}"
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
