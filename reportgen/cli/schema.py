"""The ``schema`` command: prints a scenario's JSON Schema."""

from __future__ import annotations

import reportgen
from reportgen.cli.options import OutFile
from reportgen.cli.terminal import print_json


def schema(out: OutFile = None) -> None:
    """Print the JSON Schema with which editors complete a scenario's keys."""
    print_json(reportgen.schema(), out)
