"""The JSON schema of a study's file, made from its models. `make schema` writes it into workflow/schemas/."""

from typing import Any

import yaml
from pydantic.json_schema import GenerateJsonSchema

from degnet.study.config.grid import axis
from degnet.study.config.model import Config

_NUMBER = {"type": "number"}
_RANGE = {
    "description": "Every value from one end to the other, both included.",
    "type": "object",
    "properties": {"from": _NUMBER, "to": _NUMBER, "step": _NUMBER},
    "required": ["from", "to"],
    "additionalProperties": False,
}


class _AsWritten(GenerateJsonSchema):
    """The models take short forms, of which pydantic's own schema knows nothing."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        inner = super().function_before_schema(schema)
        if schema["function"]["function"] is not axis:
            return inner
        is_numeric = any(kind in str(inner["items"]) for kind in ("'integer'", "'exclusiveMinimum'"))
        return {"anyOf": [inner, inner["items"], *([_RANGE] if is_numeric else [])]}

    def model_schema(self, schema: Any) -> dict[str, Any]:
        inner = super().model_schema(schema)
        return inner | {"type": ["object", "string"]} if hasattr(schema["cls"], "_from_text") else inner

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def default_schema(self, schema: Any) -> dict[str, Any]:
        """Snakemake's `validate` would write the defaults in, and an experiment would then inherit nothing."""
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def config_schema() -> dict[str, Any]:
    return {"$schema": GenerateJsonSchema.schema_dialect} | Config.model_json_schema(schema_generator=_AsWritten)


def schema_text() -> str:
    plain = yaml.safe_load(yaml.safe_dump(config_schema(), sort_keys=False))
    dumper = type("Dumper", (yaml.SafeDumper,), {"ignore_aliases": lambda *_: True})
    text = yaml.dump(plain, Dumper=dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=116)
    return f"# Made from degnet/study/config/model.py by `make schema`.\n{text}"


if __name__ == "__main__":
    print(schema_text(), end="")
