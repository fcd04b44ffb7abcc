"""``verify``: checks a build's files against its manifest."""

from __future__ import annotations

from pathlib import Path

from reportgen.api.pipeline.request import PathLike
from reportgen.faults import Fault, Faults
from reportgen.publish.manifest.files import verify_folder


def verify(folder: PathLike) -> tuple[Fault, ...]:
    """What is wrong with a build's folder, going by its manifest: nothing, if every file is as it was written."""
    faults = Faults()
    with faults.gathering():
        verify_folder(Path(folder), faults)
    return faults.errors + faults.warnings
