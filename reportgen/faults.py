"""What is wrong with a user's input: where, why, and what to do about it."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

_LONGEST_EXCERPT = 160
_LONGEST_NAME_MATCHED = 100
_MOST_CHOICES_SHOWN = 25


@dataclass(frozen=True)
class Place:
    """A line of a file, or a command-line option such as ``--set``."""

    file: Path | str
    line: int | None = None
    text: str = field(default="", compare=False)
    """The line itself, to quote in a message."""

    def __str__(self) -> str:
        name = shown_path(self.file) if isinstance(self.file, Path) else self.file
        if self.line is None:
            return name
        return f"{name}:{self.line}"

    @property
    def short(self) -> str:
        """The place without its folder, fit to publish."""
        if isinstance(self.file, Path):
            return str(replace(self, file=self.file.name))
        return str(self)


@dataclass(frozen=True)
class Fault:
    """One thing to put right. An error stops the work; a warning does not."""

    cause: str
    remedy: str
    place: Place | None = None
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        heading = self.cause
        if self.severity == "warning":
            heading = f"warning: {heading}"
        if self.place:
            heading = f"{self.place}: {heading}"
        lines = [heading]
        if self.place and self.place.text.strip():
            excerpt = self.place.text.rstrip()
            if len(excerpt) > _LONGEST_EXCERPT:
                excerpt = excerpt[:_LONGEST_EXCERPT] + "…"
            lines.append(f"  {self.place.line} | {excerpt}")
        lines.extend(f"  {line}" for line in self.remedy.splitlines())
        return "\n".join(lines)


class DisclosureFault(Fault):
    """A fault in what is to be kept back. It stops the whole of a public build, and not only its own document."""


class InputError(Exception):
    """One or more faults in a scenario, a data file or a template.

    Code that does not know the place leaves it out, and a caller adds it with :func:`located`.
    """

    def __init__(self, cause: str, remedy: str, place: Place | None = None) -> None:
        super().__init__(cause, remedy, place)
        self.faults: tuple[Fault, ...] = (Fault(cause, remedy, place),)

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> InputError:
        """An error that holds these faults, each once."""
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

    @contextmanager
    def gathering_errors(self) -> Iterator[None]:
        """Record the errors that a block raises, without the warnings that come with them, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.extend(fault for fault in error.faults if fault.severity == "error")

    def stop_on_errors(self) -> None:
        if self.errors:
            raise InputError.of(self.errors + self.warnings)


@contextmanager
def located(place: Place | None, subject: str = "") -> Iterator[None]:
    """Give a place, and optionally a subject, to the faults of a block that have no place of their own."""
    try:
        yield
    except InputError as error:
        error.faults = tuple(_with_place(fault, place, subject) for fault in error.faults)
        raise


@contextmanager
def stopping_disclosure() -> Iterator[None]:
    """Make each error that a block raises a ``DisclosureFault``."""
    try:
        yield
    except InputError as error:
        errors = [DisclosureFault(**vars(fault)) for fault in error.faults if fault.severity == "error"]
        warnings = [fault for fault in error.faults if fault.severity == "warning"]
        error.faults = (*errors, *warnings)
        raise


def _with_place(fault: Fault, place: Place | None, subject: str) -> Fault:
    if fault.place:
        return fault
    if subject:
        return replace(fault, place=place, cause=f"{subject}: {fault.cause}")
    return replace(fault, place=place)


def suggest(name: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a wrong name: the nearest valid one, else ``otherwise``, else the choices."""
    wanted = name.casefold()
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(wanted[:_LONGEST_NAME_MATCHED], by_folded, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]}?"
    longer_names = [choice for folded, choice in by_folded.items() if folded.startswith(f"{wanted}_")]
    if longer_names:
        return f"Did you mean {listed(longer_names[:3], 'or')}?"
    if otherwise:
        return otherwise
    if not by_folded:
        return "There is none to choose from; define it first."
    names = list(by_folded.values())
    ending = ", …" if len(names) > _MOST_CHOICES_SHOWN else "."
    return f"Choose from: {', '.join(names[:_MOST_CHOICES_SHOWN])}{ending}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Words as a message lists them: ``a, b and c``."""
    *most, last = list(words) or [""]
    if not most:
        return last
    return f"{', '.join(most)} {conjunction} {last}"


def plural(count: float, singular: str, irregular: str = "") -> str:
    """The word that goes with a count: ``case`` for 1, and otherwise ``cases`` or the irregular form given."""
    if count == 1:
        return singular
    return irregular or f"{singular}s"


def shown_path(path: Path) -> str:
    """A path as the user would type it: relative to the working folder where it lies under it."""
    with suppress(ValueError, OSError):
        return os.fspath(path.relative_to(Path.cwd()))
    with suppress(ValueError, OSError):  # on a mapped drive, the working folder has a second name
        return os.fspath(path.relative_to(Path.cwd().resolve()))
    return os.fspath(path)
