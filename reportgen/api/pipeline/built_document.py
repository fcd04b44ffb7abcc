"""A finished build, held in memory."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.faults import Fault
from reportgen.paths import real_path
from reportgen.publish.manifest.files import digest
from reportgen.publish.manifest.model import BuildRecord


class Dependency(NamedTuple):
    """Where a path that a build looked for led, and the digest of what was read there, if anything."""

    real_path: Path
    digest: str | None


class HeadlineResult(NamedTuple):
    """A headline result, as an index page prints it."""

    label: str
    text: str
    year: str = ""
    """Which of its figures this is, if it is by year."""


class OutgoingColumn(NamedTuple):
    """A column that goes out in a redacted document's workbook or manifest."""

    table: str
    """The entry that it belongs to."""
    title: str
    """That entry's label, if it says more than the name."""
    extra: str
    """Which of the entry's further tables it is in, if any."""
    heading: str
    label: str
    is_working: bool
    """Whether an estimator or a related document made it, so that it is none of the author's own data."""
    is_printed: bool
    case: str
    """The label of the case that these figures are for."""


@dataclass(frozen=True)
class BuiltDocument:
    """One document's files, and all that is needed to publish them or to reuse them. The cache holds it whole."""

    name: str
    files: Mapping[str, bytes]
    documents: tuple[str, ...]
    """Which of the files are the document itself, as against its response form."""
    record: BuildRecord
    warnings: tuple[Fault, ...]
    format_errors: tuple[Fault, ...]
    """Why some formats could not be made, though the rest were."""
    dependencies: Mapping[Path, Dependency]
    """By each path that was looked for, whether or not a file was there."""
    title: str
    headline: tuple[HeadlineResult, ...]
    has_secrets: bool
    """Whether the scenario or its template holds anything confidential."""
    annexes: Mapping[str, ScenarioSource]
    company: str
    """The name of the one company that it is for, if it is."""
    kept_back: tuple[str, ...]
    """All that a redacted document lacks, in a few words each."""
    outgoing: tuple[OutgoingColumn, ...]
    fell_back: bool = False
    """Whether Typst made the PDF only because WeasyPrint could not be loaded."""
    reasons_withheld: tuple[str, ...] = ()
    accepted_risks: tuple[str, ...] = ()

    def is_current(self) -> bool:
        """Whether each path that the build looked for still leads to the same place and the same content."""
        try:
            for path, dependency in self.dependencies.items():
                if real_path(path) != dependency.real_path:
                    return False
                if _file_digest(dependency.real_path) != dependency.digest:
                    return False
        except (OSError, RuntimeError):
            return False
        return True


def _file_digest(path: Path) -> str | None:
    if not path.is_file():
        return None
    return digest(path.read_bytes())
