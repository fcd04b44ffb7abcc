"""Footnotes: an assumption's first mention gets one, and in an exhibit every note goes under the exhibit instead."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from reportgen.document import tree
from reportgen.document.tree import Block, ExhibitBlock, ExhibitNote, Footnote, Inline, NoteMark, Text, TracedValue
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import note_mark
from reportgen.exhibits.formula_text import worked_out
from reportgen.exhibits.values import by_case, credit, label_of
from reportgen.faults import Faults

_CLAUSE_END = re.compile(r"[.,;:?!][”’)]*(?=\s|$)")


def place_notes(blocks: Sequence[Block], results: Results, faults: Faults) -> None:
    mentioned: set[str] = set()
    for block in tree.blocks_in(blocks):
        if isinstance(block, tree.Paragraph):
            _note_assumptions(block.content, results, mentioned)
        elif isinstance(block, tree.TableBlock | tree.FigureBlock):
            in_exhibit: set[str] = set()
            for run in list(tree.runs_of(block)):
                if run is not block.source and all(run is not note.content for note in block.notes):
                    _note_assumptions(run, results, in_exhibit)
                _move_under(run, block)
        elif any(isinstance(inline, Footnote) for run in tree.runs_of(block) for inline in tree.inlines_in(run)):
            faults.error("a heading or title calls a footnote", "Call it from the paragraph below.", block.place)
    numbers = itertools.count(1)
    for footnote in footnotes_in(blocks):
        footnote.number = next(numbers)
        if any(isinstance(inner, Footnote) for run in footnote.paragraphs for inner in tree.inlines_in(run)):
            place = next((part.typed for part in footnote.paragraphs[0] if isinstance(part, Text)), None)
            faults.error("a footnote holds another footnote", "Merge the two.", place)


def footnotes_in(blocks: Sequence[Block]) -> Iterator[Footnote]:
    for block in tree.blocks_in(blocks):
        for run in tree.runs_of(block):
            yield from (inline for inline in tree.inlines_in(run) if isinstance(inline, Footnote))


def _note_assumptions(run: list[Inline], results: Results, mentioned: set[str]) -> None:
    """Each call goes at the end of the clause, since a superscript straight after 0.45 would read as a power."""
    waiting: list[Inline] = []
    noted: list[Inline] = []
    for inline in run:
        if waiting and isinstance(inline, Text) and (end := _CLAUSE_END.search(inline.text)):
            noted += [Text(inline.text[: end.end()], inline.typed), *waiting]
            inline, waiting = Text(inline.text[end.end() :], inline.typed), []
        noted.append(inline)
        for part in () if isinstance(inline, Footnote) else tree.inlines_in([inline]):
            if isinstance(part, TracedValue) and part.assumption and part.assumption not in mentioned:
                mentioned.add(part.assumption)
                waiting.append(Footnote([[Text(_assumption_note(results, part.assumption))]]))
    run[:] = [inline for inline in (*noted, *waiting) if inline != Text("")]


def _assumption_note(results: Results, name: str) -> str:
    say = results.notation.say
    worked = worked_out(results, name, [results.scenario.preferred] if results.scenario.preferred else results.cases)
    grounds = " ".join(filter(None, [worked, credit(results, name)])) or say("This is an assumption.")
    return f"{label_of(results, name)}: {by_case(results, name)}. {grounds}"


def _move_under(run: list[Inline], exhibit: ExhibitBlock) -> None:
    for position, inline in enumerate(run):
        if isinstance(inline, Footnote):
            content = [part for paragraph in inline.paragraphs for part in (Text(" "), *paragraph)][1:]
            marked = [note for note in exhibit.notes if note.mark]
            note = next((note for note in marked if note.content == content), None)
            if note is None:
                note = ExhibitNote(content, note_mark(len(marked)))
                exhibit.notes.append(note)
            run[position] = NoteMark(note.mark)
        else:
            for inner in tree.inner_runs(inline):
                _move_under(inner, exhibit)
