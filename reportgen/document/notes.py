"""Places and numbers the notes: an assumption's first mention gets a footnote, and an exhibit's notes go under it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import assert_never

from reportgen.document import tree
from reportgen.document.tree import Block, ExhibitBlock, ExhibitNote, Footnote, Inline, NoteMark, Text, TracedValue
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import note_mark
from reportgen.exhibits.formula_text import derivation_sentence
from reportgen.exhibits.values import deciding_cases, label_of, source_and_note, value_in_each_case
from reportgen.faults import Faults

_CLAUSE_END = re.compile(r"[.,;:?!][”’)]*(?=\s|$)")


def place_notes(blocks: Sequence[Block], results: Results, faults: Faults) -> None:
    """Add the assumptions' notes and number the footnotes, reporting any that stands where it cannot be printed."""
    mentioned: set[str] = set()
    for block in tree.blocks_in(blocks):
        match block:
            case tree.Paragraph():
                _add_assumption_footnotes(block.content, results, mentioned)
            case tree.TableBlock() | tree.FigureBlock():
                _place_exhibit_notes(block, results)
            case tree.Heading() | tree.Box():
                if any(isinstance(inline, Footnote) for inline in tree.inlines_of(block)):
                    remedy = "Call it from the paragraph below."
                    faults.error("a heading or title calls a footnote", remedy, block.place)
            case (
                tree.ListBlock()
                | tree.DefinitionList()
                | tree.Code()
                | tree.Equation()
                | tree.PageBreak()
                | tree.QuestionList()
            ):
                pass
            case _:
                assert_never(block)
    for number, footnote in enumerate(footnotes_in(blocks), 1):
        footnote.number = number
        _check_not_nested(footnote, faults)


def footnotes_in(blocks: Sequence[Block]) -> Iterator[Footnote]:
    for run in tree.runs_in(blocks):
        yield from tree.footnotes_of(run)


def _check_not_nested(footnote: Footnote, faults: Faults) -> None:
    if any(tree.footnotes_of(paragraph) for paragraph in footnote.paragraphs):
        places = (inline.typed_at for inline in footnote.paragraphs[0] if isinstance(inline, Text))
        faults.error("a footnote holds another footnote", "Merge the two.", next(places, None))


def _place_exhibit_notes(exhibit: tree.TableBlock | tree.FigureBlock, results: Results) -> None:
    """Note the assumptions in an exhibit, whatever the text has mentioned, and put all its footnotes under it."""
    mentioned: set[str] = set()
    for run in list(tree.runs_of(exhibit)):  # a list, since the notes grow
        is_underneath = run is exhibit.source or any(run is note.content for note in exhibit.notes)
        if not is_underneath:
            _add_assumption_footnotes(run, results, mentioned)
        _move_footnotes_under(run, exhibit)


def _add_assumption_footnotes(run: list[Inline], results: Results, mentioned: set[str]) -> None:
    """Give a footnote to each assumption in a run that is not yet in ``mentioned``, and add it there.

    The call goes at the end of the clause, since a superscript straight after 0.45 would read as a power:
    "A beta of 0.45 applies,¹ we say."
    """
    waiting: list[Inline] = []
    annotated: list[Inline] = []
    for inline in run:
        if waiting and isinstance(inline, Text):
            clause_end = _CLAUSE_END.search(inline.text)
            if clause_end:
                cut = clause_end.end()
                annotated += [Text(inline.text[:cut], inline.typed_at), *waiting]
                waiting = []
                inline = Text(inline.text[cut:], inline.typed_at)
        annotated.append(inline)
        for name in _assumptions_in(inline):
            if name not in mentioned:
                mentioned.add(name)
                waiting.append(Footnote([[Text(_assumption_note(results, name))]]))
    annotated += waiting
    run[:] = [inline for inline in annotated if inline != Text("")]


def _assumptions_in(inline: Inline) -> list[str]:
    """Return the assumptions that an inline prints. A footnote cannot call another, so it is passed over."""
    if isinstance(inline, Footnote):
        return []
    return [part.assumption for part in tree.inlines_in([inline]) if isinstance(part, TracedValue) and part.assumption]


def _assumption_note(results: Results, name: str) -> str:
    """Return the words of an assumption's note: its label, its value in each case, and the grounds for it."""
    sentences = [derivation_sentence(results, name, deciding_cases(results)), source_and_note(results, name)]
    grounds = " ".join(filter(None, sentences))
    if not grounds:
        grounds = results.notation.say("This is an assumption.")
    return f"{label_of(results, name)}: {value_in_each_case(results, name)}. {grounds}"


def _move_footnotes_under(run: list[Inline], exhibit: ExhibitBlock) -> None:
    """Replace each footnote in a run by the letter of a note under the exhibit."""
    for position, inline in enumerate(run):
        if isinstance(inline, Footnote):
            note = _lettered_note(exhibit, tree.join_runs(inline.paragraphs))
            run[position] = NoteMark(note.mark)
        else:
            for inner in tree.inner_runs(inline):
                _move_footnotes_under(inner, exhibit)


def _lettered_note(exhibit: ExhibitBlock, content: list[Inline]) -> ExhibitNote:
    """Return the exhibit's lettered note with this content, adding it under the next letter if there is none."""
    lettered = [note for note in exhibit.notes if note.mark]
    for note in lettered:
        if note.content == content:
            return note
    note = ExhibitNote(content, note_mark(len(lettered)))
    exhibit.notes.append(note)
    return note
