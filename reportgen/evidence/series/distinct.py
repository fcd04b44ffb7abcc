"""The check that an option does not give the same window, series or column twice."""

from collections.abc import Iterable

from reportgen.faults import InputError


def require_distinct(names: Iterable[str], noun: str) -> None:
    """Refuse the first name that repeats. ``noun`` says in the message what the names stand for."""
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"the {noun} {name} is given twice", "Leave one out, or give each a name of its own.")
        seen.add(name)
