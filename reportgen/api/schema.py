"""The JSON Schema of a scenario, made from the same models that validate one."""

from __future__ import annotations

from typing import Any

from reportgen.evidence import Catalogue
from reportgen.scenario.keys import EvidenceKeys, ScenarioKeys
from reportgen.scenario.loader import method_names

Schema = dict[str, Any]
_SCALAR: Schema = {"type": ["string", "number", "boolean"]}
_SHORT_FORMS = {"DataKeys": _SCALAR, "ColumnKeys": _SCALAR, "CaseKeys": _SCALAR, "ValueKeys": _SCALAR}


def scenario_schema() -> Schema:
    """It admits the short forms, and ``null`` anywhere, since any file may be an overlay on another."""
    schema = ScenarioKeys.model_json_schema()
    definitions, catalogue = schema["$defs"], Catalogue()
    common = definitions["EvidenceKeys"]["properties"]
    methods = []
    for method in catalogue.keys():  # noqa: SIM118 (not a mapping)
        options = catalogue[method].model_json_schema()
        definitions |= options.get("$defs", {})
        own = {
            name: {**_described(option), "anyOf": [option, {"type": "object"}]}
            for name, option in options["properties"].items()
        }
        allowed = {"properties": dict.fromkeys(common, True) | own, "additionalProperties": False}
        methods.append({"if": {"properties": {"method": {"const": method}}, "required": ["method"]}, "then": allowed})
    common["method"]["examples"] = catalogue.keys()
    definitions[EvidenceKeys.__name__]["allOf"] = methods
    definitions["ValueKeys"]["additionalProperties"] = _SCALAR  # {low: 5%, high: 7%}
    schema["properties"]["extends"]["items"]["examples"] = method_names()
    for name in ("cases", "claims"):
        listed = {"type": "array", "items": {"anyOf": [_SCALAR, {"type": "object"}]}}
        schema["properties"][name] = {
            **_described(schema["properties"][name]),
            "anyOf": [schema["properties"][name], listed],
        }
    schema = _lenient(schema)
    for name, short in _SHORT_FORMS.items():
        schema["$defs"][name] = {"anyOf": [schema["$defs"][name], short]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "A reportgen scenario"}


def _described(schema: Schema) -> Schema:
    return {"description": schema["description"]} if "description" in schema else {}


def _lenient(part: Any, key: str = "") -> Any:
    """A schema as YAML is typed: nothing is required, text may look like a number, and a list may be one member."""
    if isinstance(part, list):
        return [_lenient(member) for member in part]
    if not isinstance(part, dict) or key in ("if", "default"):
        return part
    if key in ("properties", "$defs"):
        return {name: _lenient(member) for name, member in part.items()}
    schema = {name: _lenient(member, name) for name, member in part.items() if name not in ("title", "required")}
    types = [schema["type"]] if isinstance(schema.get("type"), str) else list(schema.get("type", ()))
    if types:
        more = ["number"] if "string" in types else ["string", "number"] if "array" in types else []
        more += ["boolean"] if "object" in types or "array" in types else []
        schema["type"] = list(dict.fromkeys([*types, *more, "null"]))
    return schema
