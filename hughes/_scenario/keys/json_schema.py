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
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _with_typed_numbers(node: Any) -> Any:
    if isinstance(node, list):
        return [_with_typed_numbers(item) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("type") == "number":
        return node | _NUMBER_AS_TEXT | {"type": ["number", "string"]}
    return {key: _with_typed_numbers(value) for key, value in node.items()}
