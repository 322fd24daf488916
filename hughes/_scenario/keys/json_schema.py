"""A JSON Schema for editors, generated from the real schema."""

from typing import Any

from hughes._scenario.keys.schema import ScenarioKeys

# YAML hands an editor 3/5, 60 m, and sometimes 1e-3, as text.
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^(never|[-+]?[.0-9].*)$"}


def json_schema() -> dict[str, Any]:
    schema: dict[str, Any] = _with_typed_numbers(ScenarioKeys.model_json_schema())
    for key, section in (
        ("speed", "SpeedKeys"),
        ("cost", "CostKeys"),
    ):  # a law's name alone will do
        law = schema["$defs"][section]["properties"]["law"]["anyOf"][0]
        schema["properties"][key] = {"anyOf": [{"$ref": f"#/$defs/{section}"}, law]}
    properties = schema["$defs"]["SectionKeys"]["properties"]
    properties["speed"] = schema["properties"]["speed"]
    properties = schema["$defs"]["NetworkCorridorKeys"]["properties"]
    properties["speed"] = schema["properties"]["speed"]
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
