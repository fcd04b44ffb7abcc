"""``schema``: the JSON Schema of a scenario, made from the same models that validate one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from reportgen.evidence import Catalogue
from reportgen.scenario.keys import (
    CaseKeys,
    ColumnKeys,
    DataKeys,
    EvidenceKeys,
    RelatedKeys,
    ScenarioKeys,
    ValueKeys,
    WorkbookKeys,
)
from reportgen.scenario.loader import method_names

Schema = dict[str, Any]

_SCALAR: Schema = {"type": ["string", "number", "boolean"]}
_MODELS_WITH_A_SHORT_FORM = (DataKeys, ColumnKeys, CaseKeys, ValueKeys, WorkbookKeys, RelatedKeys)
"""Each may be typed as one scalar, as in ``gearing: 60%``."""


def schema() -> Schema:
    """Return the schema with which an editor checks a scenario and completes its keys.

    It admits the short forms, and ``null`` anywhere, since any file may be an overlay on another.
    """
    strict = ScenarioKeys.model_json_schema()
    _add_estimator_options(strict["$defs"])
    _admit_cases_and_years(strict["$defs"][ValueKeys.__name__])

    properties = strict["properties"]
    properties["extends"]["items"]["examples"] = method_names()
    as_list = {"type": "array", "items": {"anyOf": [_SCALAR, {"type": "object"}]}}
    for name in ("cases", "claims"):
        properties[name] = _with_alternative(properties[name], as_list)

    loose = _loosen(strict)
    definitions = loose["$defs"]
    for model in _MODELS_WITH_A_SHORT_FORM:
        definitions[model.__name__] = {"anyOf": [definitions[model.__name__], _SCALAR]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **loose, "title": "A reportgen scenario"}


def _admit_cases_and_years(value_keys: Schema) -> None:
    """Admit ``{low: 5%}``, ``{2027: 5%}``, either within the other, and ``{low: {by_year: …}}``."""
    figures = {"type": "object", "additionalProperties": _SCALAR}
    under_by_year = {"type": "object", "properties": {"by_year": figures}, "additionalProperties": _SCALAR}
    one_case_or_year = {"anyOf": [_SCALAR, under_by_year]}
    value_keys["additionalProperties"] = one_case_or_year
    for key in ("value", "formula"):
        several = {"type": "object", "additionalProperties": one_case_or_year}
        value_keys["properties"][key] = _with_alternative(value_keys["properties"][key], several)


def _add_estimator_options(definitions: Schema) -> None:
    """Add to the definition of an evidence entry a rule for each method, which admits that method's options."""
    catalogue = Catalogue()
    methods = catalogue.keys()
    evidence = definitions[EvidenceKeys.__name__]
    common_keys = evidence["properties"]
    rules = []
    for method in methods:
        options = catalogue[method].model_json_schema()
        definitions.update(options.get("$defs", {}))
        rules.append(_rule_for_method(method, common_keys, options["properties"]))
    common_keys["method"]["examples"] = methods
    evidence["allOf"] = rules


def _rule_for_method(method: str, common_keys: Iterable[str], options: Schema) -> Schema:
    """Return a rule that an entry of this method has no keys but the common ones and the method's own options."""
    properties: Schema = dict.fromkeys(common_keys, True)
    for name, option in options.items():
        properties[name] = _with_alternative(option, {"type": "object"})  # any option may be given by case
    return {
        "if": {"properties": {"method": {"const": method}}, "required": ["method"]},
        "then": {"properties": properties, "additionalProperties": False},
    }


def _with_alternative(schema: Schema, alternative: Schema) -> Schema:
    """Admit either of two forms, keeping the description outside them, where an editor will show it."""
    either: Schema = {}
    if "description" in schema:
        either["description"] = schema["description"]
    either["anyOf"] = [schema, alternative]
    return either


def _loosen(part: Any, keyword: str = "") -> Any:
    """Copy part of a schema, found under ``keyword``, so that it requires no key and admits YAML as people type it."""
    if isinstance(part, list):
        return [_loosen(member) for member in part]
    if not isinstance(part, dict) or keyword in ("if", "default"):
        return part
    if keyword in ("properties", "$defs"):  # the keys here are names, and one may well be "title"
        return {name: _loosen(member) for name, member in part.items()}

    loose = {name: _loosen(member, name) for name, member in part.items() if name not in ("title", "required")}
    types = loose.get("type", [])
    if isinstance(types, str):
        types = [types]
    if types:
        loose["type"] = _widen_types(types)
    return loose


def _widen_types(types: list[str]) -> list[str]:
    """Add the types that YAML may give instead: text may look like a number, and a list may be its one member."""
    widened = list(types)
    if "string" in types:
        widened.append("number")
    elif "array" in types:
        widened.extend(["string", "number"])
    if "object" in types or "array" in types:
        widened.append("boolean")
    widened.append("null")
    return list(dict.fromkeys(widened))
