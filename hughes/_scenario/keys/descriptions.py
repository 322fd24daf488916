"""What the schema says of each key, collected by walking its fields once.

A key is found by its pattern, which is its path with ... for each index of a list and each name.
"""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from hughes._scenario.keys.facility import ExitKeys, ExitsKeys
from hughes._scenario.keys.fields import Keys, Measures, keys_in
from hughes._scenario.keys.schema import ScenarioKeys

Pattern = tuple[Any, ...]
Mark = TypeVar("Mark")


class Description(NamedTuple):
    section: type[Keys] | None  # the group of keys that it holds, if any
    marks: tuple[Any, ...]  # all that its type is annotated with
    is_named: bool  # its last step is a name that the user gives

    def mark(self, kind: type[Mark]) -> Mark | None:
        return next((mark for mark in self.marks if isinstance(mark, kind)), None)


def _marks(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from annotation.__metadata__
    for inner in get_args(annotation):
        yield from _marks(inner)


def _container(annotation: Any) -> Any:
    """Return tuple or dict, if the annotation holds its sections in one."""
    if get_origin(annotation) in (tuple, dict):
        return get_origin(annotation)
    return next((_container(inner) for inner in get_args(annotation) if keys_in(inner)), None)


def _described(section: type[Keys], pattern: Pattern) -> Iterator[tuple[Pattern, Description]]:
    for name, field in section.model_fields.items():
        inner = keys_in(field.annotation)
        container = inner and _container(field.annotation)
        if inner is ExitsKeys:
            inner, container = ExitKeys, dict
        own = (*pattern, name, *[...] * bool(container))
        marks = (*field.metadata, *_marks(field.annotation))
        yield own, Description(inner, marks, container is dict)
        if inner is not None:
            yield from _described(inner, own)


DESCRIPTIONS = dict(_described(ScenarioKeys, ()))

#: The parts that the user names, by the pattern of the key that holds them.
NAMED_PARTS = {
    pattern[:-1]: one.section
    for pattern, one in DESCRIPTIONS.items()
    if one.is_named and one.section is not None
}
#: The keys that have a plausible range.
SIZED_KEYS = {
    pattern: measures
    for pattern, one in DESCRIPTIONS.items()
    if (measures := one.mark(Measures)) and measures.sizes
}


def patterns_holding(section: type[Keys]) -> tuple[Pattern, ...]:
    """Return everywhere that such a group of keys may be written."""
    return tuple(
        pattern
        for pattern, one in DESCRIPTIONS.items()
        if one.section is not None and issubclass(one.section, section)
    )


# YAML hands an editor 3/5, 60 m, and sometimes 1e-3, as text.
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^(never|[-+]?[.0-9].*)$"}


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema for editors, which also allows the short forms that people write."""
    schema: dict[str, Any] = _with_typed_numbers(ScenarioKeys.model_json_schema())
    for key, section in (
        ("speed", "SpeedKeys"),
        ("cost", "CostKeys"),
    ):  # a law's name alone will do
        law = schema["$defs"][section]["properties"]["law"]["anyOf"][0]
        schema["properties"][key] = {"anyOf": [{"$ref": f"#/$defs/{section}"}, law]}
    for section in ("SectionKeys", "NetworkCorridorKeys", "FloorSectionKeys"):
        schema["$defs"][section]["properties"]["speed"] = schema["properties"]["speed"]
    del schema["$defs"]["NetworkCorridorKeys"]["required"]  # a file may give the other keys
    place = schema["$defs"]["PlaceKeys"]  # its position alone will do
    schema["$defs"]["PlaceKeys"] = {
        key: place[key] for key in ("properties", "additionalProperties", "title")
    }
    schema["$defs"]["PlaceKeys"]["type"] = ["object", "array", "null"]
    a_file = {"type": "string"}
    a_list = {"type": "object", "properties": {"file": a_file}, "required": ["file"]}
    others: dict[str, list[Any]] = {
        "places": [a_file, a_list],
        "corridors": [a_file, a_list],
        "map": [a_file],
        "gtfs": [a_file],
        "floor": [a_file],
        "exits": [{"type": "array"}],
    }
    for key, forms in others.items():
        schema["properties"][key] = {"anyOf": [schema["properties"][key], *forms]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _with_typed_numbers(node: Any) -> Any:
    if isinstance(node, list):
        return [_with_typed_numbers(item) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("type") == "number":
        return node | _NUMBER_AS_TEXT | {"type": ["number", "string"]}
    return {key: _with_typed_numbers(value) for key, value in node.items()}
