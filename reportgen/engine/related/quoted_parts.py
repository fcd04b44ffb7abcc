"""Notes which parts of other documents' tables are named. A table is taken whole, however little of it is quoted."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.data.table import Quantity, Table

_WORDS_ABOUT_A_TABLE = ("label", "source", "note")


class QuotedParts:
    """Gathers, mention by mention, the columns and further results that a scenario names of each table."""

    def __init__(self) -> None:
        self._parts: dict[str, set[str]] = {}
        self._used_whole: set[str] = set()

    def note(self, entry: str, content: Quantity | Table, later_steps: Sequence[str]) -> None:
        """Note one mention of an entry, given the steps that follow its name."""
        if not isinstance(content, Table):
            return
        parts = self._parts.setdefault(entry, {content.key_name})
        step = later_steps[0] if later_steps else ""
        if step in content.extras:
            parts.add(step)
        elif step and (heading := content.find(step)):
            parts.add(heading)
        elif step not in _WORDS_ABOUT_A_TABLE:
            self._used_whole.add(entry)

    def of_document(self, document: str) -> dict[str, frozenset[str]]:
        """Return what is named, with its key, of each of a document's tables that is never used whole."""
        entries = [entry for entry in self._parts if entry.partition(".")[0] == document]
        return {entry: frozenset(self._parts[entry]) for entry in entries if entry not in self._used_whole}
