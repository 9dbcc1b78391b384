"""Writes docs/certificate.schema.json from the reader's model: python -m tools.schema."""

import json
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from checker.reading.schema import NEW_KEYS, Certificate

PUBLISHED = Path(__file__).parents[1] / "docs" / "certificate.schema.json"


class _Plain(GenerateJsonSchema):
    """The model's defaults only stand for keys that are left out, so they are not published."""

    def default_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema() -> dict[str, Any]:
    """The shape of both formats. The rules that tie values together are not in it."""
    whole = Certificate.model_json_schema(schema_generator=_Plain)
    models = whole["$defs"]
    whole["properties"]["producer"] = {"type": "object"}
    models["Cell"]["oneOf"] = [
        {"required": ["tube", "post"], "properties": {"parts": False}},
        {"required": ["parts"], "properties": {"tube": False, "post": False}},
    ]

    def old(model: dict[str, Any], **inner: Any) -> dict[str, Any]:
        new = [key for key in model["properties"] if key in NEW_KEYS]
        return {"properties": dict.fromkeys(new, False) | inner}

    whole["if"] = {"properties": {"format": {"const": "switchcert/1"}}}
    whole["then"] = old(
        whole,
        problem=old(models["Problem"], objective=old(models["Objective"])),
        stages={"items": old(models["Stage"], cells={"items": old(models["Cell"])})},
    )
    return {"$schema": _Plain.schema_dialect} | whole


if __name__ == "__main__":
    PUBLISHED.write_text(json.dumps(schema(), indent=2) + "\n")
