"""The ``words`` command: prints a document's fixed phrases."""

from __future__ import annotations

import json

from reportgen.cli.options import Allowed, Plugins, Scenario, Settings, scenario_options


def words(scenario: Scenario, settings: Settings = None, allow: Allowed = None, plugin: Plugins = None) -> None:
    """Print the fixed words that a document uses, as an overlay to translate."""
    from reportgen.api.words import fixed_words

    print("document:\n  words:")
    replacements = fixed_words(scenario, **scenario_options(settings, allow, plugin))
    for phrase, replacement in replacements.items():
        print(f"    {_quote(phrase)}: {_quote(replacement)}")


def _quote(text: str) -> str:
    """Quote text for YAML, which reads JSON's strings."""
    return json.dumps(text, ensure_ascii=False)
