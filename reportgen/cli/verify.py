"""The ``verify`` command: checks a build's files against its manifest."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import reportgen
from reportgen.cli.options import Strict
from reportgen.cli.terminal import print_verdict


def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A build's folder.")], strict: Strict = False
) -> None:
    """Check published files against their manifest."""
    faults = reportgen.verify(folder)
    print_verdict(faults, "Every file is as it was built.", strict=strict)
