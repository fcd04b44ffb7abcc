"""The ``schema`` command: prints a scenario's JSON Schema."""

from __future__ import annotations

from reportgen.cli.options import OutFile
from reportgen.cli.terminal import print_json


def schema(out: OutFile = None) -> None:
    """Print the JSON Schema with which editors complete a scenario's keys."""
    from reportgen.api.schema import scenario_schema

    print_json(scenario_schema(), out)
