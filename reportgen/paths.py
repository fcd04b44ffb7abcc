"""Paths as Windows and macOS treat them, where one file goes by many spellings and some names are taken."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

LONGEST_WINDOWS_PATH = 259
"""In characters, unless an administrator has switched long paths on."""

_DEVICE_NAME = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_SYSTEM_FILE = re.compile(r"\..*|~\$.*|desktop\.ini|(eh)?thumbs\.db|Icon\r", re.IGNORECASE)


def real_path(path: Path) -> Path:
    """Return the one spelling of a path: absolute, with links followed, and in the letter case that the disk has.

    On a drive that Windows maps to a share, it is the share's: ``H:\\review`` may be ``\\\\server\\home\\Review``.
    """
    resolved = path.resolve()
    if os.name == "nt":  # only there does resolving set the letter case too
        return resolved
    real = Path(resolved.anchor)
    for name in resolved.parts[1:]:
        real /= name_on_disk(real / name)
    return real


def name_on_disk(path: Path) -> str:
    """Return the name under which a file is listed: ``Draft.yaml`` for ``draft.yaml``, on a disk that ignores case."""
    name = path.name
    other_spelling = name.swapcase()
    if other_spelling == name or not os.path.lexists(path.parent / other_spelling) or not os.path.lexists(path):
        return name
    with suppress(OSError):  # a folder may be open to pass through, and not to list
        alike = [other.name for other in path.parent.iterdir() if other.name.casefold() == name.casefold()]
        if len(alike) == 1:
            return alike[0]
    return name


def is_device_name(name: str) -> bool:
    """Whether Windows keeps a name for a device, so that no file or folder can have it."""
    return bool(_DEVICE_NAME.fullmatch(name))


def is_system_file(name: str) -> bool:
    """Whether a file is hidden, or is one that Explorer, Finder or Office leaves in a folder unasked."""
    return bool(_SYSTEM_FILE.fullmatch(name))
