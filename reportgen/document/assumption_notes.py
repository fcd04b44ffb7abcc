"""Writes the footnote for an assumption's first mention. It gives the source, and only the figures not just read.

A rate of 2% applies.¹ Assets last 45 years, or 22 if old.² We take a tax rate of 25%.³

¹ Risk-free rate: 1.5% in the low case and 2.5% in the high case. Source: Gilt yields.
² Life of new assets and life of old assets. Source: Our review.
³ Tax rate. Same source.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from reportgen.document import tree
from reportgen.document.tree import Footnote, Inline, NoteSubject, Text, TracedValue
from reportgen.engine.results import Results
from reportgen.exhibits.credits import source_and_note, source_of
from reportgen.exhibits.formula_text import derivation_sentence
from reportgen.exhibits.values import (
    deciding_cases,
    differs_by_year,
    end_sentence,
    in_each_case,
    in_sentence,
    label_of,
    value_in_each_case,
    value_in_words,
)
from reportgen.faults import listed

_CLAUSE_END = re.compile(r"[.,;:?!][”’)]*(?=\s|$)")
_SENTENCE_END = re.compile(r"[.?!]")
_SAME_SOURCE = "Same source."
_MOST_PARAGRAPHS_APART = 2


class _Clause(NamedTuple):
    """A stretch of a run, up to and including its punctuation."""

    content: list[Inline]
    sentence: int


class AssumptionNotes:
    """Gives each assumption a note the first time that it meets it, in runs that it is handed in reading order."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._mentioned: set[str] = set()
        self._workbooks_named: set[str] = set()
        self._last_source = ""
        """That of the footnote before, if it is near."""
        self._paragraphs_since = 0

    def forget_source(self) -> None:
        """Have the next note name its source in full, as it must after a heading."""
        self._last_source = ""

    def add_to_paragraph(self, run: list[Inline]) -> None:
        self._paragraphs_since += 1
        if self._paragraphs_since > _MOST_PARAGRAPHS_APART:
            self.forget_source()
        self._add_notes(run, list(run), is_labelled=True)

    def add_to_exhibit(self, run: list[Inline], printed: Sequence[Inline]) -> None:
        """Note a cell or caption of an exhibit that prints ``printed``. A lone figure's note needs no label."""
        self.forget_source()
        self._add_notes(run, printed, is_labelled=len(run) > 1)

    def _add_notes(self, run: list[Inline], printed: Sequence[Inline], *, is_labelled: bool) -> None:
        """Call each note at the end of a clause, since a superscript straight after 0.45 would read as a power."""
        if not self._results.scenario.document.assumption_notes:
            return
        if all(value.assumption in self._mentioned for value in _assumptions_in(run)):
            if tree.footnotes_of(run):
                self.forget_source()
            return
        clauses = _clauses_of(run)
        run.clear()
        for clause, groups in zip(clauses, self._first_mentions(clauses), strict=True):
            run += clause.content
            if tree.footnotes_of(clause.content):
                self.forget_source()
            for names in groups:
                run.append(self._footnote(names, list(_assumptions_in(printed)), is_labelled=is_labelled))

    def _first_mentions(self, clauses: Sequence[_Clause]) -> list[list[list[str]]]:
        """Return, for each clause, the assumptions of each note that it calls.

        Those of one sentence that have one source share a note, which is called after the last of them.
        """
        groups: dict[tuple[int, str], list[str]] = {}
        last_clauses = {}
        for position, clause in enumerate(clauses):
            for value in _assumptions_in(clause.content):
                name = str(value.assumption)
                if name not in self._mentioned:
                    self._mentioned.add(name)
                    key = (clause.sentence, source_of(self._results, name) or name)
                    groups.setdefault(key, []).append(name)
                    last_clauses[key] = position
        called: list[list[list[str]]] = [[] for _ in clauses]
        for key, names in groups.items():
            called[last_clauses[key]].append(names)
        return called

    def _footnote(self, names: Sequence[str], printed: Sequence[TracedValue], *, is_labelled: bool) -> Footnote:
        """Return the note on some assumptions that share a source."""
        results = self._results
        workings = {name: derivation_sentence(results, name, deciding_cases(results)) for name in names}
        source = self._source_sentence(names[0], beside_working=bool(workings[names[0]]))
        sentences = []
        labels_alone = []
        for name in names:
            read = {value.figure for value in printed if value.assumption == name and value.figure}
            figures = _figures_unread(results, name, read)
            grounds = [workings[name]]
            if len(names) == 1:
                grounds.append(source)
            grounds.append(end_sentence(note) if (note := results.entry(name).keys.note) else "")

            label = _label_beside(source, results, name)
            if not source and not any(grounds):
                grounds = [results.notation.say("This is an assumption.")]
            if figures:
                sentences += [f"{label}: {figures}.", *grounds]
            elif not any(grounds):
                labels_alone.append(label)
            else:
                sentences += [end_sentence(label) if is_labelled else "", *grounds]

        if labels_alone:
            first, *others = labels_alone
            sentences.append(end_sentence(listed([first, *map(in_sentence, others)], results.notation.say("and"))))
        if len(names) > 1:
            sentences.append(source)
        subjects = tuple(_subject(results, name, beside_working=bool(workings[name])) for name in names)
        return Footnote([[Text(" ".join(filter(None, sentences)))]], subjects=subjects)

    def _source_sentence(self, name: str, *, beside_working: bool) -> str:
        """Give an assumption's source, briefly if the note before gave it. A workbook has its label only once."""
        notation = self._results.notation
        source = source_of(self._results, name, beside_working=beside_working)
        is_repeated = source == self._last_source
        self._last_source = source
        self._paragraphs_since = 0
        if not source:
            return ""
        if is_repeated and notation.can_say(_SAME_SOURCE):
            return notation.say(_SAME_SOURCE)
        binding = self._results.scenario.bindings.get(name)
        if binding and (label := binding.model.keys.label):
            if label in self._workbooks_named:
                source = re.sub(rf"{re.escape(label)} \((.+?)\),", r"\1,", source)
            self._workbooks_named.add(label)
        return end_sentence(notation.say("Source: {1}", source))


def _label_beside(source: str, results: Results, name: str) -> str:
    """Return a value's label, less the name of the document that it is taken from if ``source`` gives that too."""
    label = label_of(results, name)
    document = results.scenario.related.get(name.partition(".")[0])
    if document is None or not results.scenario.is_imported(name) or f"({document.short_name}" not in source:
        return label
    return label.removesuffix(f" ({document.short_name})").replace(f" ({document.short_name}, ", " (")


def _subject(results: Results, name: str, *, beside_working: bool) -> NoteSubject:
    grounds = source_and_note(results, name, beside_working=beside_working)
    return NoteSubject(label_of(results, name), value_in_each_case(results, name), grounds)


def _clauses_of(run: Sequence[Inline]) -> list[_Clause]:
    clauses = [_Clause([], 0)]
    for inline in run:
        if not isinstance(inline, Text):
            clauses[-1].content.append(inline)
            continue
        start = 0
        for end in _CLAUSE_END.finditer(inline.text):
            content, sentence = clauses[-1]
            if _is_in_aside(inline.text[start : end.end()]) and any(_assumptions_in(content)):
                continue
            ends_sentence = bool(_SENTENCE_END.match(end[0]))
            if any(_assumptions_in(content)):  # other text is left in one piece
                content.append(Text(inline.text[start : end.end()], inline.typed_at))
                start = end.end()
            elif not ends_sentence:
                continue
            clauses.append(_Clause([], sentence + ends_sentence))
        if rest := inline.text[start:]:
            clauses[-1].content.append(Text(rest, inline.typed_at))
    return clauses


def _is_in_aside(text: str) -> bool:
    """Whether some text opens a bracket or a quotation and leaves it open. A note on what went before is not its."""
    return text.count("(") > text.count(")") or text.count("“") > text.count("”")


def _assumptions_in(run: Sequence[Inline]) -> Iterator[TracedValue]:
    """Yield the values in a run that print an assumption. A footnote cannot call another, so it is passed over."""
    for inline in tree.inlines_in([inline for inline in run if not isinstance(inline, Footnote)]):
        if isinstance(inline, TracedValue) and inline.assumption:
            yield inline


def _figures_unread(results: Results, name: str, read: Collection[tuple[str, str | None]]) -> str:
    """Give an assumption's figures but for those, each a case and a year, that the reader has just been given."""
    if not results.differs(name):
        return _years_unread(results, name, results.scenario.default_case, {year for _, year in read})

    texts = {}
    for case in results.cases:
        if text := _years_unread(results, name, case, {year for read_case, year in read if read_case == case}):
            texts[case] = text
    if not results.scenario.preferred:
        # The end of a range does not say whose it is, where two cases have that figure.
        every_text = {case: value_in_words(results, name, case) for case in results.cases}
        if any(text in texts.values() for case, text in every_text.items() if case not in texts):
            texts = every_text
    return in_each_case(results, texts)


def _years_unread(results: Results, name: str, case: str, years_read: Collection[str | None]) -> str:
    """Give a value in one case, less the figures that have been read at the start and the end of its years."""
    if not differs_by_year(results, name, case):
        return "" if years_read else value_in_words(results, name, case)
    years = list(results.years)
    for end in (0, -1):
        while years and years[end] in years_read:
            years.pop(end)
    if not years:
        return ""
    return value_in_words(results, name, case, years)
