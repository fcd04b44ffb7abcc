"""Writes merged templates as their authors saved them, all or none, beside copies of those that they replace."""

from __future__ import annotations

import codecs
import itertools
import os
import re
import shutil
from collections import Counter
from collections.abc import Mapping
from difflib import SequenceMatcher
from pathlib import Path

from reportgen.faults import InputError, Place, shown_path
from reportgen.files import decode, unicode_encoding
from reportgen.paths import real_path
from reportgen.publish.transaction import FileChanges, apply_changes, lock_folder, roll_back

BACKUPS = "before-merge"

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_LINE_ENDING = re.compile(r"\r\n|\r|\n")
_WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def encode_like(original: bytes, text: str, path: Path) -> bytes:
    """Return a file's new text in its own encoding and line endings. A line that has not changed keeps its bytes."""
    encoding = _encoding_of(original, path)
    raw = original.decode(encoding, "surrogateescape")
    mark = "\ufeff" if raw.startswith("\ufeff") else ""
    raw_lines = _LINE.findall(raw.removeprefix(mark))
    ending = next(iter(Counter(_LINE_ENDING.findall(raw)).most_common(1)), ("\n", 0))[0]
    has_last_ending = raw.endswith(("\r", "\n"))
    if raw_lines and not has_last_ending:
        raw_lines[-1] += ending
    old_lines = [line.rstrip("\r\n") for line in _LINE.findall(decode(original, path))]
    new_lines = text.removesuffix("\n").split("\n")
    # A character that the encoding lacks becomes an entity, which Markdown prints as that character.
    lines = [(line + ending).encode(encoding, "xmlcharrefreplace") for line in new_lines]
    for old, new, size in SequenceMatcher(None, old_lines, new_lines).get_matching_blocks():
        lines[new : new + size] = [line.encode(encoding, "surrogateescape") for line in raw_lines[old : old + size]]
    content = mark.encode(encoding) + b"".join(lines)
    return content if has_last_ending else content.removesuffix(ending.encode(encoding))


def _encoding_of(content: bytes, path: Path) -> str:
    for mark, encoding in _WIDE_ENCODINGS.items():
        if content.startswith(mark):
            return encoding
    encoding = unicode_encoding(content).removesuffix("-sig")
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return "cp1252" if content.decode("cp1252", "replace") == decode(content, path) else "utf-8"
    return encoding


def save(project: Path, old: Mapping[Path, bytes], new: Mapping[Path, bytes]) -> Path:
    """Replace some files, which must still hold ``old``, and return the new folder that keeps what they held."""
    root = next(folder for folder in (project, *project.parents) if all(folder in path.parents for path in new))
    if not real_path(project / BACKUPS).is_relative_to(project):
        raise InputError(f"{BACKUPS} leads out of the project", "Remove that link.", Place(project / BACKUPS))
    try:
        with lock_folder(root):
            roll_back(root)
            for path in new:
                if path.read_bytes() != old[path]:
                    raise InputError("the file changed during the merge", "Merge again.", Place(path))
                if not os.access(path, os.W_OK):
                    raise InputError("the file is read-only, so nothing was merged", "Make it writable.", Place(path))
            folders = (project / BACKUPS / str(number) for number in itertools.count(1))
            backup = next(folder for folder in folders if not os.path.lexists(folder))
            copies = {path: backup / path.relative_to(root) for path in new}
            changes: FileChanges = {copies[path].relative_to(root).as_posix(): old[path] for path in new}
            changes |= {path.relative_to(root).as_posix(): content for path, content in new.items()}
            modes = {path: path.stat().st_mode for path in new}
            try:
                apply_changes(root, changes)
            except OSError:
                shutil.rmtree(backup, ignore_errors=True)
                raise
            for path, mode in modes.items():
                path.chmod(mode)
                copies[path].chmod(mode)
    except OSError as error:
        cause = f"cannot write in {shown_path(root)}, so nothing was merged: {error.strerror}"
        raise InputError(cause, "Close any program that has a template open, and check that there is room.") from error
    return backup
