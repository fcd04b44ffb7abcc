"""Pandoc's reading of a user's Word file, in a sandbox and within limits of time and memory."""

from __future__ import annotations

import io
import json
import subprocess
import tempfile
import zipfile
from pathlib import Path
from typing import Any, Literal, TypeAlias

from reportgen import limits
from reportgen.faults import InputError, Place
from reportgen.publish.word.pandoc import Pandoc
from reportgen.word_files.reading.package import WordFile, is_xml_part

TrackedChanges: TypeAlias = Literal["accept", "reject", "all"]
"""With ``all``, insertions, deletions and comments come as spans of those classes, with their authors."""
_LONGEST_COMPLAINT = 300  # characters


def pandoc_tree(word: WordFile, changes: TrackedChanges = "accept", *, styles: bool = False) -> dict[str, Any]:
    """Return Pandoc's JSON tree, with its ``meta`` and ``blocks``.

    With ``styles``, each paragraph and run of a named style is wrapped in a div or span that has a ``custom-style``.
    """
    command: list[str | Path] = [
        Pandoc().program,
        *("+RTS", f"-M{limits.WORD_READING_BYTES}", "-RTS"),
        "--sandbox",
        "--data-dir=.",  # an empty folder, which keeps the user's own Pandoc settings out
        "--from=docx+styles" if styles else "--from=docx",
        f"--track-changes={changes}",
        "--to=json",
    ]
    place = Place(word.path)
    with tempfile.TemporaryDirectory() as folder:
        try:
            process = subprocess.run(
                command, input=_repacked(word), capture_output=True, cwd=folder, timeout=limits.WORD_READING_SECONDS
            )
        except subprocess.TimeoutExpired as error:
            cause = f"reading the Word file took more than {limits.WORD_READING_SECONDS} seconds, which is the limit"
            raise InputError(cause, "Split the document.", place) from error
        except OSError as error:
            cause = f"Pandoc, which reads Word files, cannot start: {error}"
            raise InputError(cause, "Install the extra word again.", place) from error
    if process.returncode:
        complaint = process.stderr.decode(errors="replace").strip()[:_LONGEST_COMPLAINT]
        raise InputError(f"the Word file cannot be read: {complaint}", "Open it in Word, and save it again.", place)
    tree: dict[str, Any] = json.loads(process.stdout)
    return tree


def _repacked(word: WordFile) -> bytes:
    """Return a zip of the parts as they were checked. Pandoc needs only the names of pictures, so they are empty."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in word.parts.items():
            archive.writestr(name, content if is_xml_part(name) else b"")
    return buffer.getvalue()
