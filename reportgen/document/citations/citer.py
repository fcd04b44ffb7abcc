"""Words each citation in a document, in the text or as a footnote, and makes the entries of the reference list.

The parser gives ``[see @a, p. 3; @b]`` as the inlines "(", "see ", a reference, ", p. 3", "; ", a reference and ")".
With ``citations: footnotes``, what is between the brackets becomes a footnote.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TypeGuard

from reportgen.document import tree
from reportgen.document.citations.library import Library
from reportgen.document.citations.style import CitedWork, FileWork, ScenarioWork, add_year_letters
from reportgen.document.citations.work import Work, styled_run
from reportgen.document.markdown.inlines import confidential_footnote
from reportgen.document.tree import Block, CrossReference, Document, Footnote, Inline, Link, Paragraph, Text
from reportgen.exhibits.values import end_sentence
from reportgen.faults import Faults
from reportgen.notation import NO_BREAK_SPACE

_OPENING = Text("(")
_CLOSING = Text(")")
_PUNCTUATION = re.compile(r"[.,;:?!]+[”’]*")
_LOCATOR = re.compile(r" ?\[(?=[^\]]*\d)((?:[^\[\]]|\[[^\[\]]*\])*)\]")
_POSSESSIVE = re.compile(r"['’]s\b")
_HYPHEN_BEFORE = re.compile(r"(?<!\S)-$")
_LEADS_TO_CITATION = re.compile(r"(?i)(?:^|[.:;,]|\b(?:see|also|in|from|and))\s*$")


@dataclass(frozen=True)
class _Position:
    """Where a run stands, which decides whether a citation in it can call a footnote."""

    is_note: bool = False
    """It is a footnote, an exhibit's source or note, or a cell that would be empty without its citation."""
    is_title: bool = False
    is_confidential: bool = False


class Citer:
    """Resolves each ``@key`` that names a work. A key in a file gives way to a block that has it as its id."""

    def __init__(self, document: Document, block_ids: Collection[str], library: Library) -> None:
        self._document = document
        self._block_ids = block_ids
        self._library = library
        self._uses_footnotes = document.details.citations == "footnotes"
        self._cited: dict[str, CitedWork] = {}
        self._noted: set[str] = set()

    def cite_works(self, faults: Faults) -> None:
        """Replace every citation by its words. A fault in a cited entry is reported, and stops the work."""
        for run in tree.runs_in(self._document.blocks):
            self._end_keys(run)
        self._gather_works(faults)
        if not self._cited:
            return
        add_year_letters(self._cited.values())
        for block in tree.blocks_in(self._document.blocks):
            for run in tree.runs_of(block):
                self._cite_in(run, _position_of(run, block))

    def list_entries(self) -> list[Block]:
        """Return a paragraph for each work that is cited, by author and year."""
        works = sorted(self._cited.items(), key=lambda cited: cited[1].sort_key())
        return [Paragraph(work.list_entry(), id=_entry_id(key)) for key, work in works]

    def _end_keys(self, run: list[Inline]) -> None:
        """Give back to the text a / or + that turns out to be no part of a key, as in ``@eq-a/2``."""
        for position, inline in reversed(list(enumerate(run))):
            for inner in tree.inner_runs(inline):
                self._end_keys(inner)
            if not isinstance(inline, CrossReference) or self._is_work(inline.target):
                continue
            starts = [inline.target[: sign.start()] for sign in re.finditer("[/+]", inline.target)]
            keys = [start for start in starts if self._is_work(start)] or list(filter(self._may_be_id, starts[:1]))
            if keys:
                run.insert(position + 1, Text(inline.target.removeprefix(keys[-1]), inline.place))
                inline.target = keys[-1]

    def _is_work(self, key: str) -> bool:
        return key in self._library.references or self._library.has_in_a_file(key)

    def _may_be_id(self, name: str) -> bool:
        """Say whether a name is a block's, perhaps with a capital, or is spelled as one in another document."""
        return name in self._block_ids or name[:1].lower() + name[1:] in self._block_ids or ":" in name

    def _gather_works(self, faults: Faults) -> None:
        """Read each work that is cited. One that is cited by several keys goes by the first, and is listed once."""
        library = self._library
        inlines = (inline for run in tree.runs_in(self._document.blocks) for inline in tree.inlines_in(run))
        references = [inline for inline in inlines if isinstance(inline, CrossReference)]
        first_keys: dict[str, str] = {}
        entry_faults = Faults()
        for key in dict.fromkeys(reference.target for reference in references):
            if key in library.references or (library.has_in_a_file(key) and key not in self._block_ids):
                with entry_faults.gathering():
                    first_keys[key] = self._add_work(key)
        for reference in references:
            reference.target = first_keys.get(reference.target, reference.target)
        faults.extend(entry_faults)
        if entry_faults.errors:  # or each citation of the entry would also be said to refer to nothing
            faults.stop_on_errors()

    def _add_work(self, key: str) -> str:
        """Count a work as cited, unless it already is under another of its keys, and return the key that it has."""
        for other_key in self._library.keys_of_entry(key):
            if other_key in self._cited:
                return other_key
        self._cited[key] = self._cited_work(key)
        return key

    def _cited_work(self, key: str) -> CitedWork:
        work = self._library.work(key)
        if isinstance(work, Work):
            return FileWork(key, work, self._document.notation)
        return ScenarioWork(work, list(self._library.references).index(key), self._document.notation)

    def _is_citation(self, inline: Inline) -> TypeGuard[CrossReference]:
        return isinstance(inline, CrossReference) and inline.target in self._cited

    def _cite_in(self, run: list[Inline], position: _Position) -> None:
        """Rewrite a run from left to right, so that a work's first note in reading order is the full one."""
        waiting = list(run)
        done: list[Inline] = []
        while waiting:
            inline = waiting.pop(0)
            if inline == _OPENING and (bracket := self._take_bracket(waiting)):
                self._add_bracket(bracket, done, waiting, position)
            elif self._is_citation(inline):
                self._add_named_work(inline, done, waiting, position)
            else:
                self._cite_within(inline, position)
                done.append(inline)
        run[:] = [inline for inline in done if inline != Text("")]

    def _cite_within(self, inline: Inline, position: _Position) -> None:
        if isinstance(inline, Footnote):
            position = replace(position, is_note=True)
        elif tree.is_confidential_phrase(inline):
            position = replace(position, is_confidential=True)
        for inner in tree.inner_runs(inline):
            self._cite_in(inner, position)

    def _take_bracket(self, waiting: list[Inline]) -> list[Inline]:
        """Take out and return the rest of a bracket of citations, or nothing if what has opened is not one."""
        if _CLOSING not in waiting:
            return []
        bracket = waiting[: waiting.index(_CLOSING)]
        has_citation = any(self._is_citation(inline) and inline.form != "full" for inline in bracket)
        if _OPENING in bracket or not has_citation:
            return []
        del waiting[: len(bracket) + 1]
        return bracket

    def _add_bracket(
        self, bracket: list[Inline], done: list[Inline], waiting: list[Inline], position: _Position
    ) -> None:
        as_note = self._uses_footnotes and not position.is_title
        words: list[Inline] = []
        for inline in bracket:
            if not self._is_citation(inline):
                self._cite_within(inline, replace(position, is_note=True) if as_note else position)
                words.append(inline)
            elif as_note:
                words += self._note_words(inline.target)
            else:
                words.append(self._bracketed_words(inline))

        if as_note and not position.is_note:
            _cut_text(done, -1, r"\s+$")
            _add_call(words, done, waiting, position)
        elif as_note and _LEADS_TO_CITATION.search(tree.plain_text(done)):
            done += words
        else:
            done += [Text("("), *words, Text(")")]

    def _add_named_work(
        self, citation: CrossReference, done: list[Inline], waiting: list[Inline], position: _Position
    ) -> None:
        """Add a citation that is part of its sentence: ``@key``, ``@key [p. 3]`` or ``-@key``."""
        key = citation.target
        work = self._cited[key]
        names_author = citation.form != "number" and not _cut_text(done, -1, _HYPHEN_BEFORE)
        locator = ""
        if typed := _cut_text(waiting, 0, _LOCATOR):
            locator = typed[1].replace("p. ", f"p.{NO_BREAK_SPACE}")

        if not self._uses_footnotes or position.is_title:
            in_text = _name_and_year(work, locator, names_author=names_author)
            if not names_author and tree.plain_text(done[-1:]).endswith("("):  # the author has typed the brackets
                in_text = in_text.strip("()")
            done.append(self._link(key, in_text))
            return
        words = self._note_words(key)
        if locator:
            words.append(Text(f", {locator}"))
        if position.is_note:
            done += words
            return
        if names_author:
            done += styled_run(work.name)
            _bring_forward(_POSSESSIVE, waiting, done)
        else:
            _cut_text(done, -1, r"\s+$")
        _add_call(words, done, waiting, position)

    def _bracketed_words(self, citation: CrossReference) -> Link:
        work = self._cited[citation.target]
        if citation.form == "number" and work.year:
            return self._link(citation.target, work.year)
        return self._link(citation.target, ", ".join(filter(None, [work.name, work.year])))

    def _note_words(self, key: str) -> list[Inline]:
        """Return what a note says of a work: everything the first time, and afterwards its name and year."""
        work = self._cited[key]
        if key in self._noted:
            return [self._link(key, _name_and_year(work))]
        self._noted.add(key)
        return [Link(f"#{_entry_id(key)}", work.full_note())]

    def _link(self, key: str, words: str) -> Link:
        return Link(f"#{_entry_id(key)}", styled_run(words))


def _entry_id(key: str) -> str:
    """Return the id of a work's entry, with a code for each sign that an address could not hold."""
    return tree.WORK_ID_PREFIX + re.sub(r"[^\w.:-]", lambda sign: f"-{ord(sign[0]):x}-", key)


def _position_of(run: list[Inline], block: Block) -> _Position:
    if not isinstance(block, tree.ExhibitBlock):
        return _Position(is_title=isinstance(block, tree.Heading | tree.Box))
    is_underneath = run is block.source or any(run is note.content for note in block.notes)
    is_only_a_bracket = run[:1] == [_OPENING] and _CLOSING not in run[:-1] and run[-1] == _CLOSING
    return _Position(is_note=is_underneath or is_only_a_bracket)


def _name_and_year(work: CitedWork, locator: str = "", *, names_author: bool = True) -> str:
    bracketed = ", ".join(filter(None, [work.year, locator]))
    if not bracketed:
        return work.name
    if not names_author:
        return f"({bracketed})"
    return f"{work.name} ({bracketed})"


def _add_call(words: list[Inline], done: list[Inline], waiting: list[Inline], position: _Position) -> None:
    """Make some words a sentence in a footnote, and call it after any punctuation that comes next."""
    first = words[0]
    if isinstance(first, Text):
        words[0] = replace(first, text=first.text[:1].upper() + first.text[1:])
    sentence = tree.plain_text(words)
    if isinstance(words[-1], CrossReference) or sentence.endswith(")") or end_sentence(sentence) != sentence:
        words.append(Text("."))
    footnote = Footnote([words])
    if position.is_confidential:
        footnote = confidential_footnote(footnote)
    footnote.is_citation = True
    _bring_forward(_PUNCTUATION, waiting, done)
    done.append(footnote)


def _bring_forward(pattern: re.Pattern[str], waiting: list[Inline], done: list[Inline]) -> None:
    """Put the text that comes next before a call, if it matches. It keeps its place, by which a merge finds it."""
    if waiting and isinstance(following := waiting[0], Text) and (found := _cut_text(waiting, 0, pattern)):
        done.append(replace(following, text=found[0]))


def _cut_text(run: list[Inline], end: int, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
    """Cut a pattern from the start (0) or the end (-1) of a run, if it is there, and return what matched."""
    if not run or not isinstance(text := run[end], Text):
        return None
    found = re.search(pattern, text.text) if end else re.match(pattern, text.text)
    if found:
        run[end] = replace(text, text=text.text[: found.start()] + text.text[found.end() :])
    return found
