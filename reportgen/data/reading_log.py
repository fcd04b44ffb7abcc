"""The reader's record of what it decided about a file, and of what it warns of."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from reportgen.faults import Fault, Place, listed, plural

_MOST_ALIKE = 3
"""How many columns get the same warning in full. The others are listed in the last of those."""
_MOST_COLUMNS_NAMED = 5


class SheetChoice(NamedTuple):
    """The worksheet that was read."""

    name: str
    is_one_of_several: bool = False
    remedy: str = ""
    """How to choose another, if the reader chose this one for itself."""


@dataclass
class ReadingLog:
    """The notes and warnings of one reading. Every command shows the warnings; ``reportgen data`` adds the notes."""

    notes: list[str] = field(default_factory=list)
    hints: list[Fault] = field(default_factory=list)
    """Other ways to read a file that is read rightly. ``reportgen data`` shows them as warnings; a build does not."""
    sheet: SheetChoice | None = None
    _warnings: list[Fault] = field(default_factory=list)
    _by_topic: dict[str, dict[str, Fault]] = field(default_factory=lambda: defaultdict(dict))

    def note(self, sentence: str) -> None:
        """Record a decision, unless the same sentence is recorded already."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self._warnings.append(Fault(cause, remedy, place, "warning"))

    def warn_of_column(self, topic: str, name: str, cause: str, remedy: str, place: Place | None = None) -> None:
        """Record a warning that hundreds of columns may share, and that is shown in full for only the first few."""
        self._by_topic[topic].setdefault(name, Fault(cause, remedy, place, "warning"))

    def hint(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self.hints.append(Fault(cause, remedy, place, "warning"))

    def include(self, other: ReadingLog) -> None:
        """Add the record of a trial that has succeeded."""
        self.notes += other.notes
        self.hints += other.hints
        self._warnings += other.warnings

    @property
    def warnings(self) -> list[Fault]:
        warnings = list(self._warnings)
        for by_name in self._by_topic.values():
            warnings += list(by_name.values())[:_MOST_ALIKE]
            if others := list(by_name)[_MOST_ALIKE:]:
                last = warnings.pop()
                warnings.append(replace(last, cause=f"{last.cause}. The same goes for {name_columns(others)}"))
        return warnings


def name_columns(names: list[str]) -> str:
    """List some columns' names or, if they are many, the first few and a count of the rest."""
    if len(names) <= _MOST_COLUMNS_NAMED:
        return listed(names)
    return listed([*names[:_MOST_COLUMNS_NAMED], count_with_noun(len(names) - _MOST_COLUMNS_NAMED, "other column")])


def count_with_noun(count: int, noun: str) -> str:
    """Write a count with its noun: ``1 row`` or ``1,200 rows``."""
    return f"{count:,} {plural(count, noun)}"
