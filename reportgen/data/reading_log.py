"""The reader's record of what it decided about a file, and of what it warns of."""

from __future__ import annotations

from dataclasses import dataclass, field

from reportgen.faults import Fault, Place, plural


@dataclass
class ReadingLog:
    """The notes and warnings of one reading. Every command shows the warnings; ``reportgen data`` adds the notes."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        """Record a decision, unless the same sentence is recorded already."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self.warnings.append(Fault(cause, remedy, place, "warning"))


def count_with_noun(count: int, noun: str) -> str:
    """Write a count with its noun: ``1 row`` or ``1,200 rows``."""
    return f"{count:,} {plural(count, noun)}"
