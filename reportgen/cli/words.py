"""The ``words`` command: prints a document's fixed phrases."""

from __future__ import annotations

import json

import reportgen
from reportgen.cli.options import Allowed, OutFile, Plugins, Scenario, Settings, scenario_options
from reportgen.cli.terminal import print_or_write


def words(
    scenario: Scenario, out: OutFile = None, settings: Settings = None, allow: Allowed = None, plugin: Plugins = None
) -> None:
    """Print the fixed words that a document uses, as an overlay to translate."""
    replacements = reportgen.words(scenario, **scenario_options(settings, allow, plugin))
    lines = [f"    {_quote(phrase)}: {_quote(replacement)}\n" for phrase, replacement in replacements.items()]
    print_or_write("document:\n  words:\n" + "".join(lines), out)


def _quote(text: str) -> str:
    """Quote text for YAML, which reads JSON's strings."""
    return json.dumps(text, ensure_ascii=False)
