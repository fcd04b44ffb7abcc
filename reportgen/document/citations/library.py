"""Finds the works that a scenario can cite: its own ``references``, and the entries of its bibliography files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from reportgen import limits
from reportgen.document.citations.work import FileEntry, Work
from reportgen.faults import Faults, InputError
from reportgen.files import TextFile
from reportgen.scenario.keys import ReferenceKeys
from reportgen.scenario.model import Scenario

_SUFFIXES = (".bib", ".bibtex", ".biblatex", ".json")


class Library:
    """Every work by its key. Making one reads the files, and reports any that cannot be read at all."""

    def __init__(self, scenario: Scenario, faults: Faults) -> None:
        self.references: Mapping[str, ReferenceKeys] = scenario.keys.references
        self._entries: dict[str, list[FileEntry]] = {}
        for position, name in enumerate(scenario.document.bibliography):
            place = scenario.place_of("document", "bibliography", position)
            with faults.gathering(place):
                for entry in _entries_in(_read_file(name, scenario, scenario.folder_of(place))):
                    self._entries.setdefault(entry.key, []).append(entry)

    def names(self) -> list[str]:
        return [*self.references, *self._entries]

    def has_in_a_file(self, key: str) -> bool:
        return key in self._entries

    def keys_of_entry(self, key: str) -> list[str]:
        """Return the keys that lead to the same entry of a file as this one, which a shared key does not."""
        if key in self.references or len(self._entries[key]) > 1:
            return []
        all_keys = self._entries[key][0].all_keys
        return [other for other in all_keys if other not in self.references and len(self._entries[other]) == 1]

    def work(self, key: str) -> Work | ReferenceKeys:
        """Return a work. The scenario's own comes first, so that it can correct a file's. A bad entry is refused."""
        if key in self.references:
            return self.references[key]
        first, *others = self._entries[key]
        work = _read_entry(first)
        for other in others:
            if _read_entry(other) != work:
                cause = f"two works have the key {key}, here and at {first.place}"
                raise InputError(cause, "Give one another key, or remove it.", other.place)
        return work


def _read_file(name: str, scenario: Scenario, folder: Path) -> TextFile:
    if Path(name).suffix.lower() not in _SUFFIXES:
        remedy = "Export it from Zotero as BibLaTeX or BibTeX (.bib), or as CSL JSON (.json)."
        raise InputError(f"{name} is not a kind of bibliography that reportgen reads", remedy)
    return scenario.files.read_text(name, folder, limits.BIBLIOGRAPHY_BYTES)


@lru_cache(maxsize=8)  # a public build composes twice, and each annex once more
def _entries_in(file: TextFile) -> list[FileEntry]:
    if file.path.suffix.lower() == ".json":
        from reportgen.document.citations.csl_json import csl_entries

        return csl_entries(file)

    from reportgen.document.citations.bibtex import bibtex_entries

    return bibtex_entries(file)


def _read_entry(entry: FileEntry) -> Work:
    try:
        work = entry.read()
        if "title" not in work.fields:
            raise InputError("it has no title", "Give it one.")
        longest = max(map(len, work.fields.values()))
        limits.at_most(longest, limits.BIBLIOGRAPHY_FIELD_CHARACTERS, "characters in a field", "Shorten it.")
    except InputError as error:
        fault = error.faults[0]
        named = replace(fault, cause=f"the entry {entry.key}: {fault.cause}", place=fault.place or entry.place)
        raise InputError.of([named]) from error
    return work
