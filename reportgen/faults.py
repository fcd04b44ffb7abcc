"""What is wrong with a user's input: where, why, and what to do about it."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

_LONGEST_EXCERPT = 160


@dataclass(frozen=True)
class Place:
    """A line of a file, or a command-line option such as ``--set``."""

    file: Path | str
    line: int | None = None
    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        name = shown_path(self.file) if isinstance(self.file, Path) else self.file
        return name if self.line is None else f"{name}:{self.line}"

    @property
    def short(self) -> str:
        """The place without its folder, fit to publish."""
        return str(replace(self, file=self.file.name if isinstance(self.file, Path) else self.file))


@dataclass(frozen=True)
class Fault:
    """One thing to put right. An error stops the work; a warning does not."""

    cause: str
    remedy: str
    place: Place | None = None
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        cause = f"warning: {self.cause}" if self.severity == "warning" else self.cause
        lines = [f"{self.place}: {cause}" if self.place else cause]
        if self.place and self.place.text.strip():
            text = self.place.text.rstrip()
            excerpt = text if len(text) <= _LONGEST_EXCERPT else text[:_LONGEST_EXCERPT] + "…"
            lines.append(f"  {self.place.line} | {excerpt}")
        lines.extend(f"  {line}" for line in self.remedy.splitlines())
        return "\n".join(lines)


class InputError(Exception):
    """One or more faults in a scenario, a data file or a template.

    Code that does not know the place leaves it out, and a caller adds it with :func:`located`.
    """

    def __init__(self, cause: str, remedy: str, place: Place | None = None) -> None:
        super().__init__(cause, remedy, place)
        self.faults: tuple[Fault, ...] = (Fault(cause, remedy, place),)

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> InputError:
        error = cls("", "")
        error.faults = tuple(dict.fromkeys(faults))
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class Faults:
    """Gathers faults, each once, so that they are reported together."""

    def __init__(self) -> None:
        self._found: dict[Fault, None] = {}

    def __iter__(self) -> Iterator[Fault]:
        return iter(self._found)

    def extend(self, faults: Iterable[Fault]) -> None:
        self._found.update(dict.fromkeys(faults))

    def error(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self.extend([Fault(cause, remedy, place)])

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self.extend([Fault(cause, remedy, place, "warning")])

    @property
    def errors(self) -> tuple[Fault, ...]:
        return tuple(fault for fault in self if fault.severity == "error")

    @property
    def warnings(self) -> tuple[Fault, ...]:
        return tuple(fault for fault in self if fault.severity == "warning")

    @contextmanager
    def gathering(self, place: Place | None = None) -> Iterator[None]:
        """Record the faults of a block and carry on after it."""
        try:
            with located(place):
                yield
        except InputError as error:
            self.extend(error.faults)

    def stop_on_errors(self) -> None:
        if self.errors:
            raise InputError.of(self.errors + self.warnings)


@contextmanager
def located(place: Place | None, subject: str = "") -> Iterator[None]:
    """Give a place, and optionally a subject, to the faults of a block that have no place of their own."""
    try:
        yield
    except InputError as error:
        prefix = f"{subject}: " if subject else ""
        error.faults = tuple(
            fault if fault.place else replace(fault, place=place, cause=prefix + fault.cause) for fault in error.faults
        )
        raise


def suggest(name: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a wrong name: the nearest valid one, else ``otherwise``, else the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := difflib.get_close_matches(name.casefold()[:100], by_folded, n=1, cutoff=0.6):
        return f"Did you mean {by_folded[nearest[0]]}?"
    if starting := [choice for folded, choice in by_folded.items() if folded.startswith(f"{name.casefold()}_")]:
        return f"Did you mean {listed(starting[:3], 'or')}?"
    if otherwise or not by_folded:
        return otherwise or "There is none to choose from; define it first."
    names = list(by_folded.values())
    return f"Choose from: {', '.join(names[:25])}{', …' if len(names) > 25 else '.'}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """``a, b and c``."""
    *most, last = list(words) or [""]
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def plural(count: float, singular: str, irregular: str = "") -> str:
    """The word that goes with a count: ``case`` for 1, and otherwise ``cases`` or the irregular form given."""
    if count == 1:
        return singular
    return irregular or f"{singular}s"


def shown_path(path: Path) -> str:
    """A path as the user would type it: relative to the working folder where it lies under it."""
    try:
        return os.fspath(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return os.fspath(path)
