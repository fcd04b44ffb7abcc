"""A finished build, held in memory."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.faults import Fault
from reportgen.publish.manifest.files import digest


@dataclass(frozen=True)
class BuiltDocument:
    name: str
    files: Mapping[str, bytes]
    record: Mapping[str, Any]
    warnings: tuple[Fault, ...]
    shortfalls: tuple[Fault, ...]
    """Why some formats could not be made, though the rest were."""
    depends_on: Mapping[Path, tuple[Path, str | None]]
    """Each path that was looked for, with where it led and the digest of what was read there, if anything."""
    title: str
    documents: tuple[str, ...]
    """Which of the files are the document itself, as against its response form."""
    headline: tuple[tuple[str, str], ...]
    """Each headline result's label and text."""
    secret: bool
    """Whether the scenario or its template holds anything confidential."""
    annexes: Mapping[str, ScenarioSource]

    def is_current(self) -> bool:
        try:
            return all(
                path.resolve() == real and (digest(real.read_bytes()) if real.is_file() else None) == sha
                for path, (real, sha) in self.depends_on.items()
            )
        except (OSError, RuntimeError):
            return False
