"""Spells values as YAML, for the scenarios that ``new --from`` writes."""

from __future__ import annotations

import datetime
import json
import re

_YAML_WORDS = ("true", "false", "null", "yes", "no", "on", "off")


def as_yaml(value: object) -> str:
    """Spell a value for a scenario, on one line. Text is quoted unless it is plainly words."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.date):
        return value.isoformat()
    text = re.sub(r"[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", str(value))
    if re.fullmatch(r"[^\W\d][\w ./-]*\w", text) and text.lower() not in _YAML_WORDS:
        return text
    return json.dumps(text, ensure_ascii=False)


def as_yaml_lines(keys: dict[str, object]) -> list[str]:
    """Spell the keys of a section, indented, with a line for each key and for each member of a list."""
    lines = []
    for key, value in keys.items():
        if isinstance(value, list):
            lines += [f"  {key}:", *(f"    - {as_yaml(member)}" for member in value)]
        else:
            lines.append(f"  {key}: {as_yaml(value)}")
    return lines
