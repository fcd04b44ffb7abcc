"""Gives each proposed entry a name that formulas and templates can use, and a label that no other has."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from reportgen.data.excel_model.addresses import split_sheet
from reportgen.excel_import.candidates import Candidate

_LONGEST_NAME = 44
_SMALL_WORDS = {"a", "an", "the", "for", "in", "at", "do", "you", "your", "have", "is", "if", "yes", "enter"}
# The words of formulas and of Jinja, and what a template calls.
_TAKEN_WORDS = """
    annexes calc caller cases chart claim compare cycler dict document equation evidence false glossary inputs_of joiner
    lipsum loop method namespace none null preferred questions range say scenario self super symbols table true years
    assumptions_table sources_table wacc_table
"""
_RESERVED = {*_TAKEN_WORDS.split(), *keyword.kwlist}
_DISTINCTIONS: tuple[Callable[[Candidate], str], ...] = (
    lambda candidate: candidate.section,
    lambda candidate: candidate.cells.sheet.strip(),
    lambda candidate: candidate.cells.a1,
)


def name_candidates(candidates: list[Candidate], named: Sequence[Candidate] = ()) -> None:
    """Name each candidate. Of those that would share a name, the first has it and the others are numbered.

    Those already ``named`` keep their names and labels, so that a comment never lengthens those of a bound entry.
    """
    _tell_labels_apart(candidates, named)
    taken = _RESERVED | {candidate.name for candidate in named}
    wordings = [_words_of(_spelt_out(candidate.defined_name) or candidate.label) for candidate in candidates]
    uses = Counter(word for words in wordings for word in words)
    for candidate, words in zip(candidates, wordings, strict=True):
        stem = _shortened(words, uses) or candidate.kind
        if not stem[0].isalpha() or stem in _RESERVED:
            stem = f"{candidate.kind}_{stem}"
        name = stem
        count = 1
        while name in taken:
            count += 1
            name = f"{stem}_{count}"
        taken.add(name)
        candidate.name = name


def _tell_labels_apart(candidates: list[Candidate], named: Sequence[Candidate]) -> None:
    """Add the section to labels that are alike or, where that does not help, the sheet or the cell."""
    everyone = [*named, *candidates]
    for distinction in _DISTINCTIONS:
        counts = Counter(candidate.label for candidate in everyone)
        pairs = {(candidate.label, distinction(candidate)) for candidate in everyone}
        variants = Counter(label for label, _ in pairs)
        for candidate in candidates:
            words = distinction(candidate)
            if counts[candidate.label] > 1 and variants[candidate.label] > 1 and words not in candidate.label:
                candidate.label += f" ({words})"


def _spelt_out(defined_name: str) -> str:
    """Part the words of a name such as ``RiskFreeRate``."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", split_sheet(defined_name)[1])


def _words_of(label: str) -> list[str]:
    """Return the words of a label that a name can hold, less the small ones."""
    plain = unicodedata.normalize("NFKC", label).casefold()
    plain = re.sub(r"(?<=\d),(?=\d)|['’]", "", plain).replace("%", " percent ")
    words = [word for word in re.findall(r"[^\W_]+", plain) if f"_{word}".isidentifier()]
    return [word for word in words if word not in _SMALL_WORDS] or words


def _shortened(words: list[str], uses: Counter[str]) -> str:
    """Join words into a name. A long one keeps its opening, and loses the words that most other names have."""
    opening = words[:2]
    rest = words[2:]
    while rest and len("_".join(opening + rest)) > _LONGEST_NAME:
        rest.remove(max(reversed(rest), key=uses.__getitem__))
    return "_".join(opening + rest)[:_LONGEST_NAME]
