"""Tells a user's own templates from the built-in ones."""

from __future__ import annotations

from pathlib import Path
from typing import TypeGuard

from reportgen.faults import Place
from reportgen.files import TEMPLATES


def is_built_in(template: Path | str) -> bool:
    return Path(template).is_relative_to(TEMPLATES)


def is_users_place(place: Place | None) -> TypeGuard[Place]:
    """Say whether a place is a line of a file that the user wrote."""
    return place is not None and isinstance(place.file, Path) and not place.file.is_relative_to(TEMPLATES)
